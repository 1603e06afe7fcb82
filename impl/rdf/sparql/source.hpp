#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/rdf/dataset.hpp"

namespace assay::rdf::sparql {

// A term of one Source, below 2^63. Zero is the default graph.
using TermId = std::uint64_t;
constexpr TermId kAny = ~TermId{0};

struct IdQuad {
  TermId subject = kAny;
  TermId predicate = kAny;
  TermId object = kAny;
  TermId graph = kAny;
};

// A set of quads that does not change while a query reads it.
class Source {
 public:
  using Visitor = std::function<bool(const IdQuad&)>;

  virtual ~Source() = default;

  // By canonical spelling (term.hpp). Views last as long as the source.
  virtual std::optional<TermId> find(std::string_view spelling) const = 0;
  virtual std::string_view spelling(TermId term) const = 0;

  // Visits the matches until `visit` returns false, and then returns false. Those that differ
  // only in their graph come one after another. Scans may nest.
  virtual bool scan(const IdQuad& pattern, const Visitor& visit) const = 0;
  // About how many matches there are. It decides the order of joins, never the answer.
  virtual std::size_t estimate(const IdQuad& pattern) const = 0;
  virtual std::vector<TermId> named_graphs() const = 0;

  // Fails if any read has failed.
  virtual Result<void> status() const { return {}; }
};

// Indexes `dataset` in memory. It must outlive the source, which several threads may share.
std::unique_ptr<Source> source_of(const Dataset& dataset);

}  // namespace assay::rdf::sparql
