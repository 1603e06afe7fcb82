#pragma once

#include <string_view>

// The terms to which the Underlay gives a meaning, spelled as in N-Quads.
namespace assay::underlay::terms {

constexpr std::string_view kType = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
constexpr std::string_view kStatement = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#Statement>";
constexpr std::string_view kHadMember = "<http://www.w3.org/ns/prov#hadMember>";
constexpr std::string_view kWasAttributedTo = "<http://www.w3.org/ns/prov#wasAttributedTo>";
constexpr std::string_view kWasDerivedFrom = "<http://www.w3.org/ns/prov#wasDerivedFrom>";
constexpr std::string_view kMessage = "<http://underlay.mit.edu/ns#Message>";
constexpr std::string_view kGraph = "<http://underlay.mit.edu/ns#Graph>";
constexpr std::string_view kQuery = "<http://underlay.mit.edu/ns#Query>";
constexpr std::string_view kNode = "<http://underlay.mit.edu/ns#Node>";
constexpr std::string_view kPeer = "<http://underlay.mit.edu/ns#peer>";
constexpr std::string_view kIndex = "<http://underlay.mit.edu/ns#index>";
constexpr std::string_view kSatisfies = "<http://underlay.mit.edu/ns#satisfies>";
// Ours: the paper has no way to say that an answer is empty, or that it is not whole.
constexpr std::string_view kOutcome = "<urn:assay:underlay:outcome>";

}  // namespace assay::underlay::terms
