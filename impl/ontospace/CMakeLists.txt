assay_impl_library(ontospace
  PUBLIC assay::base assay::rdf
  PRIVATE absl::strings absl::time fmt::fmt nlohmann_json::nlohmann_json)
