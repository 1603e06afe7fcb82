#include "assay/p2p/internal/bitswap_client.hpp"

#include <algorithm>

#include "assay/p2p/internal/client_session.hpp"

namespace assay::p2p {

std::unique_ptr<Session> BitswapClient::open_session(Session::Listener listener) {
  return std::make_unique<ClientSession>(*this, std::move(listener));
}

void BitswapClient::add_peer(const PeerId& peer) {
  peers_.try_emplace(peer);
  for (ClientSession* session : sessions_) {
    session->on_connected(peer);
  }
}

void BitswapClient::remove_peer(const PeerId& peer) {
  peers_.erase(peer);
  for (ClientSession* session : sessions_) {
    session->on_disconnected(peer);
  }
}

Result<std::vector<ipfs::BlockView>> BitswapClient::receive(const PeerId& peer,
                                                            const BitswapMessage& message) {
  ASSAY_ASSIGN(std::vector<ipfs::BlockView> blocks, wanted_blocks(peer, message));
  const Result<void> stored = store(blocks);
  // A copy, as a listener may open sessions.
  for (ClientSession* session : std::vector(sessions_)) {
    for (const ipfs::BlockView& block : blocks) {
      if (stored) {
        session->on_block(peer, block);
      } else if (session->wants(block.cid())) {
        session->give_up(stored.error());
      }
    }
    for (const BitswapMessage::Presence& presence : message.presences) {
      session->on_presence(peer, ipfs::Cid(presence.cid), presence.have);
    }
  }
  return blocks;
}

Result<std::vector<ipfs::BlockView>> BitswapClient::wanted_blocks(const PeerId& peer,
                                                                  const BitswapMessage& message) {
  const auto found = peers_.find(peer);
  Ledger* ledger = found == peers_.end() ? nullptr : found->second.get();
  std::vector<ipfs::BlockView> blocks;
  for (const BitswapMessage::Block& sent : message.blocks) {
    Result<ipfs::BlockView> block = hash_block(sent);
    if (!block || ledger == nullptr || !ledger->settle(block->cid())) {
      return fail(Errc::invalid, "the peer sent a block that it was not asked for");
    }
    if (std::ranges::any_of(sessions_, [&](auto* each) { return each->wants(block->cid()); })) {
      blocks.push_back(std::move(*block));
    }
  }
  return blocks;
}

Result<void> BitswapClient::store(const std::vector<ipfs::BlockView>& blocks) {
  if (blocks.empty()) {
    return {};
  }
  ASSAY_ASSIGN(ipfs::Transaction change, store_.write());
  for (const ipfs::BlockView& block : blocks) {
    change.put(block);
  }
  return change.commit();
}

void BitswapClient::ask(const PeerId& peer, const ipfs::Cid& cid, Ledger::Ask kind) {
  if (Ledger* ledger = ledger_to_change(peer)) {
    ledger->ask(cid, kind);
  }
}

void BitswapClient::withdraw(const PeerId& peer, const ipfs::Cid& cid) {
  if (Ledger* ledger = ledger_to_change(peer)) {
    ledger->withdraw(cid);
  }
}

Ledger* BitswapClient::ledger_to_change(const PeerId& peer) {
  const auto found = peers_.find(peer);
  if (found == peers_.end()) {
    return nullptr;
  }
  if (!found->second) {
    found->second = std::make_unique<Ledger>();
  }
  if (changed_.empty()) {
    flush_timer_.set(host_.clock(), Duration::zero(), [this] { flush(); });
  }
  if (changed_.empty() || changed_.back() != peer) {
    changed_.push_back(peer);
  }
  return found->second.get();
}

void BitswapClient::flush() {
  for (const PeerId& peer : changed_) {
    const auto found = peers_.find(peer);
    if (found != peers_.end() && found->second) {
      for (Bytes& message : found->second->take_messages()) {
        host_.notify(peer, Protocol::bitswap, std::move(message));
      }
    }
  }
  changed_.clear();
}

}  // namespace assay::p2p
