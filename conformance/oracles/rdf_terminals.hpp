#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "conformance/oracles/rdf_model.hpp"

// The terminals that N-Triples, N-Quads, Turtle and TriG share, named as their grammars name them.
namespace assay::conformance::oracle {

struct CharacterRange {
  char32_t first;
  char32_t last;
};

// PN_CHARS_BASE, and what PN_CHARS adds to it.
const std::vector<CharacterRange>& name_start_ranges();
const std::vector<CharacterRange>& name_rest_ranges();

// Whether IRIREF allows the character.
bool fits_iri(char32_t character);

// A cursor in valid UTF-8. Each function that is named after a terminal expects the cursor at its
// start, and returns its content with escapes undone.
class Terminals {
 public:
  static constexpr char32_t kEnd = 0x110000;

  Terminals(std::string_view text, std::set<std::string>* productions);

  char32_t peek(std::size_t ahead = 0) const;
  bool accept(std::u32string_view expected);
  // A word that is not the start of a prefixed name. `word` is in lower case if `any_case`.
  bool accept_keyword(std::u32string_view word, bool any_case);
  bool accept_anon();
  // Skips white space and comments; line ends too if `across_lines`.
  void skip_space(bool across_lines);

  Result<std::string> iriref(bool any_character);
  Result<std::string> blank_node_label();
  Result<std::string> langtag();
  Result<std::string> string(bool long_allowed);
  std::optional<Term> number();
  // The prefix without its colon; nothing, and no move, if there is no PNAME_NS here.
  std::optional<std::string> pname_ns();
  Result<std::string> pn_local();

  void matched(const char* production) const;
  Failure flaw(std::string description) const;

 private:
  Result<char32_t> uchar();
  Result<char32_t> echar_or_uchar();
  Result<void> plx(std::string& name);
  // The length of a name whose first character is at the cursor: PN_CHARS, with dots inside.
  std::size_t name_length() const;
  std::size_t digits_from(std::size_t ahead) const;
  std::size_t exponent_from(std::size_t ahead) const;
  std::string take(std::size_t count);

  std::u32string text_;
  std::size_t at_ = 0;
  std::set<std::string>* productions_;
};

}  // namespace assay::conformance::oracle
