#pragma once

#include <string>

#include "conformance/oracles/rdf_model.hpp"
#include "conformance/suite.hpp"

// What the properties and the vectors of the suite `jsonld` share.
namespace assay::conformance::jsonld_suite {

// For "jsonld.to_rdf", "jsonld.expand" or "jsonld.from_rdf".
Clause clause_of(const std::string& operation);

// Like rdf_suite::expect_dataset, but a double that is rounded in another way only `differs`.
void expect_quads(Trial& trial, const oracle::Quads& expected, const oracle::Quads& actual,
                  const std::string& shown = "");

void add_vectors(Suite& suite);

}  // namespace assay::conformance::jsonld_suite
