#pragma once

#include <cstddef>
#include <cstdint>

#include "assay/base/bytes.hpp"

namespace assay::p2p {

// SplitMix64: eight bytes of state, and the same numbers from a seed with every compiler, which the
// distributions of <random> do not promise. Not for secrets.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
    return mixed ^ (mixed >> 31);
  }

  // In [0, bound). The bias is below bound / 2^64.
  std::size_t below(std::size_t bound) { return next() % bound; }

  // In [0, 1).
  double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  Bytes bytes(std::size_t size) {
    Bytes result(size, '\0');
    for (char& byte : result) {
      byte = static_cast<char>(next());
    }
    return result;
  }

 private:
  std::uint64_t state_;
};

}  // namespace assay::p2p
