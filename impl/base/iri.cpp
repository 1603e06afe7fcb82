#include "assay/base/iri.hpp"

#include <absl/strings/ascii.h>
#include <arpa/inet.h>

#include <algorithm>
#include <array>
#include <string>

#include "assay/base/text.hpp"

namespace assay {
namespace {

constexpr auto kNowhere = std::string_view::npos;

// The characters that one component may hold: unreserved ones, sub-delims and `extra`.
struct Alphabet {
  constexpr explicit Alphabet(std::string_view extra, bool with_private_use = false)
      : private_use(with_private_use) {
    constexpr std::string_view kCommon =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~!$&'()*+,;=";
    for (const std::string_view characters : {kCommon, extra}) {
      for (const char character : characters) {
        ascii[static_cast<unsigned char>(character)] = true;
      }
    }
  }

  bool has_ascii(char character) const { return ascii[static_cast<unsigned char>(character)]; }

  std::array<bool, 256> ascii{};
  bool private_use;
};

constexpr Alphabet kHost("");
constexpr Alphabet kUserInfo(":");
constexpr Alphabet kPath(":@/");
constexpr Alphabet kQuery(":@/?", /*with_private_use=*/true);
constexpr Alphabet kFragment(":@/?");

bool ends_its_plane(char32_t value) {
  return (value & 0xFFFF) >= 0xFFFE;
}

bool is_ucschar(char32_t value) {
  if (value >= 0x10000) {
    return !ends_its_plane(value) && (value < 0xE0000 || (value >= 0xE1000 && value < 0xF0000));
  }
  return (value >= 0xA0 && value <= 0xD7FF) || (value >= 0xF900 && value <= 0xFDCF) ||
         (value >= 0xFDF0 && value <= 0xFFEF);
}

bool is_private_use(char32_t value) {
  return (value >= 0xE000 && value <= 0xF8FF) || (value >= 0xF0000 && !ends_its_plane(value));
}

bool is_hex(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, absl::ascii_isxdigit);
}

bool consists_of(std::string_view text, const Alphabet& alphabet) {
  std::size_t offset = 0;
  while (offset < text.size()) {
    if (alphabet.has_ascii(text[offset])) {
      ++offset;
    } else if (text[offset] == '%') {
      if (offset + 3 > text.size() || !is_hex(text.substr(offset + 1, 2))) {
        return false;
      }
      offset += 3;
    } else {
      const std::optional<char32_t> value = next_code_point(text, offset);
      if (!value || !(is_ucschar(*value) || (alphabet.private_use && is_private_use(*value)))) {
        return false;
      }
    }
  }
  return true;
}

// Cuts `text` at `position` and returns what followed the delimiter there.
std::string_view cut_at(std::string_view& text, std::size_t position) {
  if (position == kNowhere) {
    return {};
  }
  const std::string_view rest = text.substr(position + 1);
  text = text.substr(0, position);
  return rest;
}

bool is_scheme(std::string_view text) {
  const auto may_follow = [](char character) {
    return absl::ascii_isalnum(character) || character == '+' || character == '-' ||
           character == '.';
  };
  return !text.empty() && absl::ascii_isalpha(text.front()) &&
         std::ranges::all_of(text, may_follow);
}

// What stands between the brackets.
bool is_ip_literal(std::string_view text) {
  if (!std::ranges::all_of(text, [](char character) { return kUserInfo.has_ascii(character); })) {
    return false;
  }
  if (text.starts_with('v') || text.starts_with('V')) {
    const std::string_view future_address = cut_at(text, text.find('.'));
    return is_hex(text.substr(1)) && !future_address.empty();
  }
  in6_addr address{};
  return inet_pton(AF_INET6, std::string(text).c_str(), &address) == 1;
}

bool is_authority(std::string_view text) {
  if (const std::size_t at = text.find('@'); at != kNowhere) {
    if (!consists_of(text.substr(0, at), kUserInfo)) {
      return false;
    }
    text.remove_prefix(at + 1);
  }
  const bool bracketed = text.starts_with('[');
  const std::string_view port = cut_at(text, text.find(':', bracketed ? text.find(']') : 0));
  if (!std::ranges::all_of(port, absl::ascii_isdigit)) {
    return false;
  }
  if (bracketed) {
    return text.ends_with(']') && is_ip_literal(text.substr(1, text.size() - 2));
  }
  return consists_of(text, kHost);
}

}  // namespace

bool is_iri(std::string_view text) {
  const std::size_t colon = text.find(':');
  if (colon == kNowhere || !is_scheme(text.substr(0, colon))) {
    return false;
  }
  text.remove_prefix(colon + 1);
  const std::string_view fragment = cut_at(text, text.find('#'));
  const std::string_view query = cut_at(text, text.find('?'));
  if (!consists_of(fragment, kFragment) || !consists_of(query, kQuery)) {
    return false;
  }
  if (!text.starts_with("//")) {
    return consists_of(text, kPath);
  }
  text.remove_prefix(2);
  const std::string_view path = cut_at(text, text.find('/'));
  return is_authority(text) && consists_of(path, kPath);
}

}  // namespace assay
