#include "assay/rdf/jsonld/internal/lexical.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "assay/rdf/iri.hpp"

namespace assay::rdf::jsonld {
namespace {

constexpr auto kKeywords = std::to_array<std::string_view>(
    {"@base",   "@container", "@context", "@direction", "@graph",     "@id",
     "@import", "@included",  "@index",   "@json",      "@language",  "@list",
     "@nest",   "@none",      "@prefix",  "@propagate", "@protected", "@reverse",
     "@set",    "@type",      "@value",   "@version",   "@vocab"});

// The grandfathered tags that do not match the rule langtag.
constexpr auto kIrregularTags = std::to_array<std::string_view>(
    {"en-gb-oed", "i-ami", "i-bnn", "i-default", "i-enochian", "i-hak", "i-klingon", "i-lux",
     "i-mingo", "i-navajo", "i-pwn", "i-tao", "i-tay", "i-tsu", "sgn-be-fr", "sgn-be-nl",
     "sgn-ch-de"});

// Reads a language tag from left to right.
class Subtags {
 public:
  explicit Subtags(std::string_view tag) : rest_("-" + absl::AsciiStrToLower(std::string(tag))) {}

  bool done() const { return at_ == rest_.size(); }
  bool is_irregular() const { return std::ranges::count(kIrregularTags, rest_.substr(1)) > 0; }

  std::string_view next() const {
    const std::string_view rest = std::string_view(rest_).substr(std::min(at_ + 1, rest_.size()));
    return rest.substr(0, rest.find('-'));
  }

  // Moves past the next subtag if it has such a length and such characters.
  bool take(std::size_t min_size, std::size_t max_size, bool (*allowed)(unsigned char)) {
    const std::string_view subtag = next();
    const bool matches = subtag.size() >= min_size && subtag.size() <= max_size &&
                         std::ranges::all_of(subtag, allowed);
    at_ += matches ? subtag.size() + 1 : 0;
    return matches;
  }

  bool take_variant() {
    const bool starts_with_digit = !next().empty() && absl::ascii_isdigit(next().front());
    return take(starts_with_digit ? 4 : 5, 8, absl::ascii_isalnum);
  }

  // The language, script, region and variants.
  bool take_language() {
    if (take(2, 3, absl::ascii_isalpha)) {
      for (int extended = 0; extended < 3; ++extended) {
        take(3, 3, absl::ascii_isalpha);
      }
    } else if (!take(4, 8, absl::ascii_isalpha)) {
      return false;
    }
    take(4, 4, absl::ascii_isalpha);
    if (!take(2, 2, absl::ascii_isalpha)) {
      take(3, 3, absl::ascii_isdigit);
    }
    while (take_variant()) {
    }
    return true;
  }

  // An extension, or the part for private use.
  bool take_singleton_group() {
    const std::size_t min_size = next() == "x" ? 1 : 2;
    if (!take(1, 1, absl::ascii_isalnum) || !take(min_size, 8, absl::ascii_isalnum)) {
      return false;
    }
    while (take(min_size, 8, absl::ascii_isalnum)) {
    }
    return true;
  }

 private:
  std::string rest_;
  std::size_t at_ = 0;
};

// A magnitude as d.ddd times ten to the power of `exponent`.
struct Decimal {
  std::string digits;
  int exponent = 0;
};

Decimal split_scientific(std::string_view text) {
  const std::size_t mark = text.find('e');
  Decimal decimal{std::string(text.substr(0, mark)), std::stoi(std::string(text.substr(mark + 1)))};
  std::erase(decimal.digits, '.');
  return decimal;
}

Decimal shortest_decimal(double magnitude) {
  std::array<char, 32> text{};
  char* end = std::to_chars(text.begin(), text.end(), magnitude, std::chars_format::scientific).ptr;
  return split_scientific({text.begin(), end});
}

Decimal exact_decimal(double magnitude) {
  constexpr int kDigitsMax = 767;  // The longest expansion of any double.
  std::array<char, kDigitsMax + 16> text{};
  char* end =
      std::to_chars(text.begin(), text.end(), magnitude, std::chars_format::scientific, kDigitsMax)
          .ptr;
  return split_scientific({text.begin(), end});
}

// Rounds a tie away from zero, as the standard's toExponential does and printf does not.
void round_half_up(Decimal& decimal, std::size_t digit_count) {
  const bool up = decimal.digits[digit_count] >= '5';
  decimal.digits.resize(digit_count);
  const std::size_t last = decimal.digits.find_last_not_of(up ? '9' : '0');
  if (last == std::string::npos) {
    decimal = up ? Decimal{"1", decimal.exponent + 1} : Decimal{"0", 0};
    return;
  }
  decimal.digits.resize(last + 1);
  if (up) {
    ++decimal.digits.back();
  }
}

}  // namespace

bool is_keyword(std::string_view text) {
  return text.starts_with('@') && std::ranges::binary_search(kKeywords, text);
}

bool has_keyword_form(std::string_view text) {
  return text.size() > 1 && text.front() == '@' &&
         std::ranges::all_of(text.substr(1), absl::ascii_isalpha);
}

bool has_iri_form(std::string_view text) {
  return has_scheme(text) && std::ranges::none_of(text, absl::ascii_isspace);
}

bool is_well_formed_language(std::string_view text) {
  Subtags subtags(text);
  if (subtags.is_irregular()) {
    return true;
  }
  bool valid = subtags.next() == "x" || subtags.take_language();
  while (valid && !subtags.done()) {
    valid = subtags.take_singleton_group();
  }
  return valid;
}

std::string canonical_double(double number) {
  Decimal decimal = exact_decimal(std::abs(number));
  round_half_up(decimal, 16);
  return fmt::format("{}{}.{}E{}", number < 0 ? "-" : "", decimal.digits.front(),
                     decimal.digits.size() > 1 ? decimal.digits.substr(1) : "0", decimal.exponent);
}

std::string canonical_integer(double number) {
  return number == 0 ? "0" : fmt::format("{:.0f}", number);
}

std::string ecmascript_number(double number) {
  auto [digits, exponent] = shortest_decimal(std::abs(number));
  const int size = static_cast<int>(digits.size());
  if (exponent >= 21 || exponent < -6) {
    digits.insert(1, size > 1 ? "." : "");
    digits += fmt::format("e{:+}", exponent);
  } else if (exponent < 0) {
    digits.insert(0, "0." + std::string(-exponent - 1, '0'));
  } else if (exponent + 1 < size) {
    digits.insert(exponent + 1, ".");
  } else {
    digits.append(exponent + 1 - size, '0');
  }
  return (number < 0 ? "-" : "") + digits;
}

std::optional<double> parse_double(std::string_view lexical) {
  // from_chars has the same grammar, but for a plus sign and its names for what is not finite.
  if (lexical.starts_with('+') && !lexical.starts_with("+-")) {
    lexical.remove_prefix(1);
  }
  double number = 0;
  const auto [end, error] = std::from_chars(lexical.begin(), lexical.end(), number);
  if (error != std::errc() || end != lexical.end() || !std::isfinite(number)) {
    return std::nullopt;
  }
  return number;
}

}  // namespace assay::rdf::jsonld
