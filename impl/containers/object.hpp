#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"
#include "assay/containers/capability.hpp"

// Objects as they travel: definitions, operations and signatures, each encoded with ERIS.
namespace assay::containers {

constexpr std::size_t kObjectMaxBytes = kLargeBlockBytes - 1;
constexpr std::size_t kObjectBlocksMax = 64;

// Names an object without opening it: BLAKE2b-256 of its capability's 66 bytes. Uniformly random.
using ObjectId = Digest;
inline ObjectId id_of(const Capability& object) {
  return blake2b(object.bytes());
}

struct Block {
  Digest reference{};
  Bytes data;

  bool operator==(const Block&) const = default;
};

// An object with its blocks, or with as many of them as the sender has.
struct Parcel {
  Capability object;
  std::vector<Block> blocks;

  bool operator==(const Parcel&) const = default;
};

// Encodes `content` as writers do: with the recommended block size and the zero secret.
Parcel make_parcel(ByteView content);

// The object's content, or nothing if a block is missing. Fails with Errc::invalid if a block is
// corrupt, which is the sender's fault, and otherwise if no blocks could make the object decode.
Result<std::optional<Bytes>> open_parcel(const Parcel& parcel);

// Fails with Errc::invalid if there are too many blocks or any is corrupt, needed or not.
Result<void> check_blocks(const Parcel& parcel);
// Leaves a parcel that opens with just the blocks that it needs.
void drop_spare_blocks(Parcel& parcel);

// A parcel's form in bundles and in messages: the capability, a byte that counts the blocks, and
// each block after its reference.
void append_parcel(Bytes& out, const Parcel& parcel);
// Takes one off the front of `input`.
Result<Parcel> take_parcel(ByteView& input);

// The size of that form, from its first kParcelHeadBytes.
constexpr std::size_t kParcelHeadBytes = Capability::kBytes + 1;
Result<std::size_t> parcel_size(ByteView head);

}  // namespace assay::containers
