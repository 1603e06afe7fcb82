assay_impl_library(underlay
  PUBLIC assay::ipfs assay::rdf
  PRIVATE Threads::Threads fmt::fmt nlohmann_json::nlohmann_json)
