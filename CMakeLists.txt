cmake_minimum_required(VERSION 3.25)
project(assay VERSION 0.1.0 LANGUAGES CXX)

option(ASSAY_BUILD_HARNESS "Build the assay program as well as the library" ${PROJECT_IS_TOP_LEVEL})
option(ASSAY_BUILD_TESTS "Define the `tests` target" ${ASSAY_BUILD_HARNESS})

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/fast_start.cmake)
include(cmake/targets.cmake)

if(ASSAY_BUILD_TESTS)
  enable_testing()
  include(GoogleTest)
  add_custom_target(tests)
  add_subdirectory(testing)
endif()

add_subdirectory(impl)

if(ASSAY_BUILD_HARNESS)
  foreach(folder datasets reports conformance bench simulation rpc daemon cli)
    add_subdirectory(${folder})
  endforeach()
endif()

if(ASSAY_BUILD_TESTS AND ASSAY_BUILD_HARNESS)
  add_subdirectory(fuzz)
endif()

include(cmake/package.cmake)
if(ASSAY_BUILD_HARNESS AND PROJECT_IS_TOP_LEVEL)
  include(cmake/deb.cmake)
endif()
