#include "assay/p2p/internal/ledger.hpp"

#include <utility>

#include "assay/p2p/bitswap_message.hpp"

namespace assay::p2p {
namespace {

constexpr std::size_t kGenerationSize = 8192;
// Small enough for the peer to start on the first wants while the rest travel.
constexpr std::size_t kWantsPerMessageMax = 256;

}  // namespace

void Ledger::ask(const ipfs::Cid& cid, Ask kind) {
  ++asks_[cid];
  unsent_.push_back({cid, kind});
}

void Ledger::withdraw(const ipfs::Cid& cid) {
  const auto found = asks_.find(cid);
  if (found != asks_.end() && --found->second == 0) {
    asks_.erase(found);
    remember(cid);
    unsent_.push_back({.cid = cid, .cancel = true});
  }
}

bool Ledger::settle(const ipfs::Cid& cid) {
  if (asks_.erase(cid) > 0) {
    remember(cid);
    return true;
  }
  const std::size_t hash = std::hash<ipfs::Cid>()(cid);
  return closed_.contains(hash) || closed_before_.contains(hash);
}

void Ledger::remember(const ipfs::Cid& cid) {
  if (closed_.size() >= kGenerationSize) {
    closed_before_ = std::exchange(closed_, {});
  }
  closed_.insert(std::hash<ipfs::Cid>()(cid));
}

std::vector<Bytes> Ledger::take_messages() {
  std::vector<Bytes> messages;
  BitswapMessage message;
  for (const Update& update : unsent_) {
    // Every connected peer gets the questions about presence, and most have nothing to say.
    message.wants.push_back({.cid = update.cid,
                             .cancel = update.cancel,
                             .presence_only = update.kind == Ask::presence,
                             .send_dont_have = update.kind == Ask::block && !update.cancel});
    if (message.wants.size() == kWantsPerMessageMax || &update == &unsent_.back()) {
      messages.push_back(encode(message));
      message.wants.clear();
    }
  }
  unsent_.clear();
  return messages;
}

}  // namespace assay::p2p
