#include "conformance/oracles/underlay.hpp"

#include <algorithm>

#include "conformance/oracles/ipld_dag.hpp"
#include "conformance/oracles/rdf_canonical.hpp"
#include "conformance/oracles/rdf_reader.hpp"

namespace assay::conformance::oracle {
namespace {

using Binding = std::map<std::string, Term>;

bool unify(const Quad& pattern, const Quad& triple, Binding& binding) {
  for (const auto position : kPositions) {
    const Term& term = pattern.*position;
    const Term& wanted =
        term.is_blank() ? binding.try_emplace(term.value, triple.*position).first->second : term;
    if (wanted != triple.*position) {
      return false;
    }
  }
  return true;
}

Quad without_graph(Quad quad) {
  quad.graph = {};
  return quad;
}

}  // namespace

std::string content_uri(const std::string& nquads) {
  return "ul:/ipfs/" + ipld::balanced_file_cid(nquads, 0, 256 << 10, 174).text();
}

std::optional<NormalizedMessage> normalize(const Quads& quads) {
  if (std::ranges::any_of(quads, [](const Quad& quad) { return quad.predicate.is_blank(); })) {
    return std::nullopt;
  }
  const bool has_graphs =
      std::ranges::any_of(quads, [](const Quad& quad) { return quad.graph.is_blank(); });
  const std::optional<Canonical> canonical = canonicalize(quads);
  const std::optional<Canonical> other =
      canonicalize(quads, {.reading = {.counts_each_mention = true}});
  if (!canonical || !other || canonical->nquads != other->nquads ||
      (canonical->tied && has_graphs)) {
    return std::nullopt;
  }
  return NormalizedMessage{content_uri(canonical->nquads), canonical->nquads,
                           read_nquads(canonical->nquads).value()};
}

Quads grounded(const NormalizedMessage& message) {
  Quads quads = message.quads;
  for (Quad& quad : quads) {
    for (const auto position : kPositions) {
      Term& term = quad.*position;
      if (term.is_blank()) {
        term = Term::iri(message.uri + "#_:" + term.value);
      } else if (term.kind == Term::Kind::default_graph) {
        term = Term::iri(message.uri + "#");
      }
    }
  }
  return quads;
}

Entailments entailments(const std::vector<NormalizedMessage>& messages, const std::string& node,
                        const std::vector<std::string>& peers) {
  Entailments facts;
  const auto imply = [&](const std::string& subject, const std::string& predicate,
                         const std::string& object) {
    facts[{Term::iri(subject), Term::iri(predicate), Term::iri(object)}].is_implied = true;
  };
  const auto imply_member = [&](const std::string& whole, const std::string& member,
                                const std::string& type) {
    imply(whole, kProv + "hadMember", member);
    imply(member, kRdf + "type", type);
  };
  for (const NormalizedMessage& message : messages) {
    imply(message.uri, kRdf + "type", kUl + "Message");
    imply_member(message.uri, message.uri + "#", kUl + "Graph");
    std::size_t index = 0;
    for (const Quad& quad : grounded(message)) {
      const std::string uri = message.uri + "#/" + std::to_string(index++);
      facts[without_graph(quad)].quad_uris.insert(uri);
      imply_member(message.uri, quad.graph.value, kUl + "Graph");
      imply_member(quad.graph.value, uri, kRdf + "Statement");
    }
  }
  imply("ul:/node/" + node, kRdf + "type", kUl + "Node");
  for (const std::string& peer : peers) {
    imply("ul:/node/" + peer, kRdf + "type", kUl + "Node");
    imply("ul:/node/" + node, kUl + "peer", "ul:/node/" + peer);
  }
  return facts;
}

std::vector<UnderlayQuery> queries_in(const Quads& message) {
  std::vector<UnderlayQuery> queries;
  for (const Quad& typing : distinct(message)) {
    const Term& name = typing.subject;
    if (typing != Quad{name, Term::iri(kRdf + "type"), Term::iri(kUl + "Query")}) {
      continue;
    }
    UnderlayQuery& query = queries.emplace_back(UnderlayQuery{name.value});
    for (const Quad& quad : distinct(message)) {
      if (quad.graph == name) {
        query.patterns.push_back(without_graph(quad));
      } else if (quad == Quad{name, Term::iri(kUl + "index"), quad.object}) {
        query.index.push_back(quad.object.value);
      }
    }
  }
  return queries;
}

std::map<GroundGraph, std::set<IndexValues>> satisfying_graphs(const UnderlayQuery& query,
                                                               const Entailments& facts) {
  std::vector<std::pair<Binding, GroundGraph>> partial(1);
  for (const Quad& pattern : query.patterns) {
    std::vector<std::pair<Binding, GroundGraph>> extended;
    for (const auto& [triple, support] : facts) {
      if (Binding alone; !unify(pattern, triple, alone)) {
        continue;
      }
      for (const auto& [binding, graph] : partial) {
        if (Binding wider = binding; unify(pattern, triple, wider)) {
          extended.emplace_back(std::move(wider), graph).second.insert(triple);
        }
      }
    }
    partial = std::move(extended);
  }
  std::map<GroundGraph, std::set<IndexValues>> graphs;
  for (const auto& [binding, graph] : partial) {
    IndexValues values;
    for (const std::string& variable : query.index) {
      values.push_back(binding.at(variable));
    }
    graphs[graph].insert(values);
  }
  return graphs;
}

}  // namespace assay::conformance::oracle
