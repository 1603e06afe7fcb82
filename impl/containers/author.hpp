#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "assay/containers/replica.hpp"

namespace assay::containers {

using NonceSource = std::function<Nonce()>;
// From the system's random source.
Nonce random_nonce();

// Edits containers in a replica, signing with one key. Each edit is one merge, and returns the
// operations that it made. An edit that would have no effect is an error: the container is unknown
// or of the other kind, the key may not write to it, or the value to remove is not a member.
//
//   Author author(replica, key);
//   const Result<ContainerId> set = author.create(ContainerKind::set);
//   author.add(*set, {"urn:example:apple"});
class Author {
 public:
  // `replica` must outlive the author.
  Author(Replica& replica, const Ed25519Key& key, NonceSource nonces = random_nonce);

  Result<ContainerId> create(ContainerKind kind);
  Result<std::vector<Capability>> add(const ContainerId& set,
                                      const std::vector<std::string>& values);
  // Names every Add of the values that the replica holds. One that it has not seen survives.
  Result<std::vector<Capability>> remove(const ContainerId& set,
                                         const std::vector<std::string>& values);
  // The timestamp is `now_ms`, or one above the winner's if that is greater.
  Result<Capability> update(const ContainerId& container, const std::string& value,
                            std::uint64_t now_ms);
  // Only the root key may grant, and a grant cannot be revoked.
  Result<Capability> grant(const ContainerId& container, const PublicKey& delegate);

 private:
  Result<ContainerInfo> writable(const ContainerId& container, OperationKind kind) const;
  Result<std::vector<Capability>> publish(std::span<const Operation> operations);

  Replica& replica_;
  Ed25519Key key_;
  NonceSource nonces_;
};

}  // namespace assay::containers
