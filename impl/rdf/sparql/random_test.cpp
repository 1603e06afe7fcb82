// Random queries, against the algebra's definitions (section 18.5) applied bottom-up with no index,
// plan or shortcut. Each generator returns a query's text together with its meaning.
#include <gtest/gtest.h>

#include <random>

#include "assay/rdf/nquads.hpp"
#include "assay/rdf/sparql/query.hpp"
#include "assay/rdf/sparql/store_source.hpp"
#include "testing/results.hpp"

namespace assay::rdf::sparql {
namespace {

using std::string;
using testing::must;

const std::vector<string> kVariables = {"?a", "?b", "?c", "?d"};
const std::vector<string> kNodes = {"<urn:0>", "<urn:1>", "<urn:2>"};
const std::vector<string> kPredicates = {"<urn:p>", "<urn:q>"};
const std::vector<string> kGraphs = {"<urn:0>", "<urn:1>", "<urn:2>", "<urn:3>", "<urn:4>"};

using Solution = std::map<string, string>;
using Solutions = std::vector<Solution>;
using Graph = std::set<std::array<string, 3>>;

struct World {
  const std::map<string, Graph>& named;
  const Graph& active;
};

struct Pattern {
  string text;
  std::function<Solutions(const World&)> solve = [](const World&) { return Solutions(1); };
};

struct Condition {
  string text;
  std::function<std::optional<bool>(const World&, const Solution&)> test;
};

std::optional<Solution> merged(Solution left, const Solution& right) {
  for (const auto& [name, term] : right) {
    if (left.emplace(name, term).first->second != term) {
      return std::nullopt;
    }
  }
  return left;
}

Solutions joined(const Solutions& lefts, const Solutions& rights) {
  Solutions all;
  for (const Solution& left : lefts) {
    for (const Solution& right : rights) {
      if (const std::optional<Solution> both = merged(left, right)) {
        all.push_back(*both);
      }
    }
  }
  return all;
}

Solutions matches(const Graph& graph, const std::array<string, 3>& slots) {
  Solutions all;
  for (const auto& triple : graph) {
    Solution solution;
    bool fits = true;
    for (std::size_t place = 0; place < 3; ++place) {
      const string& slot = slots[place];
      fits =
          fits && triple[place] ==
                      (slot[0] == '?' ? solution.emplace(slot, triple[place]).first->second : slot);
    }
    if (fits) {
      all.push_back(solution);
    }
  }
  return all;
}

// The pairs that one or more steps by urn:p join, as a graph.
Graph closure_of(Graph graph) {
  std::erase_if(graph, [](const auto& triple) { return triple[1] != "<urn:p>"; });
  for (const string& via : kNodes) {
    for (const string& from : kNodes) {
      for (const string& to : kNodes) {
        if (graph.contains({from, "<urn:p>", via}) && graph.contains({via, "<urn:p>", to})) {
          graph.insert({from, "<urn:p>", to});
        }
      }
    }
  }
  return graph;
}

class Generator {
 public:
  explicit Generator(unsigned seed) : random_(seed) {}

  Graph graph() {
    Graph triples;
    for (std::size_t count = below(7); count > 0; --count) {
      triples.insert({pick(kNodes), pick(kPredicates), pick(kNodes)});
    }
    return triples;
  }

  Pattern group(int depth) {
    Pattern pattern = elements(depth);
    if (below(3) == 0) {
      const Condition filter = condition(2);
      pattern = {pattern.text + " FILTER(" + filter.text + ")", [=](const World& world) {
                   Solutions kept = pattern.solve(world);
                   std::erase_if(kept, [&](const Solution& each) {
                     return filter.test(world, each) != true;
                   });
                   return kept;
                 }};
    }
    pattern.text = "{" + pattern.text + " }";
    return pattern;
  }

  std::size_t below(std::size_t count) { return random_() % count; }

 private:
  string pick(const std::vector<string>& options) { return options[below(options.size())]; }
  string slot() { return pick(below(4) == 0 ? kNodes : kVariables); }

  Pattern elements(int depth) {
    Pattern pattern;
    for (std::size_t count = 1 + below(3); count > 0; --count) {
      const std::size_t choice = depth == 0 ? 0 : below(10);
      if (choice == 9) {
        pattern = minus(pattern, group(depth - 1));
      } else if (choice >= 7) {
        pattern = optional(pattern, elements(depth - 1));
      } else {
        const Pattern right = choice < 3 ? triple() : compound(depth - 1);
        pattern = {pattern.text + " " + right.text, [=](const World& world) {
                     return joined(pattern.solve(world), right.solve(world));
                   }};
      }
    }
    return pattern;
  }

  Pattern triple() {
    const std::array slots = {slot(), pick(kPredicates), slot()};
    const bool repeats = slots[1] == "<urn:p>" && below(4) == 0;
    return {slots[0] + " " + slots[1] + (repeats ? "+ " : " ") + slots[2] + " .",
            [=](const World& world) {
              return matches(repeats ? closure_of(world.active) : world.active, slots);
            }};
  }

  Pattern optional(const Pattern& left, const Pattern& right) {
    const Condition filter = condition(below(2) == 0 ? -1 : 1);
    return {left.text + " OPTIONAL {" + right.text + " FILTER(" + filter.text + ") }",
            [=](const World& world) {
              const Solutions rights = right.solve(world);
              Solutions all;
              for (const Solution& each : left.solve(world)) {
                Solutions both = joined({each}, rights);
                std::erase_if(both,
                              [&](const Solution& one) { return filter.test(world, one) != true; });
                both.resize(std::max<std::size_t>(both.size(), 1), each);
                all.insert(all.end(), both.begin(), both.end());
              }
              return all;
            }};
  }

  static Pattern minus(const Pattern& left, const Pattern& right) {
    return {left.text + " MINUS " + right.text, [=](const World& world) {
              Solutions kept = left.solve(world);
              for (const Solution& other : right.solve(world)) {
                std::erase_if(kept, [&](const Solution& each) {
                  const std::optional<Solution> both = merged(each, other);
                  return both && both->size() < each.size() + other.size();
                });
              }
              return kept;
            }};
  }

  Pattern compound(int depth) {
    const std::size_t choice = below(7);
    if (choice == 0) {
      const std::array terms = {pick(kNodes), pick(kNodes), pick(kNodes)};
      return {"VALUES (?a ?c) { (" + terms[0] + " UNDEF) (" + terms[1] + " " + terms[2] + ") }",
              [=](const World&) {
                return Solutions{{{"?a", terms[0]}}, {{"?a", terms[1]}, {"?c", terms[2]}}};
              }};
    }
    if (choice == 1) {
      return bind();
    }
    const Pattern inner = group(depth);
    if (choice == 2) {
      const Pattern other = group(depth);
      return {inner.text + " UNION " + other.text, [=](const World& world) {
                Solutions all = inner.solve(world);
                std::ranges::copy(other.solve(world), std::back_inserter(all));
                return all;
              }};
    }
    if (choice == 3) {
      return in_graph(slot(), inner);
    }
    return choice == 4 ? sub_select(inner) : inner;
  }

  Pattern bind() {
    const string copied = pick({"?a", "?b", "?c"});
    return {"{ ?a <urn:q> ?b BIND(" + copied + " AS ?d) }", [=](const World& world) {
              Solutions all = matches(world.active, {"?a", "<urn:q>", "?b"});
              for (Solution& each : all) {
                if (each.contains(copied)) {
                  each.emplace("?d", each.at(copied));
                }
              }
              return all;
            }};
  }

  static Pattern in_graph(const string& name, const Pattern& inner) {
    return {"GRAPH " + name + " " + inner.text, [=](const World& world) {
              Solutions all;
              for (const auto& [iri, graph] : world.named) {
                const Solutions naming = matches({{iri, iri, iri}}, {name, name, name});
                std::ranges::copy(joined(inner.solve({world.named, graph}), naming),
                                  std::back_inserter(all));
              }
              return all;
            }};
  }

  Pattern sub_select(const Pattern& inner) {
    const string key = pick({"?a", "?b", "?c"});
    const bool counts = below(2) == 0;
    return {counts ? "{ SELECT " + key + " (STR(COUNT(?b)) AS ?n) " + inner.text + " GROUP BY " +
                         key + " }"
                   : "{ SELECT DISTINCT " + key + " " + inner.text + " }",
            [=](const World& world) {
              std::map<Solution, std::size_t> groups;
              for (Solution each : inner.solve(world)) {
                const std::size_t counted = each.count("?b");
                std::erase_if(each, [&](const auto& binding) { return binding.first != key; });
                groups[each] += counted;
              }
              Solutions all;
              for (const auto& [group, count] : groups) {
                all.push_back(group);
                if (counts) {
                  all.back()["?n"] = '"' + std::to_string(count) + '"';
                }
              }
              return all;
            }};
  }

  Condition condition(int depth) {
    if (depth < 0) {
      return {"true", [](const World&, const Solution&) { return true; }};
    }
    if (depth == 0 || below(2) == 0) {
      return simple_condition();
    }
    const Condition left = condition(depth - 1);
    if (below(3) == 0) {
      return {"!(" + left.text + ")", [=](const World& world, const Solution& solution) {
                const std::optional<bool> truth = left.test(world, solution);
                return truth ? std::optional(!*truth) : truth;
              }};
    }
    const Condition right = condition(depth - 1);
    const bool is_or = below(2) == 0;
    return {"(" + left.text + (is_or ? " || " : " && ") + right.text + ")",
            [=](const World& world, const Solution& solution) -> std::optional<bool> {
              const std::set truths = {left.test(world, solution), right.test(world, solution)};
              return truths.contains(is_or) ? is_or : *truths.begin();  // An error sorts first.
            }};
  }

  Condition simple_condition() {
    const string name = pick(kVariables);
    const string other = slot();
    const std::size_t choice = below(3);
    if (choice == 0) {
      return {"BOUND(" + name + ")",
              [=](const World&, const Solution& solution) { return solution.contains(name); }};
    }
    if (choice == 1) {
      const Pattern inner = triple();
      return {"EXISTS { " + inner.text + " }", [=](const World& world, const Solution& solution) {
                return !joined({solution}, inner.solve(world)).empty();
              }};
    }
    return {name + " = " + other, [=](const World&, Solution solution) -> std::optional<bool> {
              const string right = other[0] == '?' ? solution[other] : other;
              if (solution[name].empty() || right.empty()) {
                return std::nullopt;
              }
              return solution[name] == right;
            }};
  }

  std::mt19937 random_;
};

Solutions solutions_of(const Answer& answer) {
  Solutions all(answer.row_count);
  for (std::size_t row = 0; row < all.size(); ++row) {
    for (std::size_t column = 0; column < answer.variables.size(); ++column) {
      if (const Term term = answer.at(row, column); term != kUnbound) {
        all[row]["?" + answer.variables[column]] = answer.dataset.text(term);
      }
    }
  }
  std::sort(all.begin(), all.end());
  return all;
}

TEST(SparqlRandom, AgreesWithTheDefinitionsOnBothSources) {
  std::size_t with_solutions = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    Generator generator(seed);
    const std::size_t merged_count = 1 + generator.below(kGraphs.size());
    std::map<string, Graph> named;
    Graph merge;
    Options options;
    options.offered = {std::vector<string>(), std::vector<string>()};
    string nquads;
    for (const string& name : kGraphs) {
      const Graph& graph = named[name] = generator.graph();
      options.offered.named->emplace_back(TermView(name).iri());
      if (named.size() <= merged_count) {
        options.offered.merged->emplace_back(TermView(name).iri());
        merge.insert(graph.begin(), graph.end());
      }
      for (const auto& triple : graph) {
        nquads += triple[0] + triple[1] + triple[2] + name + ".\n";
      }
    }
    const Pattern pattern = generator.group(2);
    Solutions expected = pattern.solve({named, merge});
    std::sort(expected.begin(), expected.end());
    with_solutions += expected.empty() ? 0 : 1;

    const Dataset dataset = must(read_nquads(nquads));
    QuadStore store = QuadStore::in_memory();
    QuadTransaction change = must(store.write());
    must(change.add(dataset));
    must(change.commit());
    const QuadView view = must(store.read());
    const Query query = must(Query::parse("SELECT * " + pattern.text));
    for (const auto& source : {source_of(dataset), source_of(view)}) {
      ASSERT_EQ(solutions_of(must(query.evaluate(*source, options))), expected)
          << "seed " << seed << ": " << pattern.text << "\n"
          << nquads;
    }
  }
  EXPECT_GT(with_solutions, 500U);
}

}  // namespace
}  // namespace assay::rdf::sparql
