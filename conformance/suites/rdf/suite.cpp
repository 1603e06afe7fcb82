#include "conformance/suites/rdf/compare.hpp"
#include "conformance/suites/rdf/documents.hpp"
#include "conformance/suites/rdf/laws.hpp"
#include "conformance/suites/rdf/shapes.hpp"

// The suite `rdf`, and its cases for readers and writers. docs/rdf-suites.md describes it.
namespace assay::conformance::rdf_suite {
namespace {

constexpr std::size_t kBulkQuads = 50'000;

struct Area {
  Focus focus;
  std::string id;
  std::string title;
  double share = 1;
};

const Area kAreas[] = {
    {Focus::strings, "strings", "any characters", 3},
    {Focus::iris, "iris", "any IRIs", 2},
    {Focus::labels, "labels", "any labels and prefixes"},
    {Focus::values, "values", "any datatypes, lexical forms and language tags"},
    {Focus::layout, "layout", "any spaces, comments and line ends"},
    {Focus::structure, "structure", "any nesting and abbreviation"},
    {Focus::everything, "mixed", "all of these together"},
};

Json reading_request(const Json& input) {
  Json args = input;
  args.erase("nquads");
  return args;
}

Json input_of(const Document& document) {
  Json input = {{"text", document.text}};
  if (!document.base.empty()) {
    input["base"] = document.base;
  }
  return input;
}

std::string show_text(const Json& input) {
  const std::string text = input.at("text");
  return input.contains("base") ? "# base " + input.at("base").get<std::string>() + "\n" + text
                                : text;
}

// Each with the space or line end that follows it.
std::vector<std::string> words_of(const std::string& text) {
  std::vector<std::string> words(1);
  for (const char character : text) {
    words.back() += character;
    if (character == ' ' || character == '\n') {
      words.emplace_back();
    }
  }
  return words;
}

// Drops a few words, and perhaps a closing bracket after them, which lifts a term out of its nest.
// The oracle says what is left of the meaning.
void drop_words(Syntax syntax, Shrinks& shrinks) {
  constexpr std::size_t kRunMax = 4;
  const std::vector<std::string> words = words_of(shrinks.input().at("text"));
  const auto drop = [&](std::size_t begin, std::size_t end, std::size_t closer) {
    shrinks.edit([=](Json& input) {
      const std::vector<std::string> all = words_of(input.at("text"));
      std::string text;
      for (std::size_t i = 0; i < all.size(); ++i) {
        text += (i >= begin && i < end) || i == closer ? "" : all[i];
      }
      if (const auto quads = oracle::read_rdf(syntax, text, {.base = input.value("base", "")})) {
        input["text"] = text;
        input["nquads"] = oracle::write_nquads(*quads);
      }
    });
  };
  for (std::size_t begin = 0; begin < words.size(); ++begin) {
    for (std::size_t end = std::min(begin + kRunMax, words.size()); end > begin; --end) {
      drop(begin, end, begin);
      const bool opens = words[begin] == "[ " || words[begin] == "( " || words[end - 1] == "{ ";
      for (std::size_t closer = end; opens && closer < words.size(); ++closer) {
        if (words[closer].find_first_of("])}") == 0) {
          drop(begin, end, closer);
        }
      }
    }
  }
}

void judge_reading(const SyntaxInfo& info, const Json& input, Trial& trial) {
  const Quads expected = quads_of(input.at("nquads"));
  if (const auto reply = trial.ask("rdf.read_" + info.name, reading_request(input))) {
    if (const auto actual = read_answer(trial, reply->at("nquads"))) {
      expect_dataset(trial, expected, *actual);
    }
  }
}

// A writer gets its dataset through the library's own reader, whose faults are not the writer's.
bool misreads(Trial& trial, const Json& nquads) {
  if (!trial.offers("rdf.read_nquads")) {
    return false;
  }
  const auto response = trial.request("rdf.read_nquads", {{"text", nquads}});
  if (!response || !response->ok) {
    return true;
  }
  const Result<Quads> read = oracle::read_nquads(response->ok->at("nquads").get<std::string>());
  return read && !same_but_for_tag_case(*read, quads_of(nquads));
}

void judge_writing(const SyntaxInfo& info, const Json& args, Trial& trial) {
  const Quads expected = quads_of(args.at("nquads"));
  const auto response = trial.request("rdf.write_" + info.name, args);
  if (!response) {
    return;
  }
  const std::string text = response->ok ? response->ok->at("text").get<std::string>() : "";
  const Result<Quads> actual = oracle::read_rdf(info.syntax, text);
  const bool is_right = response->ok && actual && same_but_for_tag_case(expected, *actual);
  if (!is_right && misreads(trial, args.at("nquads"))) {
    trial.skip("the library misreads the dataset that it is to write");
  } else if (!response->ok) {
    trial.fail({.cause = "refuses to write a dataset: " + gist(response->rejection),
                .expected = "an answer",
                .actual = "rejected: " + response->rejection,
                .kind = FailureKind::wrongly_rejected});
  } else if (!actual) {
    trial.fail({.cause = "writes " + actual.error().message,
                .expected = "valid " + info.title,
                .actual = text,
                .detail = actual.error().describe(),
                .clause = info.grammar});
  } else {
    expect_dataset(trial, expected, *actual, text);
  }
}

void add_reading_cases(Suite& suite, const SyntaxInfo& info) {
  const std::string operation = "rdf.read_" + info.name;
  const std::string folder = "read-" + info.name + "/";
  const auto judge = [&info](const Json& input, Trial& trial) {
    judge_reading(info, input, trial);
  };
  const auto shrink = [&info](Shrinks& shrinks) { drop_words(info.syntax, shrinks); };
  for (const Area& area : kAreas) {
    if (area.focus == Focus::structure && !is_terse(info.syntax)) {
      continue;
    }
    const auto draw_input = [&info, &area](Draw& draw) {
      const Document document = draw_document(draw, info.syntax, area.focus);
      Json input = input_of(document);
      input["nquads"] = oracle::write_nquads(document.quads);
      return input;
    };
    suite.add({.id = folder + area.id,
               .title = info.title + " is read with " + area.title,
               .clause = info.parsing,
               .share = is_terse(info.syntax) ? area.share : area.share / 2},
              {{operation}, judge, show_text, count_quads, "quads"}, Generator{draw_input, shrink});
  }
  const auto damaged = [&info](Draw& draw) {
    return input_of(draw_damaged_document(draw, info.syntax));
  };
  const auto judge_invalid = [&info, operation](const Json& args, Trial& trial) {
    judge_invalid_text(trial, operation, args, info.syntax, args.at("text"));
  };
  suite.add({.id = folder + "invalid",
             .title = "Text that is not " + info.title + " is rejected",
             .clause = rejection_ruling(info),
             .level = Level::should,
             .share = 1.5},
            {{operation}, judge_invalid, show_text},
            Generator{damaged, [](Shrinks& shrinks) { shrinks.drop_parts("/text"); }});
  const auto judge_bulk = [&info](const Json& input, Trial& trial) {
    const std::string text = oracle::write_nquads(bulk(input.at("quads")));
    judge_reading(info, {{"text", text}, {"nquads", text}}, trial);
  };
  suite.add(
      {.id = folder + "bulk", .title = "50,000 triples", .clause = info.parsing, .large = true},
      {{operation}, judge_bulk}, Json{{"quads", kBulkQuads}});
}

// A prefix for the namespace of some of the dataset's IRIs.
Json draw_prefixes(Draw& draw, const Quads& quads) {
  Json prefixes = Json::object();
  draw.repeat(0, quads.empty() ? 0 : 3, [&] {
    const Term term = draw.pick(quads).*draw.pick(oracle::kPositions);
    const std::string& iri = term.is_literal() ? term.datatype : term.value;
    const std::size_t cut = iri.find_last_of(iri.starts_with("urn:") ? ":" : "/#");
    const std::string prefix = draw.pick({"p", "q", "", "urn"});
    if (cut != std::string::npos && !iri.substr(0, cut + 1).ends_with("//")) {
      prefixes[prefix] = iri.substr(0, cut + 1);
    }
  });
  return prefixes;
}

Quads draw_dataset(Draw& draw, Syntax syntax, Focus focus) {
  if (focus == Focus::structure) {
    return draw_lists(draw, has_graphs(syntax));
  }
  Terms terms(draw, focus);
  Quads quads;
  draw.repeat(1, 6, [&] { quads.push_back(terms.quad(has_graphs(syntax))); });
  return quads;
}

void add_writing_cases(Suite& suite, const SyntaxInfo& info) {
  const auto judge = [&info](const Json& args, Trial& trial) { judge_writing(info, args, trial); };
  for (const Area& area : kAreas) {
    const bool terse = is_terse(info.syntax);
    if (area.focus == Focus::layout || (!terse && area.focus != Focus::everything)) {
      continue;
    }
    const auto draw_input = [&info, &area, terse](Draw& draw) {
      const Quads quads = draw_dataset(draw, info.syntax, area.focus);
      Json args = {{"nquads", oracle::write_nquads(quads)}};
      if (terse) {
        args["prefixes"] = draw_prefixes(draw, quads);
      }
      return args;
    };
    suite.add(
        {.id = "write-" + info.name + "/" + area.id,
         .title = info.title + " that is written reads back: " + (terse ? area.title : "any terms"),
         .clause = info.parsing,
         .share = terse ? 0.5 : 1},
        {{"rdf.write_" + info.name}, judge, {}, count_quads, "quads"}, Generator{draw_input});
  }
}

void define(Suite& suite) {
  add_canonicalization_cases(suite);
  for (const SyntaxInfo& info : syntaxes()) {
    add_reading_cases(suite, info);
    add_writing_cases(suite, info);
  }
  add_vectors(suite);
}

const SuiteRegistration kSuite("rdf", "RDF canonicalization and syntaxes", define);

SyntaxInfo describe(Syntax syntax, const std::string& name, const std::string& title,
                    const std::string& path) {
  const std::string standard = "RDF 1.1 " + title;
  const std::string url = "https://www.w3.org/TR/" + path + "/";
  return {syntax,
          name,
          title,
          {standard + ", Grammar", url},
          {standard + ", Grammar and Parsing", url + "#sec-parsing"}};
}

}  // namespace

const std::vector<SyntaxInfo>& syntaxes() {
  static const std::vector<SyntaxInfo> kSyntaxes = {
      describe(Syntax::ntriples, "ntriples", "N-Triples", "n-triples"),
      describe(Syntax::nquads, "nquads", "N-Quads", "n-quads"),
      describe(Syntax::turtle, "turtle", "Turtle", "turtle"),
      describe(Syntax::trig, "trig", "TriG", "trig")};
  return kSyntaxes;
}

Clause rejection_ruling(const SyntaxInfo& info) {
  return {"text outside the grammar of RDF 1.1 " + info.title + " is rejected", info.grammar.url,
          true};
}

void judge_invalid_text(Trial& trial, const std::string& operation, const Json& args, Syntax syntax,
                        const std::string& text) {
  const Result<Quads> quads = oracle::read_rdf(syntax, text, {.base = args.value("base", "")});
  if (quads) {
    return trial.discard();
  }
  trial.must_reject(operation, args, quads.error().message);
}

}  // namespace assay::conformance::rdf_suite
