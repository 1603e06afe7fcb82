#include "rpc/http_transport.hpp"

#include <fmt/core.h>
#include <httplib.h>

#include <charconv>

#include "assay/base/text.hpp"

namespace assay::rpc {
namespace {

constexpr std::time_t kConnectMaxSeconds = 5;
constexpr std::time_t kSilenceMaxSeconds = 20;
constexpr std::size_t kReplyMaxBytes = 64 << 20;
constexpr int kOk = 200;

struct Url {
  std::string origin;
  std::string path;
};

bool has_valid_port(std::string_view authority) {
  const std::size_t colon = authority.rfind(':');
  if (colon == std::string_view::npos || authority.ends_with(']')) {
    return true;
  }
  std::uint16_t port = 0;
  const char* end = authority.data() + authority.size();
  const auto [stop, error] = std::from_chars(authority.data() + colon + 1, end, port);
  return colon > 0 && error == std::errc() && stop == end;
}

std::optional<Url> parse_url(const std::string& url) {
  const auto is_graphic = [](char letter) { return letter > ' ' && letter <= '~'; };
  if ((!url.starts_with("http://") && !url.starts_with("https://")) ||
      !std::ranges::all_of(url, is_graphic)) {
    return std::nullopt;
  }
  const std::size_t host = url.find("//") + 2;
  const std::size_t path = std::min(url.find_first_of("/?#", host), url.size());
  const std::string authority = url.substr(host, path - host);
  if (authority.empty() || authority.find('@') != std::string::npos || !has_valid_port(authority)) {
    return std::nullopt;
  }
  return Url{url.substr(0, path), (url[path] == '/' ? "" : "/") + url.substr(path)};
}

// A client serves one request at a time, so each thread borrows one.
class Endpoint {
 public:
  explicit Endpoint(Url url) : url_(std::move(url)) {}

  Result<std::string> post(const std::string& body) {
    std::unique_ptr<httplib::Client> client = borrow();
    std::string reply;
    httplib::Request request;
    request.method = "POST";
    request.path = url_.path;
    request.body = body;
    request.set_header("Content-Type", "application/json");
    request.content_receiver = [&reply](const char* data, std::size_t size, auto, auto) {
      return reply.append(data, size).size() <= kReplyMaxBytes;
    };
    const httplib::Result response = client->send(request);
    if (!response) {
      return fail(Errc::io, fmt::format("cannot reach the chain at {} ({} error); is it running?",
                                        url_.origin, httplib::to_string(response.error())));
    }
    // Some nodes send a JSON-RPC error under another status.
    if (response->status != kOk && !reply.starts_with('{')) {
      return fail(Errc::io, fmt::format("the chain at {} answered with HTTP status {}", url_.origin,
                                        response->status));
    }
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(client));
    return reply;
  }

 private:
  std::unique_ptr<httplib::Client> borrow() {
    if (const std::lock_guard lock(mutex_); !idle_.empty()) {
      std::unique_ptr<httplib::Client> client = std::move(idle_.back());
      idle_.pop_back();
      return client;
    }
    auto client = std::make_unique<httplib::Client>(url_.origin);
    client->set_keep_alive(true);
    client->set_tcp_nodelay(true);
    client->set_url_encode(false);
    client->set_connection_timeout(kConnectMaxSeconds);
    client->set_read_timeout(kSilenceMaxSeconds);
    client->set_write_timeout(kSilenceMaxSeconds);
    return client;
  }

  const Url url_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<httplib::Client>> idle_;
};

}  // namespace

ontospace::chain::Transport http_transport(const std::string& url) {
  std::optional<Url> parsed = parse_url(url);
  if (!parsed) {
    return [url](const std::string& /*request*/) -> Result<std::string> {
      return fail(Errc::invalid,
                  quote(url) + " is not a chain's URL, such as http://127.0.0.1:8545");
    };
  }
  return [endpoint = std::make_shared<Endpoint>(std::move(*parsed))](const std::string& request) {
    return endpoint->post(request);
  };
}

}  // namespace assay::rpc
