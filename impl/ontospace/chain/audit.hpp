#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/ontospace/chain/deployment.hpp"
#include "assay/ontospace/chain/ledger.hpp"

namespace assay::ontospace::chain {

// The bytes that stand for an event in its batch's Merkle tree.
Bytes leaf_data(LeafMode mode, const Hash& transaction, const Announcement& graph);

// What a leaf says. `tx` mode has only the transaction, and `pair` mode the iHash too.
struct Leaf {
  Hash transaction{};
  Announcement graph;
};

// Nothing if `data` has the wrong length for `mode`.
std::optional<Leaf> parse_leaf(LeafMode mode, ByteView data);

// The batch to anchor next: the 2^N events after the last batch, once they are all final. With
// `flush`, as many of them as are final, so that a quiet chain gets anchored too.
Result<std::optional<Batch>> next_batch(Ledger& sidechain, Ledger& parent,
                                        const Deployment& deployment, bool flush);

// Evidence that an event is in a batch whose root the parent chain holds.
struct AuditProof {
  Hash sidechain{};
  std::uint64_t batch = 0;
  std::uint64_t position = 0;
  LeafMode mode = LeafMode::full;
  Bytes leaf_data;
  std::vector<Hash> path;

  bool operator==(const AuditProof&) const = default;
};

std::string to_json(const AuditProof& proof);
Result<AuditProof> parse_audit_proof(std::string_view json);

// The proof for the event at `index`, or nothing if no batch holds it yet. Fails with
// Errc::invalid if the anchored root is not that of the sidechain's events.
Result<std::optional<AuditProof>> prove(Ledger& sidechain, Ledger& parent, LeafMode mode,
                                        std::uint64_t index);

enum class AuditVerdict {
  anchored,
  other_sidechain,
  other_mode,  // Or the leaf's length is not that of its mode.
  no_batch,
  not_final,  // The proof is good, but its batch could still be undone.
  bad_path,
  contract_disagrees,
};

struct Audit {
  AuditVerdict verdict = AuditVerdict::no_batch;
  // The rest is set for `anchored` and `not_final`.
  Leaf leaf;
  std::uint64_t event_index = 0;
  Block block;  // The parent block that was read, by which the version was anchored.
};

// Checks a proof against a final block of the parent chain, both here and in its contract. The
// sidechain's id, and the mode and depth in `trusted`, which has a parent, never come from the
// proof. The caller then compares the leaf with the version that it has in mind.
Result<Audit> audit(Ledger& parent, const Deployment& trusted, const Hash& sidechain,
                    const AuditProof& proof);

}  // namespace assay::ontospace::chain
