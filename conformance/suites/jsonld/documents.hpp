#pragma once

#include "conformance/suites/jsonld/tree.hpp"

namespace assay::conformance::jsonld_suite {

// The `args` of jsonld.to_rdf, and under `nquads` what the document means. Focus::layout is for
// contexts, and Focus::structure for containers, graphs and nesting.
Json draw_document(Draw& draw, Focus focus);

// The same `args` for a document with one error, whose code is under `error`.
Json draw_invalid_document(Draw& draw);

}  // namespace assay::conformance::jsonld_suite
