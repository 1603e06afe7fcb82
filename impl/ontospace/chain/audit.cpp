#include "assay/ontospace/chain/audit.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/ontospace/chain/internal/big_endian.hpp"
#include "assay/ontospace/chain/merkle.hpp"

namespace assay::ontospace::chain {
namespace {

constexpr std::size_t kHashBytes = sizeof(Hash);
constexpr std::size_t kTimeOffset = 3 * kHashBytes;
constexpr std::size_t kNameOffset = kTimeOffset + sizeof(std::uint64_t);

Result<std::vector<Bytes>> leaves_of(Ledger& sidechain, LeafMode mode, const Batch& batch,
                                     BlockNumber at) {
  ASSAY_ASSIGN(const auto events, sidechain.events(batch.first, batch.count, at));
  ASSAY_ASSIGN(const std::vector<Hash> transactions, sidechain.transactions_of(events));
  std::vector<Bytes> leaves(events.size());
  for (std::size_t i = 0; i < events.size(); ++i) {
    leaves[i] = leaf_data(mode, transactions[i], events[i].graph);
  }
  return leaves;
}

MerkleTree tree_of(const std::vector<Bytes>& leaves) {
  MerkleTree tree;
  for (const Bytes& leaf : leaves) {
    tree.append(leaf);
  }
  return tree;
}

// For a batch that block `at` has counted.
Result<Batch> counted_batch(Ledger& parent, const Hash& sidechain, std::uint64_t number,
                            BlockNumber at) {
  ASSAY_ASSIGN(const std::optional<Batch> batch, parent.batch(sidechain, number, at));
  if (!batch) {
    return fail(Errc::io, "the parent chain changed while it was read; try again");
  }
  return *batch;
}

struct NumberedBatch {
  std::uint64_t number;
  Batch batch;
};

Result<std::optional<NumberedBatch>> batch_holding(Ledger& parent, const Hash& sidechain,
                                                   std::uint64_t index) {
  ASSAY_ASSIGN(const Block head, parent.head());
  std::uint64_t low = 0;
  ASSAY_ASSIGN(std::uint64_t high, parent.batch_count(sidechain, head.number));
  while (low < high) {
    const std::uint64_t middle = low + (high - low) / 2;
    ASSAY_ASSIGN(const Batch batch, counted_batch(parent, sidechain, middle, head.number));
    if (index < batch.first) {
      high = middle;
    } else if (index - batch.first >= batch.count) {
      low = middle + 1;
    } else {
      return std::optional(NumberedBatch{middle, batch});
    }
  }
  return std::optional<NumberedBatch>();
}

Result<Audit> audit_at(Ledger& parent, const AuditProof& proof, const Leaf& leaf, BlockNumber at) {
  ASSAY_ASSIGN(const std::optional<Batch> batch, parent.batch(proof.sidechain, proof.batch, at));
  ASSAY_ASSIGN(const std::optional<Block> block, parent.block(at));
  if (!batch || !block) {
    return Audit{AuditVerdict::no_batch};
  }
  if (!verify_inclusion(leaf_hash(proof.leaf_data), proof.position, proof.path,
                        {batch->count, batch->root})) {
    return Audit{AuditVerdict::bad_path};
  }
  ASSAY_ASSIGN(const bool agrees, parent.verify(proof.sidechain, proof.batch, proof.position,
                                                proof.leaf_data, proof.path, at));
  if (!agrees) {
    return Audit{AuditVerdict::contract_disagrees};
  }
  return Audit{AuditVerdict::anchored, leaf, batch->first + proof.position, *block};
}

}  // namespace

Bytes leaf_data(LeafMode mode, const Hash& transaction, const Announcement& graph) {
  Bytes data(as_bytes(transaction));
  if (mode != LeafMode::tx) {
    data += as_bytes(graph.ihash);
  }
  if (mode == LeafMode::full) {
    data += as_bytes(graph.content_digest);
    data += to_big_endian(graph.version_time_ms) + graph.name;
  }
  return data;
}

std::optional<Leaf> parse_leaf(LeafMode mode, ByteView data) {
  Bytes padded(data);
  padded.resize(std::max(data.size(), kNameOffset));
  const auto hash_at = [&padded](std::size_t place) {
    return to_array<Hash>(padded.substr(place * kHashBytes, kHashBytes));
  };
  const Leaf leaf{
      hash_at(0),
      {.name = padded.substr(kNameOffset),
       .ihash = hash_at(1),
       .content_digest = hash_at(2),
       .version_time_ms = from_big_endian(padded.substr(kTimeOffset, kNameOffset - kTimeOffset))}};
  return leaf_data(mode, leaf.transaction, leaf.graph) == data ? std::optional(leaf) : std::nullopt;
}

Result<std::optional<Batch>> next_batch(Ledger& sidechain, Ledger& parent,
                                        const Deployment& deployment, bool flush) {
  const Hash id = sidechain.sidechain_id();
  ASSAY_ASSIGN(const Block parent_head, parent.head());
  ASSAY_ASSIGN(const std::uint64_t anchored, parent.batch_count(id, parent_head.number));
  Batch batch;
  if (anchored > 0) {
    ASSAY_ASSIGN(const Batch last, counted_batch(parent, id, anchored - 1, parent_head.number));
    batch.first = last.first + last.count;
  }
  ASSAY_ASSIGN(const Block head, sidechain.head());
  const BlockNumber at = final_block(head.number, deployment.sidechain.finality_depth);
  ASSAY_ASSIGN(const std::uint64_t total, sidechain.event_count(at));
  const std::uint64_t full = std::uint64_t{1} << deployment.batch_exponent;
  batch.count = std::min(full, total - std::min(total, batch.first));
  if (batch.count < (flush ? 1 : full)) {
    return std::optional<Batch>();
  }
  ASSAY_ASSIGN(const auto leaves, leaves_of(sidechain, deployment.leaf_mode, batch, at));
  if (leaves.size() != batch.count) {
    return fail(Errc::io, "the sidechain lost final events while they were read");
  }
  batch.root = tree_of(leaves).root();
  return std::optional(batch);
}

Result<std::optional<AuditProof>> prove(Ledger& sidechain, Ledger& parent, LeafMode mode,
                                        std::uint64_t index) {
  const Hash id = sidechain.sidechain_id();
  ASSAY_ASSIGN(const std::optional<NumberedBatch> found, batch_holding(parent, id, index));
  if (!found) {
    return std::optional<AuditProof>();
  }
  const Batch& batch = found->batch;
  ASSAY_ASSIGN(const Block head, sidechain.head());
  ASSAY_ASSIGN(const std::vector<Bytes> leaves, leaves_of(sidechain, mode, batch, head.number));
  const MerkleTree tree = tree_of(leaves);
  if (tree.size() != batch.count || tree.root() != batch.root) {
    return fail(Errc::invalid, fmt::format("the root of batch {} on the parent chain is not that "
                                           "of the sidechain's events",
                                           found->number));
  }
  const std::uint64_t position = index - batch.first;
  return std::optional(AuditProof{id, found->number, position, mode, leaves[position],
                                  tree.inclusion_path(position, tree.size())});
}

Result<Audit> audit(Ledger& parent, const Deployment& trusted, const Hash& sidechain,
                    const AuditProof& proof) {
  ASSAY_CHECK(trusted.parent);
  if (proof.sidechain != sidechain) {
    return Audit{AuditVerdict::other_sidechain};
  }
  const std::optional<Leaf> leaf = parse_leaf(trusted.leaf_mode, proof.leaf_data);
  if (proof.mode != trusted.leaf_mode || !leaf) {
    return Audit{AuditVerdict::other_mode};
  }
  ASSAY_ASSIGN(const Block head, parent.head());
  const BlockNumber at = final_block(head.number, trusted.parent->finality_depth);
  ASSAY_ASSIGN(Audit outcome, audit_at(parent, proof, *leaf, at));
  if (outcome.verdict == AuditVerdict::no_batch) {
    ASSAY_ASSIGN(outcome, audit_at(parent, proof, *leaf, head.number));
    if (outcome.verdict == AuditVerdict::anchored) {
      outcome.verdict = AuditVerdict::not_final;
    }
  }
  return outcome;
}

}  // namespace assay::ontospace::chain
