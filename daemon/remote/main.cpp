// assay-http [URL]: an adapter (docs/adapters.md) that passes the requests of the suite
// `graphstore` to the Graph Store at URL, or to an Ontonode of its own that ends with it.

#include <fcntl.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <iostream>

#include "assay/base/file.hpp"
#include "assay/base/temporary_folder.hpp"
#include "assay/base/text.hpp"
#include "daemon/remote/http_client.hpp"

namespace assay::daemon::remote {
namespace {

using nlohmann::json;

constexpr std::string_view kStoreRoute = "rdf-graph-store";
constexpr std::size_t kReplyMaxBytes = 16 << 20;
constexpr int kCouldNotRun = 2;

// On an embedded ledger, in a temporary folder.
class OwnNode {
 public:
  OwnNode() = default;
  OwnNode(const OwnNode&) = delete;
  ~OwnNode() {
    if (process_ > 0) {
      kill(process_, SIGKILL);
      waitpid(process_, nullptr, 0);
    }
  }

  // Returns the URL of its Graph Store.
  Result<std::string> start() {
    std::error_code ignored;
    const std::string program =
        std::filesystem::read_symlink("/proc/self/exe", ignored).replace_filename("assay");
    ASSAY_ASSIGN(folder_, make_temporary_folder());
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) {
      return fail(Errc::io, "cannot make a pipe to the node");
    }
    unsetenv("ASSAY_ONTO_TOKEN");
    if (process_ = fork(); process_ == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      dup2(ends[1], STDOUT_FILENO);
      execl(program.c_str(), program.c_str(), "onto", "serve", "--store", folder_->c_str(),
            "--http", "127.0.0.1:0", nullptr);
      _exit(kCouldNotRun);
    }
    close(ends[1]);
    std::string url;
    for (char byte = 0; read(ends[0], &byte, 1) == 1 && byte != '\n';) {
      url += byte;
    }
    if (url.empty()) {
      return fail(Errc::io, "`assay onto serve` did not start");
    }
    return fmt::format("{}/ontonode/{}", url, kStoreRoute);
  }

 private:
  TemporaryFolder folder_;
  pid_t process_ = 0;
};

struct Endpoint {
  Url store;
  Credentials credentials;

  // An Ontonode's other routes lie beside its Graph Store.
  Url beside(const std::string& route) const {
    return {store.origin, store.target.substr(0, store.target.rfind('/') + 1) + route};
  }
  Result<HttpReply> get(const Url& url) const {
    return send({.method = "GET", .url = url, .reply_max_bytes = kReplyMaxBytes}, credentials);
  }
};

// A store that is down or locked is not to be blamed for it, so that ends the run here.
Result<json> greet(const Endpoint& endpoint) {
  ASSAY_ASSIGN(HttpReply reply, endpoint.get(endpoint.store.with("graph=urn%3Ax-assay%3Aempty")));
  if (reply.status == 401 || reply.status == 403 || reply.status / 100 == 3) {
    return fail(Errc::invalid,
                fmt::format("{} answered {}; check the URL, and put USER:PASSWORD or Bearer TOKEN "
                            "in ${}",
                            endpoint.store.origin, reply.status, kCredentialsVariable));
  }
  json operations = {"graphstore.request"};
  if (endpoint.store.target.ends_with(fmt::format("/ontonode/{}", kStoreRoute))) {
    ASSAY_ASSIGN(const HttpReply status, endpoint.get(endpoint.beside("status")));
    if (json::parse(status.body, nullptr, false).contains("nodeId")) {
      operations.push_back("graphstore.ontonode");
    }
  }
  return json{{"protocol", 1},
              {"name", endpoint.store.origin},
              {"version", reply.headers["server"]},
              {"ops", operations}};
}

Result<json> pass_on(const Endpoint& endpoint, const json& args) {
  const Url url = args.contains("route") ? endpoint.beside(args.at("route")) : endpoint.store;
  ASSAY_ASSIGN(const HttpReply reply, send({.method = args.at("method"),
                                            .url = url.with(args.at("query")),
                                            .headers = args.at("headers"),
                                            .body = args.at("body"),
                                            .reply_max_bytes = kReplyMaxBytes},
                                           endpoint.credentials));
  return json{{"status", reply.status}, {"headers", reply.headers}, {"body", reply.body}};
}

Result<void> serve(const Endpoint& endpoint) {
  ASSAY_ASSIGN(const json hello, greet(endpoint));
  for (std::string line; std::getline(std::cin, line);) {
    json reply;
    try {
      const json request = json::parse(line);
      reply["id"] = request.at("id");
      const Result<json> answer =
          request.at("op") == "hello" ? Result<json>(hello) : pass_on(endpoint, request.at("args"));
      reply[answer ? "ok" : "error"] = answer ? *answer : json(answer.error().message);
    } catch (const json::exception& error) {
      reply["error"] = error.what();
    }
    ASSAY_TRY(write_stdout(reply.dump(-1, ' ', false, json::error_handler_t::replace) + "\n"));
  }
  return {};
}

Result<void> run(const char* given_url) {
  std::signal(SIGPIPE, SIG_IGN);
  OwnNode node;
  Endpoint endpoint;
  ASSAY_ASSIGN(const std::string url,
               given_url != nullptr ? Result<std::string>(given_url) : node.start());
  ASSAY_ASSIGN(endpoint.store, Url::parse(url));
  if (given_url != nullptr) {
    ASSAY_ASSIGN(endpoint.credentials, Credentials::read(""));
  }
  return serve(endpoint);
}

}  // namespace
}  // namespace assay::daemon::remote

int main(int argc, char** argv) {
  const assay::Result<void> served = assay::daemon::remote::run(argc > 1 ? argv[1] : nullptr);
  if (!served) {
    fmt::print(stderr, "{}\n", assay::printable(served.error().describe()));
  }
  return served ? 0 : assay::daemon::remote::kCouldNotRun;
}
