#include "conformance/oracles/ipld_bytes.hpp"

#include <algorithm>

#include "assay/base/text.hpp"

namespace assay::conformance::ipld {
namespace {

const Clause kMinimalVarint{"unsigned-varint, \"Incompatibilities with Go varints\"",
                            "https://github.com/multiformats/unsigned-varint"};
const Clause kVarintLimit{"unsigned-varint, \"Practical maximum of 9 bytes\"",
                          "https://github.com/multiformats/unsigned-varint"};

const Clause kDagCbor{"DAG-CBOR, \"Strictness\"",
                      "https://ipld.io/specs/codecs/dag-cbor/spec/#strictness"};

constexpr std::uint64_t kLinkTag = 42;
constexpr int kCborDepthMax = 50;

std::uint64_t number_of(const std::vector<unsigned>& septets) {
  std::uint64_t number = 0;
  std::uint64_t unit = 1;
  for (const unsigned septet : septets) {
    number += septet * unit;
    unit *= 128;
  }
  return number;
}

bool is_padded(const std::vector<unsigned>& septets) {
  return septets.size() > 1 && septets.back() == 0;
}

bool key_precedes(std::string_view left, std::string_view right) {
  return left.size() != right.size() ? left.size() < right.size() : left < right;
}

Cbor read_head(Cursor& input) {
  const unsigned first = input.byte();
  const unsigned info = first % 32;
  Cbor item{static_cast<Cbor::Major>(first / 32), info};
  const std::size_t width = info < 24 || info > 27 ? 0 : std::size_t{1} << (info - 24);
  item.argument = width == 0 ? info : 0;
  for (const char byte : input.take(width)) {
    item.argument = item.argument * 256 + static_cast<unsigned char>(byte);
  }
  const bool is_finite_double = info == 27 && (item.argument >> 52) % 2048 != 2047;
  const bool is_strict = item.major == Cbor::simple
                             ? (info >= 20 && info <= 22) || is_finite_double
                             : cbor_head(item.major, item.argument).size() == 1 + width;
  if (!is_strict) {
    input.standing().leave_open();
  }
  return item;
}

bool has_strict_parts(const Cbor& item) {
  if (item.major == Cbor::tag) {
    return item.argument == kLinkTag && item.items[0].major == Cbor::bytes &&
           item.items[0].content.starts_with('\0');
  }
  for (std::size_t i = 0; item.major == Cbor::map && i < item.items.size(); i += 2) {
    if (item.items[i].major != Cbor::text ||
        (i > 0 && !key_precedes(item.items[i - 2].content, item.items[i].content))) {
      return false;
    }
  }
  return item.major != Cbor::text || is_utf8(item.content);
}

Cbor read_item(Cursor& input, int depth) {
  Cbor item = read_head(input);
  if (depth > kCborDepthMax) {
    input.standing().leave_open();
  }
  if (item.major == Cbor::bytes || item.major == Cbor::text) {
    item.content = input.take(item.argument);
  }
  const bool is_container = item.major == Cbor::array || item.major == Cbor::map;
  const std::uint64_t entries = is_container ? item.argument : item.major == Cbor::tag ? 1 : 0;
  for (std::uint64_t i = 0; i < entries && !input.standing().settled(); ++i) {
    item.items.push_back(read_item(input, depth + 1));
    if (item.major == Cbor::map) {
      item.items.push_back(read_item(input, depth + 1));
    }
  }
  if (!input.standing().settled() && !has_strict_parts(item)) {
    input.standing().leave_open();
  }
  return item;
}

}  // namespace

void Standing::allow_refusal() {
  kind_ = std::max(kind_, Kind::refusable);
}

void Standing::leave_open() {
  kind_ = std::max(kind_, Kind::open);
}

void Standing::refuse(std::string flaw, Clause clause) {
  if (!settled()) {
    kind_ = Kind::invalid;
    flaw_ = std::move(flaw);
    clause_ = std::move(clause);
  }
}

Bytes Cursor::take(std::uint64_t count) {
  if (count > rest_.size()) {
    standing_.refuse(cut_short_, clause_);
  }
  const ByteView taken = rest_.substr(0, count);
  rest_.remove_prefix(taken.size());
  return Bytes(taken);
}

unsigned Cursor::byte() {
  const Bytes taken = take(1);
  return taken.empty() ? 0 : static_cast<unsigned char>(taken[0]);
}

std::vector<unsigned> Cursor::septets() {
  std::vector<unsigned> septets;
  for (unsigned next = 128; next >= 128;) {
    next = byte();
    septets.push_back(next % 128);
  }
  return septets;
}

std::uint64_t Cursor::leb128() {
  const std::vector<unsigned> digits = septets();
  if (digits.size() > 10 || (digits.size() == 10 && digits.back() > 1)) {
    standing_.leave_open();
  } else if (is_padded(digits)) {
    standing_.allow_refusal();
  }
  return number_of(digits);
}

std::uint64_t Cursor::varint() {
  const std::vector<unsigned> digits = septets();
  if (digits.size() > 9) {
    standing_.refuse("a varint of more than 9 bytes", kVarintLimit);
  } else if (is_padded(digits)) {
    standing_.refuse("a varint that is not minimal", kMinimalVarint);
  }
  return number_of(digits);
}

Bytes varint(std::uint64_t number) {
  return number < 128 ? Bytes(1, static_cast<char>(number))
                      : static_cast<char>(128 + number % 128) + varint(number / 128);
}

Bytes with_length(ByteView content) {
  return varint(content.size()).append(content);
}

std::vector<Field> read_protobuf(ByteView message, Standing& standing) {
  std::vector<Field> fields;
  for (Cursor input(message, standing, "a protobuf field that is cut short", kProtobuf);
       input.more();) {
    const std::uint64_t key = input.leb128();
    Field field{key / 8, static_cast<unsigned>(key % 8)};
    if (field.wire_type == kVarint) {
      field.integer = input.leb128();
    } else if (field.wire_type == kBytes) {
      field.content = input.take(input.leb128());
    } else if (field.wire_type == kFixed32 || field.wire_type == kFixed64) {
      field.content = input.take(field.wire_type == kFixed32 ? 4 : 8);
    } else {
      // Groups are deprecated, and none of our formats ever had one.
      standing.refuse("a protobuf group or an unknown wire type", kProtobuf);
    }
    fields.push_back(std::move(field));
  }
  return fields;
}

Bytes integer_field(std::uint64_t number, std::uint64_t integer) {
  return varint(number * 8 + kVarint) + varint(integer);
}

Bytes bytes_field(std::uint64_t number, ByteView content) {
  return varint(number * 8 + kBytes) + with_length(content);
}

const Cbor* Cbor::find(std::string_view key) const {
  for (std::size_t i = 0; major == map && i + 1 < items.size(); i += 2) {
    if (items[i].content == key) {
      return &items[i + 1];
    }
  }
  return nullptr;
}

Cbor read_dag_cbor(ByteView block, Standing& standing) {
  Cursor input(block, standing, "CBOR that is cut short", kDagCbor);
  Cbor item = read_item(input, 0);
  if (input.more()) {
    standing.refuse("bytes after a CBOR value", kDagCbor);
  }
  return item;
}

Bytes cbor_head(Cbor::Major major, std::uint64_t argument) {
  if (argument < 24) {
    return {static_cast<char>(major * 32 + argument)};
  }
  const unsigned power = argument <= 0xFF      ? 0
                         : argument <= 0xFFFF  ? 1
                         : argument >> 32 == 0 ? 2
                                               : 3;
  Bytes digits;
  for (; digits.size() < (1U << power); argument /= 256) {
    digits.insert(digits.begin(), static_cast<char>(argument % 256));
  }
  return static_cast<char>(major * 32 + 24 + power) + digits;
}

Bytes cbor_string(Cbor::Major major, ByteView content) {
  return cbor_head(major, content.size()).append(content);
}

Bytes cbor_link(ByteView cid) {
  return cbor_head(Cbor::tag, kLinkTag) + cbor_string(Cbor::bytes, '\0' + Bytes(cid));
}

Bytes cbor_array(const std::vector<Bytes>& items) {
  Bytes encoded = cbor_head(Cbor::array, items.size());
  for (const Bytes& item : items) {
    encoded += item;
  }
  return encoded;
}

Bytes cbor_map(std::vector<std::pair<std::string, Bytes>> entries) {
  std::ranges::sort(entries, key_precedes, &std::pair<std::string, Bytes>::first);
  Bytes encoded = cbor_head(Cbor::map, entries.size());
  for (const auto& [key, value] : entries) {
    encoded += cbor_string(Cbor::text, key) + value;
  }
  return encoded;
}

}  // namespace assay::conformance::ipld
