// assay-node STORE [OPTION VALUE]...: what `assay node` turns into.

#include <sys/resource.h>
#include <sys/signalfd.h>

#include <csignal>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "daemon/program/http_server.hpp"
#include "daemon/service.hpp"

namespace assay::daemon {
namespace {

// Readable once SIGINT or SIGTERM has come. Threads started later inherit the mask.
Descriptor catch_stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  return Descriptor(signalfd(-1, &signals, SFD_CLOEXEC));
}

// The usual soft limit, 1,024, is below the number of connections that a node takes.
void raise_descriptor_limit() {
  if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
  }
}

HttpResponse unavailable(const Error& error) {
  return {.status = 503, .body = error.message + "\n"};
}

HttpResponse route(Service& service, const ipfs::BlockStore& store, const HttpRequest& request) {
  if (request.path == "/health") {
    const Result<void> health = service.check_health();
    return health ? HttpResponse{.body = "ok\n"} : unavailable(health.error());
  }
  if (request.path == "/metrics") {
    const Result<std::string> text = service.metrics();
    return text ? HttpResponse{.content_type = "text/plain; version=0.0.4", .body = *text}
                : unavailable(text.error());
  }
  return answer_from_store(store, request, node::Driver::now());
}

Result<void> run(const std::string& folder, const std::vector<std::string>& options) {
  const Descriptor stop = catch_stop_signals();
  if (!stop) {
    return fail(Errc::io, "cannot wait for signals");
  }
  raise_descriptor_limit();
  ASSAY_ASSIGN(const Settings settings, parse_settings(options));
  ASSAY_ASSIGN(ipfs::DiskStore store, ipfs::DiskStore::open(folder, {.create = false}));
  ASSAY_ASSIGN(node::ControlServer control, in_file(folder, node::ControlServer::open(folder)));
  ASSAY_ASSIGN(const std::unique_ptr<Service> service, Service::start(store, settings));
  std::string greeting;
  for (const p2p::Multiaddr& address : service->addresses()) {
    greeting += address.to_string() + "\n";
  }
  HttpServer http;
  if (settings.http) {
    const auto handler = [&](const HttpRequest& request) {
      return route(*service, store, request);
    };
    ASSAY_ASSIGN(const std::string url, http.start(*settings.http, handler));
    greeting += url + "\n";
  }
  ASSAY_TRY(write_stdout(greeting));
  control.serve([&](const node::ControlRequest& request) { return service->answer(request); },
                stop.get(), [&] { service->stop(); });
  return {};
}

}  // namespace
}  // namespace assay::daemon

int main(int argc, char** argv) {
  if (argc < 2 || argc % 2 != 0) {
    return assay::give_up({.message = "this program is not run by hand"}, "assay node");
  }
  const assay::Result<void> outcome = assay::daemon::run(argv[1], {argv + 2, argv + argc});
  return outcome ? 0 : assay::give_up(outcome.error(), "assay node");
}
