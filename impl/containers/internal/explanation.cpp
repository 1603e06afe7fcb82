#include "assay/containers/internal/explanation.hpp"

#include <fmt/core.h>

namespace assay::containers::internal {
namespace {

std::optional<std::string> removal(const Index& index, const ObjectId& container,
                                   const ObjectId& add) {
  const std::optional<ObjectId> remove = index.remover(container, add);
  if (!remove) {
    return std::nullopt;
  }
  return fmt::format("the authorised Remove {} names it", index.parcel(*remove).object.urn());
}

std::string reason_for_lack(const Index& index, const ObjectId& object, std::string_view lack) {
  for (const Container& container : index.containers()) {
    if (const auto removed = removal(index, id_of(container.id.definition), object)) {
      return fmt::format("{}, and {}", lack, *removed);
    }
  }
  return std::string(lack);
}

std::string authority(const Index& index, const Held& operation) {
  const PublicKey root = index.container(operation.container)->definition.root_key;
  std::string others;
  for (const Signer& signer : index.signers(operation.id)) {
    if (signer.key == root) {
      return fmt::format("the root key {} signed it", key_iri(root));
    }
    if (index.authorises(operation, signer.key)) {
      return fmt::format("{} signed it, and the root key granted that key in {}",
                         key_iri(signer.key), index.grant(operation.container, signer.key)->urn());
    }
    others += (others.empty() ? "" : ", ") + key_iri(signer.key);
  }
  if (others.empty()) {
    return "no valid signature of it is held";
  }
  const bool is_grant = operation.record.kind == OperationKind::add_key;
  return fmt::format("it is signed only by {}, and {}", others,
                     is_grant ? "none but the root key may grant" : "no grant to a signer is held");
}

std::string reason_for(const Index& index, const Held& held, const Operation& operation,
                       Standing standing) {
  switch (standing) {
    case Standing::waiting:
      return "the definition of its container is not held";
    case Standing::wrong_kind:
      return fmt::format("{} is not an operation of a {}", name_of(operation.kind),
                         name_of(index.container(held.container)->definition.kind));
    case Standing::removed:
      return removal(index, held.container, held.id).value_or("");
    case Standing::superseded: {
      const Winner winner = index.winner(held.container).value_or(Winner{});
      const std::uint64_t timestamp = winner.timestamp;
      return fmt::format("the authorised Update {} has {}", winner.update.urn(),
                         timestamp == operation.timestamp
                             ? "the same timestamp and a greater URN"
                             : fmt::format("the greater timestamp {}", timestamp));
    }
    default:
      return authority(index, held);
  }
}

std::string_view reason_for_signature(Standing standing) {
  switch (standing) {
    case Standing::counts:
      return "it is valid, and its key may make the operation that it signs";
    case Standing::forged:
      return "it is not a valid signature of its message by its key";
    case Standing::waiting:
      return "it is valid, but its message or that message's container is not held";
    case Standing::unauthorised:
      return "it is valid, but its key may not make the operation that it signs";
    default:
      return "it is valid, but another says the same, or what it signs can never count";
  }
}

}  // namespace

Explanation explain(const Index& index, const Capability& object) {
  const ObjectId id = id_of(object);
  const std::optional<Held> held = index.find(id);
  if (!held) {
    return {Standing::absent, reason_for_lack(index, id, "this replica does not hold it")};
  }
  const Standing standing = index.standing(*held);
  if (standing == Standing::forgotten) {
    return {standing, reason_for_lack(index, id, "this replica dropped it for good")};
  }
  const Arrival arrival = index.reopen(*held);
  if (!arrival.meaning) {
    return {standing, standing == Standing::pending ? "a block of it is missing" : arrival.fault};
  }
  std::string reason = "it defines " + ContainerId{object}.text();
  if (const auto* operation = std::get_if<Operation>(&*arrival.meaning)) {
    reason = reason_for(index, *held, *operation, standing);
  } else if (std::holds_alternative<Signature>(*arrival.meaning)) {
    reason = reason_for_signature(standing);
  }
  return {standing, std::move(reason), arrival.meaning};
}

}  // namespace assay::containers::internal
