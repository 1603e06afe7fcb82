assay_harness_library(reports LIGHT
  LINK assay::base fmt::fmt nlohmann_json::nlohmann_json
  TEST_LINK assay::rdf)
