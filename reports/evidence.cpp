#include "reports/evidence.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "reports/format.hpp"

namespace assay::reports {
namespace {

using Form = Exhibit::Form;

constexpr std::size_t kCasesNamedMax = 6;
constexpr Excerpt kAnswerExcerpt = {.lines_max = 8, .line_max_bytes = 400};

void add_sentence(std::vector<Exhibit>& exhibits, std::string label, std::string_view text) {
  if (!text.empty()) {
    exhibits.push_back({Form::sentence, std::move(label), {{.before = visible(text)}}});
  }
}

void add_block(std::vector<Exhibit>& exhibits, std::string_view label, std::string_view text,
               const Excerpt& limits = {}) {
  if (text.empty()) {
    return;
  }
  Exhibit& exhibit = exhibits.emplace_back(Exhibit{Form::block, visible(label)});
  for (std::string& line : excerpt(text, limits)) {
    exhibit.lines.push_back({.before = std::move(line)});
  }
}

std::string other_cases(const Cause& cause) {
  std::vector<std::string> ids;
  for (const Case* test : cause.cases) {
    if (test != cause.test && ids.size() < kCasesNamedMax) {
      ids.push_back(test->id);
    }
  }
  const std::size_t unnamed = cause.cases.size() - 1 - ids.size();
  return join(ids, ", ") + (unnamed > 0 ? " and " + counted(unnamed, "more case") : "");
}

// Implementations that said the same are named together.
void add_answers(std::vector<Exhibit>& exhibits, const Counterexample& example) {
  std::vector<Answer> camps;
  for (const Answer& answer : example.answers) {
    const auto camp = std::ranges::find_if(camps, [&](const Answer& other) {
      return other.verdict == answer.verdict && other.text == answer.text;
    });
    if (camp == camps.end()) {
      camps.push_back(answer);
    } else {
      camp->implementation += ", " + answer.implementation;
    }
  }
  for (const Answer& camp : camps) {
    const std::string who = fmt::format("{} ({})", camp.implementation, to_string(camp.verdict));
    if (camp.text == example.expected) {
      add_sentence(exhibits, "Gave the expected answer", who);
    } else if (camp.text == example.actual) {
      add_sentence(exhibits, "Gave the same answer", who);
    } else {
      add_block(exhibits, "Answer of " + who, camp.text.empty() ? "(empty)" : camp.text,
                kAnswerExcerpt);
    }
  }
}

}  // namespace

std::vector<Exhibit> exhibits_of(const Cause& cause) {
  const Counterexample& example = cause.example;
  const Clause& clause = example.clause.citation.empty() ? cause.test->clause : example.clause;
  std::vector<Exhibit> exhibits;
  add_sentence(exhibits, "Clause", join({describe(clause), clause.url}, " "));
  add_sentence(exhibits, "Known", cause.outcome->known_reason);
  const std::string size = cause.describe_size();
  add_block(exhibits, size.empty() ? "Input" : "Input (" + size + ")", example.input);
  if (example.kind == FailureKind::wrong_answer || example.verdict == Verdict::differs) {
    exhibits.push_back(
        {Form::diff, "Expected (-) and actual (+)", diff(example.expected, example.actual)});
    if (exhibits.back().lines.empty()) {
      exhibits.pop_back();
    }
  } else {
    add_block(exhibits, "Expected", example.expected, kAnswerExcerpt);
    add_block(exhibits, "Actual", example.actual);
  }
  add_answers(exhibits, example);
  add_block(exhibits, "Adapter's stderr", example.adapter_stderr);
  add_sentence(exhibits, "Also in", other_cases(cause));
  add_block(exhibits, "Replay", example.replay, {.line_max_bytes = example.replay.size()});
  return exhibits;
}

std::vector<std::string> plain_lines(const Exhibit& exhibit) {
  std::vector<std::string> lines;
  for (const DiffLine& line : exhibit.lines) {
    const std::string sign = {static_cast<char>(line.kind), ' '};
    lines.push_back(exhibit.form == Form::diff ? sign + line.text() : line.text());
  }
  return lines;
}

std::string plain_text(const Cause& cause) {
  std::string text = visible(cause.example.reason) + "\n";
  for (const Exhibit& exhibit : exhibits_of(cause)) {
    text += exhibit.label + ":";
    for (const std::string& line : plain_lines(exhibit)) {
      text += (exhibit.form == Form::sentence ? " " : "\n  ") + line;
    }
    text += "\n";
  }
  return text;
}

}  // namespace assay::reports
