#pragma once

#include <string>

#include "assay/node/control.hpp"
#include "assay/underlay/wire/format.hpp"

// An Underlay message as a word on the control socket: a colon, as no word is empty, and then its
// N-Quads in Base64.
namespace assay::daemon {

inline Result<std::string> to_word(const underlay::Message& message) {
  constexpr std::size_t kTextMaxBytes = node::ControlServer::kMessageMaxBytes / 3 * 2;
  ASSAY_ASSIGN(const Bytes text,
               underlay::encode_message(message, underlay::WireFormat::nquads, kTextMaxBytes));
  return ':' + to_base64(text);
}

inline Result<underlay::Message> read_word(std::string_view word) {
  const std::optional<Bytes> text =
      word.starts_with(':') ? from_base64(word.substr(1)) : std::nullopt;
  if (!text) {
    return fail(Errc::bad_syntax, "a message on the node's socket is not in Base64");
  }
  return underlay::read_unwrapped(*text, underlay::WireFormat::nquads);
}

}  // namespace assay::daemon
