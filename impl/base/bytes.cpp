#include "assay/base/bytes.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>

#include <algorithm>

namespace assay {

std::string to_hex(ByteView bytes) {
  return absl::BytesToHexString({bytes.data(), bytes.size()});
}

std::optional<Bytes> from_hex(std::string_view text) {
  if (text.size() % 2 != 0 || !std::ranges::all_of(text, absl::ascii_isxdigit)) {
    return std::nullopt;
  }
  return absl::HexStringToBytes({text.data(), text.size()});
}

std::string to_base64(ByteView bytes) {
  return absl::Base64Escape({bytes.data(), bytes.size()});
}

std::optional<Bytes> from_base64(std::string_view text) {
  Bytes bytes;
  if (!absl::Base64Unescape({text.data(), text.size()}, &bytes)) {
    return std::nullopt;
  }
  return bytes;
}

}  // namespace assay
