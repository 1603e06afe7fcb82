#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/rdf/dataset.hpp"
#include "assay/rdf/sparql/source.hpp"
#include "assay/rdf/turtle.hpp"

// The SPARQL 1.1 Query Language. docs/sparql.md says what is refused.
//
//   ASSAY_ASSIGN(const Query query, Query::parse("SELECT * { ?s ?p ?o } LIMIT 10"));
//   ASSAY_ASSIGN(const Answer answer, query.evaluate(*source_of(dataset)));
namespace assay::rdf::sparql {

// Passing any of these fails with Errc::limit_exceeded. An answer is never cut short.
struct Limits {
  std::size_t query_max_bytes = 1 << 20;
  std::size_t nesting_depth_max = 64;
  // Patterns, operators and variables. Evaluation takes a few stack frames for each.
  std::size_t parts_max = 2000;
  // A step is about one quad read, one expression evaluated, or 64 bytes of text handled.
  std::uint64_t steps_max = 200'000'000;
  std::chrono::milliseconds time_max = std::chrono::seconds(60);
  std::size_t rows_max = 1'000'000;  // Solutions or triples in the answer.
  // Of what is held to sort, group, join and answer.
  std::size_t memory_max_bytes = std::size_t{512} << 20;
};

// An RDF dataset made of a source's graphs, which are named by IRI without angle brackets.
struct Graphs {
  // The default graph is the union of these. If absent, it is the source's own.
  std::optional<std::vector<std::string>> merged;
  // If absent, all of the source's named graphs.
  std::optional<std::vector<std::string>> named;
};

struct Options {
  // What a query sees unless it asks for something else.
  Graphs offered;
  // The protocol's default-graph-uri and named-graph-uri, which replace FROM and FROM NAMED. All
  // four choose among the offered named graphs: any other IRI is ignored, and is never
  // fetched.
  std::vector<std::string> default_graph_iris;
  std::vector<std::string> named_graph_iris;
  Limits limits;
  // For NOW(), and for RAND() and UUID(). If absent, they come from the system.
  std::optional<std::chrono::system_clock::time_point> now;
  std::optional<std::uint64_t> seed;
};

enum class Form { select, ask, construct, describe };

constexpr Term kUnbound{};

// It owns its terms, and so outlives the source.
struct Answer {
  Form form = Form::select;
  // The triples of CONSTRUCT and DESCRIBE, or just the terms of SELECT.
  Dataset dataset;
  Prefixes prefixes;  // Those of the query.
  bool is_true = false;
  std::vector<std::string> variables;  // Without "?".
  std::size_t row_count = 0;
  std::vector<Term> cells;  // Row after row.

  Term at(std::size_t row, std::size_t column) const {
    return cells[row * variables.size() + column];
  }
};

namespace internal {
struct ParsedQuery;
}

// Immutable, cheap to copy, and safe to evaluate on several threads.
class Query {
 public:
  // Fails with a line and a column, and with Errc::bad_syntax, limit_exceeded, or unsupported and
  // the feature's name: SERVICE, an extension function, or an update.
  static Result<Query> parse(std::string_view text, std::string_view base = "",
                             const Limits& limits = {});

  Form form() const;
  bool is_ordered() const;
  // FROM and FROM NAMED.
  const std::vector<std::string>& from() const;
  const std::vector<std::string>& from_named() const;

  // Fails with Errc::limit_exceeded, as the source does, or with Errc::unsupported for a regular
  // expression that we cannot run.
  Result<Answer> evaluate(const Source& source, const Options& options = {}) const;

 private:
  std::shared_ptr<const internal::ParsedQuery> parsed_;
};

struct Outline {
  Form form = Form::select;
  std::vector<std::string> from;
  std::vector<std::string> from_named;
};

// Of a query that another engine is to answer. Fails as Query::parse does, but allows extension
// functions, and refuses a \u escape of an ASCII character, which that engine might read as syntax.
Result<Outline> outline_of(std::string_view text);

// Whether `text` begins as a SPARQL Update does.
bool is_update(std::string_view text);

}  // namespace assay::rdf::sparql
