find_package(benchmark REQUIRED)

assay_harness_library(bench
  LINK assay::base assay::conformance assay::containers assay::datasets assay::ipfs assay::prototypes assay::rdf assay::reports
  LINK assay::base assay::conformance assay::datasets assay::ipfs assay::prototypes assay::rdf assay::reports assay::underlay
       benchmark::benchmark fmt::fmt nlohmann_json::nlohmann_json)
