find_package(benchmark REQUIRED)

assay_harness_library(bench LINK assay::base assay::reports benchmark::benchmark fmt::fmt)
