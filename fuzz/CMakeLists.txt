assay_harness_library(fuzz LIGHT EXCLUDE "^main\\.cpp$"
  LINK assay::node assay::ontospace assay::reports assay::simulation
       OpenSSL::Crypto absl::flat_hash_map absl::strings fmt::fmt nlohmann_json::nlohmann_json)
# Linking the whole of conformance/ would instrument every suite, which doubles the build's time.
foreach(file adapter json known engine/channel engine/system)
  target_sources(assay_fuzz PRIVATE ../conformance/${file}.cpp)
endforeach()
target_sources(assay_fuzz PRIVATE ../daemon/gateway.cpp ../daemon/remote/authorization.cpp)
set_target_properties(assay_fuzz PROPERTIES EXCLUDE_FROM_ALL ON)

# Only the preset `fuzz` has the compiler and the flags to link it.
add_executable(assay-fuzz EXCLUDE_FROM_ALL main.cpp)
assay_set_warnings(assay-fuzz)
target_link_libraries(assay-fuzz PRIVATE assay::fuzz)
target_link_options(assay-fuzz PRIVATE -fsanitize=fuzzer)
