find_package(benchmark REQUIRED)

assay_harness_library(bench
  LINK assay::base assay::ipfs assay::rdf assay::prototypes assay::underlay assay::containers
       assay::ontospace assay::datasets assay::reports assay::conformance
       benchmark::benchmark fmt::fmt nlohmann_json::nlohmann_json)
