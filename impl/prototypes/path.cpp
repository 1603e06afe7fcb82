#include "assay/prototypes/path.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <charconv>

#include "assay/base/iri.hpp"
#include "assay/base/text.hpp"
#include "assay/prototypes/knowledge_base.hpp"
#include "assay/prototypes/objects.hpp"

namespace assay::proto {
namespace {

constexpr std::string_view kIpfs = "/ipfs/";
constexpr std::string_view kIpns = "/ipns/";
constexpr std::string_view kSlots = "/prototypes/";

// Nearly every path names the peer of the one before, and base58 is slow to read.
const Result<ipfs::PeerId>& parse_peer(std::string_view text) {
  thread_local std::string last_text;
  thread_local Result<ipfs::PeerId> last_peer = ipfs::PeerId::parse(last_text);
  if (text != last_text) {
    last_text = text;
    last_peer = ipfs::PeerId::parse(text);
  }
  return last_peer;
}

}  // namespace

Result<MutablePath> MutablePath::parse(std::string_view text) {
  const std::size_t peer_end = text.find('/', kIpns.size());
  if (text.starts_with(kIpns) && peer_end != std::string_view::npos &&
      text.substr(peer_end).starts_with(kSlots)) {
    const Result<ipfs::PeerId>& peer =
        parse_peer(text.substr(kIpns.size(), peer_end - kIpns.size()));
    const std::optional<std::uint64_t> slot =
        parse_link_number(text.substr(peer_end + kSlots.size()));
    if (peer && slot) {
      return MutablePath{.peer = *peer, .slot = *slot};
    }
  }
  return fail(
      Errc::bad_syntax,
      fmt::format("{} is not a mutable path, which is /ipns/PEER/prototypes/SLOT", quote(text)));
}

std::string MutablePath::to_string() const {
  return slots_path(peer) + std::to_string(slot);
}

std::string slots_path(const ipfs::PeerId& peer) {
  return fmt::format("{}{}{}", kIpns, peer.to_string(), kSlots);
}

Result<ipfs::Cid> parse_immutable_path(std::string_view text) {
  const Result<ipfs::Cid> cid =
      ipfs::Cid::parse(text.starts_with(kIpfs) ? text.substr(kIpfs.size()) : text);
  if (!cid) {
    return fail(Errc::bad_syntax, "expected /ipfs/CID or a CID, but " + cid.error().message);
  }
  return cid->to_v0();
}

Result<Path> parse_path(std::string_view text) {
  if (text == kP0Iri) {
    return Path(p0_cid());
  }
  if (text.starts_with(kIpns)) {
    ASSAY_ASSIGN(MutablePath path, MutablePath::parse(text));
    return Path(std::move(path));
  }
  ASSAY_ASSIGN(ipfs::Cid cid, parse_immutable_path(text));
  return Path(std::move(cid));
}

std::string to_string(const Path& path) {
  if (const auto* cid = std::get_if<ipfs::Cid>(&path)) {
    return std::string(kIpfs) + cid->to_string();
  }
  return std::get<MutablePath>(path).to_string();
}

std::string encode_name(std::string_view iri) {
  std::string name;
  for (const char byte : iri) {
    if (absl::ascii_isalnum(byte) || byte == '.' || byte == '-' || byte == '*' || byte == '_') {
      name += byte;
    } else {
      name += fmt::format("%{:02X}", static_cast<std::uint8_t>(byte));
    }
  }
  return name;
}

std::optional<std::string> decode_name(std::string_view name) {
  std::string iri;
  for (std::size_t offset = 0; offset < name.size(); ++offset) {
    if (name[offset] != '%') {
      iri += name[offset] == '+' ? ' ' : name[offset];
      continue;
    }
    const std::optional<Bytes> byte = from_hex(name.substr(offset + 1, 2));
    if (!byte || byte->empty()) {
      return std::nullopt;
    }
    iri += *byte;
    offset += 2;
  }
  return is_iri(iri) ? std::optional(iri) : std::nullopt;
}

std::optional<std::uint64_t> parse_link_number(std::string_view name) {
  std::uint64_t number = 0;
  const auto [end, problem] = std::from_chars(name.begin(), name.end(), number);
  if (problem != std::errc() || end != name.end() || name.front() == '0') {
    return std::nullopt;
  }
  return number;
}

}  // namespace assay::proto
