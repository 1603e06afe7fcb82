#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "assay/containers/capability.hpp"
#include "assay/ipfs/stream.hpp"

// ERIS 1.0.0, the Encoding for Robust Immutable Storage: content as equal, encrypted blocks named
// by their hashes. Both directions stream, in bounded memory, and use every core on long content.
// Sinks and sources are called on the caller's thread.
namespace assay::containers {

struct ErisOptions {
  // kSmallBlockBytes or kLargeBlockBytes. By default, small for content under 16 KiB.
  std::optional<std::size_t> block_bytes;
  // Without the secret, nobody can confirm a guess at the content from its blocks.
  Digest secret{};
};

// Equal stretches of content give equal blocks, so a sink may see one more than once.
using BlockSink = std::function<Result<void>(const Digest& reference, ByteView block)>;
// Gives nothing for a block that it lacks. The view must last until the next call.
using BlockSource = std::function<Result<std::optional<ByteView>>(const Digest& reference)>;

Result<Capability> eris_encode(ipfs::ByteReader& content, const ErisOptions& options,
                               const BlockSink& sink);

// What `sink` has been given counts only once this succeeds. It fails with
//   Errc::not_found       if a block is missing,
//   Errc::invalid         if a block is corrupt,
//   Errc::bad_syntax      if sound blocks do not make content under this capability, and
//   Errc::limit_exceeded  if the content is longer than `max_bytes`. A few blocks can stand for any
//                         amount, so it measures the tree before it writes.
Result<void> eris_decode(const Capability& capability, const BlockSource& source,
                         const ipfs::ByteSink& sink, std::uint64_t max_bytes);

// Fails with Errc::invalid unless `block` has that size and that hash.
Result<void> check_block(const Digest& reference, ByteView block, std::size_t block_bytes);

}  // namespace assay::containers
