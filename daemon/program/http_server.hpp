#pragma once

#include <atomic>
#include <functional>
#include <future>
#include <memory>
#include <string>

#include "daemon/gateway.hpp"
#include "daemon/settings.hpp"

namespace httplib {
class Server;
}  // namespace httplib

namespace assay::daemon {

// Answers GET and HEAD on threads of its own, and refuses every other method.
class HttpServer {
 public:
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  HttpServer();
  // Breaks off what is being streamed.
  ~HttpServer();

  // Once. Returns the URL, with the port that was bound.
  Result<std::string> start(const HttpAddress& address, Handler handler);

 private:
  std::unique_ptr<httplib::Server> server_;
  std::atomic<bool> stopping_ = false;
  std::future<void> serving_;
};

}  // namespace assay::daemon
