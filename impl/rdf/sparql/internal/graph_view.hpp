#pragma once

#include <absl/functional/function_ref.h>

#include <vector>

#include "assay/rdf/sparql/internal/context.hpp"

namespace assay::rdf::sparql::internal {

// The RDF dataset of one query (section 13.2). Graph zero is its default graph, and kAny is each of
// its named graphs.
class GraphView {
 public:
  GraphView(const Source& source, const Options& options, const std::vector<std::string>& from,
            const std::vector<std::string>& from_named, Context& context);

  // As Source's, but it spends a step on each quad and takes any term of the context.
  bool scan(IdQuad pattern, absl::FunctionRef<bool(const IdQuad&)> visit) const;
  std::size_t estimate(IdQuad pattern) const;

  const std::vector<TermId>& named() const { return named_; }  // Ascending.
  bool is_named(TermId graph) const;

 private:
  bool scan_source(const IdQuad& pattern, absl::FunctionRef<bool(const IdQuad&)> visit) const;
  bool scan_union(IdQuad pattern, absl::FunctionRef<bool(const IdQuad&)> visit) const;
  std::vector<TermId> ids_of(const std::vector<std::string>& iris) const;

  const Source& source_;
  Context& context_;
  std::vector<TermId> merged_;  // Ascending.
  std::vector<TermId> named_;
};

}  // namespace assay::rdf::sparql::internal
