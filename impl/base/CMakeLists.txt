assay_impl_library(base
  PUBLIC tl::expected
  PRIVATE OpenSSL::Crypto PkgConfig::sodium absl::strings fmt::fmt simdjson::simdjson)
target_compile_definitions(assay_base PRIVATE ASSAY_VERSION="${PROJECT_VERSION}")
