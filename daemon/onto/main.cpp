// assay-onto [OPTION VALUE]...: what `assay onto serve` turns into.

#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <httplib.h>

#include <csignal>
#include <future>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "daemon/http_bind.hpp"
#include "daemon/onto/shell.hpp"

namespace assay::daemon::onto {
namespace {

constexpr std::size_t kThreads = 64;
constexpr std::time_t kSilenceMaxSeconds = 20;
constexpr std::chrono::seconds kStopPatience{2};

Failure too_large(std::size_t max_bytes) {
  return fail(Errc::limit_exceeded,
              fmt::format("the body is larger than the limit of {} bytes", max_bytes));
}

// A request's body, which stays on the connection until a route asks for it.
class Body {
 public:
  Body(const httplib::Request& request, const httplib::ContentReader* reader)
      : request_(request),
        reader_(request.has_header("Content-Length") || request.has_header("Transfer-Encoding")
                    ? reader
                    : nullptr) {}

  Result<std::string> read(std::size_t max_bytes) {
    if (request_.get_header_value<std::uint64_t>("Content-Length") > max_bytes) {
      return too_large(max_bytes);
    }
    std::string text;
    const bool is_whole = receive([&](const char* data, std::size_t size) {
      return text.append(data, size).size() <= max_bytes;
    });
    if (text.size() > max_bytes) {
      return too_large(max_bytes);
    }
    if (!is_whole) {
      return fail(Errc::bad_syntax, "the body did not arrive whole");
    }
    return text;
  }

  // Closing a connection with bytes unread resets it, and the client may never see our refusal.
  void skip(std::size_t max_bytes) {
    std::size_t skipped = 0;
    receive([&](const char* /*data*/, std::size_t size) { return (skipped += size) <= max_bytes; });
  }

 private:
  bool receive(const httplib::ContentReceiver& receiver) {
    const httplib::ContentReader* reader = std::exchange(reader_, nullptr);
    return reader == nullptr || (*reader)(receiver);
  }

  const httplib::Request& request_;
  const httplib::ContentReader* reader_;
};

void fill(httplib::Response& response, Response answer) {
  // Only the page may be shown as a page, and it brings a policy of its own.
  answer.headers.emplace("Content-Security-Policy", "default-src 'none'; sandbox");
  answer.headers.emplace("X-Content-Type-Options", "nosniff");
  answer.headers.emplace("Content-Type", answer.content_type);
  response.status = answer.status;
  response.headers.insert(answer.headers.begin(), answer.headers.end());
  response.body = std::move(answer.body);
}

void handle(Shell& shell, const httplib::Request& raw, httplib::Response& response,
            const httplib::ContentReader* reader) {
  // The library would cut any answer down to a Range, and compress it more slowly than it is sent.
  const_cast<httplib::Request&>(raw).ranges.clear();
  const_cast<httplib::Request&>(raw).headers.erase("Accept-Encoding");
  Body body(raw, reader);
  const std::size_t question = raw.target.find('?');
  Request request{
      .method = raw.method,
      .path = raw.path,
      .query_string = question == std::string::npos ? "" : raw.target.substr(question + 1),
      .read_body = [&body](std::size_t max_bytes) { return body.read(max_bytes); }};
  for (const auto& [name, value] : raw.headers) {
    std::string& joined = request.headers[absl::AsciiStrToLower(name)];
    joined += joined.empty() ? value : ", " + value;
  }
  // It would also parse a multipart form, and put its own status in the place of our refusal.
  const_cast<httplib::Request&>(raw).headers.erase("Content-Type");
  fill(response, shell.answer(request));
  body.skip(2 * shell.body_max_bytes());
}

void route_to(Shell& shell, httplib::Server& server) {
  using Outcome = httplib::Server::HandlerResponse;
  const std::string any_path = "[\\s\\S]*";
  const httplib::Server::HandlerWithContentReader with_body =
      [&shell](const httplib::Request& request, httplib::Response& response,
               const httplib::ContentReader& reader) { handle(shell, request, response, &reader); };
  server.Put(any_path, with_body).Post(any_path, with_body).Patch(any_path, with_body);
  server.set_pre_routing_handler(
      [&shell](const httplib::Request& request, httplib::Response& response) {
        if (request.method == "PUT" || request.method == "POST" || request.method == "PATCH") {
          return Outcome::Unhandled;
        }
        handle(shell, request, response, nullptr);
        return Outcome::Handled;
      });
  server.set_expect_100_continue_handler(
      [&shell](const httplib::Request& request, httplib::Response& response) {
        if (request.get_header_value<std::uint64_t>("Content-Length") <= shell.body_max_bytes()) {
          return 100;
        }
        fill(response, refusal(413, too_large(shell.body_max_bytes()).value().message));
        response.set_header("Content-Length", std::to_string(response.body.size()));
        return response.status;
      });
}

// Returns the URL, with the port that was bound.
Result<std::string> bind(httplib::Server& server, const HttpAddress& address) {
  server.new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
  // One request a connection. Else the unread body of a refused request would pass for the next
  // request, and that one could leave out the Origin that got the first refused.
  server.set_keep_alive_max_count(1);
  server.set_read_timeout(kSilenceMaxSeconds).set_write_timeout(kSilenceMaxSeconds);
  return bind_http(server, address);
}

Result<void> run(const std::vector<std::string>& words) {
  // Threads started later inherit the mask.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGINT);
  sigaddset(&stop_signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);

  ASSAY_ASSIGN(const Settings settings, parse_settings(words));
  httplib::Server server;
  ASSAY_ASSIGN(const std::string url, bind(server, settings.http));
  ASSAY_ASSIGN(const std::unique_ptr<Service> service, Service::start(settings));
  Shell shell(*service, {is_loopback(settings.http.host), settings.token});
  route_to(shell, server);
  ASSAY_TRY(write_stdout(url + "\n"));
  if (!is_loopback(settings.http.host) && settings.token.empty()) {
    tell("with no --token-file, a node that is not on loopback takes no uploads");
  }

  const std::future<bool> serving =
      std::async(std::launch::async, [&] { return server.listen_after_bind(); });
  int signal_number = 0;
  sigwait(&stop_signals, &signal_number);
  service->stop_waiting();
  server.stop();
  serving.wait_for(kStopPatience);
  // A node may stop at any moment, so there is no call to wait for a slow chain, peer or query.
  std::_Exit(0);
}

}  // namespace
}  // namespace assay::daemon::onto

int main(int argc, char** argv) {
  if (argc < 3 || argc % 2 != 1) {
    return assay::give_up({.message = "this program is not run by hand"}, "assay onto serve");
  }
  return assay::give_up(assay::daemon::onto::run({argv + 1, argv + argc}).error(),
                        "assay onto serve");
}
