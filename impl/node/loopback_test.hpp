#pragma once

#include <gtest/gtest.h>

#include "assay/node/loopback_node.hpp"
#include "testing/results.hpp"

// Blocking forms of a node's operations, for tests on sockets.
namespace assay::node {

using testing::must;

inline std::unique_ptr<LoopbackNode> start_node(const LoopbackNode::Options& options = {}) {
  return must(LoopbackNode::start(options));
}

inline ipfs::Cid put_raw(LoopbackNode& node, ByteView data) {
  const ipfs::BlockView block = must(ipfs::BlockView::hash_v1(ipfs::Codec::raw, data));
  must(node.store().put(block));
  return block.cid();
}

constexpr std::size_t kChainBlockBytes = 4096;

// Each block is the dag-cbor list [padding] or [padding, link].
inline ipfs::Cid put_chain(LoopbackNode& node, std::size_t length) {
  const Bytes padding = *from_hex("591000") + Bytes(kChainBlockBytes, 'x');
  Bytes data = '\x81' + padding;
  for (std::size_t i = 1;; ++i) {
    const ipfs::Block block(must(ipfs::BlockView::hash_v1(ipfs::Codec::dag_cbor, data)));
    must(node.store().put(block));
    if (i == length) {
      return block.cid();
    }
    data = '\x82' + padding + *from_hex("d82a582500") + Bytes(block.cid().bytes());
  }
}

inline std::vector<ConnectedPeer> peers_of(LoopbackNode& node) {
  return must(node.wait_for<std::vector<ConnectedPeer>>(
      [&](Node&, const auto& done) { done(node.driver().peers()); }));
}

inline Result<p2p::Duration> ping(LoopbackNode& node, const ipfs::PeerId& peer) {
  return node.wait_for<p2p::Duration>(
      [&](Node&, const auto& done) { node.driver().ping(peer, done); });
}

inline Result<std::size_t> provide(LoopbackNode& node, const ipfs::Cid& cid) {
  return node.wait_for<std::size_t>(
      [&](Node& inner, const auto& done) { inner.dht().provide(cid, done); });
}

// A provider record has no acknowledgement, so this looks again while one may be on its way.
inline Result<std::vector<ipfs::PeerId>> find_providers(LoopbackNode& node, const ipfs::Cid& cid) {
  std::vector<ipfs::PeerId> providers;
  const auto search = [&](Node& inner, const auto& done) {
    inner.dht().find_providers(
        cid, [&](const p2p::ContactPtr& provider) { providers.push_back(provider->id); }, done);
  };
  for (int tries_left = 100; !node.wait_for<void>(search); --tries_left) {
    if (tries_left == 0) {
      return fail(Errc::not_found, "no provider was found");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  return providers;
}

}  // namespace assay::node
