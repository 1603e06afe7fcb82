#include "assay/prototypes/internal/shards.hpp"

#include <fmt/core.h>

#include "assay/base/hash.hpp"

namespace assay::proto::shards {

std::string ref_key(ipfs::CidView ref) {
  constexpr std::size_t kMultihashHeadBytes = 2;
  return to_hex(ref.multihash().substr(kMultihashHeadBytes));
}

std::string name_key(std::string_view link_name) {
  return to_hex(as_bytes(sha256(link_name)));
}

std::string slot_key(std::uint64_t slot) {
  return fmt::format("{:0{}}", slot, kSlotKeyDigits);
}

std::optional<std::string_view> prefix_of(const ipfs::DagPbLinkView& link) {
  constexpr std::size_t kKeyDigitsMax = 64;
  if (!link.name || !link.name->starts_with(kLinkPrefix)) {
    return std::nullopt;
  }
  const std::string_view digits = link.name->substr(kLinkPrefix.size());
  const bool is_hex = digits.find_first_not_of("0123456789abcdef") == std::string_view::npos;
  return is_hex && digits.size() <= kKeyDigitsMax ? std::optional(digits) : std::nullopt;
}

}  // namespace assay::proto::shards
