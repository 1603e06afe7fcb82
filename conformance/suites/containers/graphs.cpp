#include <algorithm>
#include <set>

#include "assay/rdf/nquads.hpp"
#include "assay/rdf/turtle.hpp"
#include "conformance/suites/containers/history.hpp"
#include "conformance/suites/ipfs/common.hpp"

// An input lists statements as nested arrays that mirror the S-expression: ["s", predicate, object]
// or ["fs", fragment, predicate, object], with terms "iri", ["f", fragment] and ["l", text, ...].
namespace assay::conformance::dmc {
namespace {

using ipld::text_at;

constexpr std::string_view kString = "http://www.w3.org/2001/XMLSchema#string";
constexpr std::string_view kLangString = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";
const Clause kSpelling{"a fragment graph is spelled as CPub spells it, and in no other way", "",
                       true};

std::string expression_of(const Json& part) {
  if (part.is_string()) {
    return atom(part.get_ref<const std::string&>());
  }
  std::string text = "(";
  for (const Json& item : part) {
    text += expression_of(item);
  }
  return text + ")";
}

std::vector<std::string> expressions_of(const Json& statements) {
  std::vector<std::string> expressions;
  for (const Json& statement : statements) {
    expressions.push_back(expression_of(statement));
  }
  return expressions;
}

std::string triple_term(const Json& term, const std::string& base) {
  if (term.is_string()) {
    return "<" + term.get<std::string>() + ">";
  }
  const std::string text = term.at(1);
  if (term.at(0) == "f") {
    return "<" + base + (text.empty() ? "" : "#") + text + ">";
  }
  // JSON's escapes are N-Triples' too.
  return dump_json(text) + (term.size() == 4 ? "@" + term.at(3).get<std::string>()
                                             : "^^<" + term.at(2).get<std::string>() + ">");
}

std::string ntriples_of(const Json& statements, const std::string& base) {
  std::string text;
  for (const Json& statement : statements) {
    const std::size_t last = statement.size() - 1;
    text += triple_term(Json::array({"f", last == 3 ? statement.at(1) : ""}), base) + " " +
            triple_term(statement.at(last - 1), base) + " " +
            triple_term(statement.at(last), base) + " .\n";
  }
  return text;
}

// The suite `rdf` vouches for this reader.
std::string sorted_triples(const std::string& turtle) {
  Result<rdf::Dataset> dataset = rdf::read_turtle(turtle);
  if (!dataset) {
    return "not Turtle: " + dataset.error().describe();
  }
  dataset->sort();
  return rdf::write_nquads(*dataset);
}

std::optional<Bytes> ask_to_encode(const Json& statements, Trial& trial) {
  const Json args = {{"ntriples", ntriples_of(statements, "urn:x:base")}};
  const auto reply = trial.ask("dmc.encode_graph", args);
  return reply ? std::optional(ipld::base64_at(*reply, "graph")) : std::nullopt;
}

void judge_encode(const Json& input, Trial& trial) {
  if (input.contains("intruder")) {
    const std::string ntriples =
        ntriples_of(input.at("statements"), "urn:x:base") + text_at(input, "intruder");
    trial.must_reject("dmc.encode_graph", {{"ntriples", ntriples}}, text_at(input, "flaw"));
  } else if (const auto answer = ask_to_encode(input.at("statements"), trial)) {
    trial.expect_equal(graph(expressions_of(input.at("statements"))), *answer,
                       "spells a graph wrongly");
  }
}

void judge_decode(const Json& input, Trial& trial) {
  const Bytes bytes = input.contains("flaw") ? ipld::hex_at(input, "graph")
                                             : graph(expressions_of(input.at("statements")));
  const std::string urn = eris(bytes, {}).urn();
  const Json args = {{"graph", to_base64(bytes)}, {"urn", urn}};
  if (input.contains("flaw")) {
    trial.must_reject("dmc.decode_graph", args, text_at(input, "flaw"));
  } else if (const auto reply = trial.ask("dmc.decode_graph", args)) {
    trial.expect_equal(sorted_triples(ntriples_of(input.at("statements"), urn)),
                       sorted_triples(text_at(*reply, "turtle")), "reads other triples");
  }
}

// Lengths lie on both sides of ten, where their digits stop sorting as they count.
std::string draw_word(Draw& draw) {
  return draw.pick({"a", "b", "é", "zz", "abcd", "ABCDEFGHIJ", "\U0001F600"});
}

Json draw_resource(Draw& draw) {
  if (draw.chance(20)) {
    return Json::array({"f", draw.chance(30) ? "" : draw_word(draw)});
  }
  const std::string start = draw.pick({"urn:x:", "a:", "http://example.org/#", "urn:x:base/"});
  return start + draw_word(draw);
}

Json draw_object(Draw& draw) {
  if (!draw.chance(50)) {
    return draw_resource(draw);
  }
  const std::string text = draw.chance(30) ? draw.pick({"", "01", "3:)("}) : ipld::draw_name(draw);
  if (draw.chance(30)) {
    return Json::array({"l", text, kLangString, draw.pick({"en", "de-CH", "EN"})});
  }
  return Json::array({"l", text, draw.pick({kString, "http://www.w3.org/2001/XMLSchema#integer"})});
}

Json draw_graph(Draw& draw) {
  const auto statement = [&draw] {
    Json parts = draw.chance(30) ? Json::array({"fs", draw_word(draw)}) : Json::array({"s"});
    parts.push_back(draw_resource(draw));
    parts.push_back(draw_object(draw));
    return parts;
  };
  Json statements = draw.list(1, 8, statement);
  if (draw.chance(20)) {
    statements.push_back(Json(statements.front()));
  }
  return {{"statements", statements}};
}

Json draw_with_intruder(Draw& draw) {
  constexpr std::array<std::pair<const char*, const char*>, 4> kIntruders = {{
      {"a second subject", "<urn:x:other> <urn:x:p> <urn:x:o> .\n"},
      {"a blank subject", "_:b <urn:x:p> <urn:x:o> .\n"},
      {"a blank object", "<urn:x:base> <urn:x:p> _:b .\n"},
      {"an empty fragment", "<urn:x:base#> <urn:x:p> <urn:x:o> .\n"},
  }};
  Json input = draw_graph(draw);
  std::tie(input["flaw"], input["intruder"]) = draw.pick(kIntruders);
  return input;
}

Json draw_misspelled(Draw& draw) {
  constexpr std::array<std::pair<const char*, const char*>, 11> kStatements = {{
      {"a length with a leading zero", "(1:s03:a:p3:a:o)"},
      {"a length past the end", "(1:s3:a:p18446744073709551619:a:o)"},
      {"an unknown tag", "(1:t3:a:p3:a:o)"},
      {"a statement with a part too many", "(1:s3:a:s3:a:p3:a:o)"},
      {"a statement with a part too few", "(1:s3:a:p)"},
      {"a subject with an empty fragment", "(2:fs0:3:a:p3:a:o)"},
      {"a literal as predicate", "(1:s(1:l1:x3:a:t)3:a:o)"},
      {"an IRI with no scheme", "(1:s3:a:p3:1:o)"},
      {"a language tag on another datatype", "(1:s3:a:p(1:l1:x3:a:t2:en))"},
      {"a language string with no tag",
       "(1:s3:a:p(1:l1:x53:http://www.w3.org/1999/02/22-rdf-syntax-ns#langString))"},
      {"bytes that are not UTF-8",
       "(1:s3:a:p(1:l2:\xc0\x80"
       "3:a:t))"},
  }};
  std::vector<std::string> statements = expressions_of(draw_graph(draw).at("statements"));
  Bytes bytes = graph(statements);
  std::string flaw;
  switch (draw.weighted({2, 1, 1, 8})) {
    case 0:
      flaw = "unsorted or repeated statements";
      bytes.insert(bytes.size() - 1, draw.pick(statements));
      break;
    case 1:
      flaw = "bytes after the end";
      bytes += draw.pick({"\n", ")", "(3:rdf)"});
      break;
    case 2:
      flaw = "a graph that is cut short";
      bytes.resize(draw.below(bytes.size()));
      break;
    default:
      std::tie(flaw, statements.emplace_back()) = draw.pick(kStatements);
      bytes = graph(statements);
  }
  return {{"flaw", flaw}, {"graph", to_hex(bytes)}};
}

}  // namespace

void add_graph_cases(Suite& suite) {
  const auto add = [&suite](const char* id, const char* title, const Law& law,
                            Json (*draw)(Draw&)) {
    suite.add({.id = id, .title = title, .clause = kSpelling, .share = 0.5}, law, Generator{draw});
  };
  const Law encoding{{"dmc.encode_graph"}, judge_encode};
  const Law decoding{{"dmc.decode_graph"}, judge_decode};
  add("graph/encode", "Statements are sorted by their bytes", encoding, draw_graph);
  add("graph/not-a-fragment-graph", "Other graphs are refused", encoding, draw_with_intruder);
  add("graph/decode", "An S-expression gives back its triples", decoding, draw_graph);
  add("graph/misspelled", "Any other spelling is refused", decoding, draw_misspelled);
}

void judge_graph_vector(const Json& vector, Trial& trial) {
  const std::string& published = text_at(vector, "published-urn");
  const auto answer = ask_to_encode(vector.at("statements"), trial);
  // Some were published under ERIS 0.1, which nothing here implements.
  if (answer && trial.expect_equal(vector.at("csexp"), *answer, "spells a graph wrongly") &&
      published.starts_with("urn:erisx2:")) {
    trial.expect_equal(published, eris(*answer, {.draft = true}).urn(), "gives another URN");
  }
}

}  // namespace assay::conformance::dmc
