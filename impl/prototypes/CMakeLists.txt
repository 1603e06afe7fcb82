assay_impl_library(prototypes
  PUBLIC assay::ipfs
  PRIVATE absl::btree absl::flat_hash_map absl::flat_hash_set absl::strings fmt::fmt nlohmann_json::nlohmann_json)
# Its speed comes from many small functions that -O2 leaves as calls.
target_compile_options(assay_prototypes PRIVATE $<$<CONFIG:Release>:-O3>)
