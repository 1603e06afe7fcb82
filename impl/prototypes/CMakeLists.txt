assay_impl_library(prototypes
  PUBLIC assay::base
  PRIVATE absl::flat_hash_map fmt::fmt nlohmann_json::nlohmann_json)
