#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include <set>

#include "conformance/oracles/rdf_canonical.hpp"
#include "conformance/suites/rdf/compare.hpp"
#include "conformance/suites/rdf/laws.hpp"
#include "conformance/suites/rdf/terms.hpp"

// Tells a wrong canonical form from one that RDFC-1.0 allows.
namespace assay::conformance::rdf_suite {
namespace {

// The oracle breaks ties at random. While it finds few forms, each is likely enough that this many
// runs will not miss it.
constexpr std::uint32_t kTieRuns = 100;
constexpr std::size_t kFormsForCertaintyMax = 4;

Clause rdfc(const std::string& section, const std::string& anchor) {
  return {"RDFC-1.0 " + section, "https://www.w3.org/TR/rdf-canon/#" + anchor};
}

Clause form_clause() {
  return rdfc("appendix A", "canonical-quads");
}

// Ours first, and only those that could change the result.
std::vector<oracle::Reading> readings_of(const Quads& quads) {
  const std::string text = oracle::write_nquads(quads);
  const bool repeats = std::ranges::any_of(quads, [](const Quad& quad) {
    return (quad.subject.is_blank() &&
            (quad.subject == quad.object || quad.subject == quad.graph)) ||
           (quad.object.is_blank() && quad.object == quad.graph);
  });
  const unsigned relevant = (repeats ? 1 : 0) |
                            (oracle::lower_language_tags(quads) != quads ? 2 : 0) |
                            (oracle::unescape_noncharacters(text) != text ? 4 : 0);
  std::vector<oracle::Reading> readings;
  for (unsigned bits = 0; bits < 8; ++bits) {
    if ((bits & ~relevant) == 0) {
      readings.push_back({(bits & 1) != 0, (bits & 2) != 0, (bits & 4) != 0});
    }
  }
  return readings;
}

Finding difference_of(const oracle::Reading& reading) {
  if (reading.counts_each_mention) {
    return {.cause = "counts a quad twice for a blank node that it holds twice",
            .clause = rdfc("section 4.4.3, step 2.1", "ca.2.1")};
  }
  if (reading.lowers_language_tags) {
    return {.cause = "gives a language tag in another case", .clause = language_case_clause()};
  }
  if (reading.raw_noncharacters) {
    return {.cause = "does not escape U+FFFE or U+FFFF", .clause = form_clause()};
  }
  return {.cause = "breaks a tie in another way",
          .clause = rdfc("section 4.4.3, step 5.3", "ca.5.3")};
}

enum class Allowed { no, yes, unknown };

Allowed allows(const Quads& quads, oracle::CanonicalOptions options, const std::string& answer) {
  std::set<std::string> forms;
  for (options.tie_seed = 0; options.tie_seed < kTieRuns; ++options.tie_seed) {
    const std::optional<oracle::Canonical> canonical = oracle::canonicalize(quads, options);
    if (!canonical) {
      return Allowed::unknown;
    }
    if (canonical->nquads == answer) {
      return Allowed::yes;
    }
    if (!canonical->tied) {
      return Allowed::no;
    }
    forms.insert(canonical->nquads);
  }
  return forms.size() <= kFormsForCertaintyMax ? Allowed::no : Allowed::unknown;
}

std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  for (std::size_t at = 0; at < text.size(); at += lines.back().size()) {
    lines.push_back(text.substr(at, std::min(text.find('\n', at), text.size()) + 1 - at));
  }
  return lines;
}

// A fault that shows in the answer whatever its labels are.
std::optional<Finding> flaw_of_form(const Quads& quads, const Quads& given,
                                    const std::string& answer) {
  if (!same_but_for_tag_case(quads, given)) {
    return Finding{.cause = describe_difference(quads, given),
                   .clause = Clause{"RDF 1.1 N-Quads, Grammar and Parsing",
                                    "https://www.w3.org/TR/n-quads/#sec-parsing"}};
  }
  if (oracle::distinct(given).size() != given.size()) {
    return Finding{.cause = "writes a quad twice",
                   .clause = Clause{"RDF 1.1 Concepts section 3: a graph is a set",
                                    "https://www.w3.org/TR/rdf11-concepts/#section-rdf-graph"}};
  }
  const std::string proper = oracle::unescape_noncharacters(oracle::write_nquads(given));
  if (const std::string actual = oracle::unescape_noncharacters(answer); actual != proper) {
    if (absl::EqualsIgnoreCase(actual, proper)) {
      return Finding{.cause = "writes an escape in lower case", .clause = form_clause()};
    }
    return Finding{
        .cause = "departs from canonical N-Quads at " + class_at_difference(actual, proper),
        .clause = form_clause()};
  }
  if (!std::ranges::is_sorted(lines_of(answer))) {
    return Finding{.cause = "does not sort lines in code point order",
                   .clause = rdfc("section 5", "serialization")};
  }
  return std::nullopt;
}

// If so, it was the spelling that was refused, and not the work.
bool accepts_plainer_spelling(Trial& trial, const Json& args) {
  const Quads quads = quads_of(args.at("nquads"));
  oracle::Labels labels;
  for (const std::string& label : oracle::blank_labels(quads)) {
    const bool plain = std::ranges::all_of(label, absl::ascii_isalnum);
    labels.emplace(label, plain ? label : "plain" + std::to_string(labels.size()));
  }
  Json plainer = args;
  plainer["nquads"] = oracle::write_nquads(oracle::relabel(quads, labels));
  if (plainer == args) {
    return false;
  }
  const std::optional<Response> response = trial.request("rdf.canonicalize", plainer);
  return response && response->ok;
}

}  // namespace

Clause canonicalization_clause() {
  return rdfc("section 4.4.3", "canon-algo-algo");
}

Clause poison_clause() {
  return rdfc("sections 4.4.3 and 7.1", "dataset-poisoning");
}

std::optional<Json> ask_canonical(Trial& trial, const Json& args) {
  std::optional<Response> response = trial.request("rdf.canonicalize", args);
  if (!response || response->ok) {
    return response ? std::move(response->ok) : std::nullopt;
  }
  const auto canonical = oracle::canonicalize(quads_of(args.at("nquads")), {args.at("hash")});
  Finding finding{.expected = "an answer", .actual = "rejected: " + response->rejection};
  if ((!canonical || canonical->recursed) && !accepts_plainer_spelling(trial, args)) {
    finding.cause = "refuses a dataset on which a work limit may stop it";
    finding.clause = poison_clause();
    trial.differs(std::move(finding));
  } else {
    finding.cause = "rejects valid input: " + gist(response->rejection);
    finding.clause = syntaxes()[static_cast<std::size_t>(oracle::Syntax::nquads)].grammar;
    finding.kind = FailureKind::wrongly_rejected;
    trial.fail(std::move(finding));
  }
  return std::nullopt;
}

void explain_canonical(Trial& trial, const Json& args, const std::string& expected,
                       const std::string& answer) {
  const Quads quads = quads_of(args.at("nquads"));
  const std::optional<Quads> given = read_answer(trial, answer);
  if (!given) {
    return;
  }
  const auto shown = [&](Finding finding) {
    finding.expected = expected;
    finding.actual = answer;
    return finding;
  };
  if (const std::optional<Finding> flaw = flaw_of_form(quads, *given, answer)) {
    return trial.fail(shown(*flaw));
  }
  bool certain = true;
  for (const oracle::Reading& reading : readings_of(quads)) {
    const Allowed allowed = allows(quads, {args.at("hash"), reading}, answer);
    if (allowed == Allowed::yes) {
      return trial.differs(shown(difference_of(reading)));
    }
    certain = certain && allowed == Allowed::no;
  }
  if (!certain) {
    return trial.skip("the dataset has too many canonical forms to list");
  }
  trial.fail(
      shown({.cause = "gives blank nodes other labels", .clause = canonicalization_clause()}));
}

std::optional<Response> request_poison(Trial& trial, const Json& args) {
  std::optional<Response> response = trial.request("rdf.canonicalize", args);
  // Here a time-out breaks the standard, and not just our protocol.
  for (Trial::Ruling& ruling : trial.record().rulings) {
    if (ruling.finding.kind == FailureKind::timeout) {
      ruling.finding.cause = "does not give up on a poison dataset";
      ruling.finding.clause = poison_clause();
    }
  }
  return response;
}

}  // namespace assay::conformance::rdf_suite
