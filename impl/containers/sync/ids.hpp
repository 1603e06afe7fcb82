#pragma once

#include <span>
#include <vector>

#include "assay/containers/object.hpp"

// Object ids back to back, as messages carry them.
namespace assay::containers {

inline ByteView bytes_of(std::span<const ObjectId> ids) {
  return {reinterpret_cast<const char*>(ids.data()), ids.size_bytes()};
}

// Ignores a last one that is not whole.
inline std::vector<ObjectId> ids_in(ByteView bytes) {
  std::vector<ObjectId> ids(bytes.size() / sizeof(ObjectId));
  bytes.copy(reinterpret_cast<char*>(ids.data()), ids.size() * sizeof(ObjectId));
  return ids;
}

}  // namespace assay::containers
