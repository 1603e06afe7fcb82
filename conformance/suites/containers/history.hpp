#pragma once

#include <string>
#include <vector>

#include "conformance/oracles/containers.hpp"
#include "conformance/suite.hpp"

// A history of the suite `dmc` is {"objects", "steps"}, with steps as dmc.run takes them. Objects
// are described, and name earlier ones by index:
//   {"is": "set" | "register", "key"}          {"is": "signature", "of", "key", "forged"?}
//   {"is": "add", "in", "value"}               {"is": "update", "in", "value", "at"}
//   {"is": "remove", "in", "of": [...]}        {"is": "grant", "in", "key"}
//   {"is": "claim", "of", "predicate", "value" | "key"}, a triple about another object
// A `flaw` makes one ill-shaped, a `style` changes only its spelling, and a `nonce` replaces its
// index as what tells it from a twin. So what it means is known without reading its bytes.
namespace assay::conformance::dmc {

// The identity point, for which anyone can sign under a lax verifier.
constexpr std::size_t kSmallOrderKey = 4;

std::vector<ErisEncoding> build_objects(const Json& objects);

// How often, in percent, a history does each thing.
struct Mix {
  unsigned registers = 50;
  unsigned delegation = 0;
  unsigned hostility = 0;
  unsigned forgetting = 0;
};
Json draw_history(Draw& draw, const Mix& mix);

// The suite's cases about fragment graphs. A vector is an entry of fragment-graphs.json.
void add_graph_cases(Suite& suite);
void judge_graph_vector(const Json& vector, Trial& trial);

}  // namespace assay::conformance::dmc
