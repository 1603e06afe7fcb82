#include "conformance/oracles/rdf_terminals.hpp"

#include <algorithm>
#include <utility>

#include "assay/base/text.hpp"

namespace assay::conformance::oracle {
namespace {

bool among(char32_t character, std::u32string_view options) {
  return options.find(character) != std::u32string_view::npos;
}

bool within(char32_t character, const std::vector<CharacterRange>& ranges) {
  return std::any_of(ranges.begin(), ranges.end(), [&](const CharacterRange& range) {
    return range.first <= character && character <= range.last;
  });
}

char32_t lower(char32_t c) {
  return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}
bool is_digit(char32_t c) {
  return c >= '0' && c <= '9';
}
bool is_letter(char32_t c) {
  return lower(c) >= 'a' && lower(c) <= 'z';
}
bool is_hex(char32_t c) {
  return among(lower(c), U"0123456789abcdef");
}
bool is_pn_chars_base(char32_t c) {
  return within(c, name_start_ranges());
}
// N-Triples and N-Quads list ':' here too, but that is an erratum: their test suites refuse it.
bool is_pn_chars_u(char32_t c) {
  return is_pn_chars_base(c) || c == '_';
}
bool is_pn_chars(char32_t c) {
  return is_pn_chars_base(c) || within(c, name_rest_ranges());
}

std::string barred_from_iri(char32_t character) {
  if (character == ' ') {
    return "a space in an IRI";
  }
  return character < ' ' ? "a control character in an IRI" : "one of <>\"{}|^`\\ in an IRI";
}

}  // namespace

const std::vector<CharacterRange>& name_start_ranges() {
  static const std::vector<CharacterRange> kRanges = {
      {'a', 'z'},       {'A', 'Z'},       {0xC0, 0xD6},     {0xD8, 0xF6},      {0xF8, 0x2FF},
      {0x370, 0x37D},   {0x37F, 0x1FFF},  {0x200C, 0x200D}, {0x2070, 0x218F},  {0x2C00, 0x2FEF},
      {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF}};
  return kRanges;
}

const std::vector<CharacterRange>& name_rest_ranges() {
  static const std::vector<CharacterRange> kRanges = {
      {'0', '9'}, {'_', '_'}, {'-', '-'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}};
  return kRanges;
}

bool fits_iri(char32_t character) {
  return character > ' ' && !among(character, U"<>\"{}|^`\\");
}

Terminals::Terminals(std::string_view text, std::set<std::string>* productions)
    : productions_(productions) {
  for (std::size_t offset = 0; const auto character = next_code_point(text, offset);) {
    text_ += *character;
  }
}

char32_t Terminals::peek(std::size_t ahead) const {
  return at_ + ahead < text_.size() ? text_[at_ + ahead] : kEnd;
}

bool Terminals::accept(std::u32string_view expected) {
  const bool found = std::u32string_view(text_).substr(at_).starts_with(expected);
  at_ += found ? expected.size() : 0;
  return found;
}

bool Terminals::accept_keyword(std::u32string_view word, bool any_case) {
  for (std::size_t i = 0; i < word.size(); ++i) {
    if ((any_case ? lower(peek(i)) : peek(i)) != word[i]) {
      return false;
    }
  }
  if (peek(name_length()) == ':') {
    return false;
  }
  at_ += word.size();
  return true;
}

bool Terminals::accept_anon() {
  const std::size_t start = at_;
  if (accept(U"[")) {
    skip_space(true);
    if (accept(U"]")) {
      matched("ANON");
      return true;
    }
  }
  at_ = start;
  return false;
}

void Terminals::skip_space(bool across_lines) {
  for (;;) {
    if (peek() == '#') {
      matched("comment");
      while (peek() != kEnd && !among(peek(), U"\r\n")) {
        ++at_;
      }
    } else if (among(peek(), across_lines ? U" \t\r\n" : U" \t")) {
      matched("WS");
      ++at_;
    } else {
      return;
    }
  }
}

Result<char32_t> Terminals::uchar() {
  const std::size_t length = peek(1) == 'u' ? 4 : 8;
  matched(length == 4 ? "UCHAR/u" : "UCHAR/U");
  for (std::size_t i = 0; i < length; ++i) {
    if (!is_hex(peek(2 + i))) {
      return flaw("a numeric escape with too few hex digits");
    }
  }
  const auto value = std::stoul(take(2 + length).substr(2), nullptr, 16);
  if (value >= 0xD800 && value <= 0xDFFF) {
    return flaw("an escaped surrogate");
  }
  if (value > 0x10FFFF) {
    return flaw("an escape beyond U+10FFFF");
  }
  return static_cast<char32_t>(value);
}

Result<char32_t> Terminals::echar_or_uchar() {
  if (lower(peek(1)) == 'u') {
    return uchar();
  }
  const std::size_t which = std::u32string_view(U"tbnrf\"'\\").find(peek(1));
  if (which == std::u32string_view::npos) {
    return flaw("an unknown escape in a string");
  }
  matched("ECHAR");
  at_ += 2;
  return U"\t\b\n\r\f\"'\\"[which];
}

Result<std::string> Terminals::iriref(bool any_character) {
  matched("IRIREF");
  std::string iri;
  for (++at_; !accept(U">");) {
    char32_t character = peek();
    if (character == kEnd) {
      return flaw("an IRI that is not closed");
    }
    const bool escaped = character == '\\' && lower(peek(1)) == 'u';
    if (escaped) {
      ASSAY_ASSIGN(character, uchar());
    }
    if (!fits_iri(character) && !any_character) {
      return flaw(barred_from_iri(character) + (escaped ? ", escaped" : ""));
    }
    at_ += escaped ? 0 : 1;
    append_utf8(iri, character);
  }
  return iri;
}

std::size_t Terminals::name_length() const {
  std::size_t length = 1;
  for (std::size_t ahead = 1; is_pn_chars(peek(ahead)) || peek(ahead) == '.'; ++ahead) {
    length = peek(ahead) == '.' ? length : ahead + 1;
  }
  return length;
}

Result<std::string> Terminals::blank_node_label() {
  matched("BLANK_NODE_LABEL");
  if (!accept(U"_:") || !(is_pn_chars_u(peek()) || is_digit(peek()))) {
    return flaw("a blank node label that starts wrongly");
  }
  return take(name_length());
}

Result<std::string> Terminals::langtag() {
  matched("LANGTAG");
  ++at_;
  std::size_t length = 0;
  while (is_letter(peek(length))) {
    ++length;
  }
  while (length > 0 && peek(length) == '-' &&
         (is_letter(peek(length + 1)) || is_digit(peek(length + 1)))) {
    for (++length; is_letter(peek(length)) || is_digit(peek(length));) {
      ++length;
    }
  }
  if (length == 0 || peek(length) == '-') {
    return flaw("a malformed language tag");
  }
  return take(length);
}

Result<std::string> Terminals::string(bool long_allowed) {
  const char32_t mark = peek();
  const bool is_long = long_allowed && peek(1) == mark && peek(2) == mark;
  if (is_long) {
    matched(mark == '"' ? "STRING_LITERAL_LONG_QUOTE" : "STRING_LITERAL_LONG_SINGLE_QUOTE");
  } else {
    matched(mark == '"' ? "STRING_LITERAL_QUOTE" : "STRING_LITERAL_SINGLE_QUOTE");
  }
  const std::u32string delimiter(is_long ? 3 : 1, mark);
  std::string content;
  for (at_ += delimiter.size(); !accept(delimiter);) {
    char32_t character = peek();
    if (character == kEnd || (!is_long && among(character, U"\r\n"))) {
      return flaw("a string that is not closed");
    }
    if (character == '\\') {
      ASSAY_ASSIGN(character, echar_or_uchar());
    } else {
      ++at_;
    }
    append_utf8(content, character);
  }
  return content;
}

std::size_t Terminals::digits_from(std::size_t ahead) const {
  std::size_t count = 0;
  while (is_digit(peek(ahead + count))) {
    ++count;
  }
  return count;
}

std::size_t Terminals::exponent_from(std::size_t ahead) const {
  const std::size_t head = among(peek(ahead + 1), U"+-") ? 2 : 1;
  const std::size_t digits = digits_from(ahead + head);
  return lower(peek(ahead)) == 'e' && digits > 0 ? head + digits : 0;
}

std::optional<Term> Terminals::number() {
  const std::size_t sign = among(peek(), U"+-") ? 1 : 0;
  const std::size_t whole = digits_from(sign);
  const std::size_t point = sign + whole;
  const std::size_t fraction = peek(point) == '.' ? digits_from(point + 1) : 0;
  if (whole + fraction == 0) {
    return std::nullopt;
  }
  const std::size_t mantissa = peek(point) == '.' ? point + 1 + fraction : point;
  if (const std::size_t exponent = exponent_from(mantissa); exponent > 0) {
    matched("DOUBLE");
    matched("EXPONENT");
    return Term::literal(take(mantissa + exponent), kXsd + "double");
  }
  if (fraction > 0) {
    matched("DECIMAL");
    return Term::literal(take(mantissa), kXsd + "decimal");
  }
  matched("INTEGER");
  return Term::literal(take(point), kXsd + "integer");
}

std::optional<std::string> Terminals::pname_ns() {
  const std::size_t length = is_pn_chars_base(peek()) ? name_length() : 0;
  if (peek(length) != ':') {
    return std::nullopt;
  }
  matched(length > 0 ? "PN_PREFIX" : "PNAME_NS/empty");
  std::string prefix = take(length);
  ++at_;
  return prefix;
}

Result<void> Terminals::plx(std::string& name) {
  if (peek() == '%') {
    if (!is_hex(peek(1)) || !is_hex(peek(2))) {
      return flaw("a % without two hex digits in a prefixed name");
    }
    matched("PERCENT");
    name += take(3);
    return {};
  }
  if (!among(peek(1), U"_~.-!$&'()*+,;=/?#@%")) {
    return flaw("an unknown escape in a prefixed name");
  }
  matched("PN_LOCAL_ESC");
  name += take(2).substr(1);
  return {};
}

Result<std::string> Terminals::pn_local() {
  std::string name;
  for (;;) {
    std::size_t dots = 0;
    while (!name.empty() && peek(dots) == '.') {
      ++dots;
    }
    const char32_t next = peek(dots);
    const bool plain = name.empty() ? is_pn_chars_u(next) || is_digit(next) : is_pn_chars(next);
    if (plain || next == ':') {
      name += take(dots + 1);
    } else if (among(next, U"%\\")) {
      name += take(dots);
      ASSAY_TRY(plx(name));
    } else {
      matched(name.empty() ? "PNAME_NS" : "PNAME_LN");
      return name;
    }
  }
}

std::string Terminals::take(std::size_t count) {
  std::string taken;
  for (; count > 0; --count) {
    append_utf8(taken, text_[at_++]);
  }
  return taken;
}

void Terminals::matched(const char* production) const {
  if (productions_ != nullptr) {
    productions_->insert(production);
  }
}

Failure Terminals::flaw(std::string description) const {
  const std::u32string_view before = std::u32string_view(text_).substr(0, at_);
  const std::size_t line = 1 + std::count(before.begin(), before.end(), '\n');
  // With no line feed before, npos + 1 is 0.
  const std::size_t column = 1 + at_ - (before.rfind('\n') + 1);
  return fail(Errc::bad_syntax, std::move(description), line, column);
}

}  // namespace assay::conformance::oracle
