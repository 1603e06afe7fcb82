// to_terminal: the summary that a command prints.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "reports/evidence.hpp"
#include "reports/format.hpp"
#include "reports/render.hpp"
#include "reports/simulation_tables.hpp"
#include "reports/speed.hpp"

namespace assay::reports {
namespace {

// For each implementation. Further causes get a line each, so that none is hidden.
constexpr std::size_t kCausesInFullMax = 20;
constexpr std::size_t kBriefCausesMax = 3;
constexpr std::size_t kReasonMaxBytes = 200;

std::size_t columns_of(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, continues_character));
}

class Summary {
 public:
  explicit Summary(const TerminalStyle& style) : style_(style) {}

  void conformance(const ConformanceRun& run);
  void benchmarks(const BenchmarkResults& results);
  void simulation(const Simulation& simulation);
  void table(const std::string& title, const Table& table);
  void verdicts(const std::vector<Headline>& headlines);
  std::string take() { return std::move(text_); }

 private:
  // All text passes through one of these two, which make it harmless.
  std::string styled(std::string_view text, std::string_view attributes) const;
  std::string toned(std::string_view text, Tone tone) const;

  void paragraph() { text_ += text_.empty() ? "" : "\n"; }
  void failures(const ConformanceRun& run, const Implementation& implementation);
  void cause_in_full(const Cause& cause);
  void cause_in_brief(const Cause& cause);
  void exhibit(const Exhibit& exhibit);
  void skipped_cases(const ConformanceRun& run);

  TerminalStyle style_;
  std::string text_;
};

std::string Summary::styled(std::string_view text, std::string_view attributes) const {
  if (!style_.colour || attributes.empty() || text.empty()) {
    return visible(text, false);
  }
  return fmt::format("\x1b[{}m{}\x1b[0m", attributes, visible(text, false));
}

std::string Summary::toned(std::string_view text, Tone tone) const {
  constexpr std::array<std::string_view, 5> kAttributes = {"", "32", "1;31", "33", "2"};
  return styled(text, kAttributes.at(static_cast<std::size_t>(tone)));
}

void Summary::exhibit(const Exhibit& exhibit) {
  text_ += "  " + toned(exhibit.label + ":", Tone::muted);
  for (const DiffLine& line : exhibit.lines) {
    text_ += exhibit.form == Exhibit::Form::sentence ? " " : "\n    ";
    if (exhibit.form != Exhibit::Form::diff) {
      text_ += line.text();
      continue;
    }
    std::string colour = line.kind == DiffLine::Kind::expected ? "32" : "2";
    colour = line.kind == DiffLine::Kind::actual ? "31" : colour;
    text_ += styled(std::string{static_cast<char>(line.kind), ' '} + line.before, colour) +
             styled(line.changed, colour + ";7") + styled(line.after, colour);
  }
  text_ += "\n";
}

void Summary::cause_in_full(const Cause& cause) {
  paragraph();
  text_ += fmt::format(
      "{} {} {}\n  {}\n", toned("FAIL", Tone::bad),
      styled(cause.outcome->implementation + ": " + cause.test->id, "1"),
      toned(fmt::format("({}; {})", to_string(cause.test->level), cause.describe_extent()),
            Tone::muted),
      visible(fmt::format("{}: {}", label_of(cause.example), clip(cause.example.reason, 2000))));
  for (const Exhibit& part : exhibits_of(cause)) {
    exhibit(part);
  }
}

void Summary::cause_in_brief(const Cause& cause) {
  const bool fails = cause.is_new_failure();
  text_ +=
      fmt::format("{} {}\n", toned(fails ? "FAIL" : "DIFFERS", fails ? Tone::bad : Tone::warning),
                  visible(fmt::format("{}: {}: {}", cause.outcome->implementation, cause.test->id,
                                      clip(cause.example.reason, kReasonMaxBytes))));
}

void Summary::failures(const ConformanceRun& run, const Implementation& implementation) {
  std::vector<Cause> causes = causes_of(run, implementation.name);
  const bool brief = style_.brief && !implementation.reference;
  std::erase_if(causes, [brief](const Cause& cause) {
    return !cause.is_new_failure() && (brief || cause.example.verdict == Verdict::fail);
  });
  const std::size_t shown = brief ? std::min(causes.size(), kBriefCausesMax) : causes.size();
  bool after_full = !brief;
  for (std::size_t i = 0; i < shown; ++i) {
    if (!brief && i < kCausesInFullMax && causes[i].is_new_failure()) {
      cause_in_full(causes[i]);
      continue;
    }
    if (std::exchange(after_full, false)) {
      paragraph();
    }
    cause_in_brief(causes[i]);
  }
  if (shown < causes.size()) {
    text_ += toned("     and " + counted(causes.size() - shown, "more cause"), Tone::muted) + "\n";
  }
}

// Cases that were passed over, counted by implementation and reason, and those wrongly listed.
void Summary::skipped_cases(const ConformanceRun& run) {
  std::map<std::pair<std::string, std::string>, std::uint64_t> skips;
  for (const Case& test : run.cases) {
    for (const CaseOutcome& outcome : test.outcomes) {
      if (outcome.verdict == Verdict::skipped && !style_.brief) {
        ++skips[{outcome.implementation, clip(outcome.reason, kReasonMaxBytes)}];
      } else if (outcome.known && fails_the_run(outcome)) {
        text_ += toned(fmt::format("{} no longer fails {}: take it off the known failures",
                                   outcome.implementation, test.id),
                       Tone::bad) +
                 "\n";
      }
    }
  }
  for (const auto& [key, count] : skips) {
    const std::string note =
        fmt::format("{} skipped {}: {}", key.first, counted(count, "case"), key.second);
    text_ += "  " + toned(note, Tone::muted) + "\n";
  }
}

void Summary::conformance(const ConformanceRun& run) {
  for (const Implementation& implementation : run.implementations) {
    failures(run, implementation);
  }
  Table overview = conformance_table(run);
  std::ranges::move(skip_notes(run), std::back_inserter(overview.notes));
  table("Conformance", overview);
  skipped_cases(run);
}

void Summary::benchmarks(const BenchmarkResults& results) {
  if (style_.brief && !reference_failed(results)) {
    table("Benchmarks (median)", benchmark_outline(results));
  } else {
    for (const BenchmarkGroup& group : results.groups) {
      table(fmt::format("{} ({})", group.title, group.id), benchmark_table(group));
    }
    table("Adapters", peer_table(results));
    table("Assay beside its peers", standings_table(results));
  }
  table("Speed targets", target_table(results));
}

void Summary::simulation(const Simulation& simulation) {
  Table latencies = latency_table(simulation);
  latencies.notes.push_back("trace_hash " + simulation.trace_hash);
  table(fmt::format("Simulated latency: {} ({}, seed {})", simulation.scenario,
                    counted(simulation.peers, "peer"), simulation.seed),
        latencies);
  table("Against published measurements", published_table(simulation));
}

void Summary::table(const std::string& title, const Table& table) {
  if (table.rows.empty() && table.notes.empty()) {
    return;
  }
  std::vector<std::vector<Cell>> rows = table.rows;
  if (!rows.empty()) {
    rows.emplace(rows.begin());
    for (const std::string& heading : table.header) {
      rows.front().push_back({heading, Tone::muted});
    }
  }
  std::vector<std::size_t> widths(table.header.size());
  for (const std::vector<Cell>& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], columns_of(visible(row[i].text, false)));
    }
  }
  paragraph();
  text_ += styled(title, "1") + "\n";
  for (const std::vector<Cell>& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - columns_of(visible(row[i].text, false)), ' ');
      const std::string cell = toned(row[i].text, row[i].tone);
      line += "  ";
      line += i < table.text_columns ? cell + padding : padding + cell;
    }
    text_ += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  for (const std::string& note : table.notes) {
    text_ += "  " + toned(note, Tone::muted) + "\n";
  }
}

void Summary::verdicts(const std::vector<Headline>& headlines) {
  paragraph();
  for (const Headline& headline : headlines) {
    text_ += fmt::format("{} {} {}\n", styled(headline.topic + ":", "1"),
                         toned(headline.verdict + ".", headline.tone),
                         toned(headline.detail, Tone::muted));
  }
}

}  // namespace

std::string to_terminal(const Results& results, const TerminalStyle& style) {
  Summary summary(style);
  if (results.conformance) {
    summary.conformance(*results.conformance);
  }
  if (results.benchmarks) {
    summary.benchmarks(*results.benchmarks);
  }
  for (const Simulation& simulation : results.simulations) {
    if (!simulation.sweep) {
      summary.simulation(simulation);
    }
  }
  for (const Sweep& sweep : sweeps_of(results.simulations)) {
    summary.table("Sweep of " + sweep.scenario, sweep_table(sweep));
  }
  if (results.comparison) {
    summary.table("Changes from the baseline", comparison_table(*results.comparison));
  }
  summary.verdicts(headlines_of(results));
  return summary.take();
}

}  // namespace assay::reports
