# What the library needs. The installed package reads this file too, so nothing that only the
# harness or the tests use belongs here.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
find_package(absl REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(simdjson REQUIRED)
find_package(tl-expected REQUIRED)
pkg_check_modules(cryptopp REQUIRED IMPORTED_TARGET libcrypto++)
pkg_check_modules(lmdb REQUIRED IMPORTED_TARGET lmdb)
pkg_check_modules(secp256k1 REQUIRED IMPORTED_TARGET libsecp256k1)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)
# For SPARQL's regular expressions and case mappings.
foreach(library re2 unistring)
  find_library(ASSAY_${library}_LIBRARY ${library} REQUIRED)
  if(NOT TARGET assay_dependency::${library})
    add_library(assay_dependency::${library} UNKNOWN IMPORTED)
    set_target_properties(assay_dependency::${library} PROPERTIES
      IMPORTED_LOCATION ${ASSAY_${library}_LIBRARY})
  endif()
endforeach()
