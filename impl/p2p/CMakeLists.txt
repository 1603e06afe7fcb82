assay_impl_library(p2p
  PUBLIC assay::base assay::ipfs
  PRIVATE PkgConfig::sodium absl::flat_hash_map absl::flat_hash_set fmt::fmt)
