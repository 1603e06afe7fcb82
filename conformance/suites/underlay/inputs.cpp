#include "conformance/suites/underlay/inputs.hpp"

#include <algorithm>

#include "conformance/oracles/rdf_reader.hpp"

namespace assay::conformance::underlay_suite {
namespace {

const std::vector<std::string> kPeerIds = {"QmYyQSo1c1Ym7orWxLYvCrM2EmxFTANf8wXmmE7DWjhx5N",
                                           "12D3KooWD3eckifWpRn9wQpMG9R9hX3sD158z7EqHWmweQAJU5SA",
                                           "QmQxYBnjn44cnr7PC4tPdxmexWUPgNpqGjyXYgXQTdfMq8"};
// Patterns that share no variable multiply their matches.
constexpr std::size_t kProductMax = 400;

Term draw_node(Draw& draw, const std::vector<NormalizedMessage>& earlier) {
  if (!earlier.empty() && draw.feature("references") && draw.chance(25)) {
    const std::string uri = draw.pick(earlier).uri;
    return Term::iri(uri + draw.pick({"", "#", "#_:c14n0", "#/0", "#/99"}));
  }
  if (draw.feature("blank nodes", 70) && draw.chance(35)) {
    return Term::blank(draw.pick({"x", "y", "g"}));
  }
  return Term::iri(draw.pick({"urn:a", "urn:b", "urn:c"}));
}

Term draw_literal(Draw& draw) {
  const std::vector<Term> literals = {Term::literal("1"),
                                      Term::literal("1", oracle::kXsd + "integer"),
                                      Term::literal("01", oracle::kXsd + "integer"),
                                      Term::tagged("1", "en"),
                                      Term::literal("_:x"),
                                      Term::literal("urn:a"),
                                      Term::literal("é \"\\\n")};
  return draw.pick(literals);
}

Quad draw_quad(Draw& draw, const std::vector<NormalizedMessage>& earlier) {
  Quad quad{draw_node(draw, earlier), Term::iri(draw.pick({"urn:p", "urn:q"}))};
  quad.object = draw.chance(30) ? draw_literal(draw) : draw_node(draw, earlier);
  if (draw.feature("stated implications", 30) && draw.chance(30)) {
    quad.predicate = Term::iri(draw.chance(50) ? kProv + "hadMember" : kRdf + "type");
    quad.object = draw.chance(50) ? quad.object : Term::iri(kUl + draw.pick({"Message", "Graph"}));
  }
  if (draw.feature("named graphs", 60) && draw.chance(40)) {
    quad.graph = Term::blank(draw.pick({"g", "h"}));
  }
  return quad;
}

// Triples that mostly share a term with one before, and so make stars, chains and cycles.
Quads draw_triples(Draw& draw, const oracle::Entailments& facts, bool implied) {
  Quads chosen;
  std::set<Term> touched;
  draw.repeat(1, 4, [&] {
    const bool is_loose = chosen.empty() || draw.chance(10);
    Quads candidates;
    for (const auto& [triple, support] : facts) {
      if ((implied || !support.is_implied) &&
          (is_loose || touched.contains(triple.subject) || touched.contains(triple.object))) {
        candidates.push_back(triple);
      }
    }
    chosen.push_back(candidates.empty() ? draw_quad(draw, {}) : draw.pick(candidates));
    touched.insert({chosen.back().subject, chosen.back().object});
  });
  return chosen;
}

// Puts variables in place of terms: mostly the same variable for the same term.
Quads generalize(Draw& draw, Quads triples, bool predicates) {
  std::map<Term, Term> replacements;
  const auto replace = [&](Term& term, unsigned percent) {
    const Term variable = Term::blank("v" + std::to_string(replacements.size()));
    const auto [entry, is_new] = replacements.try_emplace(term, term);
    if (is_new && draw.chance(percent)) {
      entry->second = variable;
    }
    term = draw.chance(8) ? Term::blank(draw.pick({"v0", "w"})) : entry->second;
  };
  for (Quad& triple : triples) {
    replace(triple.subject, 75);
    replace(triple.object, 60);
    if (predicates && draw.chance(40)) {
      triple.predicate = Term::blank(draw.pick({"p0", "p1", "v0"}));
    }
  }
  return triples;
}

void add_query(Draw& draw, const oracle::Entailments& facts, const QueryKind& kind,
               Quads& message) {
  const Term name = Term::blank("query" + std::to_string(message.size()));
  const bool predicates = !kind.several && draw.feature("blank predicates", 40);
  Quads patterns;
  for (Quad pattern : generalize(draw, draw_triples(draw, facts, kind.implied), predicates)) {
    pattern.graph = {};
    const std::size_t before = oracle::satisfying_graphs({"", patterns}, facts).size();
    if (patterns.empty() ||
        before * oracle::satisfying_graphs({"", {pattern}}, facts).size() <= kProductMax) {
      patterns.push_back(pattern);
    }
  }
  message.push_back({name, Term::iri(kRdf + "type"), Term::iri(kUl + "Query")});
  for (const std::string& variable : oracle::blank_labels(patterns)) {
    if (kind.indexed && !draw.chance(55)) {
      message.push_back({name, Term::iri(kUl + "index"), Term::blank(variable)});
    }
  }
  for (Quad& pattern : patterns) {
    pattern.graph = name;
    message.push_back(pattern);
  }
}

}  // namespace

Clause paper(const std::string& section) {
  return {"Underlay Architecture (2019), \"" + section + "\""};
}

Clause ruling(const std::string& text) {
  return {text, "", true};
}

Quads parse(const Json& nquads) {
  return oracle::read_nquads(nquads.get<std::string>(), {.generalized = true}).value();
}

std::vector<NormalizedMessage> integrated_after(const Json& steps) {
  std::vector<NormalizedMessage> messages;
  for (const Json& step : steps) {
    const bool adds = step.contains("integrate");
    for (const Json& text : step.at(adds ? "integrate" : "disintegrate")) {
      const NormalizedMessage message = oracle::normalize(parse(text)).value();
      std::erase_if(messages, [&](const auto& other) { return other.uri == message.uri; });
      if (adds) {
        messages.push_back(message);
      }
    }
  }
  return messages;
}

oracle::Entailments entailed_by(const Json& args) {
  return oracle::entailments(integrated_after(args.at("steps")), args.at("node"), args.at("peers"));
}

NormalizedMessage draw_message(Draw& draw, const std::vector<NormalizedMessage>& earlier) {
  Quads quads;
  draw.repeat(1, 8, [&] { quads.push_back(draw_quad(draw, earlier)); });
  std::optional<NormalizedMessage> message = oracle::normalize(quads);
  for (; !message; message = oracle::normalize(quads)) {
    quads.pop_back();
  }
  return *message;
}

Quads disguise(Draw& draw, Quads quads) {
  const std::vector<std::string> labels = oracle::blank_labels(quads);
  std::vector<std::string> others;
  const std::string prefix = draw.pick({"b", "c14n"});
  while (others.size() < labels.size()) {
    others.push_back(prefix + std::to_string(others.size()));
  }
  draw.shuffle(others);
  oracle::Labels renaming;
  for (std::size_t index = 0; index < labels.size(); ++index) {
    renaming[labels[index]] = others[index];
  }
  if (!quads.empty() && draw.chance(20)) {
    quads.push_back(draw.pick(quads));
  }
  draw.shuffle(quads);
  return oracle::relabel(std::move(quads), renaming);
}

Json draw_steps(Draw& draw, bool disintegrates) {
  std::vector<NormalizedMessage> known;
  return draw.list(1, 5, [&] {
    const bool removes = disintegrates && !known.empty() && draw.chance(35);
    const Json batch = draw.list(1, 2, [&] {
      const bool is_new = known.empty() || (removes ? draw.chance(10) : !draw.chance(20));
      if (is_new) {
        known.push_back(draw_message(draw, known));
      }
      const Quads quads = is_new ? known.back().quads : draw.pick(known).quads;
      return oracle::write_nquads(disguise(draw, quads));
    });
    return Json{{removes ? "disintegrate" : "integrate", batch}};
  });
}

Json draw_question(Draw& draw, const QueryKind& kind) {
  Json args = {{"steps", draw_steps(draw, kind.disintegrates)}, {"node", kPeerIds[0]}};
  const auto peers = std::span(kPeerIds).subspan(1, draw.below(3));
  args["peers"] = std::vector(peers.begin(), peers.end());
  const oracle::Entailments facts = entailed_by(args);
  Quads message;
  draw.repeat(kind.several ? 2 : 1, kind.several ? 3 : 1,
              [&] { add_query(draw, facts, kind, message); });
  args["query"] = oracle::write_nquads(message);
  return args;
}

}  // namespace assay::conformance::underlay_suite
