#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "assay/rdf/canonical.hpp"
#include "assay/rdf/dataset.hpp"

// Quads as lines of N-Quads. Spellings are passed apart from the dataset so that blank nodes can be
// written under other labels.
namespace assay::rdf::internal {

// By index_of(term).
using Spellings = std::span<const std::string_view>;

inline void prefetch_text(std::string_view spelling) {
  __builtin_prefetch(spelling.data());
  __builtin_prefetch(spelling.data() + spelling.size());
}

// Orders quads as their lines sort by code point. Comparing term by term does that, because what
// can follow a whole term inside a longer one sorts after the space that would end it.
struct LineOrder {
  Spellings spellings;

  int compare(Term left, Term right) const {
    return left == right ? 0 : spellings[index_of(left)].compare(spellings[index_of(right)]);
  }

  bool operator()(const Quad& left, const Quad& right) const {
    for (const Term Quad::*part : {&Quad::subject, &Quad::predicate, &Quad::object}) {
      if (const int order = compare(left.*part, right.*part)) {
        return order < 0;
      }
    }
    return compare(left.graph, right.graph) < 0;
  }
};

void append_lines(std::string& out, std::span<const Quad> quads, Spellings spellings);
LargeVector<char> lines_of(std::span<const Quad> quads, Spellings spellings);
// The distinct quads in LineOrder. No two terms in use may be spelled alike.
Result<void> write_sorted_lines(std::span<const Quad> quads, Spellings spellings,
                                const TextSink& sink);

}  // namespace assay::rdf::internal
