#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace assay::rdf::sparql::internal {

struct Token {
  enum class Kind {
    end,
    invalid,  // Its value says why.
    word,     // Its value is in upper case.
    symbol,
    iri,
    prefixed_name,
    blank,
    variable,
    string,
    language,
    integer,
    decimal,
    floating,
  };

  Kind kind = Kind::end;
  std::string value;      // With no delimiters or escapes.
  std::string_view text;  // As written.
  std::size_t offset = 0;
};

// The terminals of section 19.8, from valid UTF-8. As in SPARQL 1.2, \u escapes are read only in
// strings and IRIs, so that one can never close a string.
class Lexer {
 public:
  explicit Lexer(std::string_view text) : text_(text) {}

  Token next();

 private:
  char at(std::size_t offset) const { return offset < text_.size() ? text_[offset] : '\0'; }
  void skip_space();
  // The length of the letter, digit or underscore at `offset`, or 0.
  std::size_t name_character_length(std::size_t offset, bool is_first) const;
  std::size_t digits_end(std::size_t offset) const;
  std::size_t exponent_end(std::size_t offset) const;
  bool read_code_point(std::string& out);

  Token read();
  Token read_iri();
  Token read_string();
  Token read_number();
  Token read_variable();
  Token read_name();
  Token read_symbol();
  void read_local_name(std::string& out);

  std::string_view text_;
  std::size_t offset_ = 0;
};

}  // namespace assay::rdf::sparql::internal
