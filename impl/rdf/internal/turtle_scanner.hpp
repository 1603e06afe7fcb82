#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "assay/rdf/turtle.hpp"

namespace assay::rdf::internal {

struct TurtleToken {
  enum class Kind { end, term, mark, keyword };

  Kind kind = Kind::end;
  std::string_view text;  // As written.
  Term term{};

  bool is_mark(std::string_view marks) const {
    return kind == Kind::mark && marks.find(text) != std::string_view::npos;
  }
  // "a", "GRAPH", "PREFIX", "BASE", "@prefix" or "@base".
  bool is_keyword(std::string_view keyword) const {
    return kind == Kind::keyword && spells(keyword);
  }
  bool spells(std::string_view keyword) const;
};

// The length of the INTEGER, DECIMAL or DOUBLE that `text` starts with, or 0, and its datatype.
struct TurtleNumber {
  std::size_t length = 0;
  std::string_view datatype;
};
TurtleNumber match_turtle_number(std::string_view text);

// Whether `text` is a PN_PREFIX or empty.
bool is_turtle_prefix(std::string_view text);

// Splits Turtle or TriG, which must be valid UTF-8, into tokens (RDF 1.1 Turtle, section 6.5). An
// IRI, a blank node or a whole literal is one token, whose term is made in `dataset`.
class TurtleScanner {
 public:
  TurtleScanner(std::string_view text, std::string_view base, Dataset& dataset);

  Result<void> next(TurtleToken& token);

  // Reads the rest of the prefix or base directive that `keyword` starts, and obeys it.
  Result<void> read_directive(const TurtleToken& keyword);

  const Prefixes& prefixes() const { return prefixes_; }

  // An error at `place`, which points into the text.
  Failure refuse(const char* place, std::string message, Errc code = Errc::bad_syntax) const;

 private:
  std::string_view rest() const { return text_.substr(at_); }
  const char* here() const { return text_.data() + at_; }
  char peek() const { return at_ < text_.size() ? text_[at_] : '\0'; }
  bool take(std::string_view expected);
  void skip_space();
  Failure refuse_unexpected(std::string_view expected) const;

  bool at_prefixed_name();
  std::size_t plain_name_length() const;
  Result<TurtleToken> scan_token();
  Result<TurtleToken> scan_word();
  Result<Term> scan_blank();
  Result<Term> scan_literal();
  Result<std::string> scan_string();
  Result<std::string> scan_iri();
  Result<std::string> scan_iri_reference();
  Result<std::string> scan_prefixed_name();
  Result<void> scan_local_escape(std::string& out);
  Result<char32_t> scan_numeric_escape();

  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t name_end_ = 0;  // Of the last run of name characters that was measured.
  std::string base_;
  Prefixes prefixes_;
  Dataset& dataset_;

  // Most tokens are prefixed names that came a moment before.
  struct Recent {
    std::string_view name;
    Term term{};
    std::size_t directives = 0;  // How many there had been.
  };
  std::vector<Recent> recent_;
  std::size_t directives_ = 0;
};

}  // namespace assay::rdf::internal
