assay_impl_library(containers
  PUBLIC assay::base assay::ipfs assay::rdf
  PRIVATE PkgConfig::lmdb PkgConfig::sodium Threads::Threads fmt::fmt
  TEST_LINK nlohmann_json::nlohmann_json)
