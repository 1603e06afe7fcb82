find_package(rapidcheck REQUIRED)

assay_harness_library(conformance LIGHT
  EXCLUDE "^adapters/"
  PRECOMPILE ${CMAKE_CURRENT_SOURCE_DIR}/json.hpp
  LINK
    assay::base assay::ipfs assay::rdf assay::prototypes assay::underlay assay::containers
    assay::ontospace assay::node assay::datasets assay::reports
    PkgConfig::sodium absl::strings fmt::fmt nlohmann_json::nlohmann_json rapidcheck Threads::Threads)

# The program finds the bundled adapters at the same place beside it, built or installed.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/assay)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/adapters ${PROJECT_BINARY_DIR}/share/assay/adapters
  SYMBOLIC)
install(DIRECTORY adapters DESTINATION share/assay
  PATTERN node_modules EXCLUDE
  PATTERN __pycache__ EXCLUDE)

if(TARGET conformance_test)
  add_executable(example-adapter EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/adapters/adapter.cpp)
  assay_set_warnings(example-adapter)
  target_compile_options(example-adapter PRIVATE -O0)
  target_link_libraries(example-adapter PRIVATE assay::prototypes nlohmann_json::nlohmann_json)
  add_dependencies(conformance_test assay example-adapter)
endif()
