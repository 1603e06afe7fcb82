assay_impl_library(node PUBLIC assay::p2p assay::prototypes PRIVATE absl::flat_hash_map fmt::fmt)
