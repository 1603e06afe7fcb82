#pragma once

#include <string>
#include <string_view>

#include "assay/containers/replica.hpp"

// Fragment graphs to and from Turtle, and container state as Turtle.
namespace assay::containers {

// The graph's S-expression. Its subjects are <> and <#f>, or any one IRI and its fragments. Blank
// nodes are refused.
Result<Bytes> fragment_graph_from_turtle(std::string_view turtle);

// With `object`'s URN as the subject. Fails if the graph holds an IRI or a language tag that Turtle
// cannot spell.
Result<std::string> fragment_graph_to_turtle(ByteView graph, const Capability& object);

// As in section 3.4 of the paper. A value that is no IRI by RFC 3987, which our Author never
// writes, is percent-encoded.
std::string state_to_turtle(const ContainerState& state);

}  // namespace assay::containers
