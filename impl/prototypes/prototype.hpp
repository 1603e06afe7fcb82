#pragma once

#include <compare>
#include <string>
#include <vector>

#include "assay/prototypes/fixpoint.hpp"
#include "assay/prototypes/freeze.hpp"

namespace assay::proto {

// One stored expression's fixpoint, on its own.
struct Prototype {
  struct Value {
    std::string property;
    ipfs::Cid cid;
    std::string iri;

    std::strong_ordering operator<=>(const Value&) const = default;
  };

  ipfs::Cid cid;
  std::string iri;
  std::vector<Value> values;  // In ascending order.

  bool operator==(const Prototype&) const = default;
};

// Reads only the expression, its chain of bases, and the labels of the values that remain. It knows
// no knowledge base, and so fails only as Rule::unresolved, malformed or base_cycle.
Result<Prototype> prototype_of(Resolver& resolver, const Path& expression,
                               Mapping mapping = Mapping::standard);

// As export_fixpoint writes it.
std::string write_prototype(const Prototype& prototype, ExportOptions::Format format);

}  // namespace assay::proto
