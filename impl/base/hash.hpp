#pragma once

#include <array>
#include <cstdint>

#include "assay/base/bytes.hpp"

namespace assay {

using Sha256Digest = std::array<std::uint8_t, 32>;
using Sha384Digest = std::array<std::uint8_t, 48>;
using Sha512Digest = std::array<std::uint8_t, 64>;

// These use the processor's SHA instructions where it has them, and never allocate.
Sha256Digest sha256(ByteView bytes);
Sha384Digest sha384(ByteView bytes);
Sha512Digest sha512(ByteView bytes);

// SHA-256 of data that arrives in pieces. A copy carries on from the same state.
class Sha256 {
 public:
  Sha256();
  void update(ByteView bytes);
  // The digest of everything so far; more may follow.
  Sha256Digest digest() const;

 private:
  // OpenSSL's context, held opaquely to keep its headers out of ours.
  alignas(8) std::array<std::uint8_t, 112> state_;
};

}  // namespace assay
