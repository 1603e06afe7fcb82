#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "assay/containers/internal/storage.hpp"
#include "assay/containers/replica.hpp"

namespace assay::containers::internal {

enum class Role : std::uint8_t { definition, operation, signature, pending, rejected, forgotten };

// These three are stored as they lie in memory.
#pragma pack(push, 1)
struct Record {
  Role role = Role::forgotten;
  OperationKind kind = OperationKind::add;  // Of an operation.
  std::uint32_t size = 0;                   // With the offset, where the parcel lies in the pack.
  std::uint64_t offset = 0;
};

struct Container {
  ContainerId id;
  Definition definition;
};

struct Winner {
  std::uint64_t timestamp = 0;
  Capability update;

  // Between equal timestamps, the greater URN wins.
  bool beats(const Winner& other) const;
};
#pragma pack(pop)

struct Held {
  ObjectId id{};
  Record record;
  ObjectId container{};  // Of an operation.
};

struct Signer {
  PublicKey key{};
  ObjectId signature{};
};

// An object on its way in, and what could be learnt of it alone.
struct Arrival {
  Parcel parcel;
  ObjectId id{};
  Role role = Role::pending;
  std::optional<Meaning> meaning;
  ObjectId subject{};  // An operation's container or a signature's message.
  std::string fault;   // Why it is rejected.
};

enum class Trust : std::uint8_t { verify_signatures, verified_before };

// Opens and interprets the parcel. Fails only if a block is corrupt. Touches nothing else, so any
// thread may call it.
Result<void> examine(Arrival& arrival, Trust trust);

// The state of every container, within one transaction. Each rule only adds to what is known
// (writers, dead Adds, the winner), which is why the order of arrival does not matter.
class Index {
 public:
  explicit Index(Transaction& tables) : tables_(tables) {}

  // Takes in an examined object, and counts it in `report`.
  Result<void> admit(Arrival& arrival, MergeReport& report);
  void mark_forgotten(const ObjectId& object);

  std::optional<Held> find(const ObjectId& object) const;
  std::optional<Container> container(const ObjectId& id) const;
  std::vector<Container> containers() const;
  std::optional<Winner> winner(const ObjectId& container) const;
  std::vector<PublicKey> delegates(const ObjectId& container) const;
  std::optional<Capability> grant(const ObjectId& container, const PublicKey& key) const;
  std::optional<ObjectId> remover(const ObjectId& container, const ObjectId& add) const;
  std::vector<Signer> signers(const ObjectId& message) const;
  // Unsorted, and once for each live Add.
  std::vector<std::string> members(const ObjectId& container) const;
  std::vector<ObjectId> live_adds(const ObjectId& container, std::string_view value) const;
  // Ascending.
  std::vector<ObjectId> operations(const ObjectId& container) const;
  // In the order of arrival, after the marks of those forgotten.
  std::vector<Held> everything() const;

  // If the object is not in the pack as the index says, these record a failure.
  Parcel parcel(const ObjectId& object) const;
  Arrival reopen(const Held& object) const;

  bool authorises(const Held& operation, const PublicKey& key) const;
  // Why an operation can never again count, if that is so.
  std::optional<Standing> obsolescence(const Held& operation) const;
  Standing standing(const Held& object) const;

 private:
  Parcel load(const Held& object) const;
  Standing standing_of_signature(const Held& object) const;

  Result<bool> complete(Arrival& arrival, const Held& earlier) const;
  Held store(const Arrival& arrival);
  void admit_signature(const Arrival& arrival, const std::optional<Held>& message);
  void consider(const Held& operation, const PublicKey& key);
  void apply(const Held& operation);
  void bury(const Held& remove, const Capability& target);
  void release(const ObjectId& container, const PublicKey& key);

  Transaction& tables_;
  Bytes scratch_;
  // A signature mostly follows its operation, which then need not be read back.
  std::optional<Arrival> latest_operation_;
};

}  // namespace assay::containers::internal
