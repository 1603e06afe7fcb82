assay_harness_library(datasets LINK assay::prototypes fmt::fmt TEST_LINK assay::rdf nlohmann_json::nlohmann_json)
