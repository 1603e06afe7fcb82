#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "assay/base/interner.hpp"
#include "assay/base/large_vector.hpp"
#include "assay/base/result.hpp"
#include "assay/rdf/dataset.hpp"

namespace assay::ontospace::internal {

// The bytes that stand for a literal in a hash or a document, where they are not those of canonical
// N-Quads: a language tag is in lower case, and U+FFFE and U+FFFF are not escaped.
std::optional<std::string> respell(rdf::TermView term);

// A graph as the iHash sees it: its distinct triples, with one term for each spelling. The dataset
// must outlive it.
class ExactGraph {
 public:
  // Fails with Errc::unsupported for named graphs and generalized RDF.
  static Result<ExactGraph> of(const rdf::Dataset& dataset);

  // In the order of first appearance.
  std::span<const rdf::Quad> triples() const { return triples_; }
  // Terms are the dataset's, followed by those that only respelling made.
  std::size_t term_count() const { return spellings_.size() + respelled_.size(); }
  std::string_view text(rdf::Term term) const {
    const std::uint32_t index = rdf::index_of(term);
    return index < spellings_.size() ? spellings_[index] : respelled_[index - spellings_.size()];
  }
  bool is_blank(rdf::Term term) const {
    return kinds_[rdf::index_of(term)] == rdf::TermKind::blank;
  }

 private:
  explicit ExactGraph(const rdf::Dataset& dataset);
  Result<void> check_positions() const;
  void remove_repeats();

  std::span<const std::string_view> spellings_;
  Interner respelled_;
  LargeVector<rdf::TermKind> kinds_;
  LargeVector<rdf::Quad> triples_;
};

}  // namespace assay::ontospace::internal
