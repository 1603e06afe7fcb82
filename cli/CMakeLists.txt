find_package(CLI11 REQUIRED)

assay_find_sources("")
add_executable(assay ${sources})
assay_set_warnings(assay)
assay_precompile(assay <nlohmann/json.hpp>)
target_compile_options(assay PRIVATE $<$<CONFIG:Release>:-O1>)
target_include_directories(assay PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(assay PRIVATE CLI11::CLI11 absl::strings fmt::fmt nlohmann_json::nlohmann_json)
foreach(part base ipfs rdf prototypes underlay containers ontospace node
             datasets reports conformance bench simulation)
  target_link_libraries(assay PRIVATE assay::${part})
endforeach()
target_link_libraries(assay PRIVATE assay_anvil assay_daemon)
add_dependencies(assay assay-http assay-node assay-onto assay-rpc assay-sim)
install(TARGETS assay)

add_custom_command(OUTPUT assay.1 assay.bash
  COMMAND assay manual > assay.1
  COMMAND assay completion bash > assay.bash
  DEPENDS assay)
add_custom_target(assay_manual ALL DEPENDS assay.1 assay.bash)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/assay.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/assay.bash RENAME assay
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(DIRECTORY ../examples DESTINATION ${CMAKE_INSTALL_DATADIR}/assay PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ../docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ../README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

assay_add_tests(cli SOURCES ${test_sources} LINK nlohmann_json::nlohmann_json)
if(TARGET cli_test)
  add_dependencies(cli_test assay assay_manual)
  # So that the linter knows how it is compiled. A test builds it against the installed library.
  add_executable(example-library EXCLUDE_FROM_ALL ../examples/library/canon.cpp)
  assay_set_warnings(example-library)
  target_link_libraries(example-library PRIVATE assay::rdf)
endif()
