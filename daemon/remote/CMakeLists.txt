# The client of other people's stores. Like cpp-httplib itself, it is not for `assay` to link.
add_library(assay_remote STATIC authorization.cpp http_client.cpp remote_store.cpp)
assay_set_warnings(assay_remote)
target_compile_options(assay_remote PRIVATE $<$<CONFIG:Release>:-O1>)
target_include_directories(assay_remote PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(assay_remote PUBLIC assay::rdf PkgConfig::httplib absl::strings fmt::fmt
  nlohmann_json::nlohmann_json)

# It only relays, and optimizing nlohmann-json would double its build time.
add_executable(assay-http main.cpp)
assay_set_warnings(assay-http)
target_compile_options(assay-http PRIVATE -O0)
target_link_libraries(assay-http PRIVATE assay_remote)
install(TARGETS assay-http)

assay_find_sources("")
assay_add_tests(remote SOURCES ${test_sources} LINK assay_remote)
if(TARGET remote_test)
  add_dependencies(remote_test assay)
endif()
