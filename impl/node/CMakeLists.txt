find_path(ASIO_INCLUDE_DIR asio.hpp REQUIRED)

assay_impl_library(node
  PUBLIC assay::p2p assay::prototypes assay::underlay assay::containers Threads::Threads
  PRIVATE absl::flat_hash_map absl::flat_hash_set fmt::fmt)
target_include_directories(assay_node SYSTEM PRIVATE ${ASIO_INCLUDE_DIR})
