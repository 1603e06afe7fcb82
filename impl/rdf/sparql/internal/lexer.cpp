#include "assay/rdf/sparql/internal/lexer.hpp"

#include <absl/strings/ascii.h>

#include "assay/base/text.hpp"
#include "assay/rdf/internal/grammar.hpp"
#include "assay/rdf/turtle.hpp"

namespace assay::rdf::sparql::internal {
namespace {

using Kind = Token::Kind;
using rdf::internal::blank_label_length;
using rdf::internal::is_barred_from_iri;
using rdf::internal::is_digit;
using rdf::internal::is_letter;

bool is_one_of(char byte, std::string_view bytes) {
  return bytes.find(byte) != std::string_view::npos;
}

}  // namespace

Token Lexer::next() {
  skip_space();
  const std::size_t start = offset_;
  Token token = offset_ < text_.size() ? read() : Token{};
  token.offset = start;
  token.text = text_.substr(start, offset_ - start);
  return token;
}

void Lexer::skip_space() {
  while (is_one_of(at(offset_), " \t\r\n#")) {
    const bool is_comment = at(offset_) == '#';
    offset_ =
        is_comment ? std::min(text_.find_first_of("\r\n", offset_), text_.size()) : offset_ + 1;
  }
}

std::size_t Lexer::name_character_length(std::size_t offset, bool is_first) const {
  const char byte = at(offset);
  if (static_cast<unsigned char>(byte) < 0x80) {
    return is_letter(byte) || is_digit(byte) || byte == '_' ? 1 : 0;
  }
  std::size_t end = offset;
  next_code_point(text_, end);
  std::string label = is_first ? "" : "a";
  label += text_.substr(offset, end - offset);
  return is_blank_label(label) ? end - offset : 0;
}

Token Lexer::read() {
  const char first = at(offset_);
  const std::string_view rest = text_.substr(offset_);
  const std::size_t unsigned_start = offset_ + (is_one_of(first, "+-") ? 1 : 0);
  if (is_digit(at(unsigned_start + (at(unsigned_start) == '.' ? 1 : 0)))) {
    return read_number();
  }
  if (first == '<') {
    return read_iri();
  }
  if (is_one_of(first, "\"'")) {
    return read_string();
  }
  if (is_one_of(first, "?$") && name_character_length(offset_ + 1, true) > 0) {
    return read_variable();
  }
  if (first == '@') {
    const std::size_t length = rdf::internal::language_tag_length(rest.substr(1));
    offset_ += 1 + length;
    return length > 0 ? Token{Kind::language, std::string(rest.substr(1, length))}
                      : Token{Kind::invalid, "expected a language tag after '@'"};
  }
  if (rest.starts_with("_:")) {
    const std::size_t length = blank_label_length(rest.substr(2));
    offset_ += 2 + length;
    return length > 0 ? Token{Kind::blank, std::string(rest.substr(2, length))}
                      : Token{Kind::invalid, "expected a label after '_:'"};
  }
  return first == ':' || name_character_length(offset_, true) > 0 ? read_name() : read_symbol();
}

bool Lexer::read_code_point(std::string& out) {
  const char letter = at(offset_ + 1);
  const std::size_t length = letter == 'u' ? 4 : 8;
  if (!is_one_of(letter, "uU") || offset_ + 2 + length > text_.size()) {
    return false;
  }
  const std::optional<char32_t> value = rdf::internal::parse_hex(text_.substr(offset_ + 2, length));
  if (!value || *value > 0x10FFFF || (*value >= 0xD800 && *value <= 0xDFFF)) {
    return false;
  }
  append_utf8(out, *value);
  offset_ += 2 + length;
  return true;
}

// What is not an IRI is the operator "<".
Token Lexer::read_iri() {
  const std::size_t start = offset_++;
  Token token{Kind::iri};
  while (at(offset_) != '>') {
    if (at(offset_) != '\\' || !read_code_point(token.value)) {
      token.value += at(offset_++);
    }
    if (is_barred_from_iri(static_cast<unsigned char>(token.value.back()))) {
      offset_ = start;
      return read_symbol();
    }
  }
  ++offset_;
  return token;
}

Token Lexer::read_string() {
  const std::string long_quotes(3, at(offset_));
  const bool is_long = text_.substr(offset_).starts_with(long_quotes);
  const std::string_view closing = std::string_view(long_quotes).substr(0, is_long ? 3 : 1);
  offset_ += closing.size();
  Token token{Kind::string};
  while (!text_.substr(offset_).starts_with(closing)) {
    if (offset_ == text_.size() || (!is_long && is_one_of(at(offset_), "\r\n"))) {
      return {Kind::invalid, "this string is not closed"};
    }
    if (at(offset_) != '\\') {
      token.value += at(offset_++);
    } else if (const std::optional<char> meant = rdf::internal::unescape_letter(at(offset_ + 1))) {
      token.value += *meant;
      offset_ += 2;
    } else if (!read_code_point(token.value)) {
      return {Kind::invalid, "this string has a bad escape; write a backslash as \\\\"};
    }
  }
  offset_ += closing.size();
  return token;
}

std::size_t Lexer::digits_end(std::size_t offset) const {
  while (is_digit(at(offset))) {
    ++offset;
  }
  return offset;
}

std::size_t Lexer::exponent_end(std::size_t offset) const {
  const std::size_t digits = offset + (is_one_of(at(offset + 1), "+-") ? 2 : 1);
  return is_one_of(at(offset), "eE") && is_digit(at(digits)) ? digits_end(digits) : offset;
}

Token Lexer::read_number() {
  const std::size_t start = offset_;
  Kind kind = Kind::integer;
  offset_ = digits_end(offset_ + (is_one_of(at(offset_), "+-") ? 1 : 0));
  if (at(offset_) == '.' && exponent_end(digits_end(offset_ + 1)) > offset_ + 1) {
    kind = Kind::decimal;
    offset_ = digits_end(offset_ + 1);
  }
  if (exponent_end(offset_) > offset_) {
    kind = Kind::floating;
    offset_ = exponent_end(offset_);
  }
  return {kind, std::string(text_.substr(start, offset_ - start))};
}

Token Lexer::read_variable() {
  const std::size_t start = ++offset_;
  while (const std::size_t length = name_character_length(offset_, offset_ == start)) {
    offset_ += length;
  }
  return {Kind::variable, std::string(text_.substr(start, offset_ - start))};
}

Token Lexer::read_name() {
  const std::size_t start = offset_;
  const std::string_view prefix = text_.substr(start, blank_label_length(text_.substr(start)));
  if (at(start + prefix.size()) == ':' && (prefix.empty() || is_prefix_name(prefix))) {
    offset_ += prefix.size() + 1;
    Token token{Kind::prefixed_name, std::string(prefix) + ':'};
    read_local_name(token.value);
    return token;
  }
  while (const std::size_t length = name_character_length(offset_, false)) {
    offset_ += length;
  }
  return {Kind::word, absl::AsciiStrToUpper(std::string(text_.substr(start, offset_ - start)))};
}

void Lexer::read_local_name(std::string& out) {
  const std::size_t start = offset_;
  std::size_t trailing_dots = 0;
  while (true) {
    const char byte = at(offset_);
    std::size_t length = name_character_length(offset_, offset_ == start);
    if (byte == ':' || (offset_ > start && is_one_of(byte, "-."))) {
      length = 1;
    } else if (byte == '%' && absl::ascii_isxdigit(at(offset_ + 1)) &&
               absl::ascii_isxdigit(at(offset_ + 2))) {
      length = 3;
    } else if (byte == '\\' && is_one_of(at(offset_ + 1), "_~.-!$&'()*+,;=/?#@%")) {
      ++offset_;
      length = 1;
    }
    if (length == 0) {
      break;
    }
    trailing_dots = byte == '.' ? trailing_dots + 1 : 0;
    out += text_.substr(offset_, length);
    offset_ += length;
  }
  offset_ -= trailing_dots;
  out.resize(out.size() - trailing_dots);
}

Token Lexer::read_symbol() {
  const std::string_view rest = text_.substr(offset_);
  for (const std::string_view pair : {"||", "&&", "!=", "<=", ">=", "^^"}) {
    if (rest.starts_with(pair)) {
      offset_ += pair.size();
      return {Kind::symbol, std::string(pair)};
    }
  }
  const std::size_t start = offset_;
  next_code_point(text_, offset_);
  return {Kind::symbol, std::string(rest.substr(0, offset_ - start))};
}

}  // namespace assay::rdf::sparql::internal
