#include "conformance/operation.hpp"
#include "conformance/oracles/rdf_canonical.hpp"
#include "conformance/suites/rdf/compare.hpp"
#include "conformance/suites/rdf/documents.hpp"
#include "conformance/suites/rdf/laws.hpp"
#include "conformance/suites/rdf/shapes.hpp"

// The cases of rdf.canonicalize. An input is {nquads, hash}, and whatever else its law needs.
namespace assay::conformance::rdf_suite {
namespace {

constexpr const char* kOperation = "rdf.canonicalize";
constexpr std::size_t kBulkQuads = 50'000;

Json request_for(const std::string& nquads, const Json& hash = "sha256") {
  return {{"nquads", nquads}, {"hash", hash}};
}

// Nothing, and the trial is discarded, if the dataset is too hard to ask of anyone.
std::optional<oracle::Canonical> consult_oracle(Trial& trial, const Json& args) {
  auto canonical = oracle::canonicalize(quads_of(args.at("nquads")), {args.at("hash")});
  if (!canonical) {
    trial.discard();
  }
  return canonical;
}

std::optional<std::string> canonical_text(Trial& trial, const Json& args) {
  const std::optional<Json> reply = ask_canonical(trial, args);
  return reply ? std::optional(reply->at("nquads").get<std::string>()) : std::nullopt;
}

// Of the forms that a tie allows, the reference's is the one to match. It is not trusted: it counts
// only if the oracle can reach it.
std::string form_to_match(const Json& args, const oracle::Canonical& canonical) {
  const Result<Json> ours = canonical.tied ? run_reference(kOperation, args) : Result<Json>();
  if (!ours || ours->is_null() || ours->at("nquads") == canonical.nquads) {
    return canonical.nquads;
  }
  const Quads quads = quads_of(args.at("nquads"));
  for (std::uint32_t seed = 1; seed <= 1000; ++seed) {
    const auto other = oracle::canonicalize(quads, {.hash = args.at("hash"), .tie_seed = seed});
    if (other && ours->at("nquads") == other->nquads) {
      return other->nquads;
    }
  }
  return canonical.nquads;
}

void judge_against_oracle(const Json& args, Trial& trial) {
  const auto canonical = consult_oracle(trial, args);
  if (const auto answer = canonical ? canonical_text(trial, args) : std::nullopt) {
    if (const std::string expected = form_to_match(args, *canonical); *answer != expected) {
      explain_canonical(trial, args, expected, *answer);
    }
  }
}

// Two answers for one dataset. Unless a tie or a reading excuses both, the oracle finds the fault.
void expect_same_form(Trial& trial, const Json& args, const oracle::Canonical& canonical,
                      const std::string& first, const std::string& second) {
  if (first == second) {
    return;
  }
  const std::string expected = form_to_match(args, canonical);
  for (const std::string& answer : {first, second}) {
    if (answer != expected) {
      explain_canonical(trial, args, expected, answer);
    }
  }
}

std::string relabelled(Draw& draw, const Quads& quads) {
  const std::vector<std::string> before = oracle::blank_labels(quads);
  const std::string stem = draw.pick({"b", "c14n", "x"});
  std::vector<std::string> after;
  after.reserve(before.size());
  for (std::size_t i = 0; i < before.size(); ++i) {
    after.push_back(stem + std::to_string(i));
  }
  draw.shuffle(after);
  oracle::Labels labels;
  for (std::size_t i = 0; i < before.size(); ++i) {
    labels[before[i]] = after[i];
  }
  return oracle::write_nquads(oracle::relabel(quads, labels));
}

std::string reordered(Draw& draw, const Quads& quads) {
  Quads shuffled = quads;
  draw.shuffle(shuffled);
  return oracle::write_nquads(shuffled);
}

std::string duplicated(Draw& draw, const Quads& quads) {
  std::string text = oracle::write_nquads(quads);
  for (const Quad& quad : quads) {
    std::string line = draw.chance(50) ? oracle::write_quad(quad) : "";
    const std::size_t end = line.rfind('"');
    if (draw.chance(50) && end != std::string::npos && line[end + 1] == ' ') {
      line.insert(end + 1, "^^<" + kXsd + "string>");
    }
    text += line;
  }
  return text;
}

std::string near_miss(Draw& draw, const Quads& quads) {
  return oracle::write_nquads(draw_near_miss(draw, quads));
}

using Change = std::string (*)(Draw&, const Quads&);

// The input holds a seed and not the changed text, so that its quads can be dropped one by one.
Json changed(const Json& input, Change change) {
  const Quads quads = quads_of(input.at("nquads"));
  const Generator generator{[&](Draw& draw) { return Json(change(draw, quads)); }};
  return request_for(sample(generator, input.at("seed"), 100), input.at("hash"));
}

void judge_pair(const Json& input, Change change, Trial& trial) {
  const Json before = request_for(input.at("nquads"), input.at("hash"));
  const Json after = changed(input, change);
  const auto canonical = consult_oracle(trial, before);
  const bool same = oracle::isomorphic(quads_of(before.at("nquads")), quads_of(after.at("nquads")));
  if (!canonical || (!same && !consult_oracle(trial, after))) {
    return;
  }
  const auto first = canonical_text(trial, before);
  const auto second = first ? canonical_text(trial, after) : std::nullopt;
  if (second && same) {
    expect_same_form(trial, before, *canonical, *first, *second);
  } else if (second && *first == *second) {
    trial.fail({.cause = "gives one form to datasets that are not isomorphic",
                .expected = "two different answers",
                .actual = *first});
  }
}

void judge_idempotence(const Json& args, Trial& trial) {
  const auto canonical = consult_oracle(trial, args);
  const auto once = canonical ? canonical_text(trial, args) : std::nullopt;
  if (!once || !read_answer(trial, *once)) {
    return;
  }
  if (const auto twice = canonical_text(trial, request_for(*once, args.at("hash")))) {
    expect_same_form(trial, args, *canonical, *once, *twice);
  }
}

void judge_labels(const Json& input, Trial& trial) {
  Json args = input;
  args["labels"] = true;
  const auto reply = consult_oracle(trial, args) ? ask_canonical(trial, args) : std::nullopt;
  if (!reply) {
    return;
  }
  if (!reply->contains("labels")) {
    return trial.skip("the adapter gives no labels");
  }
  const Quads mapped = oracle::relabel(quads_of(args.at("nquads")), reply->at("labels"));
  if (const auto given = read_answer(trial, reply->at("nquads"))) {
    trial.expect_equal(oracle::write_sorted_nquads(*given), oracle::write_sorted_nquads(mapped),
                       "gives labels that do not turn the input into its output");
  }
}

// Every labelling of a clique is the canonical one, so an answer can be checked.
void judge_poison(const Json& input, Trial& trial) {
  const Quads quads = clique(input.at("clique"));
  const auto response = request_poison(trial, request_for(oracle::write_nquads(quads)));
  if (response && response->ok) {
    oracle::Labels labels;
    for (const std::string& label : oracle::blank_labels(quads)) {
      labels.emplace(label, "c14n" + std::to_string(labels.size()));
    }
    trial.expect_equal(oracle::write_sorted_nquads(oracle::relabel(quads, labels)),
                       response->ok->at("nquads"),
                       "neither refuses a poison dataset nor solves it");
  }
}

void judge_bulk(const Json& input, Trial& trial) {
  judge_against_oracle(request_for(oracle::write_nquads(bulk(input.at("quads")))), trial);
}

// Any of a document's lines make a document.
void drop_lines(Shrinks& shrinks) {
  const auto& text = shrinks.input().at("nquads").get_ref<const std::string&>();
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t next = std::min(text.find('\n', at), text.size() - 1) + 1;
    shrinks.replace("/nquads", text.substr(0, at) + text.substr(next));
    at = next;
  }
}

using DrawText = std::function<std::string(Draw&)>;

Generator inputs(const DrawText& text, bool with_seed = false) {
  const auto draw_input = [=](Draw& draw) {
    const bool sha384 = draw.feature("SHA-384", 15);
    const std::uint64_t seed = draw.below(1000);
    Json input = request_for(text(draw), sha384 ? "sha384" : "sha256");
    if (with_seed) {
      input["seed"] = seed;
    }
    return input;
  };
  return {draw_input, drop_lines};
}

DrawText documents(Focus focus) {
  return [=](Draw& draw) { return draw_document(draw, Syntax::nquads, focus).text; };
}

DrawText shapes(Quads (*shape)(Draw&)) {
  return [=](Draw& draw) { return oracle::write_nquads(shape(draw)); };
}

std::string any_shape(Draw& draw) {
  const DrawText sources[] = {documents(Focus::structure), shapes(draw_tangle),
                              shapes(draw_symmetric)};
  return sources[draw.weighted({3, 3, 1})](draw);
}

// In canonical spelling, so that only the second of a pair has other escapes.
std::string any_strings(Draw& draw) {
  return oracle::write_nquads(draw_document(draw, Syntax::nquads, Focus::strings).quads);
}

std::string show_request(const Json& args) {
  const std::string nquads = args.at("nquads");
  return args.at("hash") == "sha256" ? nquads : "# with SHA-384\n" + nquads;
}

Law law_of(std::function<void(const Json&, Trial&)> judge) {
  return {{kOperation}, std::move(judge), show_request, count_quads, "quads"};
}

CaseInfo info_of(const std::string& id, const std::string& title, double share) {
  return {
      .id = "canonical/" + id, .title = title, .clause = canonicalization_clause(), .share = share};
}

void add_oracle_cases(Suite& suite) {
  const auto add = [&](const char* id, const char* title, double share, const DrawText& text) {
    suite.add(info_of(id, title, share), law_of(judge_against_oracle), inputs(text));
  };
  add("strings", "Any characters, escaped in any way", 4, documents(Focus::strings));
  add("order", "Lines that differ in one character", 1, shapes(draw_neighbours));
  add("iris", "Any IRIs", 0.5, documents(Focus::iris));
  add("labels", "Any blank node labels", 1, documents(Focus::labels));
  add("values", "Any datatypes, lexical forms and language tags", 1, documents(Focus::values));
  add("layout", "Any spaces, comments and line ends", 0.5, documents(Focus::layout));
  add("mixed", "All kinds of term and spelling together", 0.5, documents(Focus::everything));
  add("tangles", "Small datasets of blank nodes and blank graph names", 2, shapes(draw_tangle));
  add("symmetric", "Cycles, stars, grids, trees, cliques and lists", 0.4, shapes(draw_symmetric));
  add("crowds", "More than ten blank nodes", 0.15, shapes(draw_crowd));
  suite.add(info_of("empty", "The empty dataset", 1), law_of(judge_against_oracle),
            request_for(""));
}

void add_pair_cases(Suite& suite) {
  const auto add = [&](const char* id, const char* title, Change change, const DrawText& text) {
    Law law = law_of([=](const Json& input, Trial& trial) { judge_pair(input, change, trial); });
    law.show = [=](const Json& input) {
      return show_request(input) + "# and then\n" +
             changed(input, change).at("nquads").get<std::string>();
    };
    suite.add(info_of(id, title, 0.3), law, inputs(text, true));
  };
  add("relabelled", "Other labels give the same form", relabelled, any_shape);
  add("reordered", "Another order gives the same form", reordered, any_shape);
  add("duplicated", "Repeated quads give the same form", duplicated, documents(Focus::structure));
  add("re-escaped", "Other escapes give the same form", respell_nquads, any_strings);
  add("distinct", "Datasets that are not isomorphic get different forms", near_miss, any_shape);
}

void add_refusal_cases(Suite& suite) {
  const auto judge_invalid = [](const Json& args, Trial& trial) {
    judge_invalid_text(trial, kOperation, args, Syntax::nquads, args.at("nquads"));
  };
  const auto damaged = [](Draw& draw) {
    return request_for(draw_damaged_document(draw, Syntax::nquads).text);
  };
  suite.add({.id = "canonical/invalid",
             .title = "Text that is not N-Quads is rejected",
             .clause = rejection_ruling(syntaxes()[static_cast<std::size_t>(Syntax::nquads)]),
             .level = Level::should,
             .share = 2},
            {{kOperation}, judge_invalid, show_request}, Generator{damaged, drop_lines});
  suite.add({"canonical/poison", "A clique of 10 blank nodes is refused", poison_clause()},
            {{kOperation}, judge_poison}, Json{{"clique", 10}});
}

}  // namespace

void add_canonicalization_cases(Suite& suite) {
  add_oracle_cases(suite);
  add_pair_cases(suite);
  suite.add(info_of("idempotent", "A canonical form is its own canonical form", 0.3),
            law_of(judge_idempotence), inputs(any_shape));
  suite.add(info_of("issued-labels", "The issued labels turn the input into the output", 0.3),
            law_of(judge_labels), inputs(any_shape));
  add_refusal_cases(suite);
  suite.add({.id = "canonical/bulk",
             .title = "50,000 easy quads are answered in time",
             .clause = {.citation = "time grows about as the input does", .ruling = true},
             .level = Level::should,
             .large = true},
            {{kOperation}, judge_bulk}, Json{{"quads", kBulkQuads}});
}

}  // namespace assay::conformance::rdf_suite
