#include "conformance/suites/ipfs/common.hpp"

#include <filesystem>
#include <stdexcept>

#include "assay/base/text.hpp"

namespace assay::conformance::ipld {
namespace {

// Spaces, marks, the edges of each UTF-8 length, and characters whose UTF-16 order is not UTF-8's.
constexpr std::array<char32_t, 22> kTroublesome = {
    ' ',   '\n',  '\t',   '%',    '"',    '\\',   0x7F,   0x80,   0xA0,   0xE9,    0x301,
    0x7FF, 0x800, 0x200B, 0x2028, 0xD7FF, 0xE000, 0xFEFF, 0xFFFD, 0xFFFF, 0x10000, 0x10FFFF};

// Spells the last byte of a varint at greater length: as padding, or with a far higher bit set.
Bytes stretched(Draw& draw, char last) {
  Bytes bytes(1, static_cast<char>(last | 0x80));
  if (!draw.chance(65)) {
    return bytes + '\0';
  }
  bytes.append(draw.below(10), '\x80');
  return bytes + static_cast<char>(draw.chance(80) ? 1 << draw.below(7) : 0);
}

}  // namespace

const std::string& text_at(const Json& object, const char* key) {
  return object.at(key).get_ref<const std::string&>();
}

Bytes hex_at(const Json& object, const char* key) {
  return from_hex(text_at(object, key)).value();
}

Bytes base64_at(const Json& object, const char* key) {
  if (std::optional<Bytes> bytes = from_base64(text_at(object, key))) {
    return std::move(*bytes);
  }
  throw std::invalid_argument(std::string("`") + key + "` is not base64");
}

Cid cid_of(const Json& text) {
  Standing standing;
  Cid cid = parse_cid(text.get_ref<const std::string&>(), standing);
  if (standing.settled()) {
    throw std::invalid_argument(dump_json(text) + " is not a CID");
  }
  return cid;
}

Json request_form(const Block& block) {
  return {{"cid", block.cid.text()}, {"data", to_base64(block.data)}};
}

std::optional<Json> ask_by_standing(Trial& trial, std::string_view operation, const Json& args,
                                    const Standing& standing) {
  if (standing.kind() == Standing::Kind::valid) {
    return trial.ask(operation, args);
  }
  if (standing.kind() == Standing::Kind::invalid) {
    trial.must_reject(operation, args, standing.flaw(), standing.clause());
    return std::nullopt;
  }
  std::optional<Response> response = trial.request(operation, args);
  return response && !standing.settled() ? std::move(response->ok) : std::nullopt;
}

std::size_t draw_length(Draw& draw, std::size_t most) {
  switch (draw.weighted({14, 3, 1})) {
    case 0:
      return draw.below(std::min<std::size_t>(most, 8) + 1);
    case 1:
      return draw.below(std::min<std::size_t>(most, 200) + 1);
    default:
      return draw.edgy(most);
  }
}

Bytes draw_bytes(Draw& draw, std::size_t most) {
  return draw.bytes(draw_length(draw, most));
}

Cid draw_common_cid(Draw& draw) {
  const std::size_t form = draw.weighted({3, 2, 2});
  if (form == 1) {
    return {0, kDagPb, kSha256, draw.bytes(32)};
  }
  const std::uint64_t codec = draw.pick(kCommonCodecs);
  const HashFunction hash =
      form == 0 ? HashFunction{kIdentity, draw_length(draw, 40)} : draw.pick(kCommonHashes);
  return {1, codec, hash.code, draw.bytes(hash.digest_bytes)};
}

std::string draw_character(Draw& draw) {
  char32_t code_point = 0;
  switch (draw.weighted({4, 2, 4, 1})) {
    case 0:
      return draw.pick({"a", "b", "B", "0", "9", "_"});
    case 1:
      code_point = draw.between('0', '~');
      break;
    case 2:
      code_point = draw.pick(kTroublesome);
      break;
    default:
      code_point = '0' + draw.edgy(0x10FFFF - '0');
  }
  std::string character;
  append_utf8(character, code_point >= 0xD800 && code_point <= 0xDFFF ? 0xE000 : code_point);
  return character;
}

std::string draw_name(Draw& draw) {
  std::string name;
  draw.repeat(1, 4, [&] { name += draw_character(draw); });
  return draw.chance(3) ? name + std::string(draw_length(draw, 300), 'x') : name;
}

Bytes damaged(Draw& draw, Bytes bytes) {
  constexpr std::array<char, 8> kEdges = {0, 1, 2, 0x12, 0x20, 0x7F, '\x80', '\xFF'};
  const std::size_t kind = bytes.empty() ? 0 : draw.weighted({2, 3, 3, 3, 5, 1, 1, 3});
  if (kind == 0) {
    return bytes + draw.bytes(draw.between(1, 3));
  }
  const std::size_t reach = draw.chance(40) ? bytes.size() : std::min<std::size_t>(bytes.size(), 4);
  const std::size_t place = draw.below(reach);
  switch (kind) {
    case 1:
      return bytes.substr(0, draw.chance(50) ? bytes.size() - 1 - place : place);
    case 2:
      bytes[place] = static_cast<char>(bytes[place] ^ (1 << draw.below(8)));
      return bytes;
    case 3:
      return bytes.replace(place, 1, 1, draw.pick(kEdges));
    case 4:
      return bytes.replace(place, 1, stretched(draw, bytes[place]));
    case 5:
      return bytes.insert(place, 1, draw.pick(kEdges));
    case 6:
      return bytes.erase(place, draw.between(1, 4));
    default:
      // Takes the byte for the length of all that follows, and shortens both alike.
      const std::size_t kept = draw.below(bytes.size() - place);
      return bytes.substr(0, place) + with_length(bytes.substr(place + 1, kept));
  }
}

void disturb(Draw& draw, std::vector<Bytes>& parts) {
  if (parts.empty()) {
    parts.emplace_back();
  }
  const auto some_part = [&] {
    return parts.begin() + static_cast<std::ptrdiff_t>(draw.below(parts.size()));
  };
  const auto chosen = some_part();
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): `parts` changes below.
  const Bytes part = *chosen;
  switch (draw.weighted({2, 2, 2, 4})) {
    case 0:
      parts.erase(chosen);
      break;
    case 1:
      parts.insert(some_part(), part);
      break;
    case 2:
      std::iter_swap(chosen, some_part());
      break;
    default:
      *chosen = damaged(draw, part);
  }
}

Bytes joined(const std::vector<Bytes>& parts) {
  Bytes whole;
  for (const Bytes& part : parts) {
    whole += part;
  }
  return whole;
}

std::string stem_of(const std::string& file) {
  return std::filesystem::path(file).stem();
}

std::string folder_name_of(const std::string& file) {
  return std::filesystem::absolute(file).lexically_normal().parent_path().filename();
}

}  // namespace assay::conformance::ipld
