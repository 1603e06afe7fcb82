#pragma once

#include <string>
#include <vector>

#include "conformance/oracles/underlay.hpp"
#include "conformance/suite.hpp"

// What the parts of the suite `underlay` share.
namespace assay::conformance::underlay_suite {

using oracle::kProv;
using oracle::kRdf;
using oracle::kUl;
using oracle::NormalizedMessage;
using oracle::Quad;
using oracle::Quads;
using oracle::Term;

// A section of the paper, and our ruling where it is silent.
Clause paper(const std::string& section);
Clause ruling(const std::string& text);

// N-Quads, which may have blank predicates, that the suite itself made.
Quads parse(const Json& nquads);
// The messages that are integrated after `steps`, as `underlay.integrate` takes them.
std::vector<NormalizedMessage> integrated_after(const Json& steps);
// What holds for the `steps`, `node` and `peers` of an `underlay.query`.
oracle::Entailments entailed_by(const Json& args);

// A few quads over a few terms, so that messages overlap and patterns join. They may speak of the
// parts of `earlier` messages. The oracle can normalize it.
NormalizedMessage draw_message(Draw& draw, const std::vector<NormalizedMessage>& earlier = {});
// The same dataset under other labels, in another order and perhaps with a quad twice.
Quads disguise(Draw& draw, Quads quads);
Json draw_steps(Draw& draw, bool disintegrates);

struct QueryKind {
  bool implied = false;  // It asks about messages, graphs, quads and nodes too.
  bool indexed = false;
  bool several = false;
  bool disintegrates = true;
};
// The arguments of an `underlay.query`. Its patterns are made from triples that hold, so most
// match.
Json draw_question(Draw& draw, const QueryKind& kind);

void add_query_cases(Suite& suite);
void add_framing_cases(Suite& suite);

}  // namespace assay::conformance::underlay_suite
