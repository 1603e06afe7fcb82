// The tables of speed.hpp.

#include <fmt/core.h>

#include <algorithm>

#include "reports/format.hpp"
#include "reports/speed.hpp"
#include "reports/statistics.hpp"

namespace assay::reports {
namespace {

Cell timing_cell(const Timing& timing) {
  if (timing.status == TimingStatus::skipped) {
    return {label_of(timing), Tone::muted};
  }
  return {label_of(timing), median_seconds(timing) ? Tone::plain : Tone::bad};
}

template <class Value, class Format>
Cell optional_cell(const std::optional<Value>& value, Format format) {
  return value ? Cell{format(*value)} : kAbsent;
}

Cell interval_cell(const Timing& timing) {
  const double median = median_seconds(timing).value_or(0);
  const std::optional<Interval> interval =
      median > 0 ? median_interval(timing.samples_s) : std::nullopt;
  return optional_cell(interval, [median](Interval range) {
    return fmt::format("−{:.0f}% +{:.0f}%", 100 - 100 * range.low / median,
                       100 * range.high / median - 100);
  });
}

void add_rows(const Benchmark& benchmark, Table& table) {
  const std::size_t first = table.rows.size();
  for (const Timing& timing : benchmark.timings) {
    const Timing* floor = timing.role == Role::floor ? nullptr : floor_of(benchmark);
    table.rows.push_back({{},
                          {},
                          {timing.name},
                          timing_cell(timing),
                          interval_cell(timing),
                          optional_cell(multiple_of(timing, reference_of(benchmark)), format_ratio),
                          optional_cell(multiple_of(timing, floor), format_ratio),
                          optional_cell(timing.peak_memory_bytes, format_bytes),
                          optional_cell(timing.transport_s, format_seconds)});
    if (!timing.note.empty()) {
      const bool is_fault = timing_cell(timing).tone == Tone::bad;
      position_in(table.notes, timing.name + (is_fault ? " on " + benchmark.input : "") + ": " +
                                   clip(timing.note, 500));
    }
  }
  for (const auto& [name, seconds] : benchmark.published) {
    if (seconds) {
      table.rows.push_back(
          {{}, {}, {name + " †", Tone::muted}, {format_seconds(*seconds), Tone::muted}});
      table.rows.back().resize(table.header.size(), kAbsent);
    }
  }
  if (table.rows.size() > first) {
    table.rows[first][0] = {benchmark.input};
    table.rows[first][1] = {
        benchmark.item_name.empty() ? "" : counted(benchmark.items, benchmark.item_name)};
  }
}

void drop_empty_columns(Table& table) {
  for (std::size_t column = table.header.size(); column-- > table.text_columns;) {
    const auto is_absent = [column](const auto& row) { return row[column].text == kAbsent.text; };
    if (!std::ranges::all_of(table.rows, is_absent)) {
      continue;
    }
    const auto offset = static_cast<std::ptrdiff_t>(column);
    table.header.erase(table.header.begin() + offset);
    for (std::vector<Cell>& row : table.rows) {
      row.erase(row.begin() + offset);
    }
  }
}

const Timing* fastest_peer(const Benchmark& benchmark) {
  const Timing* fastest = nullptr;
  for (const Timing& timing : benchmark.timings) {
    if (timing.role == Role::peer && median_seconds(timing) &&
        (fastest == nullptr || median_seconds(timing) < median_seconds(*fastest))) {
      fastest = &timing;
    }
  }
  return fastest;
}

// Level where the confidence intervals meet.
Cell standing(const Timing& reference, const Timing& peer) {
  const std::optional<Interval> ours = median_interval(reference.samples_s);
  const std::optional<Interval> theirs = median_interval(peer.samples_s);
  if (ours && theirs && ours->low <= theirs->high && theirs->low <= ours->high) {
    return {"is level"};
  }
  return median_seconds(reference) < median_seconds(peer) ? Cell{"leads", Tone::good}
                                                          : Cell{"trails", Tone::warning};
}

// A ratio under a tenth reads better as its inverse.
std::string describe_ratio(double ratio, bool as_speedup) {
  return as_speedup ? format_ratio(1 / ratio) + " as fast" : format_ratio(ratio) + " its time";
}

}  // namespace

Table target_table(const BenchmarkResults& results) {
  Table table{
      {"Verdict", "Benchmark", "Measured", "Target", "Assay", "Against"}, {}, 2, results.notes};
  if (const std::optional<std::string> warning = noise_warning(results)) {
    table.notes.push_back(*warning);
  }
  for (const Target& target : targets_of(results)) {
    const double limit = *target.against->target_ratio;
    const bool as_speedup = target.against->role == Role::peer && limit < 1;
    const Timing* reference = reference_of(*target.benchmark);
    const Cell verdict = target.met() ? Cell{"met", Tone::good} : Cell{"missed", Tone::warning};
    table.rows.push_back(
        {target.ratio ? verdict : Cell{"not measured", Tone::muted},
         {target.group->id + "/" + target.benchmark->input},
         target.ratio ? Cell{describe_ratio(*target.ratio, as_speedup)} : kAbsent,
         {as_speedup ? "≥ " + format_ratio(1 / limit) : "≤ " + format_ratio(limit)},
         reference == nullptr ? kAbsent : Cell{label_of(*reference)},
         {target.against->name + ": " + label_of(*target.against)}});
  }
  return table;
}

Table standings_table(const BenchmarkResults& results) {
  Table table{
      {"Assay", "Benchmark", "Fastest peer", "Assay's time", "The peer's", "× Assay"}, {}, 3};
  for (const BenchmarkGroup& group : results.groups) {
    for (const Benchmark& benchmark : group.benchmarks) {
      const Timing* reference = reference_of(benchmark);
      const Timing* peer = fastest_peer(benchmark);
      if (const auto multiple = peer == nullptr ? std::nullopt : multiple_of(*peer, reference)) {
        table.rows.push_back({standing(*reference, *peer),
                              {group.id + "/" + benchmark.input},
                              {peer->name},
                              timing_cell(*reference),
                              timing_cell(*peer),
                              {format_ratio(*multiple)}});
      }
    }
  }
  return table;
}

Table peer_table(const BenchmarkResults& results) {
  Table table{{"Adapter", "Version", "Start-up", "Memory when idle"}, {}, 2};
  for (const BenchmarkPeer& peer : results.peers) {
    table.rows.push_back({{peer.name},
                          {peer.version},
                          {format_seconds(peer.startup_s)},
                          optional_cell(peer.idle_memory_bytes, format_bytes)});
  }
  return table;
}

Table benchmark_table(const BenchmarkGroup& group) {
  Table table{{"Input", "Size", "Who", "Median", "95% interval", "× Assay", "× floor",
               "Peak memory", "Transport"},
              {},
              3};
  for (const Benchmark& benchmark : group.benchmarks) {
    add_rows(benchmark, table);
  }
  drop_empty_columns(table);
  std::vector<std::string> fits;
  for (const Curve& curve : curves_of(group)) {
    fits.push_back(
        fmt::format("{:.2f} for {} on {}", curve.exponent, curve.contender, curve.family));
  }
  if (!fits.empty()) {
    table.notes.push_back("Time grows as the size to the power " + join(fits, "; ") + ".");
  }
  if (!group.published_in.empty()) {
    table.notes.push_back("† Published, from other hardware. " + group.published_in);
  }
  return table;
}

Table benchmark_outline(const BenchmarkResults& results) {
  Table table{{"Benchmark", "Largest input", "Assay", "Published †"}, {}, 2};
  for (const BenchmarkGroup& group : results.groups) {
    const auto largest = std::ranges::max_element(group.benchmarks, {}, &Benchmark::items);
    if (largest == group.benchmarks.end() || reference_of(*largest) == nullptr) {
      continue;
    }
    const auto& published = largest->published;
    const bool given = !published.empty() && published[0].seconds;
    table.rows.push_back(
        {{group.id},
         {largest->input},
         timing_cell(*reference_of(*largest)),
         given ? Cell{format_seconds(*published[0].seconds), Tone::muted} : kAbsent});
  }
  table.notes = {"† By another implementation, on other hardware."};
  return table;
}

}  // namespace assay::reports
