#include "assay/containers/object.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/check.hpp"
#include "assay/containers/eris.hpp"

namespace assay::containers {
namespace {

// No encoder needs more for kObjectMaxBytes, and the limit keeps an object within kObjectBlocksMax.
constexpr std::uint8_t kObjectLevelMax = 2;

const Block* find_block(const std::vector<Block>& blocks, const Digest& reference) {
  const auto found = std::ranges::find(blocks, reference, &Block::reference);
  return found == blocks.end() ? nullptr : &*found;
}

// Copies the blocks that it reads into `used`, if given.
Result<Bytes> decode(const Parcel& parcel, std::vector<Block>* used) {
  if (parcel.object.level() > kObjectLevelMax) {
    return fail(Errc::limit_exceeded, "its tree of blocks is too deep for an object");
  }
  const BlockSource source = [&](const Digest& reference) -> Result<std::optional<ByteView>> {
    const Block* block = find_block(parcel.blocks, reference);
    if (block == nullptr) {
      return std::nullopt;
    }
    if (used != nullptr && find_block(*used, reference) == nullptr) {
      used->push_back(*block);
    }
    return std::optional<ByteView>(block->data);
  };
  Bytes content;
  ASSAY_TRY(eris_decode(parcel.object, source, ipfs::append_to(content), kObjectMaxBytes));
  return content;
}

Failure too_many_blocks(Errc code) {
  return fail(code, fmt::format("an object has at most {} blocks", kObjectBlocksMax));
}

}  // namespace

Parcel make_parcel(ByteView content) {
  Parcel parcel;
  ipfs::ByteReader reader(content);
  const Result<Capability> object =
      eris_encode(reader, {}, [&parcel](const Digest& reference, ByteView block) -> Result<void> {
        if (find_block(parcel.blocks, reference) == nullptr) {
          parcel.blocks.push_back({reference, Bytes(block)});
        }
        return {};
      });
  ASSAY_CHECK(object);
  parcel.object = *object;
  return parcel;
}

Result<std::optional<Bytes>> open_parcel(const Parcel& parcel) {
  Result<Bytes> content = decode(parcel, nullptr);
  if (content) {
    return std::optional(std::move(*content));
  }
  if (content.error().code == Errc::not_found) {
    return std::nullopt;
  }
  return fail(std::move(content.error()));
}

Result<void> check_blocks(const Parcel& parcel) {
  if (parcel.blocks.size() > kObjectBlocksMax) {
    return too_many_blocks(Errc::invalid);
  }
  for (const Block& block : parcel.blocks) {
    ASSAY_TRY(check_block(block.reference, block.data, parcel.object.block_bytes()));
  }
  return {};
}

void drop_spare_blocks(Parcel& parcel) {
  if (std::vector<Block> used; decode(parcel, &used)) {
    parcel.blocks = std::move(used);
  }
}

void append_parcel(Bytes& out, const Parcel& parcel) {
  ASSAY_CHECK(parcel.blocks.size() <= kObjectBlocksMax);
  out += parcel.object.bytes();
  out += static_cast<char>(parcel.blocks.size());
  for (const Block& block : parcel.blocks) {
    ASSAY_CHECK(block.data.size() == parcel.object.block_bytes());
    out.append(as_bytes(block.reference)).append(block.data);
  }
}

Result<std::size_t> parcel_size(ByteView head) {
  if (head.size() < kParcelHeadBytes) {
    return fail(Errc::bad_syntax, "an object is cut short");
  }
  ASSAY_ASSIGN(const Capability object, Capability::from_bytes(head.substr(0, Capability::kBytes)));
  const auto count = static_cast<std::uint8_t>(head[Capability::kBytes]);
  if (count > kObjectBlocksMax) {
    return too_many_blocks(Errc::limit_exceeded);
  }
  return kParcelHeadBytes + count * (sizeof(Digest) + object.block_bytes());
}

Result<Parcel> take_parcel(ByteView& input) {
  ASSAY_ASSIGN(const std::size_t size, parcel_size(input));
  if (input.size() < size) {
    return fail(Errc::bad_syntax, "an object is cut short");
  }
  Parcel parcel{*Capability::from_bytes(input.substr(0, Capability::kBytes))};
  const std::size_t block_bytes = parcel.object.block_bytes();
  for (std::size_t at = kParcelHeadBytes; at < size; at += sizeof(Digest) + block_bytes) {
    parcel.blocks.push_back({to_digest(input.substr(at, sizeof(Digest))),
                             Bytes(input.substr(at + sizeof(Digest), block_bytes))});
  }
  input.remove_prefix(size);
  return parcel;
}

}  // namespace assay::containers
