#pragma once

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <csignal>
#include <thread>

#include "assay/rdf/sparql/protocol.hpp"
#include "daemon/remote/http_client.hpp"
#include "rpc/child.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

// Real Ontonodes, each a process on a free port of 127.0.0.1.
namespace assay::daemon::onto {

using nlohmann::json;
using testing::must;
using Headers = std::map<std::string, std::string>;
using Words = std::vector<std::string>;

inline std::string graph_path(const std::string& name) {
  return "/ontonode/rdf-graph-store?graph=" + rdf::sparql::percent_encode(name);
}

// For what other processes are about to do.
inline bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) {
      return false;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return true;
}

struct Server {
  Result<remote::HttpReply> try_send(const std::string& method, const std::string& path,
                                     const Headers& headers = {}, std::string body = "") const {
    return remote::send({method, {url, path}, headers, std::move(body)}, {});
  }
  remote::HttpReply send(const std::string& method, const std::string& path,
                         const Headers& headers = {}, std::string body = "") const {
    return must(try_send(method, path, headers, std::move(body)));
  }
  remote::HttpReply get(const std::string& path, const Headers& headers = {}) const {
    return send("GET", path, headers);
  }
  remote::HttpReply put(const std::string& name, std::string turtle, Headers headers = {}) const {
    headers.emplace("Content-Type", "text/turtle");
    return send("PUT", graph_path(name), headers, std::move(turtle));
  }
  json status() const { return json::parse(get("/ontonode/status").body); }

  // The rows of the answer in CSV, each ended by a line feed.
  std::string rows(const std::string& query) const {
    std::string csv =
        send("POST", "/ontonode/sparql",
             {{"Content-Type", "application/sparql-query"}, {"Accept", "text/csv"}}, query)
            .body;
    std::erase(csv, '\r');
    return csv.substr(csv.find('\n') + 1);
  }

  std::string url;
};

class Node : public Server {
 public:
  explicit Node(Words options = {}, std::string host = "127.0.0.1")
      : options_(std::move(options)), address_(std::move(host) + ":0") {
    start();
  }

  // On the same store and port as before.
  void start(const Words& more = {}) {
    process_.reset();
    Words words = {
        testing::build_path("bin/assay"), "onto", "serve", "--store", store(), "--http", address_};
    words.insert(words.end(), options_.begin(), options_.end());
    words.insert(words.end(), more.begin(), more.end());
    process_ = must(rpc::Child::start(words, scratch_.path("log" + std::to_string(starts_++))));
    address_ = must(process_->await_word_after("http://"));
    url = "http://" + address_;
  }
  void kill() {
    ::kill(process_->pid(), SIGKILL);
    process_.reset();
  }
  pid_t pid() const { return process_->pid(); }
  std::string store() const { return scratch_.path("store"); }

 private:
  testing::Scratch scratch_;
  Words options_;
  std::string address_;
  int starts_ = 0;
  std::unique_ptr<rpc::Child> process_;
};

}  // namespace assay::daemon::onto
