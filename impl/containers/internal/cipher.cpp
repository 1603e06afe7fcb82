#include "assay/containers/internal/cipher.hpp"

#include <sodium.h>

#include <cstring>

#include "assay/base/check.hpp"

namespace assay::containers::internal {
namespace {

// libsodium picks its vector code here.
void start_sodium() {
  static const bool started = sodium_init() >= 0;
  ASSAY_CHECK(started);
}

#ifdef __x86_64__

// BLAKE2b (RFC 7693) of four messages side by side, one in each lane of a vector. One message
// leaves a processor waiting on each step's result, so this is about three times as fast.
constexpr std::size_t kLanes = 4;
constexpr std::size_t kChunkBytes = 128;
using Lanes [[gnu::vector_size(32)]] = std::uint64_t;
using LaneBytes [[gnu::vector_size(32)]] = std::uint8_t;

constexpr std::array<std::uint64_t, 8> kInitial = {
    0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
    0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179};

constexpr std::array<std::array<std::uint8_t, 16>, 10> kSchedule = {{
    {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15},
    {14, 10, 4, 8, 9, 15, 13, 6, 1, 12, 0, 2, 11, 7, 5, 3},
    {11, 8, 12, 0, 5, 2, 15, 13, 10, 14, 3, 6, 7, 1, 9, 4},
    {7, 9, 3, 1, 13, 12, 11, 14, 2, 6, 5, 10, 4, 0, 15, 8},
    {9, 0, 5, 7, 2, 4, 10, 15, 14, 1, 11, 12, 6, 8, 3, 13},
    {2, 12, 6, 10, 0, 11, 8, 3, 4, 13, 7, 5, 15, 14, 1, 9},
    {12, 5, 1, 15, 14, 13, 4, 10, 0, 7, 6, 3, 9, 2, 8, 11},
    {13, 11, 7, 14, 12, 1, 3, 9, 5, 0, 15, 4, 8, 6, 2, 10},
    {6, 15, 14, 9, 11, 3, 0, 8, 12, 2, 13, 7, 1, 4, 10, 5},
    {10, 2, 8, 4, 7, 6, 1, 5, 15, 11, 9, 14, 3, 12, 13, 0},
}};

template <std::size_t Count, std::size_t... Index>
[[gnu::target("avx2"), gnu::always_inline]] inline Lanes rotate_bytes(
    Lanes words, std::index_sequence<Index...> /*indices*/) {
  const auto bytes = reinterpret_cast<LaneBytes>(words);
  return reinterpret_cast<Lanes>(
      __builtin_shufflevector(bytes, bytes, (Index / 8 * 8 + (Index + Count) % 8)...));
}

// The function G of section 3.1.
[[gnu::target("avx2"), gnu::always_inline]] inline void mix(Lanes& a, Lanes& b, Lanes& c, Lanes& d,
                                                            Lanes x, Lanes y) {
  constexpr std::make_index_sequence<sizeof(Lanes)> kEveryByte;
  a += b + x;
  d = rotate_bytes<4>(d ^ a, kEveryByte);
  c += d;
  b = rotate_bytes<3>(b ^ c, kEveryByte);
  a += b + y;
  d = rotate_bytes<2>(d ^ a, kEveryByte);
  c += d;
  b ^= c;
  b = (b + b) | (b >> 63);
}

// The function F of section 3.2, on chunks that lie `stride` bytes apart.
[[gnu::target("avx2")]] void compress(std::array<Lanes, 8>& state, const char* chunks,
                                      std::size_t stride, std::uint64_t bytes_so_far, bool last) {
  std::array<Lanes, 16> m;
  for (std::size_t word = 0; word < m.size(); ++word) {
    std::array<std::uint64_t, kLanes> words;
#pragma GCC unroll 4
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      std::memcpy(&words[lane], chunks + lane * stride + word * 8, 8);
    }
    m[word] = Lanes{words[0], words[1], words[2], words[3]};
  }
  std::array<Lanes, 16> v;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < state.size(); ++i) {
    v[i] = state[i];
    v[i + 8] = Lanes{} + kInitial[i];
  }
  v[12] ^= bytes_so_far;
  v[14] ^= last ? UINT64_MAX : 0;
#pragma GCC unroll 12
  for (std::size_t round = 0; round < 12; ++round) {
    const auto& s = kSchedule[round % kSchedule.size()];
    mix(v[0], v[4], v[8], v[12], m[s[0]], m[s[1]]);
    mix(v[1], v[5], v[9], v[13], m[s[2]], m[s[3]]);
    mix(v[2], v[6], v[10], v[14], m[s[4]], m[s[5]]);
    mix(v[3], v[7], v[11], v[15], m[s[6]], m[s[7]]);
    mix(v[0], v[5], v[10], v[15], m[s[8]], m[s[9]]);
    mix(v[1], v[6], v[11], v[12], m[s[10]], m[s[11]]);
    mix(v[2], v[7], v[8], v[13], m[s[12]], m[s[13]]);
    mix(v[3], v[4], v[9], v[14], m[s[14]], m[s[15]]);
  }
#pragma GCC unroll 8
  for (std::size_t i = 0; i < state.size(); ++i) {
    state[i] ^= v[i] ^ v[i + 8];
  }
}

// Hashes the blocks in fours, and returns how many that covered.
[[gnu::target("avx2")]] std::size_t hash_in_fours(const char* blocks, std::size_t block_bytes,
                                                  const Digest* key, std::span<Digest> digests) {
  std::array<Lanes, 8> start;
  for (std::size_t i = 0; i < start.size(); ++i) {
    start[i] = Lanes{} + kInitial[i];
  }
  start[0] ^= 0x01010000 | (key == nullptr ? 0 : sizeof(Digest) << 8) | sizeof(Digest);
  const std::size_t key_bytes = key == nullptr ? 0 : kChunkBytes;
  if (key != nullptr) {
    std::array<char, kChunkBytes> padded{};
    std::memcpy(padded.data(), key->data(), key->size());
    compress(start, padded.data(), 0, key_bytes, false);
  }
  std::size_t done = 0;
  for (; done + kLanes <= digests.size(); done += kLanes) {
    std::array<Lanes, 8> state = start;
    for (std::size_t end = kChunkBytes; end <= block_bytes; end += kChunkBytes) {
      const char* chunks = blocks + done * block_bytes + end - kChunkBytes;
      compress(state, chunks, block_bytes, key_bytes + end, end == block_bytes);
    }
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const std::array words = {state[0][lane], state[1][lane], state[2][lane], state[3][lane]};
      std::memcpy(digests[done + lane].data(), words.data(), sizeof(Digest));
    }
  }
  return done;
}

#endif

}  // namespace

Digest hash(ByteView bytes, const Digest* key) {
  start_sodium();
  Digest digest;
  crypto_generichash_blake2b(digest.data(), digest.size(), unsigned_data(bytes), bytes.size(),
                             key == nullptr ? nullptr : key->data(),
                             key == nullptr ? 0 : key->size());
  return digest;
}

void hash_each(ByteView blocks, const Digest* key, std::span<Digest> digests) {
  const std::size_t block_bytes = blocks.size() / digests.size();
  std::size_t done = 0;
#ifdef __x86_64__
  if (digests.size() >= kLanes && __builtin_cpu_supports("avx2")) {
    done = hash_in_fours(blocks.data(), block_bytes, key, digests);
  }
#endif
  for (; done < digests.size(); ++done) {
    digests[done] = hash(blocks.substr(done * block_bytes, block_bytes), key);
  }
}

void apply_cipher(std::span<char> block, const Digest& key, std::uint8_t level) {
  start_sodium();
  const std::array<std::uint8_t, crypto_stream_chacha20_ietf_NONCEBYTES> nonce = {level};
  auto* bytes = reinterpret_cast<std::uint8_t*>(block.data());
  crypto_stream_chacha20_ietf_xor(bytes, bytes, block.size(), nonce.data(), key.data());
}

void fill_randomly(std::span<std::uint8_t> bytes) {
  start_sodium();
  randombytes_buf(bytes.data(), bytes.size());
}

}  // namespace assay::containers::internal
