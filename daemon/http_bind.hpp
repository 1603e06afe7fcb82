#pragma once

#include <fmt/core.h>
#include <httplib.h>

#include <string>

#include "assay/base/internal/system_failure.hpp"
#include "daemon/settings.hpp"

// Inline, so that only the programs that serve HTTP link its library.
namespace assay::daemon {

// Returns the URL, with the port that was bound.
inline Result<std::string> bind_http(httplib::Server& server, const HttpAddress& address) {
  server.set_tcp_nodelay(true);
  // The library's own choice, SO_REUSEPORT, would let two nodes share a port unawares.
  int listener = -1;
  server.set_socket_options([&listener](int socket) {
    const int on = 1;
    listener = socket;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  errno = 0;
  int port = address.port;
  if (port == 0) {
    port = server.bind_to_any_port(address.host);
  } else if (!server.bind_to_port(address.host, port)) {
    port = -1;
  }
  const int cause = errno;
  server.set_socket_options(nullptr);
  const bool is_ip6 = address.host.find(':') != std::string::npos;
  const std::string host = is_ip6 ? "[" + address.host + "]" : address.host;
  if (port < 0) {
    return fail(Errc::io,
                fmt::format("cannot serve HTTP on {}:{}: {}", host, address.port,
                            cause == 0 ? "no such host; check --http" : system_cause(cause)));
  }
  // The library's backlog of 5 makes a burst of downloads wait a second for each retry.
  listen(listener, SOMAXCONN);
  return fmt::format("http://{}:{}", host, port);
}

}  // namespace assay::daemon
