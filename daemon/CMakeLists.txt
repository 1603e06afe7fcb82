pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

# The node as a service, which commands can run too; its settings; and the gateway's answers.
assay_harness_library(daemon LIGHT EXCLUDE "^program/" LINK assay::node absl::strings fmt::fmt)

# Apart from `assay`, because cpp-httplib brings OpenSSL's shared libraries with it.
assay_find_sources("")
list(FILTER sources INCLUDE REGEX "^program/")
add_executable(assay-node ${sources})
assay_set_warnings(assay-node)
target_compile_options(assay-node PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(assay-node PRIVATE assay_daemon PkgConfig::httplib)
install(TARGETS assay-node)

add_subdirectory(remote)
add_subdirectory(onto)
