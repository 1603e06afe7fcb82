#pragma once

#include <memory>
#include <set>

#include "assay/p2p/bitswap.hpp"
#include "assay/p2p/kademlia.hpp"

namespace assay::node {

// Gives a session the providers that the DHT knows, for as long as there is a session.
class ProviderSearch {
 public:
  // Both must outlive this.
  ProviderSearch(p2p::Kademlia& dht, const std::unique_ptr<p2p::Session>& session)
      : dht_(dht), session_(session) {}

  // Does nothing while a search for the same block is under way.
  void search(const ipfs::Cid& cid) {
    if (!searches_.insert(cid).second) {
      return;
    }
    const auto found = [this](const p2p::ContactPtr& provider) { reach(provider); };
    const auto ended = [this, cid](const Result<void>&) { searches_.erase(cid); };
    dht_.find_providers(cid, lifetime_.guard(found), lifetime_.guard(ended));
  }

 private:
  // Peers drop a provider's addresses sooner than its record.
  void reach(const p2p::ContactPtr& provider) {
    if (!session_ || !provider->addresses.empty()) {
      add(provider);
      return;
    }
    dht_.find_peer(provider->id,
                   lifetime_.guard([this, provider](const Result<p2p::ContactPtr>& found) {
                     add(found.value_or(provider));
                   }));
  }

  void add(const p2p::ContactPtr& provider) {
    if (session_) {
      session_->add_provider(provider);
    }
  }

  p2p::Kademlia& dht_;
  const std::unique_ptr<p2p::Session>& session_;
  std::set<ipfs::Cid> searches_;
  p2p::Lifetime lifetime_;
};

}  // namespace assay::node
