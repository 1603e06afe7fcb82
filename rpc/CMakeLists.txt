pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

function(assay_rpc_target target)
  assay_set_warnings(${target})
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PUBLIC assay::ontospace fmt::fmt ${ARGN})
endfunction()

add_library(assay_rpc STATIC http_transport.cpp)
assay_rpc_target(assay_rpc PkgConfig::httplib)

# `assay` links no HTTP library, and reaches a chain through this program.
add_executable(assay-rpc relay.cpp)
assay_rpc_target(assay-rpc assay_rpc)
install(TARGETS assay-rpc)

add_library(assay_anvil STATIC anvil.cpp child.cpp)
assay_rpc_target(assay_anvil)

assay_find_sources("")
assay_add_tests(rpc SOURCES ${test_sources} LINK assay_anvil assay_rpc)
