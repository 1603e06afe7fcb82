#include "assay/ipfs/multibase.hpp"

#include <absl/container/inlined_vector.h>
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include "assay/base/check.hpp"
#include "assay/base/text.hpp"

namespace assay::ipfs {
namespace {

enum Traits : unsigned { kPlain = 0, kAnyCase = 1, kUpper = 2 | kAnyCase, kPadded = 4 };

constexpr std::uint8_t kNoDigit = 0xFF;

constexpr char to_upper(char letter) {
  return letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
}

struct Alphabet {
  constexpr Alphabet(Base prefix, std::string_view base_name, std::string_view symbols,
                     unsigned traits = kPlain)
      : base(prefix), name(base_name), radix(symbols.size()), padded((traits & kPadded) != 0) {
    values.fill(kNoDigit);
    for (std::size_t value = 0; value < symbols.size(); ++value) {
      const char symbol = symbols[value];
      digits[value] = (traits & kUpper) == kUpper ? to_upper(symbol) : symbol;
      values[static_cast<std::uint8_t>(symbol)] = value;
      if ((traits & kAnyCase) != 0) {
        values[static_cast<std::uint8_t>(to_upper(symbol))] = value;
      }
    }
  }

  std::uint8_t value_of(char digit) const { return values[static_cast<std::uint8_t>(digit)]; }
  // These two are for a radix that is a power of two.
  unsigned digit_bits() const { return std::countr_zero(radix); }
  std::size_t padding_after(std::size_t digit_count) const {
    const std::size_t group = std::lcm(digit_bits(), 8U) / digit_bits();
    return padded ? (group - digit_count % group) % group : 0;
  }

  Base base;
  std::string_view name;
  std::size_t radix;
  bool padded;
  std::array<char, 64> digits{};
  std::array<std::uint8_t, 256> values{};
};

constexpr std::string_view k36 = "0123456789abcdefghijklmnopqrstuvwxyz";
constexpr std::string_view k32 = "abcdefghijklmnopqrstuvwxyz234567";
constexpr std::string_view k64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr std::string_view k64Url =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

constexpr std::array kAlphabets = {
    Alphabet(Base::base58btc, "base58btc",
             "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz"),
    Alphabet(Base::base32, "base32", k32, kAnyCase),
    Alphabet(Base::base32upper, "base32upper", k32, kUpper),
    Alphabet(Base::base32pad, "base32pad", k32, kAnyCase | kPadded),
    Alphabet(Base::base32padupper, "base32padupper", k32, kUpper | kPadded),
    Alphabet(Base::base32hex, "base32hex", k36.substr(0, 32), kAnyCase),
    Alphabet(Base::base32hexupper, "base32hexupper", k36.substr(0, 32), kUpper),
    Alphabet(Base::base32hexpad, "base32hexpad", k36.substr(0, 32), kAnyCase | kPadded),
    Alphabet(Base::base32hexpadupper, "base32hexpadupper", k36.substr(0, 32), kUpper | kPadded),
    Alphabet(Base::base32z, "base32z", "ybndrfg8ejkmcpqxot1uwisza345h769"),
    Alphabet(Base::base2, "base2", k36.substr(0, 2)),
    Alphabet(Base::base8, "base8", k36.substr(0, 8)),
    Alphabet(Base::base10, "base10", k36.substr(0, 10)),
    Alphabet(Base::base16, "base16", k36.substr(0, 16), kAnyCase),
    Alphabet(Base::base16upper, "base16upper", k36.substr(0, 16), kUpper),
    Alphabet(Base::base36, "base36", k36, kAnyCase),
    Alphabet(Base::base36upper, "base36upper", k36, kUpper),
    Alphabet(Base::base58flickr, "base58flickr",
             "123456789abcdefghijkmnopqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ"),
    Alphabet(Base::base64, "base64", k64),
    Alphabet(Base::base64pad, "base64pad", k64, kPadded),
    Alphabet(Base::base64url, "base64url", k64Url),
    Alphabet(Base::base64urlpad, "base64urlpad", k64Url, kPadded),
};

const Alphabet& alphabet_of(Base base) {
  const auto* found = std::ranges::find(kAlphabets, base, &Alphabet::base);
  ASSAY_CHECK(found != kAlphabets.end());
  return *found;
}

// Reads `digits` as one big-endian number in radix From and writes it in radix To. Each leading
// zero stays one leading zero. It works on groups of digits that fit 32 bits, with radixes known
// at compile time so that no division is left.
template <std::uint64_t From, std::uint64_t To>
Bytes convert_radix(ByteView digits) {
  constexpr std::size_t kFromGroup = From == 256 ? 4 : 5;
  constexpr std::size_t kToGroup = To == 256 ? 4 : 5;
  constexpr std::uint64_t kLimbRadix = To * To * To * To * (kToGroup == 5 ? To : 1);
  const std::size_t zeros = std::min(digits.find_first_not_of('\0'), digits.size());
  absl::InlinedVector<std::uint32_t, 32> limbs;  // Least significant first.
  for (std::size_t next = zeros; next < digits.size(); next += kFromGroup) {
    std::uint64_t carry = 0;
    std::uint64_t scale = 1;
    for (const char digit : digits.substr(next, kFromGroup)) {
      carry = carry * From + static_cast<std::uint8_t>(digit);
      scale *= From;
    }
    for (std::uint32_t& limb : limbs) {
      carry += limb * scale;
      limb = carry % kLimbRadix;
      carry /= kLimbRadix;
    }
    for (; carry != 0; carry /= kLimbRadix) {
      limbs.push_back(carry % kLimbRadix);
    }
  }
  Bytes out(zeros + limbs.size() * kToGroup, '\0');
  auto place = out.rbegin();
  for (std::uint32_t limb : limbs) {
    for (std::size_t i = 0; i < kToGroup; ++i, limb /= To) {
      *place++ = static_cast<char>(limb % To);
    }
  }
  out.erase(0, std::min(out.find_first_not_of('\0'), out.size()) - zeros);
  return out;
}

// Cuts a string of `from`-bit values into `to`-bit ones, filling the last with zero bits.
Bytes regroup_bits(ByteView values, unsigned from, unsigned to) {
  Bytes out;
  out.reserve(values.size() * from / to + 1);
  const unsigned mask = (1U << to) - 1;
  unsigned buffer = 0;
  unsigned held = 0;
  for (const char value : values) {
    buffer = (buffer << from) | static_cast<std::uint8_t>(value);
    for (held += from; held >= to; held -= to) {
      out.push_back(static_cast<char>((buffer >> (held - to)) & mask));
    }
  }
  if (held > 0) {
    out.push_back(static_cast<char>((buffer << (to - held)) & mask));
  }
  return out;
}

Bytes digit_values(const Alphabet& alphabet, ByteView bytes) {
  switch (alphabet.radix) {
    case 10:
      return convert_radix<256, 10>(bytes);
    case 36:
      return convert_radix<256, 36>(bytes);
    case 58:
      return convert_radix<256, 58>(bytes);
    default:
      return regroup_bits(bytes, 8, alphabet.digit_bits());
  }
}

Result<Bytes> bytes_of_bit_groups(const Alphabet& alphabet, ByteView values) {
  const unsigned spare_bits = values.size() * alphabet.digit_bits() % 8;
  if (spare_bits >= alphabet.digit_bits()) {
    return fail(Errc::bad_syntax,
                fmt::format("no {} text has {} digits", alphabet.name, values.size()));
  }
  Bytes bytes = regroup_bits(values, alphabet.digit_bits(), 8);
  if (spare_bits > 0) {
    if (bytes.back() != 0) {
      return fail(Errc::bad_syntax,
                  fmt::format("the last {} digit has spare bits set", alphabet.name));
    }
    bytes.pop_back();
  }
  return bytes;
}

Result<Bytes> bytes_of(const Alphabet& alphabet, ByteView values) {
  if (std::has_single_bit(alphabet.radix)) {
    return bytes_of_bit_groups(alphabet, values);
  }
  if (values.size() > kRadixTextMaxBytes) {
    return fail(Errc::limit_exceeded, fmt::format("{} text is longer than the limit of {} digits",
                                                  alphabet.name, kRadixTextMaxBytes));
  }
  switch (alphabet.radix) {
    case 10:
      return convert_radix<10, 256>(values);
    case 36:
      return convert_radix<36, 256>(values);
    default:
      return convert_radix<58, 256>(values);
  }
}

}  // namespace

std::optional<Base> base_named(std::string_view name) {
  const auto* found = std::ranges::find(kAlphabets, name, &Alphabet::name);
  return found == kAlphabets.end() ? std::nullopt : std::optional(found->base);
}

std::string to_base(Base base, ByteView bytes) {
  const Alphabet& alphabet = alphabet_of(base);
  std::string text = digit_values(alphabet, bytes);
  for (char& digit : text) {
    digit = alphabet.digits[static_cast<std::uint8_t>(digit)];
  }
  if (alphabet.padded) {
    text.append(alphabet.padding_after(text.size()), '=');
  }
  return text;
}

Result<Bytes> from_base(Base base, std::string_view digits) {
  const Alphabet& alphabet = alphabet_of(base);
  if (alphabet.padded) {
    const std::size_t count = digits.find_last_not_of('=') + 1;
    if (digits.size() - count != alphabet.padding_after(count)) {
      return fail(Errc::bad_syntax, fmt::format("wrong padding for {}", alphabet.name));
    }
    digits = digits.substr(0, count);
  }
  Bytes values(digits.size(), '\0');
  for (std::size_t i = 0; i < digits.size(); ++i) {
    const std::uint8_t value = alphabet.value_of(digits[i]);
    if (value == kNoDigit) {
      return fail(Errc::bad_syntax,
                  fmt::format("{} is not a {} digit", quote(digits.substr(i, 1)), alphabet.name));
    }
    values[i] = static_cast<char>(value);
  }
  return bytes_of(alphabet, values);
}

std::string to_multibase(Base base, ByteView bytes) {
  return static_cast<char>(base) + to_base(base, bytes);
}

Result<Bytes> from_multibase(std::string_view text) {
  for (const std::string_view prefix : {"R", "p", "\U0001F680"}) {
    if (text.starts_with(prefix)) {
      return fail(Errc::unsupported, "base45, proquint and base256emoji are not supported");
    }
  }
  if (text.empty()) {
    return fail(Errc::bad_syntax, "the text is empty");
  }
  const auto base = static_cast<Base>(text.front());
  if (std::ranges::find(kAlphabets, base, &Alphabet::base) == kAlphabets.end()) {
    return fail(Errc::bad_syntax,
                fmt::format("{} is not a multibase prefix that we know", quote(text.substr(0, 1))));
  }
  return from_base(base, text.substr(1));
}

}  // namespace assay::ipfs
