#pragma once

#include <cstdint>
#include <string>
#include <vector>

// RDF data sets, as N-Quads. The seed draws values, blank node labels and orders.
namespace assay::datasets {

// Records of eight statements about people who link to one another, with no blank nodes.
std::string ground_quads(std::uint64_t quad_count, std::uint64_t seed);
// Trees of twenty blank nodes, with five quads to a node.
std::string blank_trees(std::uint64_t quad_count, std::uint64_t seed);
// Blank nodes that nothing tells apart, with two quads each.
std::string twins(std::uint64_t node_count, std::uint64_t seed);
// Signed credentials of twelve quads and four blank nodes, one of which names a graph.
std::vector<std::string> messages(std::uint64_t message_count, std::uint64_t seed);
// Blank nodes that each link to all the others.
std::string clique(std::uint64_t node_count, std::uint64_t seed);
// A square of blank nodes that each link to the next across and the next down.
std::string grid(std::uint64_t side, std::uint64_t seed);
// An RDF list whose items are all 0.
std::string list_of_zeros(std::uint64_t length, std::uint64_t seed);

}  // namespace assay::datasets
