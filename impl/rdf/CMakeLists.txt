# SPARQL's regular expressions and case mappings.
find_library(re2_library re2 REQUIRED)
find_library(unistring_library unistring REQUIRED)
if(ASSAY_LINK_ARCHIVES)
  assay_archive_beside(${re2_library} re2_library)
  assay_archive_beside(${unistring_library} unistring_library)
endif()

assay_impl_library(rdf
  PUBLIC assay::base
  PRIVATE Threads::Threads absl::flat_hash_map absl::strings fmt::fmt
    nlohmann_json::nlohmann_json PkgConfig::lmdb PkgConfig::sodium
    OpenSSL::Crypto ${re2_library} ${unistring_library}
  TEST_LINK pugixml)
