#include "assay/containers/author.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/text.hpp"
#include "assay/containers/internal/cipher.hpp"

namespace assay::containers {
namespace {

// So many URNs of either version fit in one object.
constexpr std::size_t kRemoveTargetsMax = 200;

}  // namespace

Nonce random_nonce() {
  Nonce nonce;
  internal::fill_randomly(nonce);
  return nonce;
}

Author::Author(Replica& replica, const Ed25519Key& key, NonceSource nonces)
    : replica_(replica), key_(key), nonces_(std::move(nonces)) {}

Result<ContainerId> Author::create(ContainerKind kind) {
  const Parcel definition = to_parcel(Definition{kind, public_key_of(key_)}, nonces_());
  ASSAY_TRY(replica_.merge({&definition, 1}));
  return ContainerId{definition.object};
}

Result<std::vector<Capability>> Author::add(const ContainerId& set,
                                            const std::vector<std::string>& values) {
  ASSAY_TRY(writable(set, OperationKind::add));
  std::vector<Operation> adds;
  adds.reserve(values.size());
  for (const std::string& value : values) {
    adds.push_back({OperationKind::add, set, value});
  }
  return publish(adds);
}

Result<std::vector<Capability>> Author::remove(const ContainerId& set,
                                               const std::vector<std::string>& values) {
  ASSAY_TRY(writable(set, OperationKind::remove));
  std::vector<Operation> removes;
  for (const std::string& value : values) {
    ASSAY_ASSIGN(const std::vector<Capability> adds, replica_.live_adds(set, value));
    if (adds.empty()) {
      return fail(
          Errc::not_found,
          fmt::format(
              "{} is not a member, so nothing was removed; `assay dmc show` lists the members",
              quote(value)));
    }
    for (const Capability& add : adds) {
      if (removes.empty() || removes.back().targets.size() == kRemoveTargetsMax) {
        removes.push_back({OperationKind::remove, set});
      }
      removes.back().targets.push_back(add);
    }
  }
  return publish(removes);
}

Result<Capability> Author::update(const ContainerId& container, const std::string& value,
                                  std::uint64_t now_ms) {
  ASSAY_ASSIGN(const ContainerInfo info, writable(container, OperationKind::update));
  const std::uint64_t timestamp = std::max(now_ms, info.winner ? info.winner->timestamp + 1 : 0);
  if (timestamp > kTimestampMax) {
    return fail(Errc::limit_exceeded,
                "timestamps end at 2^63 - 1, so no Update can win; create a new register");
  }
  const Operation operation{OperationKind::update, container, value, timestamp};
  ASSAY_ASSIGN(const std::vector<Capability> made, publish({&operation, 1}));
  return made.front();
}

Result<Capability> Author::grant(const ContainerId& container, const PublicKey& delegate) {
  ASSAY_TRY(writable(container, OperationKind::add_key));
  const Operation operation{
      .kind = OperationKind::add_key, .container = container, .key = delegate};
  ASSAY_ASSIGN(const std::vector<Capability> made, publish({&operation, 1}));
  return made.front();
}

Result<ContainerInfo> Author::writable(const ContainerId& container, OperationKind kind) const {
  ASSAY_ASSIGN(ContainerInfo info, replica_.info(container));
  const PublicKey key = public_key_of(key_);
  if (!applies_to(kind, info.definition.kind)) {
    return fail(Errc::invalid, info.definition.kind == ContainerKind::set
                                   ? "the container is a set; add or remove, but do not update"
                                   : "the container is a register; update it instead");
  }
  if (kind == OperationKind::add_key && key != info.definition.root_key) {
    return fail(Errc::invalid,
                fmt::format("only the root key, {}, may grant", key_iri(info.definition.root_key)));
  }
  if (!info.may_write(key)) {
    return fail(Errc::invalid,
                fmt::format("{} may not write to the container; have its root key grant this one, "
                            "and merge that grant",
                            key_iri(key)));
  }
  return info;
}

Result<std::vector<Capability>> Author::publish(std::span<const Operation> operations) {
  std::vector<Capability> made;
  bool signature_is_due = false;
  const ParcelSource signed_operations = [&]() -> Result<std::optional<Parcel>> {
    if (std::exchange(signature_is_due, false)) {
      return std::optional(to_parcel(Signature::of(made.back(), key_)));
    }
    if (made.size() == operations.size()) {
      return std::nullopt;
    }
    ASSAY_ASSIGN(Parcel parcel, to_parcel(operations[made.size()], nonces_()));
    made.push_back(parcel.object);
    signature_is_due = true;
    return std::optional(std::move(parcel));
  };
  ASSAY_TRY(replica_.merge(signed_operations));
  return made;
}

}  // namespace assay::containers
