#pragma once

#include <cstddef>
#include <string>

#include "conformance/oracles/rdf_model.hpp"
#include "conformance/trial.hpp"

// Compares datasets, and says in what way they differ.
namespace assay::conformance::rdf_suite {

// The quads of text that the suite itself made. Throws if it is not N-Quads, which discards a
// trial.
oracle::Quads quads_of(const Json& nquads);

// For Law::size: the distinct quads of the input's `nquads`.
std::size_t count_quads(const Json& input);

// An adapter's N-Quads. Fails the trial if they cannot be read.
std::optional<oracle::Quads> read_answer(Trial& trial, const std::string& nquads);

// The class of the character of `expected` at which `actual` first departs from it.
std::string class_at_difference(const std::string& expected, const std::string& actual);

// A cause, for datasets that are not isomorphic.
std::string describe_difference(const oracle::Quads& expected, const oracle::Quads& actual);

bool same_but_for_tag_case(const oracle::Quads& left, const oracle::Quads& right);

// Fails unless the two are isomorphic; a change in the case of a language tag only `differs`.
// `shown` is the answer as the adapter gave it, if that was not N-Quads.
void expect_dataset(Trial& trial, const oracle::Quads& expected, const oracle::Quads& actual,
                    const std::string& shown = "");

Clause language_case_clause();

}  // namespace assay::conformance::rdf_suite
