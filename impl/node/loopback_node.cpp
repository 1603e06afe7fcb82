#include "assay/node/loopback_node.hpp"

#include <absl/container/flat_hash_set.h>

#include "assay/ipfs/dag.hpp"

namespace assay::node {
namespace {

// Wants each link as soon as the block that has it arrives.
struct GraphWalk {
  Result<void> follow_links(const ipfs::BlockView& block) {
    links.clear();
    ASSAY_TRY(reader.read(block.cid(), block.data(), links));
    for (const ipfs::CidView link : links) {
      want(ipfs::Cid(link));
    }
    return {};
  }

  void want(const ipfs::Cid& cid) {
    if (!ipfs::is_identity(cid.multihash()) && wanted.insert(cid).second) {
      session->want(cid);
    }
  }

  std::unique_ptr<p2p::Session> session;
  ipfs::LinkReader reader;
  std::vector<ipfs::CidView> links;
  absl::flat_hash_set<ipfs::Cid, std::hash<ipfs::Cid>> wanted;
  std::size_t received = 0;
  p2p::Completion<std::size_t> done;
};

}  // namespace

LoopbackNode::LoopbackNode(const Options& options)
    : parameters_(options.parameters), driver_(key_, options.wire) {}

Result<std::unique_ptr<LoopbackNode>> LoopbackNode::start(const Options& options) {
  auto started = std::make_unique<LoopbackNode>(options);
  LoopbackNode& self = *started;
  ASSAY_ASSIGN(self.address_, self.driver_.listen(options.listen));
  self.node_.emplace(Node::Setup{self.key_, self.driver_.contact(), 1, Driver::now()}, self.store_,
                     self.parameters_);
  self.thread_ = std::thread([&self] { self.driver_.run(self.node_->host()); });
  return started;
}

LoopbackNode::~LoopbackNode() {
  driver_.stop();
  if (thread_.joinable()) {
    thread_.join();
  }
}

Result<void> LoopbackNode::connect(const p2p::Multiaddr& other) {
  return wait_for<void>([&](Node&, const auto& done) { driver_.connect(other, done); });
}

Result<std::size_t> LoopbackNode::fetch_graph(const ipfs::Cid& root,
                                              const std::function<void(std::size_t)>& progress) {
  GraphWalk walk;
  const auto finish = [&](const Result<std::size_t>& outcome) {
    if (walk.done) {
      // A session may not be destroyed from its own listener.
      node_->host().clock().defer([&walk, outcome, done = std::exchange(walk.done, {})] {
        walk.session.reset();
        done(outcome);
      });
    }
  };
  const auto on_block = [&](const ipfs::BlockView& block) {
    ++walk.received;
    if (progress) {
      progress(walk.received);
    }
    if (const Result<void> followed = walk.follow_links(block); !followed) {
      finish(fail(followed.error()));
    } else if (walk.received == walk.wanted.size()) {
      finish(walk.received);
    }
  };
  return wait_for<std::size_t>([&](Node& node, const auto& done) {
    walk.done = done;
    walk.session = node.bitswap().open_session(
        {on_block, [](const ipfs::Cid&) {}, [&](const Error& error) { finish(fail(error)); }});
    walk.wanted.insert(root);
    walk.session->want(root);
  });
}

}  // namespace assay::node
