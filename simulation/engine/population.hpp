#pragma once

#include <span>
#include <vector>

#include "assay/p2p/random.hpp"
#include "assay/p2p/routing_table.hpp"
#include "simulation/engine/network.hpp"
#include "simulation/scenario.hpp"

namespace assay::simulation {

// The peers of a scenario, as its seed draws them. The lists are by HostIndex. The live peers come
// first, and since all else is drawn alike, any run of them is a fair sample.
class Population {
 public:
  Population(const Scenario& scenario, p2p::Random& random, Backbone backbone = fitted_backbone());

  const Backbone& backbone() const { return backbone_; }
  const std::vector<HostLink>& links() const { return links_; }
  const ipfs::PrivateKey& key(HostIndex host) const { return keys_[host]; }
  const p2p::ContactPtr& contact(HostIndex host) const { return contacts_[host]; }
  std::size_t size() const { return links_.size(); }
  std::size_t live_count() const { return live_count_; }
  // For whatever goes wrong at random, which is thus the same in each copy of a swarm.
  std::uint64_t fault_seed() const { return fault_seed_; }

  // Gives the table what a long stay in the swarm would: in each bucket, a random choice of the
  // peers that belong there, dead ones too.
  void fill(p2p::RoutingTable& table, HostIndex owner, std::size_t bucket_size,
            p2p::Random& random) const;

 private:
  struct Placed {
    p2p::ContactPtr contact;
    bool is_live = false;
  };

  void fill_bucket(p2p::RoutingTable& table, std::span<const Placed> peers, std::size_t bucket_size,
                   p2p::Random& random) const;

  Backbone backbone_;
  std::size_t live_count_ = 0;
  std::vector<HostLink> links_;
  std::vector<ipfs::PrivateKey> keys_;
  std::vector<p2p::ContactPtr> contacts_;
  std::vector<Placed> by_position_;
  double dead_acceptance_ = 1;  // By a bucket that has a choice.
  std::uint64_t fault_seed_ = 0;
};

}  // namespace assay::simulation
