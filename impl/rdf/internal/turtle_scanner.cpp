#include "assay/rdf/internal/turtle_scanner.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>

#include "assay/base/quick_hash.hpp"
#include "assay/base/text.hpp"
#include "assay/rdf/internal/grammar.hpp"
#include "assay/rdf/internal/runs.hpp"
#include "assay/rdf/iri.hpp"
#include "assay/rdf/vocabulary.hpp"

namespace assay::rdf::internal {
namespace {

using Kind = TurtleToken::Kind;

bool is_one_of(char byte, std::string_view set) {
  return set.find(byte) != std::string_view::npos;
}

// Where the run of digits that starts at `at` ends.
std::size_t skip_digits(std::string_view text, std::size_t at) {
  return std::min(text.find_first_not_of("0123456789", at), text.size());
}

// Where the EXPONENT that starts at `at` ends, or `at` if there is none.
std::size_t skip_exponent(std::string_view text, std::size_t at) {
  if (at + 1 >= text.size() || !is_one_of(text[at], "eE")) {
    return at;
  }
  const std::size_t digits = at + (is_one_of(text[at + 1], "+-") ? 2 : 1);
  const std::size_t end = skip_digits(text, digits);
  return end > digits ? end : at;
}

std::string_view first_character(std::string_view text) {
  std::size_t length = 0;
  next_code_point(text, length);
  return text.substr(0, length);
}

// Whether `character` is a PN_CHARS: what may follow the first character of a label.
bool is_name_character(std::string_view character) {
  return !character.empty() && is_blank_label(std::string("_").append(character));
}

std::size_t plain_run_length(std::string_view text) {
  const auto is_plain = [](char byte) { return is_letter(byte) || is_digit(byte) || byte == '_'; };
  return std::ranges::find_if_not(text, is_plain) - text.begin();
}

bool starts_with_name_letter(std::string_view text) {
  if (text.empty() || static_cast<unsigned char>(text.front()) < 0x80) {
    return !text.empty() && is_letter(text.front());
  }
  return is_blank_label(first_character(text));
}

enum class ByteKind : std::uint8_t { other, name, space, mark };

constexpr std::array<ByteKind, 256> kByteKinds = [] {
  std::array<ByteKind, 256> kinds{};
  const auto set = [&kinds](std::string_view bytes, ByteKind kind) {
    for (const char byte : bytes) {
      kinds[static_cast<unsigned char>(byte)] = kind;
    }
  };
  set("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-:", ByteKind::name);
  set(" \t\r\n", ByteKind::space);
  set(",;[](){}", ByteKind::mark);  // A full stop may be part of a name or a number.
  return kinds;
}();

ByteKind kind_of(char byte) {
  return kByteKinds[static_cast<unsigned char>(byte)];
}

Result<TurtleToken> term_token(Result<Term> term) {
  ASSAY_TRY(term);
  return TurtleToken{.kind = Kind::term, .term = *term};
}

}  // namespace

bool TurtleToken::spells(std::string_view keyword) const {
  // The keywords that come from SPARQL may be in either case.
  return text.size() == keyword.size() &&
         (text == keyword || absl::AsciiStrToUpper(std::string(text)) == keyword);
}

TurtleNumber match_turtle_number(std::string_view text) {
  const std::size_t start = !text.empty() && is_one_of(text.front(), "+-") ? 1 : 0;
  const std::size_t whole_end = skip_digits(text, start);
  const bool has_point = text.substr(whole_end).starts_with('.');
  const std::size_t end = has_point ? skip_digits(text, whole_end + 1) : whole_end;
  const bool has_fraction = end > whole_end + 1;
  if (whole_end == start && !has_fraction) {
    return {};
  }
  if (const std::size_t exponent_end = skip_exponent(text, end); exponent_end > end) {
    return {exponent_end, kXsdDouble};
  }
  return has_fraction ? TurtleNumber{end, kXsdDecimal} : TurtleNumber{whole_end, kXsdInteger};
}

bool is_turtle_prefix(std::string_view text) {
  return text.empty() || (starts_with_name_letter(text) && is_blank_label(text));
}

TurtleScanner::TurtleScanner(std::string_view text, std::string_view base, Dataset& dataset)
    : text_(text), base_(base), dataset_(dataset) {
  constexpr std::size_t kRecentMax = 8192;
  constexpr std::size_t kBytesPerRecent = 128;
  recent_.resize(std::bit_ceil(std::min(text.size() / kBytesPerRecent, kRecentMax)));
}

Failure TurtleScanner::refuse(const char* place, std::string message, Errc code) const {
  const TextPosition position = position_of(text_, place - text_.data());
  return fail(code, std::move(message), position.line, position.column);
}

Failure TurtleScanner::refuse_unexpected(std::string_view expected) const {
  return refuse(here(), fmt::format("expected {}, found {}", expected,
                                    rest().empty() ? "the end of the input"
                                                   : quote(first_character(rest()))));
}

bool TurtleScanner::take(std::string_view expected) {
  const bool found = rest().starts_with(expected);
  at_ += found ? expected.size() : 0;
  return found;
}

void TurtleScanner::skip_space() {
  while (kind_of(peek()) == ByteKind::space || peek() == '#') {
    at_ = peek() == '#' ? std::min(text_.find_first_of("\r\n", at_), text_.size()) : at_ + 1;
  }
}

// Of a short word of ASCII that nothing after it could lengthen; else 0.
std::size_t TurtleScanner::plain_name_length() const {
  constexpr std::size_t kNameMaxBytes = 128;
  const std::string_view ahead = rest().substr(0, kNameMaxBytes);
  const auto* end =
      std::ranges::find_if(ahead, [](char byte) { return kind_of(byte) != ByteKind::name; });
  return end == ahead.end() || kind_of(*end) == ByteKind::other ? 0 : end - ahead.begin();
}

Result<void> TurtleScanner::next(TurtleToken& token) {
  skip_space();
  const std::size_t start = at_;
  if (kind_of(peek()) == ByteKind::mark) {
    token = {Kind::mark, text_.substr(at_++, 1)};
    return {};
  }
  const std::string_view name = rest().substr(0, plain_name_length());
  Recent& recent = recent_[quick_hash(name) & (recent_.size() - 1)];
  if (!name.empty() && recent.name == name && recent.directives == directives_) {
    at_ += name.size();
    token = {Kind::term, text_.substr(start, name.size()), recent.term};
    return {};
  }
  ASSAY_ASSIGN(token, scan_token());
  token.text = text_.substr(start, at_ - start);
  // What a blank node's label means can depend on the nodes made since.
  if (token.text.size() == name.size() && token.kind == Kind::term && name.front() != '_') {
    recent = {name, token.term, directives_};
  }
  return {};
}

// Remembers where the name ends, so that a run like "true1true1..." is not measured at each token.
bool TurtleScanner::at_prefixed_name() {
  if (peek() != ':' && !starts_with_name_letter(rest())) {
    return false;
  }
  if (at_ >= name_end_) {
    name_end_ = at_ + blank_label_length(rest());
  }
  return text_.substr(name_end_).starts_with(':');
}

Result<TurtleToken> TurtleScanner::scan_token() {
  if (rest().empty()) {
    return TurtleToken{};
  }
  if (peek() == '<' || at_prefixed_name()) {
    ASSAY_ASSIGN(const std::string iri, scan_iri());
    return term_token(dataset_.iri(iri));
  }
  if (peek() == '"' || peek() == '\'') {
    return term_token(scan_literal());
  }
  if (take("_:")) {
    return term_token(scan_blank());
  }
  if (const auto [length, datatype] = match_turtle_number(rest()); length > 0) {
    at_ += length;
    return term_token(dataset_.literal(text_.substr(at_ - length, length), datatype));
  }
  if (take(".")) {
    return TurtleToken{Kind::mark};
  }
  return scan_word();
}

Result<TurtleToken> TurtleScanner::scan_word() {
  const std::size_t start = at_;
  take("@");
  while (is_letter(peek())) {
    ++at_;
  }
  const TurtleToken token{Kind::keyword, text_.substr(start, at_ - start)};
  if (token.text == "true" || token.text == "false") {
    return term_token(dataset_.literal(token.text, kXsdBoolean));
  }
  for (const std::string_view keyword : {"a", "@prefix", "@base", "PREFIX", "BASE", "GRAPH"}) {
    if (token.is_keyword(keyword)) {
      return token;
    }
  }
  if (token.text.empty()) {
    return refuse(here(), "unexpected " + quote(first_character(rest())));
  }
  return refuse(token.text.data(), quote(token.text) + " is neither a keyword nor a prefixed name");
}

Result<Term> TurtleScanner::scan_blank() {
  const std::string_view label = rest().substr(0, blank_label_length(rest()));
  if (label.empty()) {
    return refuse_unexpected("a blank node label");
  }
  at_ += label.size();
  return dataset_.blank(label);
}

Result<Term> TurtleScanner::scan_literal() {
  ASSAY_ASSIGN(const std::string form, scan_string());
  const std::size_t string_end = at_;
  skip_space();
  if (take("^^")) {
    skip_space();
    ASSAY_ASSIGN(const std::string datatype, scan_iri());
    return dataset_.literal(form, datatype);
  }
  if (!take("@")) {
    at_ = string_end;
    return dataset_.literal(form);
  }
  const std::string_view tag = rest().substr(0, language_tag_length(rest()));
  at_ += tag.size();
  if (tag.empty() || (peek() == '-' && match_turtle_number(rest()).length == 0)) {
    return refuse_unexpected("a language tag of the form 'en' or 'en-GB'");
  }
  return dataset_.language_literal(form, tag);
}

Result<std::string> TurtleScanner::scan_string() {
  const char* start = here();
  const bool is_long = rest().starts_with(std::string(3, peek()));
  const std::string_view quotes = rest().substr(0, is_long ? 3 : 1);
  at_ += quotes.size();
  std::string form;
  const auto ends_run = [quote = quotes.front()](char byte) {
    return byte == quote || byte == '\\' || byte == '\n' || byte == '\r';
  };
  while (true) {
    const std::size_t run = std::find_if(here(), text_.end(), ends_run) - here();
    form.append(here(), run);
    at_ += run;
    if (take(quotes)) {
      break;
    }
    if (rest().empty() || (!is_long && is_one_of(peek(), "\r\n"))) {
      return refuse(start, fmt::format("this string has no closing {}{}", quotes,
                                       is_long ? "" : " on its line"));
    }
    if (rest().starts_with("\\u") || rest().starts_with("\\U")) {
      ASSAY_ASSIGN(const char32_t value, scan_numeric_escape());
      append_utf8(form, value);
      continue;
    }
    const std::optional<char> byte = take("\\") ? unescape_letter(peek()) : peek();
    if (!byte) {
      return refuse_unexpected(R"(one of t b n r f " ' \ u U after '\')");
    }
    form += *byte;
    ++at_;
  }
  return form;
}

Result<std::string> TurtleScanner::scan_iri() {
  return at_prefixed_name() ? scan_prefixed_name() : scan_iri_reference();
}

Result<std::string> TurtleScanner::scan_iri_reference() {
  const char* start = here();
  if (rest().starts_with("<<")) {
    return refuse(start, "triple terms ('<<') are RDF 1.2, which is not supported");
  }
  if (!take("<")) {
    return refuse_unexpected("an IRI");
  }
  std::string reference;
  while (true) {
    const std::size_t run = iri_run_length(rest());
    reference.append(here(), run);
    at_ += run;
    if (take(">")) {
      break;
    }
    if (!rest().starts_with("\\u") && !rest().starts_with("\\U")) {
      return refuse_unexpected("'>' or a character that an IRI may hold");
    }
    const char* escape = here();
    ASSAY_ASSIGN(const char32_t value, scan_numeric_escape());
    if (is_barred_from_iri(value)) {
      return refuse(escape, "this escape stands for a character that an IRI cannot hold");
    }
    append_utf8(reference, value);
  }
  if (base_.empty() && !has_scheme(reference)) {
    return refuse(start, fmt::format("the IRI {} is relative and there is no base; add @base to "
                                     "the file or pass --base IRI",
                                     quote(reference)));
  }
  return resolve_iri(base_, reference);
}

Result<std::string> TurtleScanner::scan_prefixed_name() {
  const std::string_view prefix = rest().substr(0, rest().find(':'));
  const auto declared = prefixes_.find(prefix);
  if (declared == prefixes_.end()) {
    return refuse(here(),
                  fmt::format("the prefix {} is not declared", quote(std::string(prefix) + ":")));
  }
  at_ += prefix.size() + 1;
  std::string iri = declared->second;
  std::size_t trailing_dots = 0;
  // Most names are all letters and digits.
  const std::size_t plain = plain_run_length(rest());
  iri += rest().substr(0, plain);
  at_ += plain;
  for (bool is_first = plain == 0;; is_first = false) {
    const std::string_view character = first_character(rest());
    if (character == "%" || character == "\\") {
      ASSAY_TRY(scan_local_escape(iri));
    } else if (character == ":" || is_blank_label(character) ||
               (!is_first && (character == "." || is_name_character(character)))) {
      iri += character;
      at_ += character.size();
    } else {
      break;
    }
    trailing_dots = character == "." ? trailing_dots + 1 : 0;
  }
  at_ -= trailing_dots;
  iri.resize(iri.size() - trailing_dots);
  return iri;
}

// The rule PLX.
Result<void> TurtleScanner::scan_local_escape(std::string& out) {
  if (take("\\")) {
    if (!is_one_of(peek(), "_~.-!$&'()*+,;=/?#@%")) {
      return refuse_unexpected("punctuation after '\\' in a prefixed name");
    }
    out += text_[at_++];
    return {};
  }
  const std::string_view escape = rest().substr(0, 3);
  if (escape.size() < 3 || !parse_hex(escape.substr(1))) {
    return refuse(here(), "'%' needs two hexadecimal digits");
  }
  out += escape;
  at_ += escape.size();
  return {};
}

Result<char32_t> TurtleScanner::scan_numeric_escape() {
  const std::size_t digit_count = rest()[1] == 'u' ? 4 : 8;
  const std::string_view escape = rest().substr(0, 2 + digit_count);
  const std::optional<char32_t> value = parse_hex(escape.substr(2));
  if (!value || escape.size() != 2 + digit_count) {
    return refuse(here(), fmt::format("\\{} needs {} hexadecimal digits", escape[1], digit_count));
  }
  if ((*value >= 0xD800 && *value <= 0xDFFF) || *value > 0x10FFFF) {
    return refuse(here(), fmt::format("{} is {}, not a character", escape,
                                      *value > 0x10FFFF ? "beyond U+10FFFF" : "a surrogate"));
  }
  at_ += escape.size();
  return *value;
}

Result<void> TurtleScanner::read_directive(const TurtleToken& keyword) {
  ++directives_;
  skip_space();
  if (keyword.is_keyword("@base") || keyword.is_keyword("BASE")) {
    ASSAY_ASSIGN(base_, scan_iri_reference());
  } else {
    if (!at_prefixed_name()) {
      return refuse_unexpected("a prefix that ends in ':'");
    }
    const std::string prefix(rest().substr(0, rest().find(':')));
    at_ += prefix.size() + 1;
    skip_space();
    ASSAY_ASSIGN(prefixes_[prefix], scan_iri_reference());
  }
  skip_space();
  if (keyword.text.starts_with('@') && !take(".")) {
    return refuse_unexpected("'.'");
  }
  return {};
}

}  // namespace assay::rdf::internal
