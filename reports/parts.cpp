#include "reports/parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

namespace assay::reports {
namespace {

bool has_results(const std::filesystem::path& folder) {
  std::error_code ignored;
  return std::filesystem::exists(folder / "results.json", ignored);
}

}  // namespace

std::vector<std::string> whole_or_parts(const std::string& path) {
  std::vector<std::string> parts;
  std::error_code not_a_folder;
  for (const auto& entry : std::filesystem::directory_iterator(path, not_a_folder)) {
    if (entry.path().filename().string().starts_with("part-") && has_results(entry.path())) {
      parts.push_back(entry.path());
    }
  }
  std::ranges::sort(parts);
  return parts.empty() || has_results(path) ? std::vector{path} : parts;
}

std::optional<Results> read_whole_sweep(const std::string& folder, std::uint64_t count,
                                        const SweepPlace& sweep) {
  // Parts beyond the number of runs are empty.
  std::vector<std::string> parts;
  for (std::uint64_t number = 1; number <= std::min(count, sweep.runs); ++number) {
    parts.push_back(fmt::format("{}/part-{}-of-{}", folder, number, count));
  }
  if (!std::ranges::all_of(parts, has_results)) {
    return std::nullopt;
  }
  Results whole;
  for (const std::string& path : parts) {
    Result<Results> part = read_results(path);
    if (!part) {
      return std::nullopt;
    }
    merge(whole, std::move(*part));
  }
  const auto belongs = [&](const Simulation& run) {
    return run.sweep && run.sweep->id == sweep.id;
  };
  if (whole.simulations.size() != sweep.runs || !std::ranges::all_of(whole.simulations, belongs)) {
    return std::nullopt;
  }
  return whole;
}

}  // namespace assay::reports
