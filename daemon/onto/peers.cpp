#include "daemon/onto/peers.hpp"

#include <fmt/core.h>

#include "daemon/onto/graph_store.hpp"
#include "daemon/remote/http_client.hpp"

namespace assay::daemon::onto {

Result<std::string> download_version(const std::string& url, const ontospace::VersionName& version,
                                     std::size_t max_bytes) {
  constexpr std::chrono::seconds kTimeMax{60};
  const std::string base = url.substr(0, url.find_last_not_of('/') + 1);
  ASSAY_ASSIGN(remote::Url location, remote::Url::parse(base + location_of(version)));
  ASSAY_ASSIGN(remote::HttpReply reply,
               remote::send({.method = "GET",
                             .url = std::move(location),
                             .headers = {{"Accept", "application/n-triples, */*;q=0.1"}},
                             .reply_max_bytes = max_bytes,
                             .time_max = kTimeMax},
                            {}));
  if (reply.status != 200) {
    return fail(reply.status == 404 ? Errc::not_found : Errc::io,
                fmt::format("it answered with HTTP status {}", reply.status));
  }
  return std::move(reply.body);
}

}  // namespace assay::daemon::onto
