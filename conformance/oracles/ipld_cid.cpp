#include "conformance/oracles/ipld_cid.hpp"

#include <algorithm>
#include <cctype>

#include "assay/base/hash.hpp"

namespace assay::conformance::ipld {
namespace {

const Clause kAlphabet{"RFC 4648 section 3.3",
                       "https://www.rfc-editor.org/rfc/rfc4648#section-3.3"};
const Clause kLength{"text of a length that no bytes encode to is refused", "", true};

constexpr std::string_view kBase32 = "abcdefghijklmnopqrstuvwxyz234567";
constexpr std::string_view kBase32Upper = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
constexpr std::string_view kLower = "0123456789abcdefghijklmnopqrstuvwxyz";
constexpr std::string_view kUpper = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
constexpr std::string_view kBase64 =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr std::string_view kBase64Url =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

constexpr std::array<Base, 22> kBases = {{
    {"base32", 'b', kBase32, 5, true},
    {"base58btc", 'z', "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz", 0},
    {"base36", 'k', kLower, 0, true},
    {"base16", 'f', kLower.substr(0, 16), 4, true},
    {"base64", 'm', kBase64, 6},
    {"base64url", 'u', kBase64Url, 6},
    {"base64urlpad", 'U', kBase64Url, 6, false, true},
    {"base32upper", 'B', kBase32Upper, 5, true},
    {"base16upper", 'F', kUpper.substr(0, 16), 4, true},
    {"base36upper", 'K', kUpper, 0, true},
    {"base64pad", 'M', kBase64, 6, false, true},
    {"base32pad", 'c', kBase32, 5, true, true},
    {"base32padupper", 'C', kBase32Upper, 5, true, true},
    {"base32hex", 'v', kLower.substr(0, 32), 5, true},
    {"base32hexupper", 'V', kUpper.substr(0, 32), 5, true},
    {"base32hexpad", 't', kLower.substr(0, 32), 5, true, true},
    {"base32hexpadupper", 'T', kUpper.substr(0, 32), 5, true, true},
    {"base32z", 'h', "ybndrfg8ejkmcpqxot1uwisza345h769", 5},
    {"base58flickr", 'Z', "123456789abcdefghijkmnopqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ", 0},
    {"base10", '9', kLower.substr(0, 10), 0},
    {"base8", '7', kLower.substr(0, 8), 3},
    {"base2", '0', kLower.substr(0, 2), 1},
}};

using Digits = std::vector<unsigned>;

// By long division. Each leading zero stays one.
Digits change_radix(Digits number, std::size_t from, std::size_t to) {
  const auto is_nonzero = [](unsigned digit) { return digit != 0; };
  const auto zeros = std::ranges::find_if(number, is_nonzero) - number.begin();
  Digits result;
  while (std::ranges::any_of(number, is_nonzero)) {
    std::size_t remainder = 0;
    for (unsigned& digit : number) {
      remainder = remainder * from + digit;
      digit = remainder / to;
      remainder %= to;
    }
    result.push_back(remainder);
  }
  result.insert(result.end(), zeros, 0);
  std::ranges::reverse(result);
  return result;
}

// Zero bits fill up the last digit.
Digits regroup_bits(const Digits& digits, unsigned from, unsigned to) {
  Digits result((digits.size() * from + to - 1) / to);
  for (std::size_t bit = 0; bit < digits.size() * from; ++bit) {
    const unsigned value = (digits[bit / from] >> (from - 1 - bit % from)) & 1;
    result[bit / to] |= value << (to - 1 - bit % to);
  }
  return result;
}

char other_case(char character) {
  const auto code = static_cast<unsigned char>(character);
  return static_cast<char>(std::isupper(code) != 0 ? std::tolower(code) : std::toupper(code));
}

Digits read_digits(const Base& base, std::string_view text, Standing& standing) {
  Digits digits;
  for (const char character : text) {
    std::size_t value = base.alphabet.find(character);
    if (value == std::string_view::npos && (base.any_case || base.name == "base32z")) {
      value = base.alphabet.find(other_case(character));
      if (value != std::string_view::npos && !base.any_case) {
        standing.allow_refusal();
      }
    }
    // The table calls base64pad the MIME encoding, whose readers skip other characters. RFC 4648
    // lets a reader skip padding that comes too early.
    if (value == std::string_view::npos &&
        (base.name == "base64pad" || (character == '=' && base.bits > 0))) {
      standing.leave_open();
    } else if (value == std::string_view::npos) {
      const bool is_rfc4648 = base.bits >= 4 && base.name != "base32z";
      standing.refuse(static_cast<unsigned char>(character) < 128
                          ? "an ASCII character outside the base's alphabet"
                          : "a character outside ASCII as a digit",
                      is_rfc4648 ? kAlphabet : kMultibase);
    }
    digits.push_back(value == std::string_view::npos ? 0 : value);
  }
  return digits;
}

Digits unpack_bits(const Base& base, const Digits& digits, Standing& standing) {
  const std::size_t bits = digits.size() * base.bits;
  // Bases 2 and 8 have their own rules for bits that are left over.
  if (bits % 8 >= base.bits && base.bits < 4) {
    standing.leave_open();
  } else if (bits % 8 >= base.bits) {
    standing.refuse("a digit too many or too few", kLength);
  }
  Digits bytes = regroup_bits(digits, base.bits, 8);
  bytes.resize(bits / 8);
  return bytes;
}

bool same_but_for_case(std::string_view left, std::string_view right) {
  return std::ranges::equal(
      left, right, [](char one, char other) { return one == other || one == other_case(other); });
}

bool is_common(const Cid& cid) {
  const auto hash = std::ranges::find(kCommonHashes, cid.hash, &HashFunction::code);
  const bool is_usual_digest = hash != kCommonHashes.end()
                                   ? cid.digest.size() == hash->digest_bytes
                                   : cid.hash == kIdentity && cid.digest.size() <= 64;
  return is_usual_digest && std::ranges::count(kCommonCodecs, cid.codec) > 0;
}

}  // namespace

std::span<const Base> bases() {
  return kBases;
}

const Base* find_base(std::string_view name) {
  const auto* base = std::ranges::find(kBases, name, &Base::name);
  return base == kBases.end() ? nullptr : base;
}

std::string write_multibase(const Base& base, ByteView bytes) {
  const Digits octets(unsigned_data(bytes), unsigned_data(bytes) + bytes.size());
  std::string text;
  for (const unsigned digit : base.bits == 0 ? change_radix(octets, 256, base.alphabet.size())
                                             : regroup_bits(octets, 8, base.bits)) {
    text += base.alphabet[digit];
  }
  while (base.padded && text.size() * base.bits % 8 != 0) {
    text += '=';
  }
  return base.prefix + text;
}

Bytes read_multibase(std::string_view text, Standing& standing) {
  if (text.empty()) {
    standing.refuse("empty text", kMultibase);
    return {};
  }
  const auto* base = std::ranges::find(kBases, text.front(), &Base::prefix);
  if (base == kBases.end()) {
    standing.leave_open();
    return {};
  }
  const std::size_t end = base->bits == 0 ? text.size() : text.find_last_not_of('=') + 1;
  const Digits digits = read_digits(*base, text.substr(1, end - 1), standing);
  const Digits octets = base->bits == 0 ? change_radix(digits, base->alphabet.size(), 256)
                                        : unpack_bits(*base, digits, standing);
  Bytes bytes(octets.begin(), octets.end());
  // RFC 4648 leaves wrong padding (section 3.3) and spare bits (section 3.5) to the reader.
  if (!same_but_for_case(write_multibase(*base, bytes), text)) {
    standing.allow_refusal();
  }
  return bytes;
}

std::optional<Bytes> digest_of(std::uint64_t hash, ByteView data) {
  switch (hash) {
    case kIdentity:
      return Bytes(data);
    case kSha256:
      return Bytes(as_bytes(sha256(data)));
    case kSha512:
      return Bytes(as_bytes(sha512(data)));
    default:
      return std::nullopt;
  }
}

Cid Cid::of(unsigned version, std::uint64_t codec, ByteView data, std::uint64_t hash) {
  return {version, codec, hash, digest_of(hash, data).value()};
}

Bytes Cid::multihash() const {
  return varint(hash) + with_length(digest);
}

Bytes Cid::bytes() const {
  return version == 0 ? multihash() : varint(version) + varint(codec) + multihash();
}

std::string Cid::text() const {
  return version == 0 ? write_multibase(*find_base("base58btc"), bytes()).substr(1)
                      : write_multibase(*find_base("base32"), bytes());
}

Cid take_cid(Cursor& input) {
  if (input.rest().starts_with("\x12\x20")) {
    input.take(2);
    return {0, kDagPb, kSha256, input.take(32)};
  }
  const std::uint64_t version = input.varint();
  if (version != 1) {
    input.standing().refuse(version == kSha256 ? "a CIDv0 whose digest is not of 32 bytes"
                                               : "a CID of a reserved or unknown version",
                            kCidDecoding);
  }
  Cid cid;
  cid.codec = input.varint();
  cid.hash = input.varint();
  cid.digest = input.take(input.varint());
  if (!is_common(cid)) {
    input.standing().allow_refusal();
  }
  return cid;
}

Cid read_cid(ByteView bytes, Standing& standing) {
  Cursor input(bytes, standing, "a CID that is cut short", kCidDecoding);
  Cid cid = take_cid(input);
  if (input.more()) {
    standing.refuse("bytes after a CID", kCidDecoding);
  }
  return cid;
}

Cid parse_cid(std::string_view text, Standing& standing) {
  if (text.starts_with('Q')) {
    const Bytes bytes = read_multibase("z" + std::string(text), standing);
    if (text.size() != 46 || !text.starts_with("Qm")) {
      standing.refuse("bare base58 that is not 46 characters beginning with Qm", kCidDecoding);
    }
    return read_cid(bytes, standing);
  }
  const Bytes bytes = read_multibase(text, standing);
  if (bytes.starts_with('\x12')) {
    standing.refuse("a CIDv0 with a multibase prefix", kCidDecoding);
  }
  return read_cid(bytes, standing);
}

}  // namespace assay::conformance::ipld
