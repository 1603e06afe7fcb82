#include "assay/p2p/internal/bitswap_server.hpp"

namespace assay::p2p {

void BitswapServer::receive(const PeerId& peer, const BitswapMessage& message) {
  if (message.wants.empty() && !message.full) {
    return;
  }
  WantList& list = lists_[peer];
  if (message.full) {
    list = {};
  }
  for (const BitswapMessage::Want& want : message.wants) {
    if (list.wants.size() >= parameters_.want_list_max) {
      serve(peer, list);  // A long list of blocks that we have need not be cut short.
    }
    update(list, want);
  }
  serve(peer, list);
}

void BitswapServer::update(WantList& list, const BitswapMessage::Want& want) {
  const ipfs::Cid cid(want.cid);
  bool presence_only = want.presence_only;
  if (const auto earlier = list.wants.extract(cid)) {
    list.due.erase(earlier.mapped().turn);
    presence_only &= earlier.mapped().presence_only;
  }
  if (want.cancel || list.wants.size() >= parameters_.want_list_max) {
    return;
  }
  const Turn turn{-std::int64_t{want.priority}, ++want_count_};
  list.wants[cid] = {turn, presence_only, want.send_dont_have};
  list.due.emplace(turn, cid);
}

void BitswapServer::resume(const PeerId& peer) {
  if (const auto found = lists_.find(peer); found != lists_.end()) {
    serve(peer, found->second);
  }
}

void BitswapServer::offer(std::span<const ipfs::BlockView> blocks) {
  if (blocks.empty()) {
    return;
  }
  for (auto& [peer, list] : lists_) {
    for (std::size_t index = 0; index < blocks.size() && !list.wants.empty(); ++index) {
      if (const auto found = list.wants.find(blocks[index].cid()); found != list.wants.end()) {
        list.due.emplace(found->second.turn, found->first);
      }
    }
    serve(peer, list);
  }
}

void BitswapServer::offer_store() {
  for (auto& [peer, list] : lists_) {
    for (const auto& [cid, want] : list.wants) {
      list.due.emplace(want.turn, cid);
    }
    serve(peer, list);
  }
}

std::size_t BitswapServer::wants_of(const PeerId& peer) const {
  const auto found = lists_.find(peer);
  return found == lists_.end() ? 0 : found->second.wants.size();
}

void BitswapServer::serve(const PeerId& peer, WantList& list) {
  const auto may_send = [&] {
    return !list.due.empty() && host_.unwritten_bytes(peer) < parameters_.unwritten_max_bytes;
  };
  if (!may_send()) {
    return;
  }
  // If the store cannot be read, the wants stay due and the peer turns to others.
  const auto snapshot = store_.read();
  while (snapshot && may_send()) {
    if (Bytes batch = next_batch(list, **snapshot); !batch.empty()) {
      host_.notify(peer, Protocol::bitswap, std::move(batch));
    }
  }
}

Bytes BitswapServer::next_batch(WantList& list, const ipfs::BlockSource& blocks) const {
  BitswapMessage batch;
  std::size_t size = 0;
  auto next = list.due.begin();
  for (; next != list.due.end() && size < parameters_.batch_bytes; ++next) {
    const ipfs::Cid& cid = next->second;
    const auto want = list.wants.find(cid);
    const std::optional<ByteView> data = blocks.find(cid);
    size += cid.bytes().size();
    if (!data) {
      if (std::exchange(want->second.send_dont_have, false)) {
        batch.presences.push_back({cid, false});
      }
      continue;
    }
    if (want->second.presence_only && data->size() > parameters_.block_for_have_max_bytes) {
      batch.presences.push_back({cid, true});
    } else {
      batch.blocks.push_back({cid_prefix(cid), *data});
      size += data->size();
    }
    list.wants.erase(want);
  }
  Bytes bytes = encode(batch);
  list.due.erase(list.due.begin(), next);
  return bytes;
}

}  // namespace assay::p2p
