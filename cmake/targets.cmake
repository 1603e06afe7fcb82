# One target a folder. Sources are found by name, so adding a file needs no edit to the build:
# NAME_test.cpp goes into the folder's test program and every other .cpp into its library.

# Headers are included as "assay/base/result.hpp", in the tree as they are once installed.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/impl ${PROJECT_BINARY_DIR}/include/assay SYMBOLIC)

function(assay_set_warnings target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
    # g++ 12 reports overlaps in std::string's own code (GCC bug 105329).
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>
    # Collecting its garbage only past 1 GiB saves g++ over a tenth of its time.
    $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1048576>)
  target_link_options(${target} PRIVATE LINKER:--as-needed)
endfunction()

# Parsing headers is most of the cost of a small file. assay_precompile(TARGET [header...]) parses
# the usual ones and those given once for the target, if it has enough files to gain by that.
function(assay_precompile target)
  get_target_property(files ${target} SOURCES)
  list(LENGTH files count)
  if(count LESS 6)
    return()
  endif()
  target_precompile_headers(${target} PRIVATE
    <algorithm> <array> <chrono> <cmath> <functional> <map> <memory> <optional> <set> <span>
    <string> <unordered_map> <variant> <vector> <fmt/core.h> <tl/expected.hpp> ${ARGN})
  # ccache needs this to cache what uses a precompiled header.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fpch-preprocess>)
endfunction()

# Sets `sources` and `test_sources` to this folder's files, less those that match `exclude`.
# A subfolder with a CMakeLists.txt of its own is left to that.
function(assay_find_sources exclude)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  file(GLOB separate RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
  list(TRANSFORM separate REPLACE "CMakeLists.txt$" "")
  foreach(subfolder IN LISTS separate)
    list(FILTER found EXCLUDE REGEX "^${subfolder}")
  endforeach()
  set(found_tests ${found})
  list(FILTER found_tests INCLUDE REGEX "_test\\.cpp$")
  list(FILTER found EXCLUDE REGEX "_test\\.cpp$")
  if(exclude)
    list(FILTER found EXCLUDE REGEX "${exclude}")
  endif()
  set(sources ${found} PARENT_SCOPE)
  set(test_sources ${found_tests} PARENT_SCOPE)
endfunction()

# assay_add_tests(NAME SOURCES file... LINK target...) defines the program NAME_test.
function(assay_add_tests name)
  cmake_parse_arguments(arg "" "" "SOURCES;LINK" ${ARGN})
  if(NOT ASSAY_BUILD_TESTS OR NOT arg_SOURCES)
    return()
  endif()
  add_executable(${name}_test EXCLUDE_FROM_ALL ${arg_SOURCES})
  assay_set_warnings(${name}_test)
  assay_precompile(${name}_test <gmock/gmock.h>)
  # Optimizing test macros doubles their build time and gains nothing.
  target_compile_options(${name}_test PRIVATE -O0)
  target_link_libraries(${name}_test PRIVATE ${arg_LINK} assay_testing)
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  gtest_discover_tests(${name}_test TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
  add_dependencies(tests ${name}_test)
endfunction()

# A folder of impl/: the installed library assay::NAME. Headers under internal/ are not installed.
#   assay_impl_library(NAME [PUBLIC target...] [PRIVATE target...] [TEST_LINK target...])
function(assay_impl_library name)
  cmake_parse_arguments(arg "" "" "PUBLIC;PRIVATE;TEST_LINK" ${ARGN})
  assay_find_sources("")
  add_library(assay_${name} STATIC ${sources})
  add_library(assay::${name} ALIAS assay_${name})
  assay_set_warnings(assay_${name})
  assay_precompile(assay_${name})
  set_target_properties(assay_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(assay_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
  target_link_libraries(assay_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  install(TARGETS assay_${name} EXPORT assay INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  assay_add_tests(${name} SOURCES ${test_sources} LINK assay_${name} ${arg_PRIVATE} ${arg_TEST_LINK})
endfunction()

# A folder of the harness: assay::NAME, linked whole so that its files can register themselves.
# LIGHT builds with -O1, for code whose speed nobody measures.
#   assay_harness_library(NAME [LIGHT] [EXCLUDE regex] [PRECOMPILE header...] [LINK target...]
#                         [TEST_LINK target...])
function(assay_harness_library name)
  cmake_parse_arguments(arg "LIGHT" "EXCLUDE" "PRECOMPILE;LINK;TEST_LINK" ${ARGN})
  assay_find_sources("${arg_EXCLUDE}")
  add_library(assay_${name} STATIC ${sources})
  assay_set_warnings(assay_${name})
  assay_precompile(assay_${name} ${arg_PRECOMPILE})
  target_include_directories(assay_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(assay_${name} PUBLIC ${arg_LINK})
  if(arg_LIGHT)
    target_compile_options(assay_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
  add_library(assay_${name}_whole INTERFACE)
  target_link_libraries(assay_${name}_whole INTERFACE $<LINK_LIBRARY:WHOLE_ARCHIVE,assay_${name}>)
  add_library(assay::${name} ALIAS assay_${name}_whole)
  assay_add_tests(${name} SOURCES ${test_sources} LINK assay::${name} ${arg_TEST_LINK})
endfunction()
