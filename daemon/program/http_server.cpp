#include "daemon/program/http_server.hpp"

#include <httplib.h>

#include "daemon/http_bind.hpp"

namespace assay::daemon {
namespace {

constexpr std::size_t kThreads = 16;
constexpr std::time_t kIdleSeconds = 1;
constexpr std::size_t kChunkBytes = 64 << 10;

HttpRequest convert(const httplib::Request& request) {
  return {.path = request.path,
          .query = {request.params.begin(), request.params.end()},
          .accept = request.get_header_value("Accept"),
          .if_none_match = request.get_header_value("If-None-Match"),
          .cache_control = request.get_header_value("Cache-Control")};
}

// Without its last chunk, a client can tell that the body is not whole.
bool send_chunks(const HttpResponse& answer, httplib::DataSink& client,
                 const std::atomic<bool>& stopping) {
  std::string chunk;
  const auto flush = [&] {
    const bool sent = !stopping && (chunk.empty() || client.write(chunk.data(), chunk.size()));
    chunk.clear();
    return sent;
  };
  const Result<void> written = answer.stream([&](ByteView piece) -> Result<void> {
    chunk += piece;
    if (chunk.size() >= kChunkBytes && !flush()) {
      return fail(Errc::io, "the client has gone");
    }
    return {};
  });
  if (!flush() || !written) {
    return false;
  }
  client.done();
  return true;
}

void fill(httplib::Response& response, const HttpResponse& answer,
          const std::atomic<bool>& stopping) {
  response.status = answer.status;
  response.headers.insert(answer.headers.begin(), answer.headers.end());
  response.set_header("X-Content-Type-Options", "nosniff");
  if (!answer.stream) {
    response.set_content(answer.body, answer.content_type);
    return;
  }
  response.set_chunked_content_provider(
      answer.content_type, [answer, &stopping](std::size_t /*offset*/, httplib::DataSink& client) {
        return send_chunks(answer, client, stopping);
      });
}

}  // namespace

HttpServer::HttpServer() : server_(std::make_unique<httplib::Server>()) {}

HttpServer::~HttpServer() {
  stopping_ = true;
  // A server that has not yet begun to listen does not hear that it should stop.
  for (bool is_told = false; serving_.valid() && !is_told;) {
    is_told = server_->is_running() ||
              serving_.wait_for(std::chrono::milliseconds(1)) == std::future_status::ready;
  }
  server_->stop();
}

Result<std::string> HttpServer::start(const HttpAddress& address, Handler handler) {
  server_->new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
  server_->set_keep_alive_timeout(kIdleSeconds);
  server_->set_pre_routing_handler([this, handler = std::move(handler)](
                                       const httplib::Request& request,
                                       httplib::Response& response) {
    // The library would cut any body down to a Range, and part of a block cannot be verified.
    const_cast<httplib::Request&>(request).ranges.clear();
    const HttpResponse refusal = {
        .status = 405, .headers = {{"Allow", "GET, HEAD"}}, .body = "the gateway is read-only\n"};
    const bool reads = request.method == "GET" || request.method == "HEAD";
    fill(response, reads ? handler(convert(request)) : refusal, stopping_);
    return httplib::Server::HandlerResponse::Handled;
  });

  ASSAY_ASSIGN(std::string url, bind_http(*server_, address));
  serving_ = std::async(std::launch::async, [this] { server_->listen_after_bind(); });
  return url;
}

}  // namespace assay::daemon
