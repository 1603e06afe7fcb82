#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <memory>

#include "assay/rdf/nquads.hpp"
#include "assay/rdf/sparql/results.hpp"
#include "assay/rdf/sparql/store_source.hpp"
#include "bench/benchmark.hpp"
#include "bench/peers.hpp"

namespace assay::bench {
namespace {

using nlohmann::json;
namespace sparql = rdf::sparql;
using Rows = std::vector<std::string>;

constexpr std::size_t kTeams = 100;
constexpr std::size_t kAges = 60;

// A staff list that is so regular that every answer follows by arithmetic, with no query engine.
struct Staff {
  std::size_t size = 0;

  static std::size_t team_of(std::size_t person) { return person % kTeams; }
  static std::size_t age_of(std::size_t person) { return 20 + person * 7 % kAges; }
  static std::size_t boss_of(std::size_t person) { return (person - 1) / 4; }
  static bool has_mail(std::size_t person) { return person % 3 == 0; }
  std::size_t friend_of(std::size_t person) const { return (person * 31 + 7) % size; }

  std::string ntriples() const {
    std::string text;
    for (std::size_t person = 0; person < size; ++person) {
      const auto add = [&](std::string_view property, const std::string& value) {
        text += fmt::format("<urn:p{}> <urn:{}> {} .\n", person, property, value);
      };
      add("name", fmt::format("\"Person {}\"", person));
      add("age", fmt::format("\"{}\"^^<http://www.w3.org/2001/XMLSchema#integer>", age_of(person)));
      add("team", fmt::format("<urn:t{}>", team_of(person)));
      add("knows", fmt::format("<urn:p{}>", friend_of(person)));
      if (person > 0) {
        add("boss", fmt::format("<urn:p{}>", boss_of(person)));
      }
      if (has_mail(person)) {
        add("mail", fmt::format("<mailto:{}@example.org>", person));
      }
    }
    return text;
  }
};

struct Task {
  std::string_view name;
  std::string_view query;
  // The CSV row that a person gives, or nothing.
  std::string (*row_of)(const Staff& staff, std::size_t person);
};

std::string friend_in_team(const Staff& staff, std::size_t person) {
  return Staff::team_of(person) == 7
             ? fmt::format("urn:p{},Person {}", person, staff.friend_of(staff.friend_of(person)))
             : "";
}

std::string older_than_friend(const Staff& staff, std::size_t person) {
  const bool is_older = Staff::age_of(person) > Staff::age_of(staff.friend_of(person)) + 20;
  return is_older ? fmt::format("urn:p{}", person) : "";
}

std::string name_and_mail(const Staff& /*staff*/, std::size_t person) {
  return fmt::format("Person {},{}", person,
                     Staff::has_mail(person) ? fmt::format("mailto:{}@example.org", person) : "");
}

// The first person of each team stands for it.
std::string team_totals(const Staff& staff, std::size_t team) {
  if (team >= kTeams) {
    return "";
  }
  std::size_t years = 0;
  for (std::size_t person = team; person < staff.size; person += kTeams) {
    years += Staff::age_of(person);
  }
  return fmt::format("urn:t{},{},{}", team, staff.size / kTeams, years);
}

std::string name_ending_in_77(const Staff& /*staff*/, std::size_t person) {
  return person % 100 == 77 ? fmt::format("Person {}", person) : "";
}

std::string under_person_1(const Staff& /*staff*/, std::size_t person) {
  std::size_t above = person;
  while (above > 4) {
    above = Staff::boss_of(above);
  }
  return above == 1 && person != 1 ? fmt::format("urn:p{}", person) : "";
}

constexpr auto kTasks = std::to_array<Task>({
    {"selective-join", "?a ?name { ?c :name ?name . ?b :knows ?c . ?a :knows ?b . ?a :team :t7 }",
     friend_in_team},
    {"join-and-filter", "?a { ?a :age ?x ; :knows [ :age ?y ] FILTER(?x > ?y + 20) }",
     older_than_friend},
    {"optional", "?name ?mail { ?a :name ?name OPTIONAL { ?a :mail ?mail } }", name_and_mail},
    {"group", "?t (COUNT(*) AS ?n) (SUM(?x) AS ?sum) { ?a :team ?t ; :age ?x } GROUP BY ?t",
     team_totals},
    {"regex", "?name { ?a :name ?name FILTER(REGEX(?name, '^person .*77$', 'i')) }",
     name_ending_in_77},
    {"path", "?a { ?a :boss+ :p1 }", under_person_1},
});

// Sorted, and without the header.
Rows rows_of(const std::string& csv) {
  Rows rows;
  for (std::size_t start = csv.find('\n') + 1; start > 0 && start < csv.size();
       start = csv.find('\n', start) + 1) {
    rows.push_back(csv.substr(start, csv.find('\r', start) - start));
  }
  std::ranges::sort(rows);
  return rows;
}

Result<std::string> select(const std::string& text, const rdf::QuadStore& store) {
  ASSAY_ASSIGN(const rdf::QuadView view, store.read());
  ASSAY_ASSIGN(const sparql::Query query, sparql::Query::parse(text));
  ASSAY_ASSIGN(const sparql::Answer answer, query.evaluate(*sparql::source_of(view)));
  return write_answer(answer, "csv");
}

Result<Contest> contest_for(const Task& task, const Staff& staff, Peers& peers) {
  const std::string ntriples = staff.ntriples();
  ASSAY_ASSIGN(const rdf::Dataset dataset, rdf::read_ntriples(ntriples));
  rdf::QuadStore store = rdf::QuadStore::in_memory();
  ASSAY_ASSIGN(rdf::QuadTransaction change, store.write());
  ASSAY_TRY(change.add(dataset));
  ASSAY_TRY(change.commit());
  Rows expected;
  for (std::size_t person = 0; person < staff.size; ++person) {
    expected.push_back(task.row_of(staff, person));
  }
  std::erase(expected, "");
  std::ranges::sort(expected);

  const std::string text = fmt::format("PREFIX : <urn:> SELECT {}", task.query);
  const auto attempt = [=](Trial& trial) -> Result<void> {
    ASSAY_ASSIGN(const std::string csv, trial.time([&] { return select(text, store); }));
    return trial.expect(rows_of(csv) == expected, "the rows are wrong");
  };
  Contest contest{dataset.quads().size(), "triples", {reference(attempt)}};
  peers.enter(contest, {.operation = "sparql.select",
                        .args =
                            [=] {
                              return json{{"nquads", ntriples}, {"query", text}};
                            },
                        .complaint =
                            [=](const json& ok) {
                              return rows_of(ok.at("csv")) == expected ? "" : "its rows are wrong";
                            }});
  return contest;
}

std::vector<Group> define(const Settings& settings) {
  const Staff staff{settings.quick ? 2'000U : 20'000U};
  Group group{.id = "rdf/sparql",
              .title = "SPARQL queries",
              .description =
                  "From a query's text to its answer as CSV, on a store in memory that is "
                  "already loaded. The right answers come from how the data was made."};
  for (const Task& task : kTasks) {
    group.benchmarks.push_back(
        {.input = std::string(task.name),
         .prepare = [&task, staff](Peers& peers) { return contest_for(task, staff, peers); },
         .in_quick_run = &task == kTasks.data() || task.name == "group"});
  }
  return {group};
}

const Registration kSparql(define);

}  // namespace
}  // namespace assay::bench
