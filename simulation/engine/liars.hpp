#pragma once

#include <map>
#include <vector>

#include "assay/p2p/random.hpp"
#include "simulation/engine/network.hpp"

namespace assay::simulation {

// The hosts that route honestly but withhold records, or give out old ones. The old ones bear their
// owner's signature, so no reader can tell them from a slow peer's.
class Liars {
 public:
  Liars(const Scenario::Faults& faults, std::size_t hosts, p2p::Random& random);

  // Sees what a host receives.
  void note(HostIndex host, const p2p::Envelope& envelope);
  // Changes what it sends.
  void falsify(HostIndex host, p2p::Envelope& envelope) const;

 private:
  std::vector<bool> withholds_;
  std::vector<bool> is_stale_;
  std::map<std::pair<HostIndex, Bytes>, Bytes> first_records_;
};

}  // namespace assay::simulation
