#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "conformance/suites/rdf/terms.hpp"

// Spells the terminals of the text syntaxes, and the space between them, in any way that is valid.
namespace assay::conformance::rdf_suite {

class Tokens {
 public:
  // `terse` is for Turtle and TriG.
  Tokens(Terms& terms, bool terse) : terms_(&terms), terse_(terse) {}

  // After a space, or whatever else may stand for one.
  void add(const std::string& token);
  // After no space, as a rule: for a language tag or a datatype.
  void attach(const std::string& token);
  void end_line();

  std::string iriref(const std::string& iri);
  std::string string(const std::string& content);
  // Nothing if PN_LOCAL cannot hold it.
  std::optional<std::string> local_name(const std::string& name);

  std::string take_text();

 private:
  bool may_touch(const std::string& token) const;
  std::string space();
  std::string line_end();
  std::string comment();
  std::string uchar(char32_t character);

  Terms* terms_;
  bool terse_;
  std::string text_;
  char previous_ = 0;  // The first character of the last token on this line.
};

}  // namespace assay::conformance::rdf_suite
