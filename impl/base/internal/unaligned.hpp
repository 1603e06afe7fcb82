#pragma once

#include <cstring>

namespace assay {

// The value whose bytes lie at `place`, in the machine's own order and at any alignment.
template <class Value>
Value load_unaligned(const char* place) {
  Value value;
  std::memcpy(&value, place, sizeof(value));
  return value;
}

}  // namespace assay
