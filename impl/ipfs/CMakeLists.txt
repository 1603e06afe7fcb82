assay_impl_library(ipfs
  PUBLIC assay::base
  PRIVATE OpenSSL::Crypto PkgConfig::lmdb PkgConfig::sodium Threads::Threads absl::flat_hash_map absl::flat_hash_set
          absl::strings absl::time fmt::fmt
  TEST_LINK nlohmann_json::nlohmann_json)
