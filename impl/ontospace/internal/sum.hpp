#pragma once

#include <endian.h>

#include <array>
#include <cstdint>
#include <cstring>

#include "assay/base/hash.hpp"

namespace assay::ontospace::internal {

// An integer modulo 2^256.
class Sum {
 public:
  Sum() = default;
  // Reads the digest as a big-endian integer.
  explicit Sum(const Sha256Digest& digest) {
    for (std::size_t limb = 0; limb < kLimbs; ++limb) {
      std::memcpy(&limbs_[limb], &digest[offset_of(limb)], sizeof(std::uint64_t));
      limbs_[limb] = be64toh(limbs_[limb]);
    }
  }

  void add(const Sum& term, std::uint64_t times = 1) {
    __uint128_t carry = 0;
    for (std::size_t limb = 0; limb < kLimbs; ++limb) {
      carry += static_cast<__uint128_t>(term.limbs_[limb]) * times + limbs_[limb];
      limbs_[limb] = static_cast<std::uint64_t>(carry);
      carry >>= 64;
    }
  }

  Sum negated() const {
    Sum complement;
    for (std::size_t limb = 0; limb < kLimbs; ++limb) {
      complement.limbs_[limb] = ~limbs_[limb];
    }
    Sum result;
    result.limbs_[0] = 1;
    result.add(complement);
    return result;
  }

  Sha256Digest digest() const {
    Sha256Digest digest;
    for (std::size_t limb = 0; limb < kLimbs; ++limb) {
      const std::uint64_t bytes = htobe64(limbs_[limb]);
      std::memcpy(&digest[offset_of(limb)], &bytes, sizeof(bytes));
    }
    return digest;
  }

 private:
  static constexpr std::size_t kLimbs = 4;

  static std::size_t offset_of(std::size_t limb) {
    return (kLimbs - 1 - limb) * sizeof(std::uint64_t);
  }

  std::array<std::uint64_t, kLimbs> limbs_{};  // The least significant first.
};

}  // namespace assay::ontospace::internal
