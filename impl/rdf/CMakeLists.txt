assay_impl_library(rdf
  PUBLIC assay::base
  PRIVATE Threads::Threads absl::flat_hash_map absl::strings fmt::fmt
    nlohmann_json::nlohmann_json PkgConfig::lmdb PkgConfig::sodium
    OpenSSL::Crypto assay_dependency::re2 assay_dependency::unistring
  TEST_LINK pugixml)
