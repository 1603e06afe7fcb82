// The W3C's SPARQL 1.0 and 1.1 query tests. Every answer is written out and read back.
#include <absl/strings/ascii.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>

#include <filesystem>
#include <map>

#include "assay/base/file.hpp"
#include "assay/rdf/diff.hpp"
#include "assay/rdf/iri.hpp"
#include "assay/rdf/nquads.hpp"
#include "assay/rdf/sparql/results.hpp"
#include "assay/rdf/sparql/store_source.hpp"
#include "assay/rdf/vocabulary.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"

namespace assay::rdf::sparql {
namespace {

using testing::must;

constexpr std::string_view kFile = "file://";

// Each test that we do not pass, and the name by which its query must be refused.
const std::map<std::string, std::string> kNeeds = {
    {"sparql10/syntax-sparql1/syntax-expr-05.rq", "extension function"},
    {"sparql10/syntax-sparql1/syntax-order-05.rq", "extension function"},
    {"sparql10/syntax-sparql1/syntax-order-06.rq", "extension function"},
    {"sparql10/syntax-sparql2/syntax-function-01.rq", "extension function"},
    {"sparql10/syntax-sparql2/syntax-function-02.rq", "extension function"},
    {"sparql10/syntax-sparql2/syntax-function-03.rq", "extension function"},
    {"sparql10/syntax-sparql2/syntax-function-04.rq", "extension function"},
    {"sparql11/syntax-query/syntax-select-expr-04.rq", "extension function"},
};

std::string path_of(const std::string& iri) {
  return iri.substr(kFile.size());
}

std::string text_at(const std::string& iri) {
  return must(read_file(path_of(iri)));
}

// The part of RDF/XML that the tests' data and result sets use, less the types of nodes.
class RdfXml {
 public:
  explicit RdfXml(const std::string& iri) : base_(iri) {
    EXPECT_TRUE(document_.load_file(path_of(iri).c_str())) << iri;
    for (const pugi::xml_node node : document_.document_element().children()) {
      const Term subject = resource(node, "rdf:about").value_or(graph.fresh_blank());
      add_properties(subject, node);
    }
  }

  Dataset graph;

 private:
  Term name_of(pugi::xml_node node) {
    const std::string name = node.name();
    const std::string declaration = "xmlns:" + name.substr(0, name.find(':'));
    return graph.iri(document_.document_element().attribute(declaration.c_str()).value() +
                     name.substr(name.find(':') + 1));
  }

  std::optional<Term> resource(pugi::xml_node node, const char* attribute) {
    if (const pugi::xml_attribute label = node.attribute("rdf:nodeID")) {
      return graph.blank(label.value());
    }
    const pugi::xml_attribute iri = node.attribute(attribute);
    return iri ? std::optional(graph.iri(resolve_iri(base_, iri.value()))) : std::nullopt;
  }

  void add_properties(Term subject, pugi::xml_node node) {
    for (const pugi::xml_node property : node.children()) {
      std::optional<Term> object = resource(property, "rdf:resource");
      if (property.attribute("rdf:parseType")) {
        object = graph.fresh_blank();
        add_properties(*object, property);
      } else if (!object) {
        object = graph.literal(property.text().get(),
                               property.attribute("rdf:datatype").as_string(kXsdString.data()));
      }
      graph.add({subject, name_of(property), *object});
    }
  }

  std::string base_;
  pugi::xml_document document_;
};

Dataset graph_at(const std::string& iri) {
  return iri.ends_with(".rdf") ? RdfXml(iri).graph : must(read_turtle(text_at(iri), iri));
}

// A small graph, by spelling, with its properties known by their local names.
class Description {
 public:
  explicit Description(const Dataset& graph) {
    for (const Quad& quad : graph.quads()) {
      const std::string_view iri = graph.view(quad.predicate).iri();
      const std::string name(iri.substr(iri.find_last_of("#/") + 1));
      values_[{std::string(graph.text(quad.subject)), name}].emplace_back(graph.text(quad.object));
      values_[{"", name}].emplace_back(graph.text(quad.object));
    }
  }

  // With no subject, those of all subjects.
  std::vector<std::string> all(const std::string& subject, const std::string& name) const {
    const auto found = values_.find({subject, name});
    return found == values_.end() ? std::vector<std::string>() : found->second;
  }
  std::string one(const std::string& subject, const std::string& name) const {
    const std::vector<std::string> values = all(subject, name);
    return values.empty() ? "" : values[0];
  }

 private:
  std::map<std::pair<std::string, std::string>, std::vector<std::string>> values_;
};

std::string iri_of(const std::string& spelling) {
  return std::string(TermView(spelling).iri());
}

struct Solutions {
  std::set<std::string> variables;
  std::vector<std::map<std::string, std::string>> rows;
  std::optional<bool> truth;
};

std::string spell(const std::string& kind, const std::string& value, const std::string& language,
                  const std::string& datatype) {
  if (kind == "uri" || kind == "bnode") {
    return kind == "uri" ? '<' + value + '>' : "_:" + value;
  }
  Dataset terms;
  return std::string(terms.text(!language.empty()  ? terms.language_literal(value, language)
                                : datatype.empty() ? terms.literal(value)
                                                   : terms.literal(value, datatype)));
}

Solutions read_xml(const std::string& text) {
  pugi::xml_document document;
  EXPECT_TRUE(
      document.load_string(text.c_str(), pugi::parse_default | pugi::parse_ws_pcdata_single));
  const pugi::xml_node root = document.child("sparql");
  Solutions solutions;
  if (root.child("boolean")) {
    solutions.truth = root.child("boolean").text().as_bool();
  }
  for (const pugi::xml_node variable : root.child("head").children("variable")) {
    solutions.variables.insert(variable.attribute("name").value());
  }
  for (const pugi::xml_node result : root.child("results").children("result")) {
    auto& row = solutions.rows.emplace_back();
    for (const pugi::xml_node binding : result.children("binding")) {
      const pugi::xml_node term = binding.first_child();
      row[binding.attribute("name").value()] =
          spell(term.name(), term.text().get(), term.attribute("xml:lang").value(),
                term.attribute("datatype").value());
    }
  }
  return solutions;
}

Solutions read_json(const std::string& text) {
  const nlohmann::json root = nlohmann::json::parse(text);
  if (root.contains("boolean")) {
    return {.truth = root.at("boolean").get<bool>()};
  }
  Solutions solutions{.variables = root.at("head").at("vars")};
  for (const nlohmann::json& result : root.at("results").at("bindings")) {
    auto& row = solutions.rows.emplace_back();
    for (const auto& [name, term] : result.items()) {
      row[name] = spell(term.at("type"), term.at("value"), term.value("xml:lang", ""),
                        term.value("datatype", ""));
    }
  }
  return solutions;
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts(1);
  for (const char byte : text) {
    if (byte == separator) {
      parts.emplace_back();
    } else if (byte != '\r') {
      parts.back() += byte;
    }
  }
  return parts;
}

// A CSV cell is compared as it is written, quotes and all, unless it is a blank node.
Solutions read_separated(const std::string& text, bool is_csv) {
  std::vector<std::string> lines = split(text, '\n');
  std::erase(lines, "");
  const std::vector<std::string> names = split(lines.at(0), is_csv ? ',' : '\t');
  Solutions solutions{.variables = {names.begin(), names.end()}};
  for (const std::string& line : std::span(lines).subspan(1)) {
    auto& row = solutions.rows.emplace_back();
    for (std::string cell : split(line, is_csv ? ',' : '\t')) {
      if (cell.empty() || (is_csv && !cell.starts_with("_:"))) {
        cell = spell("literal", cell, "", "");
      }
      const Dataset triple = must(read_turtle("<urn:s> <urn:p> " + cell + " ."));
      row.emplace(std::to_string(row.size()), triple.text(triple.quads()[0].object));
    }
  }
  return solutions;
}

Solutions read_result_set(const Dataset& graph) {
  const Description set(graph);
  Solutions solutions;
  if (const std::string truth = set.one("", "boolean"); !truth.empty()) {
    solutions.truth = TermView(truth).lexical_form() == "true";
  }
  for (const std::string& name : set.all("", "resultVariable")) {
    solutions.variables.insert(TermView(name).lexical_form());
  }
  std::multimap<int, std::string> in_order;
  for (const std::string& solution : set.all("", "solution")) {
    const std::string index = set.one(solution, "index");
    in_order.emplace(index.empty() ? 0 : std::stoi(TermView(index).lexical_form()), solution);
  }
  for (const auto& [index, solution] : in_order) {
    auto& row = solutions.rows.emplace_back();
    for (const std::string& binding : set.all(solution, "binding")) {
      row[TermView(set.one(binding, "variable")).lexical_form()] = set.one(binding, "value");
    }
  }
  return solutions;
}

Solutions read_solutions(const std::string& text, std::string_view format) {
  if (format == "csv" || format == "tsv") {
    return read_separated(text, format == "csv");
  }
  return format == "json" ? read_json(text) : read_xml(text);
}

// The standard fixes the value and datatype of a computed number, but not how it is written, and
// lets a language tag be put in lower case.
std::string by_value(const std::string& spelling) {
  const TermView term(spelling);
  if (!term.is_literal()) {
    return spelling;
  }
  const std::string lexical = term.lexical_form();
  if (!term.language().empty()) {
    return spell("literal", lexical, absl::AsciiStrToLower(std::string(term.language())), "");
  }
  const std::string_view type = term.datatype();
  char* end = nullptr;
  const double value = std::strtod(lexical.c_str(), &end);
  const bool is_number =
      type == kXsdInteger || type == kXsdDecimal || type == kXsdDouble || type.ends_with("#float");
  return is_number && *end == '\0' && !lexical.empty()
             ? spell("literal", nlohmann::json(value).dump(), "", std::string(type))
             : spelling;
}

// Two sets of solutions are the same if these graphs are isomorphic.
Dataset as_graph(Solutions solutions, bool is_ordered, bool is_lax, bool is_by_value) {
  if (is_lax) {
    std::sort(solutions.rows.begin(), solutions.rows.end());
    solutions.rows.erase(std::unique(solutions.rows.begin(), solutions.rows.end()),
                         solutions.rows.end());
  }
  Dataset graph;
  const Term is = graph.iri("urn:is");
  graph.add(
      {is, is, graph.literal(!solutions.truth ? "table" : (*solutions.truth ? "yes" : "no"))});
  for (const std::string& variable : solutions.variables) {
    graph.add({is, graph.iri("urn:variable"), graph.literal(variable)});
  }
  for (std::size_t index = 0; index < solutions.rows.size(); ++index) {
    const Term row = graph.blank("row" + std::to_string(index));
    graph.add({row, is, graph.literal(is_ordered ? std::to_string(index) : "row")});
    for (const auto& [name, term] : solutions.rows[index]) {
      const std::string spelling = term.starts_with("_:") ? "_:x" + term.substr(2) : term;
      graph.add({row, graph.iri("urn:column:" + name),
                 graph.intern(TermView(is_by_value ? by_value(spelling) : spelling))});
    }
  }
  return graph;
}

struct Entry {
  std::string id;  // The query's path among the vectors.
  std::string type;
  std::string query;
  std::string result;
  std::vector<std::string> data;
  std::vector<std::string> named_data;
  bool is_lax = false;
};

Entry read_entry(const Description& manifest, const std::string& node) {
  const std::string action = manifest.one(node, "action");
  Entry entry{.type = manifest.one(node, "type"),
              .query = iri_of(action.starts_with('<') ? action : manifest.one(action, "query")),
              .is_lax = !manifest.one(node, "resultCardinality").empty()};
  entry.id = entry.query.substr(entry.query.rfind("/sparql1") + 1);
  for (const std::string& file : manifest.all(node, "result")) {
    entry.result = iri_of(file);
  }
  for (const std::string& file : manifest.all(action, "data")) {
    entry.data.push_back(iri_of(file));
  }
  for (const std::string& file : manifest.all(action, "graphData")) {
    entry.named_data.push_back(iri_of(file));
  }
  return entry;
}

std::vector<Entry> entries(std::string_view type) {
  std::vector<Entry> found;
  const auto root = std::filesystem::canonical(testing::vectors_path("rdf/sparql"));
  for (const auto& file : std::filesystem::recursive_directory_iterator(root)) {
    if (file.path().filename() != "manifest.ttl") {
      continue;
    }
    const Description manifest(graph_at(std::string(kFile) + file.path().string()));
    for (std::string cell = manifest.one("", "entries"); cell.starts_with("_:");
         cell = manifest.one(cell, "rest")) {
      const std::string node = manifest.one(cell, "first");
      if (manifest.one(node, "type").find(type) != std::string::npos) {
        found.push_back(read_entry(manifest, node));
      }
    }
  }
  return found;
}

// On the quad store, as a node would answer.
Answer evaluate(const Entry& entry, const Query& query) {
  std::set<std::string> named(entry.named_data.begin(), entry.named_data.end());
  named.insert(query.from().begin(), query.from().end());
  named.insert(query.from_named().begin(), query.from_named().end());
  QuadStore store = QuadStore::in_memory();
  QuadTransaction change = must(store.write());
  int count = 0;
  for (const std::string& file : entry.data) {
    must(change.add(graph_at(file), {"", 'f' + std::to_string(++count)}));
  }
  for (const std::string& file : named) {
    must(change.add(graph_at(file), {'<' + file + '>', 'f' + std::to_string(++count)}));
  }
  must(change.commit());
  const QuadView view = must(store.read());
  return must(query.evaluate(*source_of(view),
                             {.offered = {.named = std::vector(named.begin(), named.end())}}));
}

enum class Outcome { exact, by_value, wrong };

Outcome judge(const Entry& entry) {
  const Query query = must(Query::parse(text_at(entry.query), entry.query));
  const Answer answer = evaluate(entry, query);
  if (answer.form == Form::construct) {
    const Dataset written = must(read_ntriples(must(write_answer(answer, "ntriples"))));
    return must(diff(graph_at(entry.result), written)).is_isomorphic() ? Outcome::exact
                                                                       : Outcome::wrong;
  }
  const std::string extension = entry.result.substr(entry.result.size() - 3);
  const bool is_rdf = extension == "ttl" || extension == "rdf";
  const std::string format =
      extension == "srx" ? "xml" : (is_rdf || extension == "srj" ? "json" : extension);
  const Solutions expected = is_rdf ? read_result_set(graph_at(entry.result))
                                    : read_solutions(text_at(entry.result), format);
  const Solutions actual = read_solutions(must(write_answer(answer, format)), format);
  for (const bool is_by_value : {false, true}) {
    const auto graph_of = [&](const Solutions& solutions) {
      return as_graph(solutions, query.is_ordered(), entry.is_lax, is_by_value);
    };
    if (must(diff(graph_of(expected), graph_of(actual))).is_isomorphic()) {
      return is_by_value ? Outcome::by_value : Outcome::exact;
    }
  }
  std::cout << entry.result << " is not\n" << must(write_answer(answer, "tsv"));
  return Outcome::wrong;
}

TEST(SparqlW3c, AnswersEveryEvaluationTest) {
  ASSAY_NEED_VECTORS("rdf/sparql");
  std::map<Outcome, int> counts;
  for (const Entry& entry : entries("QueryEvaluationTest")) {
    Outcome outcome = Outcome::wrong;
    EXPECT_NO_THROW(outcome = judge(entry)) << entry.id;
    EXPECT_TRUE(outcome != Outcome::wrong) << entry.id;
    ++counts[outcome];
  }
  std::cout << counts[Outcome::exact] << " exact, " << counts[Outcome::by_value]
            << " with a number or a tag written another way, " << counts[Outcome::wrong]
            << " wrong\n";
  EXPECT_GE(counts[Outcome::exact] + counts[Outcome::by_value], 515);
}

TEST(SparqlW3c, WritesCsv) {
  ASSAY_NEED_VECTORS("rdf/sparql");
  const std::vector<Entry> tests = entries("CSVResultFormatTest");
  EXPECT_GE(tests.size(), 3U);
  for (const Entry& entry : tests) {
    EXPECT_TRUE(judge(entry) == Outcome::exact) << entry.result;
  }
}

TEST(SparqlW3c, ParsesValidQueriesOrRefusesThemByName) {
  ASSAY_NEED_VECTORS("rdf/sparql");
  std::size_t parsed = 0;
  std::size_t refused = 0;
  for (const Entry& entry : entries("PositiveSyntaxTest")) {
    const Result<Query> query = Query::parse(text_at(entry.query), entry.query);
    if (const auto need = kNeeds.find(entry.id); need != kNeeds.end()) {
      EXPECT_TRUE(testing::fails(query, Errc::unsupported, need->second)) << entry.id;
      EXPECT_TRUE(outline_of("BASE <urn:base> " + text_at(entry.query))) << entry.id;
      ++refused;
    } else {
      EXPECT_TRUE(query) << entry.id << ": " << query.error().describe();
      ++parsed;
    }
  }
  std::cout << parsed << " parsed, " << refused << " refused by name\n";
  EXPECT_GE(parsed, 200U);
  EXPECT_EQ(refused, kNeeds.size());
}

TEST(SparqlW3c, RejectsInvalidQueries) {
  ASSAY_NEED_VECTORS("rdf/sparql");
  const std::vector<Entry> tests = entries("NegativeSyntaxTest");
  std::cout << tests.size() << " invalid queries\n";
  EXPECT_GE(tests.size(), 80U);
  for (const Entry& entry : tests) {
    EXPECT_TRUE(testing::fails(Query::parse(text_at(entry.query), entry.query), Errc::bad_syntax))
        << entry.id;
  }
}

}  // namespace
}  // namespace assay::rdf::sparql
