# `cpack --config build/CPackConfig.cmake` makes a Debian package of all that is installed.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Assay project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "test bench for content-addressed linked data")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Conformance suites, benchmarks and swarm simulations, with a C++ implementation of
prototype knowledge bases on IPFS, the Underlay, Distributed Mutable Containers
and Ontospace.")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# What a program needs to build against the library; see dependencies.cmake.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, pkg-config, libabsl-dev, libcrypto++-dev, \
libexpected-dev, libfmt-dev, liblmdb-dev, libre2-dev, libsecp256k1-dev, libsimdjson-dev, \
libsodium-dev, libssl-dev, libunistring-dev, nlohmann-json3-dev")
# What the bundled adapters run on.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "npm, python3")
include(CPack)
