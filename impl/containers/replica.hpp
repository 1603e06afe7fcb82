#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "assay/containers/operation.hpp"

namespace assay::containers {

namespace internal {
class Storage;
}

// A container without its members.
struct ContainerInfo {
  ContainerId id;
  Definition definition;
  std::vector<PublicKey> delegates;  // Ascending.
  std::optional<Operation> winner;   // A register's winning Update.

  bool may_write(const PublicKey& key) const;
};

struct ContainerState {
  ContainerInfo info;
  std::vector<std::string> values;  // A set's members, ascending, or a register's one value.
};

enum class Standing : std::uint8_t {
  counts,
  absent,
  pending,       // A block is missing.
  ill_shaped,    // It is no definition, operation or signature.
  forged,        // A signature that does not verify.
  waiting,       // For its container's definition or, if a signature, for its message.
  unauthorised,  // As yet: a signature or a grant may still come.
  wrong_kind,    // Such as an Update of a set.
  removed,       // An Add that an authorised Remove names.
  superseded,    // An Update below the winner.
  redundant,     // A signature that another stands for, or of an operation that cannot count.
  forgotten,
};
// As spelled above, with a hyphen.
std::string_view name_of(Standing standing);

struct Explanation {
  Standing standing = Standing::absent;
  std::string reason;  // A clause, which names the objects and keys that decide.
  std::optional<Meaning> meaning;
};

// How many of the objects offered came to each end.
struct MergeReport {
  std::size_t added = 0;
  std::size_t known = 0;      // Held already.
  std::size_t forgotten = 0;  // Turned away, because this replica has forgotten them.
  std::size_t pending = 0;
  std::size_t rejected = 0;  // Ill-shaped or forged.
};

struct ForgetReport {
  std::size_t dropped = 0;
  std::size_t kept = 0;
};

// Gives the next parcel, or nothing at the end.
using ParcelSource = std::function<Result<std::optional<Parcel>>()>;
using ParcelSink = std::function<Result<void>(Parcel)>;

// A set of objects, and the state of each container that they speak of. State depends only on which
// objects have arrived, in whatever order, and is kept up to date as they do.
//
//   Replica ours = Replica::in_memory();
//   const auto wanted = theirs.inventory(container);
//   ours.merge(*theirs.parcels(*wanted));
//
// Each call is atomic, and on disk durable. Several Replicas, in any processes, may share a folder
// and see each other's changes, but one Replica is not thread-safe.
class Replica {
 public:
  static Replica in_memory();
  // Makes nothing on disk until the first change.
  static Result<Replica> open(const std::string& folder);
  Replica(Replica&& other) noexcept;
  Replica& operator=(Replica&& other) noexcept;
  ~Replica();

  // A corrupt block is an error, and then nothing is merged. Large batches use every core.
  Result<MergeReport> merge(std::span<const Parcel> parcels);
  Result<MergeReport> merge(const ParcelSource& source);

  // Those whose definition is held, ascending.
  Result<std::vector<ContainerId>> containers() const;
  // These fail with Errc::not_found if the definition is not held: unknown is not empty.
  Result<ContainerInfo> info(const ContainerId& container) const;
  Result<ContainerState> state(const ContainerId& container) const;
  // The Adds that make `value` a member.
  Result<std::vector<Capability>> live_adds(const ContainerId& container,
                                            std::string_view value) const;
  Result<Explanation> explain(const Capability& object) const;

  // What to reconcile, ascending: the container's definition, operations and signatures, less all
  // that forget() would drop, whether or not it has. So replicas that have exchanged inventories'
  // differences once have equal inventories, whoever has forgotten, and what was removed spreads no
  // further. Empty for a container that it has not heard of. Linear in the container's size.
  Result<std::vector<ObjectId>> inventory(const ContainerId& container) const;
  // Leaves out those that it does not hold.
  Result<std::vector<Parcel>> parcels(std::span<const ObjectId> objects) const;

  // Every object held, or every one of a container, in the order of arrival.
  Result<std::vector<Capability>> objects(const std::optional<ContainerId>& container) const;
  // Every object that forget() would keep, or every such object of a container.
  Result<void> for_each_parcel(const std::optional<ContainerId>& container,
                               const ParcelSink& sink) const;

  // Drops whatever can never again affect a state, and rewrites the files without it. Of a dropped
  // Add or Update only its ObjectId stays, by which it is turned away if it is offered again.
  Result<ForgetReport> forget();

 private:
  explicit Replica(std::unique_ptr<internal::Storage> storage);

  std::unique_ptr<internal::Storage> storage_;
};

}  // namespace assay::containers
