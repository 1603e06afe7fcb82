#pragma once

#include <map>
#include <memory>
#include <string>

#include "bench/benchmark.hpp"
#include "conformance/adapter.hpp"

namespace assay::bench {

// One implementation behind its adapter, and the stopwatch on its requests.
class Peer {
 public:
  // How often a request is repeated, which is learnt from the replies to it: enough for the
  // adapter's clock and for a just-in-time compiler, if the adapter times itself at all.
  struct Pace {
    std::uint64_t repeat = 1;
  };

  Peer(std::string name, std::unique_ptr<conformance::Adapter> adapter, double startup_s);

  const std::string& name() const { return description_.name; }
  const reports::BenchmarkPeer& description() const { return description_; }
  conformance::Adapter& adapter() { return *adapter_; }
  double seconds_used() const { return seconds_used_; }

  // If the reply is `ok`, adds the time of one run of the operation to `trial`: the adapter's own,
  // or else the round trip. After three breakdowns in a row the operation is `unsupported`.
  conformance::Reply time(std::string_view operation, const nlohmann::json& args, Pace& pace,
                          Trial& trial);

 private:
  reports::BenchmarkPeer description_;
  std::unique_ptr<conformance::Adapter> adapter_;
  std::map<std::string, int, std::less<>> breakdowns_in_a_row_;  // By operation.
  double seconds_used_ = 0;
};

// What a reply that is not `ok` means for an Attempt.
Failure failure_of(const conformance::Reply& reply);

}  // namespace assay::bench
