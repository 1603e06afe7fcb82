// plan_sweep: from --vary and --seeds to the list of runs.

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>

#include "assay/base/hash.hpp"
#include "assay/base/text.hpp"
#include "reports/sweeps.hpp"
#include "simulation/latency.hpp"
#include "simulation/sweep.hpp"

namespace assay::simulation {
namespace {

constexpr std::uint64_t kRunsMax = 10'000;
constexpr std::size_t kIdDigits = 16;

struct Axis {
  std::string key;
  std::vector<std::string> values;
};

// At the commas that lie outside brackets and quotes.
std::vector<std::string> split_values(std::string_view text) {
  std::vector<std::string> values(1);
  bool in_list = false;
  bool in_quotes = false;
  for (const char letter : text) {
    if (letter == '"') {
      in_quotes = !in_quotes;
    } else if (!in_quotes && (letter == '[' || letter == ']')) {
      in_list = letter == '[';
    }
    if (letter == ',' && !in_list && !in_quotes) {
      values.emplace_back();
    } else {
      values.back() += letter;
    }
  }
  for (std::string& value : values) {
    absl::StripAsciiWhitespace(&value);
  }
  return values;
}

Result<Axis> parse_axis(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos) {
    return fail(Errc::invalid, "--vary takes KEY=VALUE,VALUE..., not " + quote(text));
  }
  Axis axis{std::string(text.substr(0, equals)), split_values(text.substr(equals + 1))};
  if (axis.key == "seed") {
    return fail(Errc::invalid, "vary the seed with --seeds N, which starts at --seed");
  }
  if (axis.key == "system") {
    return fail(Errc::invalid, "system cannot vary: each system has its own keys and operations");
  }
  std::vector<std::string> sorted = axis.values;
  std::ranges::sort(sorted);
  if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end()) {
    return fail(Errc::invalid,
                fmt::format("--vary gives {} the value {} twice", quote(axis.key), quote(*twice)));
  }
  return axis;
}

Result<std::vector<SweepRun>> multiply(const std::vector<SweepRun>& points, const Axis& axis) {
  if (std::ranges::count(points.front().place.point, axis.key, &reports::ScenarioParameter::name) >
      0) {
    return fail(Errc::invalid, fmt::format("--vary names {} twice", quote(axis.key)));
  }
  std::vector<SweepRun> product;
  for (const SweepRun& point : points) {
    for (const std::string& value : axis.values) {
      SweepRun& next = product.emplace_back(point);
      ASSAY_TRY(set_key(next.scenario, axis.key, value));
      next.place.point.push_back({axis.key, value});
    }
  }
  return product;
}

Result<void> check_run(const SweepRun& run) {
  Result<void> checked = check(run.scenario);
  if (!checked && !run.place.point.empty()) {
    checked.error().message += ", with " + printable(reports::label_of(run.place.point));
  }
  return checked;
}

Result<std::vector<SweepRun>> list_points(const Scenario& base,
                                          const std::vector<std::string>& axes,
                                          std::uint64_t seeds) {
  const Error too_many{Errc::limit_exceeded,
                       fmt::format("a sweep has from 1 to {} runs, seeds included", kRunsMax)};
  if (seeds < 1 || seeds > kRunsMax) {
    return fail(too_many);
  }
  std::vector<SweepRun> points = {{base}};
  for (const std::string& text : axes) {
    ASSAY_ASSIGN(const Axis axis, parse_axis(text));
    if (points.size() * axis.values.size() * seeds > kRunsMax) {
      return fail(too_many);
    }
    ASSAY_ASSIGN(points, multiply(points, axis));
  }
  return points;
}

}  // namespace

Result<std::vector<SweepRun>> plan_sweep(const Scenario& base, const std::vector<std::string>& axes,
                                         std::uint64_t seeds) {
  ASSAY_ASSIGN(const std::vector<SweepRun> points, list_points(base, axes, seeds));
  std::vector<SweepRun> plan;
  Sha256 definition;
  for (const SweepRun& point : points) {
    ASSAY_TRY(load_latency(point.scenario));
    for (std::uint64_t offset = 0; offset < seeds; ++offset) {
      SweepRun& run = plan.emplace_back(point);
      run.scenario.seed += offset;
      run.place.index = plan.size() - 1;
      run.place.runs = points.size() * seeds;
      ASSAY_TRY(check_run(run));
      definition.update(to_toml(run.scenario));
      if (std::string& captures = run.scenario.network.pcap; !captures.empty()) {
        captures += fmt::format("/run-{}", plan.size());
      }
    }
  }
  const std::string id = to_hex(as_bytes(definition.digest())).substr(0, kIdDigits);
  for (SweepRun& run : plan) {
    run.place.id = id;
  }
  return plan;
}

}  // namespace assay::simulation
