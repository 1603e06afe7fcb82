// assay-rpc: posts JSON-RPC requests for `assay`. A line on stdin is a URL in 0x hex, a space and a
// request. A line on stdout is "+" and the reply, or "-" and why there is none.

#include <algorithm>
#include <csignal>
#include <iostream>
#include <map>

#include "rpc/http_transport.hpp"

int main() {
  std::signal(SIGPIPE, SIG_IGN);
  std::ios::sync_with_stdio(false);
  std::map<std::string, assay::ontospace::chain::Transport> transports;
  for (std::string url, request; std::cin >> url && std::getline(std::cin >> std::ws, request);) {
    auto& transport = transports[url];
    if (!transport) {
      transport = assay::rpc::http_transport(assay::ontospace::chain::from_0x(url).value_or(""));
    }
    const assay::Result<std::string> reply = transport(request);
    std::string line = reply ? "+" + *reply : "-" + reply.error().describe();
    // In JSON a line end is only ever white space.
    std::ranges::replace(line, '\n', ' ');
    std::cout << line << '\n' << std::flush;
  }
  return 0;
}
