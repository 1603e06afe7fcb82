#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "assay/rdf/sparql/internal/value.hpp"
#include "assay/rdf/sparql/query.hpp"

namespace assay::rdf::sparql::internal {

class Regex;

// Marks a term that the source does not have.
constexpr TermId kMadeTerm = TermId{1} << 63;

// What one evaluation has made and spent. Once it is stopped, spend() and hold() return false, and
// everything unwinds.
class Context {
 public:
  Context(const Source& source, const Options& options, std::string_view base);

  // Equal terms have equal ids. An error's is zero.
  TermId id_of(std::string_view spelling);
  TermId id_of(const Value& value);
  std::string_view spelling(TermId term) const;
  Value value_of(TermId term) const;
  // A term by its spelling, which is kept for as long as the context.
  Value make(std::string_view spelling) { return value_of(id_of(spelling)); }
  // An error for a failure, which stops the query if it is one of a limit.
  Value settle(const Result<Number>& number);

  TermId fresh_blank();
  // The same node for the same label, until begin_solution().
  TermId blank_for(std::string_view label);
  void begin_solution() { blanks_.clear(); }

  bool spend(std::uint64_t steps = 1) {
    steps_ += steps;
    return steps_ < next_check_ || check_work();
  }
  bool spend_on_text(std::size_t bytes) { return spend(1 + bytes / 64); }
  bool hold(std::size_t bytes);
  // Whether a string of this size may be computed.
  bool allows_text(std::size_t bytes);
  bool stop(Error error);  // Returns false.
  const std::optional<Error>& error() const { return error_; }

  std::string_view base() const { return base_; }
  std::chrono::system_clock::time_point now() const { return now_; }
  std::uint64_t random();
  // Null if the pattern or the flags are wrong, or if it is refused. Valid until the next call.
  const Regex* regex(std::string_view pattern, std::string_view flags);

 private:
  bool check_work();

  const Source& source_;
  Limits limits_;
  std::string_view base_;
  std::chrono::system_clock::time_point now_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::optional<std::uint64_t> random_state_;
  std::optional<Error> error_;
  std::uint64_t steps_ = 0;
  std::uint64_t next_check_ = 0;
  std::size_t held_bytes_ = 0;
  TermTable made_;
  std::size_t blank_count_ = 0;
  std::map<std::string, TermId> blanks_;
  std::map<std::string, std::shared_ptr<const Regex>> regexes_;
};

}  // namespace assay::rdf::sparql::internal
