#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "assay/ontospace/chain/ledger.hpp"

namespace assay::ontospace {

constexpr std::string_view kMetaNamespace = "urn:ontospace:meta:";

// The graph that lists a name's versions and points to the latest, as N-Triples. It depends on the
// chain's events alone, so it is the same on every node. `history` must not be empty.
std::string write_metagraph(const std::vector<chain::GraphEvent>& history);

// As "2018-01-09T18:26:43.487Z".
std::string to_date_time(std::uint64_t time_ms);

}  // namespace assay::ontospace
