#pragma once

#include <cstddef>

#include "conformance/suites/rdf/terms.hpp"

// Draws datasets whose interest lies in how their blank nodes are joined.
namespace assay::conformance::rdf_suite {

// A few quads among a few blank nodes, with blank graph names: the home of ties.
Quads draw_tangle(Draw& draw);
// Cycles, stars, cliques, grids, trees and lists, in copies, and perhaps with one quad changed.
Quads draw_symmetric(Draw& draw);
// More than ten blank nodes, so that _:c14n10 and _:b10 have to be ordered.
Quads draw_crowd(Draw& draw);
// Quads that differ late in their lines, in ways that UTF-16, a locale or a sort by terms would
// order wrongly.
Quads draw_neighbours(Draw& draw);
// RDF lists, sound and broken, and nodes that a writer may be tempted to nest.
Quads draw_lists(Draw& draw, bool with_graphs);

// `quads` with one term changed, or two objects exchanged.
Quads draw_near_miss(Draw& draw, Quads quads);

Quads clique(std::size_t nodes);
// Mostly ground quads, and blank nodes that are easy to tell apart.
Quads bulk(std::size_t quads);

}  // namespace assay::conformance::rdf_suite
