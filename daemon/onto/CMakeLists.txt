foreach(kind html css js)
  file(READ page/page.${kind} page_${kind})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/page.${kind})
endforeach()
configure_file(page_files.hpp.in page_files.hpp @ONLY)

# The Ontonode, which `assay onto serve` turns into.
assay_find_sources("")
add_executable(assay-onto ${sources})
assay_set_warnings(assay-onto)
assay_precompile(assay-onto)
target_compile_options(assay-onto PRIVATE $<$<CONFIG:Release>:-O1>)
target_include_directories(assay-onto PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(assay-onto PRIVATE assay_daemon assay_remote assay_rpc PkgConfig::httplib
  nlohmann_json::nlohmann_json)
install(TARGETS assay-onto)

assay_add_tests(onto SOURCES ${test_sources}
  LINK assay_anvil assay_remote assay_rpc nlohmann_json::nlohmann_json)
if(TARGET onto_test)
  add_dependencies(onto_test assay)
endif()
