#pragma once

#include <nlohmann/json_fwd.hpp>

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "bench/benchmark.hpp"
#include "bench/peer.hpp"
#include "conformance/implementation.hpp"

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
  // The standard allows a work limit, so a rejection is no fault.
  bool may_refuse = false;
};

// The other implementations that a run times, through their adapters.
class Peers {
 public:
  explicit Peers(const Settings& settings);

  Result<void> start(const conformance::Implementation& implementation);
  void note(std::string remark) { notes_.push_back(std::move(remark)); }

  // Adds a contender for each peer that offers the operation. The time is the adapter's own
  // `elapsed_ns`, or else the round trip, and counts only if the answer is right. The contest must
  // not outlive this object.
  void enter(Contest& contest, const Question& question);

  // Puts the reference first, behind its own adapter as the peers are.
  Result<void> enter_reference(Contest& contest, const Question& question);

  // For a benchmark that makes its own requests. They count as entered.
  std::vector<Peer*> offering(std::string_view operation);
  Result<Peer*> own_adapter();

  std::vector<reports::BenchmarkPeer> descriptions() const;
  // For the report: who could not run, and who had nothing to run.
  std::vector<std::string> notes() const;

 private:
  Result<std::unique_ptr<Peer>> launch(const conformance::Implementation& implementation,
                                       const std::string& name) const;
  std::string unused_name(const std::string& wanted) const;
  bool has_time_left() const;

  conformance::AdapterLimits limits_;
  bool quick_;
  std::vector<std::unique_ptr<Peer>> peers_;
  std::unique_ptr<Peer> own_;
  std::set<const Peer*> entered_;
  std::vector<std::string> notes_;
};

// Starts the adapters that `settings` name. A bundled one that cannot run becomes a note; any other
// is an error.
Result<Peers> start_peers(const Settings& settings);

}  // namespace assay::bench
