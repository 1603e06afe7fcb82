#pragma once

#include <array>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "simulation/scenario.hpp"

namespace assay::simulation {

inline constexpr std::string_view kRegionsTable = "regions";
inline constexpr std::string_view kSystemKey = "system";
inline constexpr std::string_view kProtocolTable = "protocol";
inline constexpr std::string_view kProfilePath = "protocol.profile";
// Each has a workload and a built-in scenario.
inline constexpr std::array<std::string_view, 5> kSystems = {"prototypes", "underlay", "containers",
                                                             "ontospace", "ipfs"};

// One key of a scenario file, bound to its field.
struct Setting {
  using Field = std::variant<std::uint64_t*, double*, std::string*, std::vector<std::string>*>;

  std::string_view table;  // Empty at the top of the file.
  std::string_view key;
  Field field;
  std::string_view meaning;
  double min = 0;  // Of a number.
  double max = 0;
  std::vector<std::string_view> choices;  // For text; none means any.
  bool is_path = false;

  // Such as "network.dead_share".
  std::string path() const;
  // Of the field as it is now.
  Result<void> check() const;
};

// Those of the scenario's system, in the order of the file. They point into `scenario`.
std::vector<Setting> settings_of(Scenario& scenario);

// A rule that ties several keys together, and the key to blame when it is broken.
struct BrokenRule {
  std::vector<std::string_view> paths;  // The first that the file sets is blamed.
  std::string message;
};

std::optional<BrokenRule> find_broken_rule(const Scenario& scenario);

// "; did you mean X?" if one of `names` is close to `wrong`, or else a list of them all.
std::string suggest(std::string_view wrong, const std::vector<std::string_view>& names);

}  // namespace assay::simulation
