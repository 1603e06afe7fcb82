pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
# ns-3's own CMake package would need Python's, GSL's and SQLite's headers too.
find_library(ASSAY_NS3_CORE ns3-core REQUIRED)

# Scenarios, and the launching of assay-sim.
assay_harness_library(simulation LIGHT EXCLUDE "^(engine|program)/"
  LINK assay::node assay::reports PkgConfig::toml fmt::fmt nlohmann_json::nlohmann_json
  TEST_LINK assay_simulation_engine)

# The network model and the workloads, on any EventScheduler. Workloads register themselves.
assay_find_sources("")
list(FILTER sources INCLUDE REGEX "^engine/")
add_library(assay_simulation_engine OBJECT ${sources})
assay_set_warnings(assay_simulation_engine)
assay_precompile(assay_simulation_engine)
target_link_libraries(assay_simulation_engine
  PUBLIC assay::simulation assay::datasets assay::ontospace absl::flat_hash_map)

# The only target that links ns-3.
add_executable(assay-sim program/main.cpp program/ns3_scheduler.cpp)
assay_set_warnings(assay-sim)
target_link_libraries(assay-sim PRIVATE assay_simulation_engine ${ASSAY_NS3_CORE})
install(TARGETS assay-sim)
