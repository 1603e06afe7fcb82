#pragma once

#include <bit>
#include <cstdint>

namespace assay::datasets {

// The sequence that the Java specification fixes for java.util.Random, so that a program in any
// language can draw the same data sets.
class JavaRandom {
 public:
  explicit JavaRandom(std::uint64_t seed) : state_((seed ^ kMultiplier) & kMask) {}

  // nextInt(bound), for a bound from 1 to 2^31 - 1.
  std::uint32_t below(std::uint32_t bound) {
    if (std::has_single_bit(bound)) {
      return static_cast<std::uint32_t>((std::uint64_t{bound} * next_31_bits()) >> 31);
    }
    while (true) {
      const std::uint32_t bits = next_31_bits();
      const std::uint32_t value = bits % bound;
      // The last, partial run of `bound` values would favour the small ones.
      if (bits - value + (bound - 1) <= INT32_MAX) {
        return value;
      }
    }
  }

 private:
  static constexpr std::uint64_t kMultiplier = 0x5DEECE66D;
  static constexpr std::uint64_t kMask = (std::uint64_t{1} << 48) - 1;

  std::uint32_t next_31_bits() {
    state_ = (state_ * kMultiplier + 11) & kMask;
    return static_cast<std::uint32_t>(state_ >> 17);
  }

  std::uint64_t state_;
};

}  // namespace assay::datasets
