#pragma once

#include "conformance/suite.hpp"

namespace assay::conformance::prototypes {

// Reads NAME.facts.txt and NAME.blocks.json, each with the NAME.txt beside it, and generators.json.
void define_vectors(Suite& suite, const Clause& fixpoint_clause, const Clause& mapping_clause);

}  // namespace assay::conformance::prototypes
