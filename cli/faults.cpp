#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "assay/base/file.hpp"
#include "cli/command.hpp"
#include "conformance/detection.hpp"
#include "conformance/json.hpp"

namespace assay::cli {
namespace {

using conformance::Catch;
using conformance::Detection;
using conformance::Json;

constexpr std::uint64_t kSeedsMax = 10'000;

struct Settings {
  conformance::DetectionSettings detection{.seeds = 5};
  bool list = false;
  bool json = false;
};

// The upper one of two in the middle, so that it never flatters.
std::uint64_t median(std::vector<std::uint64_t> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

struct Tally {
  std::vector<std::uint64_t> inputs;                        // For each catch.
  std::map<std::string, std::vector<std::uint64_t>> sizes;  // By unit.
  std::vector<std::uint64_t> escaped_seeds;

  void add(const Detection& detection) {
    for (const Catch& each : detection.catches) {
      if (each.case_id.empty()) {
        escaped_seeds.push_back(each.seed);
        continue;
      }
      inputs.push_back(each.inputs);
      if (!each.size_unit.empty()) {
        sizes[each.size_unit].push_back(each.size);
      }
    }
  }
};

std::string row(const std::string& name, const Tally& tally) {
  const std::size_t caught = tally.inputs.size();
  std::string text = fmt::format("{:<46} {:>9}", name,
                                 fmt::format("{}/{}", caught, caught + tally.escaped_seeds.size()));
  if (caught > 0) {
    text += fmt::format(" {:>7} {:>6} ", median(tally.inputs), std::ranges::max(tally.inputs));
  }
  std::string_view separator = " ";
  for (const auto& [unit, sizes] : tally.sizes) {
    const std::uint64_t size = median(sizes);
    const bool singular = size == 1 && unit.ends_with('s');
    text += fmt::format("{}{} {}", std::exchange(separator, ", "), size,
                        unit.substr(0, unit.size() - (singular ? 1 : 0)));
  }
  return text;
}

std::string table(const std::vector<Detection>& detections, const Tally& total) {
  std::string text =
      fmt::format("{:<56} {:>14}\n{:<46} {:>9} {:>7} {:>6}  {}\n", "", "Inputs needed", "Fault",
                  "Caught", "median", "most", "Median counterexample");
  for (const Detection& detection : detections) {
    Tally tally;
    tally.add(detection);
    text += row(detection.fault, tally);
    if (!tally.escaped_seeds.empty()) {
      text += fmt::format("  ESCAPED on seed {}", tally.escaped_seeds.front());
    }
    text += "\n";
  }
  return text + "\n" + row(fmt::format("All {} faults", detections.size()), total) + "\n";
}

std::string names(const std::vector<Detection>& detections) {
  std::string text;
  for (const Detection& detection : detections) {
    text += fmt::format("{:<46} {}\n", detection.fault, detection.summary);
  }
  return text;
}

std::string json_text(const std::vector<Detection>& detections, const Tally& total) {
  Json out = {{"faults", Json::array()}, {"escapes", total.escaped_seeds.size()}};
  for (const Detection& detection : detections) {
    Json seeds = Json::array();
    for (const Catch& each : detection.catches) {
      seeds.push_back({{"seed", each.seed},
                       {"caught", !each.case_id.empty()},
                       {"case", each.case_id},
                       {"inputs", each.inputs},
                       {"size", each.size},
                       {"size_unit", each.size_unit}});
    }
    out["faults"].push_back(
        {{"name", detection.fault}, {"summary", detection.summary}, {"seeds", seeds}});
  }
  for (const auto& [unit, sizes] : total.sizes) {
    out["median_size"][unit] = median(sizes);
  }
  return conformance::dump_json(out) + "\n";
}

Result<Exit> run(Settings settings) {
  if (settings.detection.seeds == 0 || settings.detection.seeds > kSeedsMax ||
      settings.detection.inputs == 0) {
    return fail(Errc::invalid,
                fmt::format("--seeds must be from 1 to {}, and --cases at least 1", kSeedsMax));
  }
  settings.detection.seeds = settings.list ? 0 : settings.detection.seeds;
  ASSAY_ASSIGN(const auto detections, conformance::detect_faults(settings.detection));
  Tally total;
  for (const Detection& detection : detections) {
    total.add(detection);
  }
  if (settings.json) {
    ASSAY_TRY(write_stdout(json_text(detections, total)));
  } else {
    ASSAY_TRY(write_stdout(settings.list ? names(detections) : table(detections, total)));
  }
  return total.escaped_seeds.empty() ? Exit::success : Exit::negative_verdict;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  conformance::DetectionSettings& detection = settings.detection;
  command.add({"GLOB", &detection.faults, "Only these faults, or those of these suites"});
  command.add({"--seeds", &detection.seeds, "How many seeds to try each fault on", "N"});
  command.add({"--seed", &detection.first_seed, "The first of them", "N"});
  command.add({"--cases", &detection.inputs, "Inputs for each property", "N"});
  command.add({"-j,--jobs", &detection.jobs, "Hunts at a time; 0 for one on each core", "N"});
  command.add({"--list", &settings.list, "Describe the faults and run nothing"});
  command.add({"--json", &settings.json, "Print for machines"});
  command.example("assay faults --seeds 20");
  command.example("assay faults 'proto/*remove*'");
  command.on_run([&settings] { return run(settings); });
}

const Registration kFaults("faults", "Show that the suites catch every seeded fault", define);

}  // namespace
}  // namespace assay::cli
