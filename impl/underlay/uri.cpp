#include "assay/underlay/uri.hpp"

#include <fmt/core.h>

#include <charconv>

#include "assay/base/text.hpp"

namespace assay::underlay {
namespace {

constexpr std::string_view kBlankFragment = "#_:c14n";
constexpr std::string_view kQuadFragment = "#/";

Failure not_a_uri(std::string_view text, std::string_view cause) {
  return fail(Errc::bad_syntax, fmt::format("{} is not an Underlay URI: {}", quote(text), cause));
}

// Identifiers are one-to-one, so a number has one spelling.
std::optional<std::uint32_t> parse_number(std::string_view digits) {
  std::uint32_t number = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), number);
  return std::to_string(number) == digits ? std::optional(number) : std::nullopt;
}

}  // namespace

Result<Uri> Uri::parse(std::string_view text) {
  if (!text.starts_with(kMessagePrefix)) {
    return not_a_uri(text, "it must start with ul:/ipfs/");
  }
  const std::string_view rest = text.substr(kMessagePrefix.size());
  const std::string_view fragment = rest.substr(std::min(rest.find('#'), rest.size()));
  Result<ipfs::Cid> cid = ipfs::Cid::parse(rest.substr(0, rest.size() - fragment.size()));
  cid = cid ? cid->to_v0() : cid;
  if (!cid) {
    return not_a_uri(text, cid.error().message);
  }
  if (fragment.size() <= 1) {
    return Uri{*cid, fragment.empty() ? Kind::message : Kind::default_graph};
  }
  for (const auto& [start, kind] :
       {std::pair(kBlankFragment, Kind::blank_node), {kQuadFragment, Kind::quad}}) {
    if (fragment.starts_with(start)) {
      if (const std::optional<std::uint32_t> number = parse_number(fragment.substr(start.size()))) {
        return Uri{*cid, kind, *number};
      }
    }
  }
  return not_a_uri(text, "its fragment must be like #, #_:c14n0 or #/0");
}

std::string Uri::to_string(int cid_version) const {
  std::string text(kMessagePrefix);
  text += cid_version == 0 ? message.to_string() : message.to_v1().to_string();
  switch (kind) {
    case Kind::message:
      break;
    case Kind::default_graph:
      text += '#';
      break;
    case Kind::blank_node:
    case Kind::quad:
      text.append(kind == Kind::quad ? kQuadFragment : kBlankFragment) += std::to_string(number);
      break;
  }
  return text;
}

std::string node_uri(const ipfs::PeerId& node) {
  return std::string(kNodePrefix) + node.to_string();
}

Result<ipfs::PeerId> parse_node_uri(std::string_view text) {
  if (!text.starts_with(kNodePrefix)) {
    return not_a_uri(text, "a node's must start with ul:/node/");
  }
  Result<ipfs::PeerId> node = ipfs::PeerId::parse(text.substr(kNodePrefix.size()));
  if (!node) {
    return not_a_uri(text, node.error().message);
  }
  return node;
}

}  // namespace assay::underlay
