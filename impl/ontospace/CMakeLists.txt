assay_impl_library(ontospace
  PUBLIC assay::base assay::rdf
  PRIVATE PkgConfig::cryptopp PkgConfig::secp256k1
    absl::strings absl::time fmt::fmt nlohmann_json::nlohmann_json)
