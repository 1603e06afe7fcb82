#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"

namespace re2 {
class RE2;
}

namespace assay::rdf::sparql::internal {

class Context;

// A regular expression of XPath (Functions and Operators 3.1, section 5.6), run by RE2 in time that
// is linear in the text.
class Regex {
 public:
  // Fails with Errc::bad_syntax if XPath would, and otherwise with unsupported or limit_exceeded.
  static Result<Regex> compile(std::string_view pattern, std::string_view flags);

  bool is_found_in(std::string_view text, Context& context) const;
  // Nothing where fn:replace raises an error.
  std::optional<std::string> replace(std::string_view text, std::string_view replacement,
                                     Context& context) const;

 private:
  bool pay_for_search(std::size_t bytes, Context& context) const;

  std::shared_ptr<const re2::RE2> program_;
  bool is_literal_ = false;
};

}  // namespace assay::rdf::sparql::internal
