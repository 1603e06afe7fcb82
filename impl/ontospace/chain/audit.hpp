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

}  // namespace assay::ontospace::chain
