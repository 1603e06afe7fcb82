#pragma once

#include <memory>

#include "assay/rdf/sparql/source.hpp"
#include "assay/rdf/store/quad_store.hpp"

namespace assay::rdf::sparql {

// One state of a quad store. Like the view, which must outlive it, it belongs to one thread.
std::unique_ptr<Source> source_of(const QuadView& view);

}  // namespace assay::rdf::sparql
