#pragma once

#include <future>
#include <memory>
#include <thread>

#include "assay/ipfs/memory_store.hpp"
#include "assay/node/driver.hpp"
#include "assay/node/node.hpp"

namespace assay::node {

// A node with a new key and a store in memory, which listens and runs on a thread of its own until
// it is destroyed. For suites, benchmarks and tests: its functions block, so never call one from
// the node's own thread.
class LoopbackNode {
 public:
  struct Options {
    p2p::Multiaddr listen;  // By default a free port of 127.0.0.1.
    p2p::WireOptions wire;
    Parameters parameters;
  };

  static Result<std::unique_ptr<LoopbackNode>> start(const Options& options);
  explicit LoopbackNode(const Options& options);
  ~LoopbackNode();

  const p2p::Multiaddr& address() const { return address_; }
  const ipfs::PrivateKey& key() const { return key_; }
  ipfs::MemoryStore& store() { return store_; }
  Driver& driver() { return driver_; }

  // Runs `begin(node, done)` on the node's thread, and waits for the call of `done`.
  template <class Value, class Begin>
  Result<Value> wait_for(Begin begin) {
    const auto outcome = std::make_shared<std::promise<Result<Value>>>();
    const p2p::Completion<Value> done = [outcome](Result<Value> value) {
      outcome->set_value(std::move(value));
    };
    std::future<Result<Value>> future = outcome->get_future();
    driver_.post([this, begin, done] { begin(*node_, done); });
    return future.get();
  }

  Result<void> connect(const p2p::Multiaddr& other);
  // Fetches every block that `root` reaches from the connected peers, and counts them. `progress`
  // is told each count, on the node's thread.
  Result<std::size_t> fetch_graph(const ipfs::Cid& root,
                                  const std::function<void(std::size_t)>& progress = {});

 private:
  ipfs::PrivateKey key_ = ipfs::PrivateKey::generate();
  Parameters parameters_;
  ipfs::MemoryStore store_;
  Driver driver_;
  p2p::Multiaddr address_;
  std::optional<Node> node_;
  std::thread thread_;
};

}  // namespace assay::node
