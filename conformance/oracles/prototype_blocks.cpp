#include "conformance/oracles/prototype_blocks.hpp"

#include <algorithm>
#include <cctype>
#include <set>
#include <vector>

#include "assay/base/hash.hpp"

namespace assay::conformance::prototypes {
namespace {

constexpr std::size_t kBlockMaxBytes = std::size_t{2} * 1024 * 1024;
constexpr std::size_t kShardLinksMax = 1000;
constexpr std::uint64_t kTsizeMax = (std::uint64_t{1} << 53) - 1;

std::string varint(std::uint64_t value) {
  std::string bytes;
  for (; value >= 128; value /= 128) {
    bytes += static_cast<char>(128 + value % 128);
  }
  return bytes + static_cast<char>(value);
}

std::string field(char tag, const std::string& content) {
  return tag + varint(content.size()) + content;
}

using LinksByKey = std::map<std::string, Links::value_type>;

std::string key_of(const Links::value_type& link, Keys keys) {
  const auto& [name, target] = link;
  if (keys == Keys::slots) {
    return std::string(12 - name.size(), '0') + name;
  }
  return keys == Keys::refs ? to_hex(target.multihash.substr(2)) : to_hex(as_bytes(sha256(name)));
}

Object leaf(const LinksByKey& entries, Keys keys) {
  Links links;
  for (const auto& [key, link] : entries) {
    links.emplace(keys == Keys::refs ? std::to_string(links.size() + 1) : link.first, link.second);
  }
  return object("proto:SHARD", links);
}

Object split(const std::string& data, const LinksByKey& entries, Keys keys) {
  std::size_t digits = 1;
  while (entries.begin()->first.substr(0, digits) == entries.rbegin()->first.substr(0, digits)) {
    ++digits;
  }
  std::map<std::string, LinksByKey> groups;
  for (const auto& entry : entries) {
    groups[entry.first.substr(0, digits)].insert(entry);
  }
  Links links;
  for (const auto& [prefix, group] : groups) {
    const bool is_leaf =
        group.size() <= kShardLinksMax && leaf(group, keys).block_bytes <= kBlockMaxBytes;
    links["shard-" + prefix] = is_leaf ? leaf(group, keys) : split("proto:SHARD", group, keys);
  }
  return object(data, links);
}

}  // namespace

Object sharded(const std::string& data, const Links& links, Keys keys) {
  Object whole = object(data, links);
  if (whole.block_bytes <= kBlockMaxBytes) {
    return whole;
  }
  LinksByKey entries;
  for (const auto& link : links) {
    entries.emplace(key_of(link, keys), link);
  }
  return split(data, entries, keys);
}

Object object(const std::string& data, const Links& links) {
  std::string block;
  std::uint64_t below = 0;
  for (const auto& [name, target] : links) {
    block += field('\x12', field('\x0A', target.multihash) + field('\x12', name) + '\x18' +
                               varint(target.tsize));
    below = std::min(kTsizeMax, below + target.tsize);
  }
  block += data.empty() ? "" : field('\x0A', data);
  const Sha256Digest digest = sha256(block);
  return {"\x12\x20" + std::string(digest.begin(), digest.end()),
          std::min(kTsizeMax, below + block.size()), block.size()};
}

// Java's URLEncoder. An IRI has no space, which it would write as a plus sign.
std::string link_name(const std::string& iri) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string name;
  for (const char c : iri) {
    const auto byte = static_cast<unsigned char>(c);
    if (std::isalnum(byte) != 0 || c == '.' || c == '-' || c == '*' || c == '_') {
      name += c;
    } else {
      name += {'%', kDigits[byte / 16], kDigits[byte % 16]};
    }
  }
  return name;
}

// A multihash of SHA-256 never begins with a zero byte.
std::string cid(const Object& target) {
  constexpr std::string_view kDigits = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
  std::vector<unsigned char> number(target.multihash.begin(), target.multihash.end());
  std::string text;
  while (std::ranges::any_of(number, std::identity())) {
    unsigned remainder = 0;
    for (unsigned char& byte : number) {
      remainder = remainder * 256 + byte;
      byte = static_cast<unsigned char>(remainder / 58);
      remainder %= 58;
    }
    text.insert(text.begin(), kDigits[remainder]);
  }
  return text;
}

}  // namespace assay::conformance::prototypes
