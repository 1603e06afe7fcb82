assay_impl_library(base
  PUBLIC tl::expected
  PRIVATE OpenSSL::Crypto PkgConfig::sodium Threads::Threads absl::strings fmt::fmt simdjson::simdjson)
target_compile_definitions(assay_base PRIVATE ASSAY_VERSION="${PROJECT_VERSION}")
