#include "daemon/remote/http_client.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <httplib.h>

#include <random>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "daemon/remote/authorization.hpp"

namespace assay::daemon::remote {
namespace {

constexpr std::size_t kCredentialsMaxBytes = 16 << 10;
constexpr std::chrono::seconds kConnectingTimeMax{5};

Result<Credentials> parse_credentials(const std::string& text) {
  const std::size_t start = std::min(text.find_first_not_of("\r\n"), text.size());
  const std::string line = text.substr(start, text.find_last_not_of("\r\n") + 1 - start);
  if (std::none_of(line.begin(), line.end(), absl::ascii_iscntrl)) {
    if (const std::string scheme = "Bearer "; line.starts_with(scheme)) {
      return Credentials{.bearer_token = line.substr(scheme.size())};
    }
    if (const std::size_t colon = line.find(':'); colon != std::string::npos && colon > 0) {
      return Credentials{line.substr(0, colon), line.substr(colon + 1)};
    }
  }
  return fail(Errc::bad_syntax, "credentials are one line: USER:PASSWORD, or Bearer TOKEN");
}

bool is_host_and_port(const std::string& authority) {
  const std::size_t host_end =
      authority.starts_with('[') ? authority.find(']') + 1 : authority.find(':');
  if (authority.empty() || host_end == 0) {
    return false;
  }
  const std::string port = authority.substr(std::min(host_end, authority.size()));
  return port.empty() || (port.size() >= 2 && port.size() <= 6 && port[0] == ':' &&
                          std::all_of(port.begin() + 1, port.end(), absl::ascii_isdigit) &&
                          std::stoi(port.substr(1)) <= UINT16_MAX);
}

Result<HttpReply> exchange(httplib::Client& client, const HttpCall& call) {
  const auto deadline = std::chrono::steady_clock::now() + call.time_max;
  HttpReply reply;
  httplib::Request request;
  request.method = call.method;
  request.path = call.url.target;
  request.headers.insert(call.headers.begin(), call.headers.end());
  request.body = call.body;
  request.content_receiver = [&](const char* data, std::size_t size, std::uint64_t /*offset*/,
                                 std::uint64_t /*total*/) {
    return reply.body.append(data, size).size() <= call.reply_max_bytes &&
           std::chrono::steady_clock::now() < deadline;
  };
  const httplib::Result response = client.send(request);
  if (reply.body.size() > call.reply_max_bytes) {
    return fail(Errc::limit_exceeded, fmt::format("{} sent more than the limit of {} bytes",
                                                  call.url.origin, call.reply_max_bytes));
  }
  if (!response) {
    return fail(Errc::io, fmt::format("no answer from {} ({}); is the store running there?",
                                      call.url.origin, httplib::to_string(response.error())));
  }
  reply.status = response->status;
  if (call.method == "HEAD" || reply.status == 204) {
    reply.body.clear();
  }
  for (const auto& [name, value] : response->headers) {
    std::string& joined = reply.headers[absl::AsciiStrToLower(name)];
    joined += joined.empty() ? value : ", " + value;
  }
  return reply;
}

// A server may refuse a long body before it has read it, and the refusal is then lost with the
// connection. A GET gets the same challenge. The library's own Digest support cannot do this.
std::string find_challenge(httplib::Client& client, const HttpCall& call,
                           const Result<HttpReply>& first_reply) {
  const auto challenge_in = [](const Result<HttpReply>& reply) {
    const std::string name = "www-authenticate";
    const bool is_challenge = reply && reply->status == 401 && reply->headers.contains(name);
    return is_challenge ? reply->headers.at(name) : "";
  };
  if (first_reply || call.body.empty()) {
    return challenge_in(first_reply);
  }
  return challenge_in(exchange(client, {.method = "GET", .url = call.url}));
}

}  // namespace

Result<Credentials> Credentials::read(const std::string& file) {
  if (!file.empty()) {
    ASSAY_ASSIGN(const std::string text, read_text_file(file, kCredentialsMaxBytes));
    return in_file(file, parse_credentials(text));
  }
  const char* text = std::getenv(kCredentialsVariable);
  if (text == nullptr || *text == '\0') {
    return Credentials{};
  }
  return in_file(kCredentialsVariable, parse_credentials(text));
}

Result<Url> Url::parse(const std::string& text) {
  const std::size_t start = std::min(text.find("://"), text.size()) + 3;
  const std::size_t end = std::min(text.find_first_of("/?#", start), text.size());
  const std::string authority = start < end ? text.substr(start, end - start) : "";
  if (authority.find('@') != std::string::npos) {
    return fail(Errc::invalid, fmt::format("a URL must not hold credentials; put them in a file or "
                                           "in ${}",
                                           kCredentialsVariable));
  }
  if ((!text.starts_with("http://") && !text.starts_with("https://")) ||
      !is_host_and_port(authority) || !std::all_of(text.begin(), text.end(), absl::ascii_isgraph) ||
      text.find('#') != std::string::npos) {
    return fail(Errc::invalid,
                fmt::format("{} is not a URL such as http://127.0.0.1:8890/sparql", quote(text)));
  }
  const std::string target = text.substr(end);
  return Url{text.substr(0, end), target.starts_with('/') ? target : '/' + target};
}

Url Url::with(const std::string& query) const {
  if (query.empty()) {
    return *this;
  }
  return {origin, target + (target.find('?') == std::string::npos ? '?' : '&') + query};
}

Result<HttpReply> send(const HttpCall& call, const Credentials& credentials) {
  httplib::Client client(call.url.origin);
  if (!client.is_valid()) {
    return fail(Errc::io, "cannot connect to " + call.url.origin);
  }
  client.set_url_encode(false);
  client.set_tcp_nodelay(true);
  client.set_connection_timeout(kConnectingTimeMax);
  client.set_read_timeout(call.time_max);
  client.set_write_timeout(call.time_max);
  if (!credentials.bearer_token.empty()) {
    client.set_bearer_token_auth(credentials.bearer_token);
  }
  Result<HttpReply> reply = exchange(client, call);
  if (credentials.user.empty()) {
    return reply;
  }
  std::random_device entropy;
  const std::string client_nonce = fmt::format("{:08x}{:08x}", entropy(), entropy());
  const auto authorization =
      authorization_for(find_challenge(client, call, reply), call, credentials, client_nonce);
  if (!authorization) {
    return reply;
  }
  client.set_default_headers({{"Authorization", *authorization}});
  return exchange(client, call);
}

}  // namespace assay::daemon::remote
