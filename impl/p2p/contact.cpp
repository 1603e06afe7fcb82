#include "assay/p2p/contact.hpp"

#include <bit>

#include "assay/base/hash.hpp"

namespace assay::p2p {

Position position_of(ByteView key) {
  const Sha256Digest digest = sha256(key);
  Position position{};
  for (std::size_t index = 0; index < digest.size(); ++index) {
    position[index / 8] = position[index / 8] << 8 | digest[index];
  }
  return position;
}

std::size_t common_prefix_bits(const Position& left, const Position& right) {
  std::size_t bits = 0;
  for (const std::uint64_t word : distance(left, right)) {
    bits += std::countl_zero(word);
    if (word != 0) {
      break;
    }
  }
  return bits;
}

ContactPtr make_contact(PeerId id, std::span<const ByteView> addresses) {
  auto contact = std::make_shared<Contact>();
  contact->position = position_of(id.bytes());
  contact->id = std::move(id);
  std::size_t room = kContactAddressesMaxBytes;
  for (const ByteView address : addresses) {
    if (!address.empty() && address.size() <= room) {
      room -= address.size();
      contact->addresses.emplace_back(address);
    }
  }
  return contact;
}

}  // namespace assay::p2p
