#include "assay/ontospace/ihash.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <unordered_set>

#include "assay/base/text.hpp"
#include "assay/ontospace/internal/exact_graph.hpp"
#include "assay/ontospace/internal/sum.hpp"

namespace assay::ontospace {
namespace {

using internal::ExactGraph;
using internal::Sum;
using rdf::index_of;
using rdf::Quad;
using rdf::Term;
using rdf::TermView;

// The paper's Algorithm 2. It keeps its buffer from one triple to the next.
class TripleHasher {
 public:
  Sum operator()(TermView subject, TermView predicate, TermView object) {
    bytes_.assign(subject.is_blank() ? "Magic_S" : subject.text());
    bytes_.append(predicate.text());
    bytes_.append(object.is_blank() ? "Magic_O" : object.text());
    return Sum(sha256(bytes_));
  }

 private:
  std::string bytes_;
};

// The numbers of triples that have a blank node as their object and as their subject.
struct Degree {
  std::uint32_t in = 0;
  std::uint32_t out = 0;
};

// Algorithm 3 adds a triple's hash once, and once more for each triple that it is woven into.
// Counting those takes linear time, where visiting them takes quadratic time around a hub.
Sha256Digest weighted_sum(const ExactGraph& graph, Weave weave, bool has_blank_nodes) {
  LargeVector<Degree> degrees;
  if (has_blank_nodes) {
    degrees.resize(graph.term_count());
    for (const Quad& triple : graph.triples()) {
      degrees[index_of(triple.subject)].out += graph.is_blank(triple.subject) ? 1 : 0;
      degrees[index_of(triple.object)].in += graph.is_blank(triple.object) ? 1 : 0;
    }
  }
  const auto degree = [&](Term term) {
    return graph.is_blank(term) ? degrees[index_of(term)] : Degree{};
  };
  const auto view = [&](Term term) { return TermView(graph.text(term)); };
  TripleHasher hash;
  Sum total;
  for (const Quad& triple : graph.triples()) {
    const Degree subject = degree(triple.subject);
    const Degree object = degree(triple.object);
    std::uint64_t weight = std::uint64_t{1} + subject.in + object.out;
    if (weave == Weave::both) {
      weight += std::uint64_t{subject.out} + object.in;
    }
    total.add(hash(view(triple.subject), view(triple.predicate), view(triple.object)), weight);
  }
  return total.digest();
}

// The paper's Algorithm 1: takes off nodes that no arc points to, for as long as there are any.
// Returns the arcs that are left, each of which lies on a circle or behind one.
std::vector<Quad> peel(std::vector<Quad> arcs, std::size_t term_count) {
  constexpr std::uint32_t kNone = UINT32_MAX;
  std::vector<std::uint32_t> incoming(term_count);
  std::vector<std::uint32_t> first_arc(term_count, kNone);
  std::vector<std::uint32_t> next_arc(arcs.size());
  for (std::uint32_t arc = 0; arc < arcs.size(); ++arc) {
    ++incoming[index_of(arcs[arc].object)];
    next_arc[arc] = std::exchange(first_arc[index_of(arcs[arc].subject)], arc);
  }
  std::vector<std::uint32_t> free_nodes;
  for (std::uint32_t node = 0; node < term_count; ++node) {
    if (incoming[node] == 0 && first_arc[node] != kNone) {
      free_nodes.push_back(node);
    }
  }
  while (!free_nodes.empty()) {
    const std::uint32_t node = free_nodes.back();
    free_nodes.pop_back();
    for (std::uint32_t arc = first_arc[node]; arc != kNone; arc = next_arc[arc]) {
      if (--incoming[index_of(arcs[arc].object)] == 0) {
        free_nodes.push_back(index_of(arcs[arc].object));
      }
    }
  }
  std::erase_if(arcs, [&](const Quad& arc) { return incoming[index_of(arc.subject)] == 0; });
  return arcs;
}

// Every subject that is left has an arc that points to it, so walking backwards never ends.
std::vector<Quad> circle_among(const std::vector<Quad>& arcs) {
  std::unordered_map<Term, Quad> arc_into;
  for (const Quad& arc : arcs) {
    arc_into.emplace(arc.object, arc);
  }
  std::unordered_set<Term> visited;
  Term start = arcs.front().subject;
  while (visited.insert(start).second) {
    start = arc_into.at(start).subject;
  }
  std::vector<Quad> circle = {arc_into.at(start)};
  while (circle.back().subject != start) {
    circle.push_back(arc_into.at(circle.back().subject));
  }
  std::ranges::reverse(circle);
  return circle;
}

std::string describe_circle(const rdf::Dataset& graph, const std::vector<Quad>& circle) {
  constexpr std::size_t kShownMax = 8;
  constexpr std::size_t kTermMaxBytes = 120;
  const auto show = [&](Term term) { return printable(graph.text(term).substr(0, kTermMaxBytes)); };
  std::string text = "blank nodes form a vicious circle: " + show(circle.front().subject);
  for (const Quad& arc : std::span(circle).first(std::min(circle.size(), kShownMax))) {
    text += fmt::format(" {} {}", show(arc.predicate), show(arc.object));
  }
  if (circle.size() > kShownMax) {
    text += fmt::format(" and {} triples more", circle.size() - kShownMax);
  }
  return text + "; give one of them an IRI";
}

// All that the triples at one blank node contribute depends on these four.
struct BlankNode {
  std::int64_t in = 0;
  std::int64_t out = 0;
  Sum incoming;
  Sum outgoing;

  Sum contribution(Weave weave) const {
    Sum sum;
    sum.add(incoming, weave == Weave::both ? in + out : out);
    sum.add(outgoing, weave == Weave::both ? in + out : in);
    return sum;
  }
};

}  // namespace

std::string_view name_of(Weave weave) {
  return weave == Weave::alg3 ? "alg3" : "both";
}

Result<Weave> parse_weave(std::string_view name) {
  for (const Weave weave : {Weave::alg3, Weave::both}) {
    if (name == name_of(weave)) {
      return weave;
    }
  }
  return fail(Errc::invalid, fmt::format("unknown weave {}; use alg3 or both", quote(name)));
}

std::vector<Quad> find_vicious_circle(const rdf::Dataset& graph) {
  if (graph.terms().blank_count() == 0) {
    return {};
  }
  std::vector<Quad> arcs;
  std::ranges::copy_if(graph.quads(), std::back_inserter(arcs), [&](const Quad& triple) {
    return graph.view(triple.subject).is_blank() && graph.view(triple.object).is_blank();
  });
  if (!arcs.empty()) {
    arcs = peel(std::move(arcs), graph.term_count());
  }
  return arcs.empty() ? arcs : circle_among(arcs);
}

Result<Sha256Digest> ihash(const rdf::Dataset& graph, const HashOptions& options) {
  ASSAY_ASSIGN(const ExactGraph exact, ExactGraph::of(graph));
  if (!options.allow_circles) {
    if (const std::vector<Quad> circle = find_vicious_circle(graph); !circle.empty()) {
      return fail(Errc::inconsistent, describe_circle(graph, circle));
    }
  }
  return weighted_sum(exact, options.weave, graph.terms().blank_count() > 0);
}

struct IncrementalHash::State {
  // `step` is 1 to insert and -1 to erase.
  bool change(TermView subject, TermView predicate, TermView given_object, int step) {
    const std::optional<std::string> respelled = internal::respell(given_object);
    const TermView object = respelled ? TermView(*respelled) : given_object;
    std::string line = fmt::format("{} {} {}", subject.text(), predicate.text(), object.text());
    if (step > 0 ? !triples.insert(std::move(line)).second : triples.erase(line) == 0) {
      return false;
    }
    const Sum triple_hash = hash(subject, predicate, object);
    const Sum difference = step > 0 ? triple_hash : triple_hash.negated();
    total.add(difference);
    update(subject, [&](BlankNode& node) {
      node.out += step;
      node.outgoing.add(difference);
    });
    update(object, [&](BlankNode& node) {
      node.in += step;
      node.incoming.add(difference);
    });
    return true;
  }

  template <class Edit>
  void update(TermView term, Edit edit) {
    if (!term.is_blank()) {
      return;
    }
    const auto entry = blank_nodes.try_emplace(std::string(term.label())).first;
    BlankNode& node = entry->second;
    total.add(node.contribution(weave).negated());
    edit(node);
    total.add(node.contribution(weave));
    if (node.in == 0 && node.out == 0) {
      blank_nodes.erase(entry);
    }
  }

  Weave weave;
  TripleHasher hash;
  Sum total;
  std::unordered_set<std::string> triples;
  std::unordered_map<std::string, BlankNode> blank_nodes;
};

IncrementalHash::IncrementalHash(Weave weave) : state_(new State{weave}) {}
IncrementalHash::IncrementalHash(IncrementalHash&&) noexcept = default;
IncrementalHash& IncrementalHash::operator=(IncrementalHash&&) noexcept = default;
IncrementalHash::~IncrementalHash() = default;

bool IncrementalHash::insert(TermView subject, TermView predicate, TermView object) {
  return state_->change(subject, predicate, object, 1);
}

bool IncrementalHash::erase(TermView subject, TermView predicate, TermView object) {
  return state_->change(subject, predicate, object, -1);
}

Sha256Digest IncrementalHash::digest() const {
  return state_->total.digest();
}

}  // namespace assay::ontospace
