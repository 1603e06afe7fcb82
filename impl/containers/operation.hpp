#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "assay/containers/object.hpp"
#include "assay/containers/signify.hpp"

// What objects mean: definitions, operations and signatures, to and from fragment graphs.
namespace assay::containers {

// A container's stable name: "dmc:" and the Base32 of its definition's capability.
struct ContainerId {
  Capability definition;

  static Result<ContainerId> parse(std::string_view text);
  std::string text() const;
  auto operator<=>(const ContainerId&) const = default;
};

enum class ContainerKind : std::uint8_t { set, lww_register };
// "set" or "register".
std::string_view name_of(ContainerKind kind);

struct Definition {
  ContainerKind kind = ContainerKind::set;
  PublicKey root_key{};
};

enum class OperationKind : std::uint8_t { add, remove, update, add_key };
// "Add", "Remove", "Update" or "AddKey".
std::string_view name_of(OperationKind kind);
bool applies_to(OperationKind operation, ContainerKind container);

constexpr std::uint64_t kTimestampMax = INT64_MAX;

struct Operation {
  OperationKind kind = OperationKind::add;
  ContainerId container;
  std::string value;                // Of an Add or an Update: an IRI.
  std::uint64_t timestamp = 0;      // Of an Update.
  std::vector<Capability> targets;  // Of a Remove.
  PublicKey key{};                  // Of an AddKey.
};

using Meaning = std::variant<Definition, Operation, Signature>;

// Fails, saying why, if `content` is ill-shaped. It does not verify a signature.
Result<Meaning> interpret(ByteView content);

// Keeps two definitions, Adds or Updates that say the same from being one object.
using Nonce = std::array<std::uint8_t, 16>;

Parcel to_parcel(const Definition& definition, const Nonce& nonce);
// Only an Add or an Update takes the nonce. Fails if the value is no IRI, or the object too large.
Result<Parcel> to_parcel(const Operation& operation, const Nonce& nonce);
Parcel to_parcel(const Signature& signature);

}  // namespace assay::containers
