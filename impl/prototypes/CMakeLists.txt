assay_impl_library(prototypes
  PUBLIC assay::ipfs
  PRIVATE absl::flat_hash_map absl::strings fmt::fmt nlohmann_json::nlohmann_json)
