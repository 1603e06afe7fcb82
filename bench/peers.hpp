#pragma once

#include <nlohmann/json_fwd.hpp>

#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "bench/benchmark.hpp"
#include "conformance/adapter.hpp"

namespace assay::bench {

// What a benchmark asks of other implementations.
struct Question {
  std::string operation;
  // Called once, and only if a peer offers the operation.
  std::function<nlohmann::json()> args;
  // Says what is wrong with a reply's `ok`, or nothing. It may throw on a value of the wrong shape.
  std::function<std::string(const nlohmann::json& ok)> complaint;
  // Contender::target_ratio, by the name of the peer.
  std::map<std::string, double> target_ratios;
};

// The other implementations that a run times, through their adapters.
class Peers {
 public:
  // Once the peers have taken `budget_s` in all, only those with a target are still timed.
  explicit Peers(double budget_s = std::numeric_limits<double>::infinity()) : left_s_(budget_s) {}

  void add(std::string name, std::unique_ptr<conformance::Adapter> adapter);
  void note(std::string remark) { notes_.push_back(std::move(remark)); }

  // Adds a contender for each peer that offers the operation. The time is the adapter's own
  // `elapsed_ns`, or else the round trip, and counts only if the answer is right. The contest must
  // not outlive this object.
  void enter(Contest& contest, const Question& question);

  // For the report: who could not run, and who had nothing to run.
  std::vector<std::string> notes() const;

 private:
  struct Peer {
    std::string name;
    std::unique_ptr<conformance::Adapter> adapter;
    bool entered = false;
    std::map<std::string, int> breakdowns_in_a_row;  // By operation.
  };

  Result<void> ask(Peer& peer, const Question& question, const nlohmann::json& args, Trial& trial);

  std::vector<std::unique_ptr<Peer>> peers_;
  std::vector<std::string> notes_;
  double left_s_;
};

// Starts the adapters that `settings` name. A bundled one that cannot run becomes a note; any other
// is an error.
Result<Peers> start_peers(const Settings& settings);

}  // namespace assay::bench
