find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

assay_find_sources("")
add_library(assay_testing STATIC EXCLUDE_FROM_ALL ${sources})
assay_set_warnings(assay_testing)
target_compile_options(assay_testing PRIVATE -O0)
target_include_directories(assay_testing PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(assay_testing PUBLIC assay::base fmt::fmt GTest::gmock GTest::gtest_main rapidcheck)
set_source_files_properties(paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "ASSAY_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";ASSAY_BINARY_DIR=\"${PROJECT_BINARY_DIR}\"")
