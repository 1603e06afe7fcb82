#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <vector>

#include "assay/containers/object.hpp"

namespace assay::containers {

// One end of range-based set reconciliation (Meyer, 2023), by which a client learns how its set
// differs from a server's at a cost that grows with the difference, not with the sets. The two
// compare fingerprints of ranges, and split those that differ until they are short enough to list.
// docs/containers-sync.md has the format. It does no I/O.
//
//   Bytes message = *client.respond(server.opening());
//   while (!message.empty()) {
//     message = *client.respond(*server.respond(message));
//   }
class Reconciler {
 public:
  enum class Role : std::uint8_t { client, server };

  // A message that reaches `budget_bytes` ends with one fingerprint of all that is left.
  static constexpr std::size_t kBudgetBytes = 1 << 20;

  // `ids` must be ascending and distinct.
  Reconciler(Role role, std::vector<ObjectId> ids, std::size_t budget_bytes = kBudgetBytes)
      : role_(role), ids_(std::move(ids)), budget_bytes_(budget_bytes) {}

  Bytes opening() const;
  // Empty if no range is in doubt. Fails with Errc::bad_syntax.
  Result<Bytes> respond(ByteView message);

  const std::vector<ObjectId>& ids() const { return ids_; }
  // What a client has found so far.
  const std::set<ObjectId>& only_ours() const { return only_ours_; }
  const std::set<ObjectId>& only_theirs() const { return only_theirs_; }

 private:
  Role role_;
  std::vector<ObjectId> ids_;
  std::size_t budget_bytes_;
  std::set<ObjectId> only_ours_;
  std::set<ObjectId> only_theirs_;
};

}  // namespace assay::containers
