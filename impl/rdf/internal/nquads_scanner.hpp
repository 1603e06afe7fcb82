#pragma once

#include <array>
#include <cstddef>
#include <forward_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace assay::rdf::internal {

enum class Dialect { ntriples, nquads, generalized_nquads };

// The canonical spellings of a subject, a predicate, an object and a graph.
using Statement = std::array<std::string_view, 4>;

// Checks N-Quads text, which must be valid UTF-8, and splits it into statements. A term that is
// already canonical, as nearly all are, is returned as a view of the text.
class NQuadsScanner {
 public:
  struct Problem {
    const char* place;
    std::string message;
  };

  NQuadsScanner(std::string_view text, Dialect dialect)
      : cursor_(text.data()), end_(text.data() + text.size()), dialect_(dialect) {}

  // False at the end of the text or at a problem.
  bool next(Statement& statement);
  const std::optional<Problem>& problem() const { return problem_; }

  // The statements returned so far live for as long as the result does.
  using Respelled = std::forward_list<std::string>;
  Respelled release() { return std::exchange(respelled_, {}); }

 private:
  std::string_view rest() const { return {cursor_, static_cast<std::size_t>(end_ - cursor_)}; }
  std::string_view since(const char* start) const {
    return {start, static_cast<std::size_t>(cursor_ - start)};
  }
  char peek() const { return cursor_ == end_ ? '\n' : *cursor_; }
  bool at_line_end() const { return peek() == '\n' || peek() == '\r'; }

  void skip_spaces();
  void skip_comment();
  bool scan_node(std::string_view& term, std::string_view role);
  bool scan_subject(std::string_view& term);
  bool scan_predicate(std::string_view& term);
  bool scan_graph_and_end(std::string_view& term);
  bool scan_iri(std::string_view& term);
  bool scan_escaped_iri(const char* start, std::string_view& term);
  bool scan_blank(std::string_view& term);
  bool scan_literal(std::string_view& term);
  bool scan_escaped_string(const char* start, std::string_view& quoted);
  bool scan_language(std::string_view& tag);
  std::optional<char32_t> scan_numeric_escape();

  [[gnu::cold]] bool refuse(const char* place, std::string message);
  [[gnu::cold]] bool refuse_relative(const char* place, std::string_view term);
  [[gnu::cold]] bool refuse_unexpected(std::string_view expected);

  const char* cursor_;
  const char* end_;
  Dialect dialect_;
  std::string_view last_subject_;  // With the space that ended it; or empty.
  std::optional<Problem> problem_;
  Respelled respelled_;
};

}  // namespace assay::rdf::internal
