#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ontospace/chain/types.hpp"

namespace assay::ontospace::chain {

constexpr std::size_t kNameMaxBytes = 2048;  // A graph's name, or a node's URL.
constexpr std::uint64_t kVersionTimeLeadMaxSeconds = 900;

struct Block {
  BlockNumber number = 0;
  Hash hash{};
  std::uint64_t time_s = 0;

  bool operator==(const Block&) const = default;
};

// The newest block that has `depth` blocks on top of it, or the first block.
constexpr BlockNumber final_block(BlockNumber head, std::uint64_t depth) {
  return head > depth ? head - depth : 0;
}

// The arguments of addGraph.
struct Announcement {
  std::string name;  // The paper's real_graph_iri. Any bytes: the contract checks only its length.
  Hash ihash{};
  Hash content_digest{};
  std::uint64_t version_time_ms = 0;

  bool operator==(const Announcement&) const = default;
};

struct GraphEvent {
  std::uint64_t index = 0;
  Announcement graph;
  BlockNumber block = 0;
  Address source{};

  bool operator==(const GraphEvent&) const = default;
};

struct RegisteredNode {
  Address id{};
  std::string url;
  std::uint64_t progress = 0;  // It says that it has applied the events before this index.

  bool operator==(const RegisteredNode&) const = default;
};

// The Merkle root of the events from `first` to `first + count - 1`.
struct Batch {
  std::uint64_t first = 0;
  std::uint64_t count = 0;
  Hash root{};

  bool operator==(const Batch&) const = default;
};

// The contracts' named errors.
enum class Revert {
  not_a_node,
  not_owner,
  not_operator,
  bad_argument,
  duplicate_version,
  stale_version,
  other,  // Out of gas, or a reason that the chain no longer gives.
};

// As Solidity spells it: "DuplicateVersion".
std::string_view to_string(Revert revert);

// A write is tried before it is sent. If it would revert, nothing is sent and `refusal` says why.
struct Submission {
  std::optional<Revert> refusal;
  Hash transaction{};
};

// A transaction that was sent can still revert, when another one gets in ahead of it.
struct Receipt {
  BlockNumber block = 0;
  std::optional<Revert> revert;
  std::optional<std::uint64_t> event_index;  // Of an addGraph that succeeded.
  std::uint64_t gas_used = 0;                // 0 on the embedded ledger.
};

// A chain that holds Ontospace's contracts, as one account sees it: GraphEventStorage and
// NodeSynchronizationRegistry on a sidechain, TetherAnchor on its parent. Thread-safe.
//
// No call waits for a block. Errc::io and Errc::timed_out mean that the chain could not be
// reached, and a write that fails so may have been sent all the same. A read `at` a block sees the
// state after that block, and fails with Errc::not_found past the head.
class Ledger {
 public:
  virtual ~Ledger() = default;

  // The sender of this ledger's writes.
  virtual Address account() const = 0;
  // SHA-256 of the chain id and GraphEventStorage's address: what anchors are filed under.
  virtual Hash sidechain_id() const = 0;

  virtual Result<Block> head() = 0;
  // Nothing past the head, which a reorganisation can lower.
  virtual Result<std::optional<Block>> block(BlockNumber number) = 0;
  // Nothing while the transaction is pending, or once a reorganisation has dropped it.
  virtual Result<std::optional<Receipt>> receipt(const Hash& transaction) = 0;

  // Reverts, checked in this order: not_a_node; bad_argument (the name's length, a time of 0 or
  // too far ahead of the block's); duplicate_version; stale_version.
  virtual Result<Submission> add_graph(const Announcement& graph) = 0;
  virtual Result<std::uint64_t> event_count(BlockNumber at) = 0;
  // Up to `count` events from index `first`: fewer if the block has no more.
  virtual Result<std::vector<GraphEvent>> events(std::uint64_t first, std::uint64_t count,
                                                 BlockNumber at) = 0;
  // The index of a version's event.
  virtual Result<std::optional<std::uint64_t>> lookup(const Hash& ihash,
                                                      std::uint64_t version_time_ms,
                                                      BlockNumber at) = 0;
  // The transaction that added each of `events`, which are consecutive. Fails with
  // Errc::not_found if the chain no longer has one of them.
  virtual Result<std::vector<Hash>> transactions_of(const std::vector<GraphEvent>& events) = 0;

  // Adds a node, or changes its URL. Reverts: not_owner; bad_argument (the URL's length).
  virtual Result<Submission> register_node(const Address& node, std::string_view url) = 0;
  // Reverts: not_a_node.
  virtual Result<Submission> set_progress(std::uint64_t count) = 0;
  // In the order in which they were first registered.
  virtual Result<std::vector<RegisteredNode>> nodes(BlockNumber at) = 0;

  // Reverts: not_operator; bad_argument (an empty batch, or not where the last one ended).
  virtual Result<Submission> anchor(const Hash& sidechain, const Batch& batch) = 0;
  virtual Result<std::uint64_t> batch_count(const Hash& sidechain, BlockNumber at) = 0;
  virtual Result<std::optional<Batch>> batch(const Hash& sidechain, std::uint64_t number,
                                             BlockNumber at) = 0;
  // TetherAnchor's own verdict on an inclusion proof. False for an unknown batch.
  virtual Result<bool> verify(const Hash& sidechain, std::uint64_t batch, std::uint64_t position,
                              ByteView leaf_data, const std::vector<Hash>& path,
                              BlockNumber at) = 0;
};

Hash sidechain_id(std::uint64_t chain_id, const Address& event_storage);

}  // namespace assay::ontospace::chain
