#include <fmt/core.h>

#include "conformance/oracles/jsonld.hpp"
#include "conformance/suites/jsonld/documents.hpp"
#include "conformance/suites/jsonld/laws.hpp"
#include "conformance/suites/rdf/compare.hpp"

// The suite `jsonld`. docs/rdf-suites.md describes it.
namespace assay::conformance::jsonld_suite {
namespace {

using oracle::Quads;
using rdf_suite::quads_of;

constexpr const char* kApi = "https://www.w3.org/TR/json-ld11-api/#";

struct Area {
  Focus focus;
  std::string id;
  std::string title;
  double share;
};

const Area kAreas[] = {
    {Focus::strings, "strings", "Any characters", 0.5},
    {Focus::values, "values", "Any numbers, datatypes, language tags and JSON literals", 2},
    {Focus::iris, "iris", "Any IRIs, absolute, compact and relative", 3},
    {Focus::labels, "labels", "Any blank node labels and names of terms", 0.5},
    {Focus::layout, "contexts", "Embedded, scoped, remote and null contexts", 2.5},
    {Focus::structure, "structure", "Lists, maps, graphs, nests and reverse properties", 2},
    {Focus::everything, "mixed", "All of these together", 1},
};

// The standard rounds to 16 digits, but leaves open whether that is done to the number as written
// or to the nearest double: 9.3 may be 9.3E0 or 9.300000000000001E0.
Quads round_doubles(Quads quads) {
  for (oracle::Quad& quad : quads) {
    std::string& form = quad.object.value;
    const std::size_t point = form.starts_with('-') ? 2 : 1;
    const std::size_t exponent = form.find('E');
    if (quad.object.datatype.empty() || exponent > point + 16 || form.find('.') != point) {
      continue;
    }
    const double number = std::strtod(form.c_str(), nullptr);
    const std::string power = form.substr(exponent + 1);
    const bool padded = form[exponent - 1] == '0' && exponent > point + 2;
    if (!padded && power == std::to_string(std::strtol(power.c_str(), nullptr, 10))) {
      form = fmt::format("about {:.13E}", number);
    }
  }
  return quads;
}

Json request_of(const Json& input) {
  Json args = input;
  args.erase("nquads");
  args.erase("error");
  return args;
}

// Assay puts language tags that come from JSON-LD in lower case.
Quads meaning_of(const Json& input) {
  return oracle::lower_language_tags(quads_of(input.at("nquads")));
}

void judge_to_rdf(const Json& input, Trial& trial) {
  const Quads expected = meaning_of(input);
  if (const auto reply = trial.ask("jsonld.to_rdf", request_of(input))) {
    if (const auto actual = rdf_suite::read_answer(trial, reply->at("nquads"))) {
      expect_quads(trial, expected, *actual);
    }
  }
}

// The case of a tag in a JSON-LD document feeds no hash, so it is not compared.
void expect_expanded(Trial& trial, const Quads& expected, const std::string& text) {
  const Result<Json> document = parse_json(text);
  const Result<Quads> actual =
      document ? oracle::quads_of_expanded(*document) : fail(document.error());
  if (actual) {
    expect_quads(trial, oracle::lower_language_tags(expected), oracle::lower_language_tags(*actual),
                 text);
  } else {
    trial.fail({.cause = "gives a document that is not in expanded form",
                .expected = oracle::write_sorted_nquads(expected),
                .actual = text,
                .detail = actual.error().message});
  }
}

void judge_expansion(const Json& input, Trial& trial) {
  const Quads expected = meaning_of(input);
  if (const auto reply = trial.ask("jsonld.expand", request_of(input))) {
    expect_expanded(trial, expected, reply->at("document"));
  }
}

void judge_from_rdf(const Json& args, Trial& trial) {
  const Quads expected = quads_of(args.at("nquads"));
  if (const auto reply = trial.ask("jsonld.from_rdf", args)) {
    expect_expanded(trial, expected, reply->at("document"));
  }
}

void judge_invalid(const Json& input, Trial& trial) {
  const std::string code = input.at("error");
  trial.must_reject("jsonld.to_rdf", request_of(input), "a document with the error '" + code + "'");
}

std::string show_document(const Json& input) {
  std::string text = input.at("document");
  if (input.contains("base")) {
    text += "\nbase: " + input.at("base").get<std::string>();
  }
  const Json contexts = input.value("contexts", Json::object());
  for (const auto& [url, context] : contexts.items()) {
    text += "\n" + url + ": " + context.get<std::string>();
  }
  return text;
}

// Lists come from documents, so they are sound: the algorithm itself loses quads of some others.
Json draw_dataset(Draw& draw, Focus focus) {
  if (focus == Focus::structure) {
    return {{"nquads", draw_document(draw, focus).at("nquads")}};
  }
  Terms terms(draw, focus);
  Quads quads;
  draw.repeat(1, 5, [&] { quads.push_back(terms.quad(true)); });
  return {{"nquads", oracle::write_nquads(quads)}};
}

void define(Suite& suite) {
  const auto add = [&](const std::string& operation, const Area& area, double share, auto judge,
                       Json (*draw_input)(Draw&, Focus)) {
    std::string folder = operation.substr(operation.find('.') + 1);
    std::ranges::replace(folder, '_', '-');
    Law law{{operation}, judge, {}, rdf_suite::count_quads, "quads"};
    law.show = draw_input == draw_document ? show_document : nullptr;
    suite.add({.id = folder + "/" + area.id,
               .title = area.title,
               .clause = clause_of(operation),
               .share = share},
              law, Generator{[=, &area](Draw& draw) { return draw_input(draw, area.focus); }});
  };
  for (const Area& area : kAreas) {
    add("jsonld.to_rdf", area, area.share, judge_to_rdf, draw_document);
    if (area.focus == Focus::everything || area.focus == Focus::layout) {
      add("jsonld.expand", area, 0.4, judge_expansion, draw_document);
    }
    if (area.focus == Focus::values || area.focus == Focus::strings) {
      add("jsonld.from_rdf", area, 0.4, judge_from_rdf, draw_dataset);
    }
  }
  const Area& lists = kAreas[5];
  add("jsonld.from_rdf", lists, 0.3, judge_from_rdf, draw_dataset);
  suite.add({.id = "to-rdf/invalid",
             .title = "A document for which the algorithms name an error is rejected",
             .clause = {"JSON-LD 1.1 API sections 4.1, 4.2 and 5.1",
                        kApi + std::string("jsonlderrorcode")},
             .share = 3},
            {{"jsonld.to_rdf"}, judge_invalid, show_document}, Generator{draw_invalid_document});
  add_vectors(suite);
}

const SuiteRegistration kSuite("jsonld", "JSON-LD 1.1 to and from RDF", define);

}  // namespace

Clause clause_of(const std::string& operation) {
  const std::string api = kApi;
  if (operation == "jsonld.expand") {
    return {"JSON-LD 1.1 API sections 4 and 5", api + "expansion-algorithms"};
  }
  if (operation == "jsonld.from_rdf") {
    return {"JSON-LD 1.1 API sections 8.4 and 8.5", api + "serialize-rdf-as-json-ld-algorithm"};
  }
  return {"JSON-LD 1.1 API sections 4, 5 and 8", api + "deserialize-json-ld-to-rdf-algorithm"};
}

void expect_quads(Trial& trial, const Quads& expected, const Quads& actual,
                  const std::string& shown) {
  if (rdf_suite::same_but_for_tag_case(expected, actual)) {
    return rdf_suite::expect_dataset(trial, expected, actual, shown);
  }
  Finding finding{.expected = oracle::write_sorted_nquads(expected),
                  .actual = shown.empty() ? oracle::write_sorted_nquads(actual) : shown};
  if (rdf_suite::same_but_for_tag_case(round_doubles(expected), round_doubles(actual))) {
    finding.cause = "rounds the last digit of a double in another way";
    finding.clause = {"JSON-LD 1.1 API section 8.6", kApi + std::string("data-round-tripping")};
    trial.differs(std::move(finding));
  } else {
    finding.cause = rdf_suite::describe_difference(round_doubles(expected), round_doubles(actual));
    trial.fail(std::move(finding));
  }
}

}  // namespace assay::conformance::jsonld_suite
