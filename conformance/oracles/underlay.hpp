#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "conformance/oracles/rdf_model.hpp"

// "Underlay Architecture" (2019), done in the plainest way, with nothing from impl/.
namespace assay::conformance::oracle {

inline const std::string kUl = "http://underlay.mit.edu/ns#";
inline const std::string kProv = "http://www.w3.org/ns/prov#";

struct NormalizedMessage {
  std::string uri;
  std::string nquads;
  Quads quads;  // By line.
};

// Steps 1 and 2 of the integral dataset's algorithm. Nothing where RDFC-1.0 does not settle the
// text: for a blank predicate, a tie in a named graph, or a point on which it is read in two ways.
std::optional<NormalizedMessage> normalize(const Quads& quads);
std::string content_uri(const std::string& nquads);
// Steps 3 to 5.
Quads grounded(const NormalizedMessage& message);

// Why a triple holds. Triples are quads in the default graph.
struct Support {
  std::set<std::string> quad_uris;
  bool is_implied = false;
};
using Entailments = std::map<Quad, Support>;

// `node` and `peers` are peer ids.
Entailments entailments(const std::vector<NormalizedMessage>& messages, const std::string& node,
                        const std::vector<std::string>& peers);

struct UnderlayQuery {
  std::string label;
  Quads patterns;
  std::vector<std::string> index;
};
std::vector<UnderlayQuery> queries_in(const Quads& message);

using GroundGraph = std::set<Quad>;
using IndexValues = std::vector<Term>;

// Each graph that satisfies the query, and the values of the index variables by which it can.
std::map<GroundGraph, std::set<IndexValues>> satisfying_graphs(const UnderlayQuery& query,
                                                               const Entailments& facts);

}  // namespace assay::conformance::oracle
