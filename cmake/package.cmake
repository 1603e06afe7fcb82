# Lets other projects use the installed library through find_package(assay).
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/assay)

install(DIRECTORY impl/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/assay
  FILES_MATCHING PATTERN "*.hpp" PATTERN "*_test.hpp" EXCLUDE PATTERN "internal" EXCLUDE)
install(EXPORT assay NAMESPACE assay:: FILE targets.cmake DESTINATION ${package_dir})
write_basic_package_version_file(assay-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/assay-config.cmake cmake/dependencies.cmake
  ${PROJECT_BINARY_DIR}/assay-config-version.cmake DESTINATION ${package_dir})
