#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace assay::proto {

// How an expression becomes blocks. The thesis proposes the last three in its section 7.5; they are
// here to be measured, and docs/prototype-mappings.md does. Directories, tunnels and knowledge
// bases are the same in all. Nothing stored says which is in use, so a reader must be told.
enum class Mapping {
  standard,
  single_object,  // One JSON block, which also holds all that its immutable links reach.
  light_object,   // One JSON block, with its links as paths.
  fixpoints,      // The prototype instead of the expression: no base, and nothing to remove.
};

inline constexpr std::array<std::string_view, 4> kMappingNames = {"standard", "single-object",
                                                                  "light-object", "fixpoints"};

std::optional<Mapping> parse_mapping(std::string_view name);

}  // namespace assay::proto
