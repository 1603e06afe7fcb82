#pragma once

#include <cstdint>
#include <string>

namespace assay::datasets {

// About how many quads scholars() writes for each person.
constexpr std::uint64_t kQuadsPerScholar = 16;

// N-Triples about people, their employers and their articles, which makes stars, chains and cycles.
// Each person has the name "Person N", knows three others and has a blank node for an address.
// People are numbered from `first_person`, a multiple of 100, so that several parts can make one
// data set.
std::string scholars(std::uint64_t quad_count, std::uint64_t seed, std::uint64_t first_person = 0);

}  // namespace assay::datasets
