#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "assay/containers/capability.hpp"

// The primitives of ERIS. Thread-safe.
namespace assay::containers::internal {

// BLAKE2b-256, keyed unless `key` is null.
Digest hash(ByteView bytes, const Digest* key);

// The same of each of the equal blocks that make up `blocks`, whose size is a multiple of 128.
// With AVX2 it hashes four at once.
void hash_each(ByteView blocks, const Digest* key, std::span<Digest> digests);

// Encrypts or decrypts in place with ChaCha20, whose nonce is `level` and then zeros.
void apply_cipher(std::span<char> block, const Digest& key, std::uint8_t level);

void fill_randomly(std::span<std::uint8_t> bytes);

}  // namespace assay::containers::internal
