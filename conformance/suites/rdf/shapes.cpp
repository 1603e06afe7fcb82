#include "conformance/suites/rdf/shapes.hpp"

#include <utility>

namespace assay::conformance::rdf_suite {
namespace {

Term node(std::size_t number) {
  return Term::blank("n" + std::to_string(number));
}

// Edges between the nodes 0 to `nodes` - 1.
struct Figure {
  std::size_t nodes = 0;
  std::vector<std::pair<std::size_t, std::size_t>> edges;
};

// An edge from each node to each that `joins` picks.
template <class Rule>
Figure figure(std::size_t nodes, const Rule& joins) {
  Figure result{nodes};
  for (std::size_t from = 0; from < nodes; ++from) {
    for (std::size_t to = 0; to < nodes; ++to) {
      if (joins(from, to)) {
        result.edges.emplace_back(from, to);
      }
    }
  }
  return result;
}

Figure draw_figure(Draw& draw) {
  using Node = std::size_t;
  const std::size_t kind = draw.below(8);
  const std::size_t n = draw.sized(2, 4);
  const std::size_t length = draw.sized(2, 7);
  switch (kind) {
    case 0:  // A path.
      return figure(length, [](Node a, Node b) { return b == a + 1; });
    case 1:  // A cycle.
      return figure(length, [&](Node a, Node b) { return b == (a + 1) % length; });
    case 2:  // A star.
      return figure(n + 1, [](Node a, Node b) { return a == 0 && b > 0; });
    case 3:  // A binary tree.
      return figure(length, [](Node a, Node b) { return b > 0 && a == (b - 1) / 2; });
    case 4:  // A grid of two rows.
      return figure(2 * n, [](Node a, Node b) { return b == a + 2 || (a % 2 == 0 && b == a + 1); });
    case 5:  // A complete bipartite graph.
      return figure(n + 1, [](Node a, Node b) { return a < 2 && b >= 2; });
    case 6:  // A cycle with chords.
      return figure(n + 1, [&](Node a, Node b) { return (b + n - a) % (n + 1) < 2; });
    default:  // A clique.
      return figure(std::min<std::size_t>(n, 3), [](Node a, Node b) { return a != b; });
  }
}

Term draw_predicate(Draw& draw) {
  // Which hash is the lesser changes with the predicate, and so does the path through the steps.
  return Term::iri("urn:" + draw.pick({"p", "q", "r", "s", "t", "u"}));
}

void append_list(Quads& quads, const std::vector<Term>& items, std::size_t first,
                 const Term& graph) {
  for (std::size_t i = 0; i < items.size(); ++i) {
    const Term rest = i + 1 < items.size() ? node(first + i + 1) : Term::iri(kRdf + "nil");
    quads.push_back({node(first + i), Term::iri(kRdf + "first"), items[i], graph});
    quads.push_back({node(first + i), Term::iri(kRdf + "rest"), rest, graph});
  }
}

}  // namespace

Quads draw_tangle(Draw& draw) {
  const std::size_t nodes = draw.between(2, 6);
  const Term usual = draw_predicate(draw);
  Quads quads;
  draw.repeat(1, 7, [&] {
    const std::size_t subject = draw.below(nodes);
    const std::size_t step = draw.below(draw.feature("loops", 30) ? nodes : nodes - 1);
    Quad quad{node(subject), usual, node((subject + 1 + step) % nodes)};
    const Term graphs[] = {{}, node(draw.below(nodes)), Term::iri("urn:g"), Term::iri("urn:h")};
    const Term graph = graphs[draw.weighted({3, 5, 1, 1})];
    const bool repeats = graph == quad.subject || graph == quad.object;
    if (draw.feature("graph names", 70) && (!repeats || draw.feature("loops", 30))) {
      quad.graph = graph;
    }
    if (draw.chance(30) && draw.feature("two predicates", 30)) {
      quad.predicate = Term::iri("urn:z");
    }
    quads.push_back(quad);
  });
  // A mirror image gives every node a rival with the same first-degree hash.
  if (draw.feature("mirror image", 40)) {
    oracle::Labels mirror;
    for (std::size_t i = 0; i < nodes; ++i) {
      mirror[node(i).value] = node(nodes - 1 - i).value;
    }
    const Quads image = oracle::relabel(quads, mirror);
    quads.insert(quads.end(), image.begin(), image.end());
  }
  return quads;
}

Quads draw_symmetric(Draw& draw) {
  const Term predicate = draw_predicate(draw);
  Quads quads;
  std::size_t first = 0;
  draw.repeat(1, 2, [&] {
    const Figure shape = draw_figure(draw);
    const bool both_ways = draw.chance(25) && shape.edges.size() <= 4;
    draw.repeat(1, 2, [&] {
      const Term graphs[] = {{}, node(first + shape.nodes), Term::iri("urn:g")};
      const Term graph = graphs[draw.weighted({6, 2, 1})];
      for (const auto& [from, to] : shape.edges) {
        quads.push_back({node(first + from), predicate, node(first + to), graph});
        if (both_ways) {
          quads.push_back({node(first + to), predicate, node(first + from), graph});
        }
      }
      first += shape.nodes + 1;
    });
  });
  if (draw.chance(20)) {
    append_list(quads, std::vector(draw.sized(1, 6), Term::literal("0")), first, {});
  }
  quads = oracle::distinct(quads);
  return draw.chance(40) ? draw_near_miss(draw, quads) : quads;
}

Quads draw_crowd(Draw& draw) {
  const Term predicate = draw_predicate(draw);
  Quads quads;
  if (draw.chance(25)) {
    const std::size_t length = draw.between(11, 14);
    const Figure ring = figure(length, [&](auto a, auto b) { return b == (a + 1) % length; });
    for (const auto& [from, to] : ring.edges) {
      quads.push_back({node(from), predicate, node(to)});
    }
    return draw_near_miss(draw, quads);
  }
  std::size_t count = 0;
  draw.repeat(11, 30, [&] {
    const Term subject = node(++count);
    if (draw.chance(30)) {
      quads.push_back({node(draw.below(count)), predicate, subject});
    } else {
      quads.push_back({subject, predicate, Term::literal(std::to_string(draw.below(20)))});
    }
  });
  return quads;
}

Quads draw_neighbours(Draw& draw) {
  const Term subject = draw.chance(50) ? node(0) : Term::iri("urn:a");
  Quads quads;
  draw.repeat(2, 6, [&] {
    const std::string text =
        draw.pick({"a", "B", "\uFF21", "\U0001F600", "\uF900", "\U00010000", "a!", "é", "10", "9"});
    const Term objects[] = {Term::literal(text), Term::iri("urn:" + text), Term::tagged(text, "en"),
                            Term::literal(text + " ")};
    quads.push_back({subject, Term::iri("urn:p"), objects[draw.weighted({4, 2, 1, 1})],
                     draw.chance(20) ? Term::iri("urn:g") : Term()});
  });
  return quads;
}

Quads draw_lists(Draw& draw, bool with_graphs) {
  const auto any_node = [&] { return node(draw.below(5)); };
  const auto any_graph = [&] {
    const Term graphs[] = {{}, Term::iri("urn:g"), any_node()};
    const Term graph = graphs[draw.weighted({4, 2, 1})];
    return with_graphs && draw.feature("named graphs") ? graph : Term();
  };
  const auto any_object = [&] {
    const Term objects[] = {Term::literal("a"), any_node(), Term::iri(kRdf + "nil"),
                            Term::iri(kRdf + "List")};
    return objects[draw.weighted({4, 4, 1, 1})];
  };
  Quads quads;
  std::size_t cells = 0;
  draw.repeat(0, 2, [&] {
    const Term graph = any_graph();
    std::vector<Term> items;
    draw.repeat(1, 3, [&] { items.push_back(any_object()); });
    if (!draw.chance(20)) {
      quads.push_back({Term::iri("urn:a"), Term::iri("urn:p"), node(cells), graph});
    }
    append_list(quads, items, cells, graph);
    cells += items.size();
  });
  draw.repeat(0, 3, [&] {
    const Term subjects[] = {any_node(), Term::iri("urn:a"), Term::iri(kRdf + "nil")};
    const std::string predicates[] = {"urn:p", kRdf + "first", kRdf + "rest", kRdf + "type"};
    quads.push_back({subjects[draw.weighted({8, 3, 1})],
                     Term::iri(predicates[draw.weighted({4, 1, 1, 1})]), any_object(),
                     any_graph()});
  });
  return quads;
}

Quads draw_near_miss(Draw& draw, Quads quads) {
  if (quads.empty()) {
    return quads;
  }
  Quad& quad = quads[draw.below(quads.size())];
  Quad& other = quads[draw.below(quads.size())];
  switch (draw.below(5)) {
    case 0:
      std::swap(quad.object, other.object);
      break;
    case 1:
      quad.subject = other.subject;
      break;
    case 2:
      quad.graph = quad.graph == Term() ? Term::iri("urn:g") : Term();
      break;
    case 3:
      quad.predicate.value += "2";
      break;
    default:
      quad.object = quad.object.is_literal() ? Term::literal(quad.object.value + " ")
                                             : Term::literal(quad.object.value);
  }
  return quads;
}

Quads clique(std::size_t nodes) {
  Quads quads;
  for (const auto& [from, to] : figure(nodes, [](auto a, auto b) { return a != b; }).edges) {
    quads.push_back({node(from), Term::iri("urn:p"), node(to)});
  }
  return quads;
}

Quads bulk(std::size_t quads) {
  Quads all;
  for (std::size_t i = 0; i < quads; ++i) {
    const std::string number = std::to_string(i);
    const Term subject = i % 10 < 8 ? Term::iri("urn:s" + std::to_string(i / 4)) : node(i / 10);
    all.push_back({subject, Term::iri("urn:p" + std::to_string(i % 7)), Term::literal(number)});
  }
  return all;
}

}  // namespace assay::conformance::rdf_suite
