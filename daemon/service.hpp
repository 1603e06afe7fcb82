#pragma once

#include <fmt/core.h>

#include <atomic>
#include <functional>
#include <future>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "assay/ipfs/disk_store.hpp"
#include "assay/node/control.hpp"
#include "assay/node/driver.hpp"
#include "assay/node/upkeep.hpp"
#include "daemon/settings.hpp"

namespace assay::daemon {

// A node at work on a thread of its own, for any other thread to ask and wait for.
class Service {
 public:
  // The store must outlive it.
  static Result<std::unique_ptr<Service>> start(ipfs::DiskStore& store, const Settings& settings);
  ~Service();

  // With their ports and the peer id.
  const std::vector<p2p::Multiaddr>& addresses() const { return addresses_; }

  Result<node::ControlReply> answer(const node::ControlRequest& request);
  // Whether the node's thread and the store both answer.
  Result<void> check_health();
  // In Prometheus's text format.
  Result<std::string> metrics();

  // Whoever waits for the node fails soon after.
  void stop();

 private:
  using Patience = std::optional<p2p::Duration>;

  struct Systems;

  Service(ipfs::DiskStore& store, const ipfs::PrivateKey& key, p2p::WireOptions wire)
      : store_(store), driver_(key, std::move(wire)) {}

  void bootstrap(const std::vector<p2p::Multiaddr>& peers, const std::function<void()>& done);

  // Runs `start` on the node's thread. It may outlive the call, so it must own what it captures.
  template <class Value>
  Result<Value> await(std::string_view sought, Patience patience,
                      std::function<void(p2p::Completion<Value>)> start);

  Result<node::Words> dispatch(const node::ControlRequest& request, node::Directories& read);
  Result<node::Words> list_peers(p2p::Duration patience);
  Result<void> announce(p2p::Duration patience);
  Result<void> fetch(const node::Graph& graph, p2p::Duration patience);
  Result<void> keep(const ipfs::PeerId& peer, const ipfs::Cid& root, p2p::Duration patience);
  Result<void> update_copy(const ipfs::PeerId& peer, const ipfs::Cid& root, p2p::Duration patience);
  Result<ipfs::Cid> resolve(const ipfs::PeerId& peer, p2p::Duration patience);
  Result<node::Directories> get_knowledge_base(const node::KnowledgeBaseAddress& address,
                                               p2p::Duration patience);

  // In service_systems.cpp.
  static std::vector<p2p::Protocol> system_protocols();
  Result<void> start_systems(const Settings& settings);
  // Nothing if the request is not theirs.
  std::optional<Result<node::Words>> dispatch_to_systems(const node::ControlRequest& request);
  Result<p2p::ContactPtr> reach(const std::string& peer, p2p::Duration patience);
  Result<p2p::ContactPtr> find_peer(const ipfs::PeerId& id, p2p::Duration patience);
  Result<node::Words> send_message(const node::Words& arguments, bool is_question,
                                   p2p::Duration patience);
  Result<node::Words> fetch_messages(const node::Words& arguments, p2p::Duration patience);
  Result<node::Words> sync_container(const node::Words& arguments, p2p::Duration patience);

  ipfs::DiskStore& store_;
  node::Parameters parameters_;
  node::Driver driver_;
  std::vector<p2p::Multiaddr> addresses_;
  std::unique_ptr<node::Node> node_;
  std::unique_ptr<node::Upkeep> upkeep_;  // A visitor has none.
  std::shared_ptr<Systems> systems_;
  std::atomic<bool> stopping_ = false;
  std::atomic<std::uint64_t> requests_ = 0;
  std::atomic<std::uint64_t> failed_requests_ = 0;
  std::thread thread_;
};

template <class Value>
Result<Value> Service::await(std::string_view sought, Patience patience,
                             std::function<void(p2p::Completion<Value>)> start) {
  const auto promise = std::make_shared<std::promise<Result<Value>>>();
  std::future<Result<Value>> outcome = promise->get_future();
  driver_.post([promise, start = std::move(start)] {
    start([promise](Result<Value> value) { promise->set_value(std::move(value)); });
  });
  const auto began = std::chrono::steady_clock::now();
  while (outcome.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
    if (stopping_) {
      return fail(Errc::io, "the store's node is stopping");
    }
    if (patience && std::chrono::steady_clock::now() - began >= *patience) {
      return fail(Errc::timed_out, fmt::format("gave up on {} after {:g} s without an answer",
                                               sought, p2p::to_seconds(*patience)));
    }
  }
  return outcome.get();
}

}  // namespace assay::daemon
