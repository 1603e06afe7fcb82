#include "assay/p2p/multiaddr.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <vector>

#include "assay/base/check.hpp"
#include "assay/p2p/internal/framing.hpp"

namespace assay::p2p {
namespace {

using Kind = Multiaddr::Kind;

constexpr std::uint64_t kTcpCode = 6;
constexpr std::uint64_t kPeerCode = 421;
constexpr std::size_t kNameMaxBytes = 253;
constexpr std::size_t kTextMaxBytes = 512;
constexpr std::string_view kShape = "it should be /ip4|ip6|dns|dns4|dns6/HOST/tcp/PORT[/p2p/ID]";

struct KindName {
  Kind kind;
  std::string_view name;
};

constexpr std::array<KindName, 5> kKinds = {{{Kind::ip4, "ip4"},
                                             {Kind::ip6, "ip6"},
                                             {Kind::dns, "dns"},
                                             {Kind::dns4, "dns4"},
                                             {Kind::dns6, "dns6"}}};

int family(Kind kind) {
  return kind == Kind::ip4 ? AF_INET : AF_INET6;
}
std::size_t ip_size(Kind kind) {
  return kind == Kind::ip4 ? 4 : 16;
}

std::optional<Bytes> ip_bytes(Kind kind, const std::string& text) {
  Bytes bytes(ip_size(kind), '\0');
  if (text.find('\0') != std::string::npos ||
      inet_pton(family(kind), text.c_str(), bytes.data()) != 1) {
    return std::nullopt;
  }
  return bytes;
}

std::string ip_text(Kind kind, ByteView bytes) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  return inet_ntop(family(kind), bytes.data(), text.data(), text.size());
}

Result<std::string> checked_name(std::string_view name) {
  const auto is_allowed = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '-' || letter == '.' || letter == '_';
  };
  if (name.empty() || name.size() > kNameMaxBytes || !std::ranges::all_of(name, is_allowed)) {
    return fail(Errc::bad_syntax, "its host is not a DNS name");
  }
  return std::string(name);
}

Result<std::string> parse_host(const Multiaddr& address, std::string_view text) {
  if (address.is_name()) {
    return checked_name(text);
  }
  const std::optional<Bytes> bytes = ip_bytes(address.kind, std::string(text));
  if (!bytes) {
    return fail(Errc::bad_syntax, "its host is not an IP address of that version");
  }
  return ip_text(address.kind, *bytes);
}

std::vector<std::string_view> split_parts(std::string_view text) {
  std::vector<std::string_view> parts;
  while (text.size() > 1 && text.front() == '/') {
    text.remove_prefix(1);
    parts.push_back(text.substr(0, text.find('/')));
    text.remove_prefix(parts.back().size());
  }
  return parts;
}

Result<Multiaddr> parse_parts(const std::vector<std::string_view>& parts) {
  if (parts.size() < 4) {
    return fail(Errc::bad_syntax, std::string(kShape));
  }
  const auto* const named = std::ranges::find(kKinds, parts[0], &KindName::name);
  const bool has_peer = parts.size() == 6 && (parts[4] == "p2p" || parts[4] == "ipfs");
  if (named == kKinds.end() || parts[2] != "tcp" || (parts.size() > 4 && !has_peer)) {
    return fail(Errc::unsupported, std::string(kShape));
  }
  Multiaddr address{.kind = named->kind};
  ASSAY_ASSIGN(address.host, parse_host(address, parts[1]));
  const char* const port_end = parts[3].data() + parts[3].size();
  const auto [stop, error] = std::from_chars(parts[3].data(), port_end, address.port);
  if (error != std::errc() || stop != port_end) {
    return fail(Errc::bad_syntax, "its port is not a number from 0 to 65535");
  }
  if (has_peer) {
    ASSAY_ASSIGN(address.peer, ipfs::PeerId::parse(parts[5]));
  }
  return address;
}

Result<ByteView> take_value(ByteView& input, std::optional<std::uint64_t> size) {
  if (!size || *size > input.size()) {
    return fail(Errc::bad_syntax, "the multiaddr is cut short");
  }
  const ByteView value = input.substr(0, *size);
  input.remove_prefix(*size);
  return value;
}

}  // namespace

Result<Multiaddr> Multiaddr::parse(std::string_view text) {
  if (text.size() > kTextMaxBytes) {
    return fail(Errc::limit_exceeded, fmt::format("an address is over {} bytes", kTextMaxBytes));
  }
  Result<Multiaddr> address = parse_parts(split_parts(text));
  if (!address) {
    address.error().message =
        fmt::format("cannot use the address {:?}: {}", text, address.error().message);
  }
  return address;
}

Result<Multiaddr> Multiaddr::decode(ByteView bytes) {
  const std::optional<std::uint64_t> code = take_varint(bytes);
  const auto* const named = std::ranges::find_if(
      kKinds, [&](const KindName& each) { return code == static_cast<std::uint64_t>(each.kind); });
  if (named == kKinds.end()) {
    return fail(Errc::unsupported, std::string(kShape));
  }
  Multiaddr address{.kind = named->kind};
  if (address.is_name()) {
    ASSAY_ASSIGN(const ByteView name, take_value(bytes, take_varint(bytes)));
    ASSAY_ASSIGN(address.host, checked_name(name));
  } else {
    ASSAY_ASSIGN(const ByteView ip, take_value(bytes, ip_size(address.kind)));
    address.host = ip_text(address.kind, ip);
  }
  if (take_varint(bytes) != kTcpCode) {
    return fail(Errc::unsupported, std::string(kShape));
  }
  ASSAY_ASSIGN(const ByteView port, take_value(bytes, 2));
  address.port = static_cast<std::uint16_t>(read_big_endian(port));
  if (bytes.empty()) {
    return address;
  }
  if (take_varint(bytes) == kPeerCode) {
    ASSAY_ASSIGN(const ByteView peer, take_value(bytes, take_varint(bytes)));
    ASSAY_ASSIGN(address.peer, ipfs::PeerId::from_bytes(peer));
  }
  if (!address.peer || !bytes.empty()) {
    return fail(Errc::unsupported, std::string(kShape));
  }
  return address;
}

std::string Multiaddr::to_string() const {
  const std::string_view name = std::ranges::find(kKinds, kind, &KindName::kind)->name;
  return fmt::format("/{}/{}/tcp/{}{}", name, host, port, peer ? "/p2p/" + peer->to_string() : "");
}

Bytes Multiaddr::encode() const {
  Bytes bytes;
  append_varint(bytes, static_cast<std::uint64_t>(kind));
  if (is_name()) {
    append_frame(bytes, host);
  } else {
    const std::optional<Bytes> ip = ip_bytes(kind, host);
    ASSAY_CHECK(ip);
    bytes += *ip;
  }
  append_varint(bytes, kTcpCode);
  append_big_endian(bytes, port, 2);
  if (peer) {
    append_varint(bytes, kPeerCode);
    append_frame(bytes, peer->bytes());
  }
  return bytes;
}

bool Multiaddr::is_loopback() const {
  if (is_name()) {
    return host == "localhost";
  }
  return host.starts_with("127.") || host == "::1" || host.starts_with("::ffff:127.");
}

bool Multiaddr::is_unspecified() const {
  return !is_name() && (host == "0.0.0.0" || host == "::");
}

}  // namespace assay::p2p
