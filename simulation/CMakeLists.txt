pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
# ns-3's own CMake package would need Python's, GSL's and SQLite's headers too.
foreach(module internet network core)
  find_library(ASSAY_NS3_${module} ns3-${module} REQUIRED)
  list(APPEND ns3_libraries ${ASSAY_NS3_${module}})
endforeach()

# Scenarios, sweeps, and the launching of assay-sim.
assay_harness_library(simulation LIGHT EXCLUDE "^(engine|program)/"
  LINK assay::node assay::reports PkgConfig::toml absl::strings fmt::fmt
       nlohmann_json::nlohmann_json Threads::Threads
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
assay_find_sources("")
list(FILTER sources INCLUDE REGEX "^program/")
add_executable(assay-sim ${sources})
assay_set_warnings(assay-sim)
target_link_libraries(assay-sim PRIVATE assay_simulation_engine ${ns3_libraries})
install(TARGETS assay-sim)
