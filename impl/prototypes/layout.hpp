#pragma once

#include <cstdint>
#include <string_view>

// The fixed words of the mapping to dag-pb.
namespace assay::proto::layout {

inline constexpr std::string_view kAddMarker = "proto:ADD";
inline constexpr std::string_view kRemoveMarker = "proto:REMOVE";
inline constexpr std::string_view kValuesMarker = "proto:SEVERAL";
inline constexpr std::string_view kAllMarker = "proto:ALL";

inline constexpr std::string_view kAddLink = "add";
inline constexpr std::string_view kBaseLink = "base";
inline constexpr std::string_view kRemoveLink = "remove";
inline constexpr std::string_view kKnowledgeBasesLink = "knowledgebases";
inline constexpr std::string_view kSlotsLink = "prototypes";

// The largest integer that JavaScript's dag-pb encodes.
inline constexpr std::uint64_t kTsizeMax = (std::uint64_t{1} << 53) - 1;

}  // namespace assay::proto::layout
