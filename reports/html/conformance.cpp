// The matrix, and a row for each suite that opens to its counterexamples and cases.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "reports/evidence.hpp"
#include "reports/format.hpp"
#include "reports/html/sections.hpp"
#include "reports/markup.hpp"

namespace assay::reports::html {
namespace {

constexpr std::size_t kReasonMaxBytes = 240;

struct Entrant {
  const Implementation* implementation;
  std::vector<Cause> causes;
};

std::string anchor_of(std::size_t suite, std::size_t entrant) {
  return fmt::format("suite-{}-{}", suite, entrant);
}

std::string pill(std::string_view text, Tone tone) {
  return element("span", text, "pill " + std::string(class_of(tone)));
}

std::string diff_line(const DiffLine& line) {
  static const std::map<DiffLine::Kind, std::string_view> kClasses = {
      {DiffLine::Kind::same, "same"},
      {DiffLine::Kind::expected, "expected"},
      {DiffLine::Kind::actual, "actual"},
      {DiffLine::Kind::remark, "muted"}};
  return fmt::format(R"(<span class="{}">{} {}{}{}</span>)", kClasses.at(line.kind),
                     static_cast<char>(line.kind), escape_markup(line.before),
                     element("mark", line.changed), escape_markup(line.after));
}

// A clause's sentence ends with its address.
std::string sentence(const std::string& text) {
  const std::size_t address = text.rfind(" https://");
  if (address == std::string::npos || text.find(' ', address + 1) != std::string::npos) {
    return escape_markup(text);
  }
  return link(text.substr(address + 1), text.substr(0, address));
}

std::string exhibit_markup(const Exhibit& exhibit) {
  std::string body;
  if (exhibit.form == Exhibit::Form::diff) {
    for (const DiffLine& line : exhibit.lines) {
      body += diff_line(line);
    }
    body = "<pre class=\"diff\">" + body + "</pre>";
  } else {
    std::string text;
    for (const std::string& line : plain_lines(exhibit)) {
      text += line + "\n";
    }
    // A parser drops one line feed after <pre>, which must not be the input's own.
    body = exhibit.form == Exhibit::Form::block ? "<pre>\n" + escape_markup(text) + "</pre>"
                                                : sentence(text.substr(0, text.size() - 1));
  }
  return element("dt", exhibit.label) + "<dd>" + body + "</dd>";
}

std::string cause_markup(const Cause& cause, bool open) {
  const std::string label =
      std::string(label_of(cause.example)) + (cause.outcome->known ? ", known" : "");
  const std::string summary = pill(label, cause.is_new_failure() ? Tone::bad : Tone::warning) +
                              element("span", clip(cause.example.reason, kReasonMaxBytes));
  std::string body =
      element("dt", "Case") +
      element("dd", fmt::format("{} ({}; {})", cause.test->id, to_string(cause.test->level),
                                cause.describe_extent()));
  if (cause.example.reason.size() > kReasonMaxBytes) {
    body += element("dt", "Reason") + element("dd", clip(cause.example.reason, 4000));
  }
  for (const Exhibit& exhibit : exhibits_of(cause)) {
    body += exhibit_markup(exhibit);
  }
  return disclosure(summary, "<dl>" + body + "</dl>", "cause", open);
}

std::string causes_markup(const Entrant& entrant, const Suite& suite) {
  const auto in_suite = [&](const Case* test) { return test->suite == suite.name; };
  std::string markup;
  for (const Cause& cause : entrant.causes) {
    if (std::ranges::any_of(cause.cases, in_suite)) {
      markup += cause_markup(cause, markup.empty() && cause.is_new_failure());
    }
  }
  return markup;
}

std::string outcome_cell(const Case& test, const Implementation& implementation) {
  const auto outcome =
      std::ranges::find(test.outcomes, implementation.name, &CaseOutcome::implementation);
  if (outcome == test.outcomes.end()) {
    return "<td class=\"muted\">–</td>";
  }
  const bool explained = outcome->verdict == Verdict::skipped;
  return fmt::format(R"(<td class="{}">{}{}</td>)", class_of(tone_of(*outcome)), label_of(*outcome),
                     element("small", explained        ? clip(outcome->reason, kReasonMaxBytes)
                                      : test.generated ? counted(outcome->inputs, "input")
                                                       : ""));
}

std::string cases_markup(const ConformanceRun& run, const Suite& suite,
                         const std::vector<const Implementation*>& judged) {
  std::string head = "<th>Case</th><th>Clause</th>";
  for (const Implementation* implementation : judged) {
    head += element("th", implementation->name);
  }
  std::string rows;
  std::size_t count = 0;
  for (const Case& test : run.cases) {
    if (test.suite != suite.name) {
      continue;
    }
    ++count;
    rows += fmt::format("<tr><td>{}{}</td><td>{}<small>{}</small></td>", element("code", test.id),
                        element("small", test.title), link(test.clause.url, describe(test.clause)),
                        to_string(test.level));
    for (const Implementation* implementation : judged) {
      rows += outcome_cell(test, *implementation);
    }
    rows += "</tr>\n";
  }
  return disclosure(element("span", "List the " + counted(count, "case")),
                    fmt::format(R"(<div class="scroll" tabindex="0"><table class="cases">)"
                                "<thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>",
                                head, rows));
}

std::string suite_markup(const ConformanceRun& run, std::size_t index,
                         const std::vector<Entrant>& entrants) {
  const Suite& suite = run.suites[index];
  std::vector<const Implementation*> judged;
  std::string body;
  bool reference_fails = false;
  for (std::size_t i = 0; i < entrants.size(); ++i) {
    const Implementation& implementation = *entrants[i].implementation;
    const Tally counts = tally(run, implementation.name, suite.name);
    if (counts.judged() + counts.skipped == 0) {
      continue;
    }
    judged.push_back(&implementation);
    reference_fails = reference_fails || (implementation.reference && counts.failed > 0);
    body += fmt::format("<h4 id=\"{}\">{} {}</h4>{}", anchor_of(index, i),
                        escape_markup(label_of(implementation)),
                        element("span", counts.describe(), class_of(counts.tone())),
                        causes_markup(entrants[i], suite));
  }
  if (judged.empty()) {
    return "";
  }
  const Tally all = tally(run, "", suite.name);
  const std::string summary = element("b", suite.name) + element("span", suite.title, "title") +
                              element("span", counted(all.inputs, "input"), "muted") +
                              pill(all.describe(), all.tone());
  const bool open = reference_fails || (entrants.size() == 1 && all.failed > 0);
  return disclosure(summary, body + cases_markup(run, suite, judged), "suite", open);
}

std::string matrix_markup(const ConformanceRun& run, const std::vector<Entrant>& entrants) {
  return table(conformance_table(run), [&](std::size_t row, std::size_t column) -> std::string {
    if (column == 0) {
      return "";
    }
    const Tally counts =
        tally(run, entrants[row].implementation->name, run.suites[column - 1].name);
    return counts.judged() + counts.skipped > 0 ? anchor_of(column - 1, row) : "";
  });
}

}  // namespace

std::string conformance_section(const ConformanceRun& run) {
  std::vector<Entrant> entrants;
  for (const Implementation& implementation : run.implementations) {
    if (implementation.skipped_reason.empty()) {
      entrants.push_back({&implementation, causes_of(run, implementation.name)});
    }
  }
  std::string body = element("p",
                             "Each case tests one clause, most of them on many generated inputs. "
                             "Open a suite for the smallest input that shows each failure.",
                             "lead");
  if (entrants.size() > 1) {
    body += matrix_markup(run, entrants) + element("h3", "Suites");
  }
  body += "<div class=\"suites\">";
  for (std::size_t index = 0; index < run.suites.size(); ++index) {
    body += suite_markup(run, index, entrants);
  }
  body += "</div>";
  if (const std::vector<std::string> skipped = skip_notes(run); !skipped.empty()) {
    body += disclosure(element("span", counted(skipped.size(), "implementation") + " skipped"),
                       notes(skipped));
  }
  return section("conformance", "Is it right?", body);
}

}  // namespace assay::reports::html
