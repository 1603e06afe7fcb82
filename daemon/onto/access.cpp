#include "daemon/onto/access.hpp"

#include <absl/strings/match.h>
#include <arpa/inet.h>

#include "assay/base/hash.hpp"

namespace assay::daemon::onto {
namespace {

// A Host header less its port and brackets.
std::string host_name(const std::string& host) {
  if (host.starts_with('[')) {
    return host.substr(1, host.find(']') - 1);
  }
  return host.substr(0, host.find(':'));
}

// Browsers name the page's origin in every write, and other clients name none. The scheme is left
// out because a proxy may have ended TLS.
bool is_from_other_origin(const Request& request) {
  const std::string site = request.header("sec-fetch-site");
  if (site == "cross-site" || site == "same-site") {
    return true;
  }
  const std::string origin = request.header("origin");
  const std::string host = request.header("host");
  return !origin.empty() && !absl::EqualsIgnoreCase(origin, "http://" + host) &&
         !absl::EqualsIgnoreCase(origin, "https://" + host);
}

bool is_through_proxy(const Request& request) {
  return request.headers.contains("forwarded") || request.headers.contains("x-forwarded-for") ||
         request.headers.contains("x-real-ip");
}

bool bears(const Request& request, const std::string& token) {
  const std::string scheme = "Bearer ";
  const std::string given = request.header("authorization");
  // Comparing digests takes a time that says nothing of the token.
  return !token.empty() && absl::StartsWithIgnoreCase(given, scheme) &&
         sha256(given.substr(scheme.size())) == sha256(token);
}

}  // namespace

bool is_loopback(std::string_view host) {
  const std::string text(host);
  if (in_addr address{}; inet_pton(AF_INET, text.c_str(), &address) == 1) {
    return ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
  }
  if (in6_addr address{}; inet_pton(AF_INET6, text.c_str(), &address) == 1) {
    return IN6_IS_ADDR_LOOPBACK(&address);
  }
  return absl::EqualsIgnoreCase(text, "localhost");
}

// A page can have its own host name resolve to this machine (DNS rebinding). The browser then takes
// the node for that page's origin, and only the Host header gives it away.
std::optional<Response> Access::refuse_any(const Request& request) const {
  const std::string host = request.header("host");
  if (writes_need_token() || host.empty() || is_loopback(host_name(host))) {
    return std::nullopt;
  }
  return refusal(403, "this node answers only as localhost or a loopback address; to serve it as " +
                          quote(host) + ", start it with --token-file");
}

std::optional<Response> Access::refuse_write(const Request& request) const {
  if (is_from_other_origin(request)) {
    return refusal(403, "a page of another origin cannot write to this node");
  }
  if ((!writes_need_token() && !is_through_proxy(request)) || bears(request, token)) {
    return std::nullopt;
  }
  return refusal(401,
                 token.empty() ? "writes from afar need a token; start the node with --token-file"
                               : "writes need the node's token, as Authorization: Bearer TOKEN",
                 {{"WWW-Authenticate", "Bearer realm=\"ontonode\""}});
}

}  // namespace assay::daemon::onto
