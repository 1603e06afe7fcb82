#pragma once

#include <optional>

#include "assay/containers/replica.hpp"
#include "assay/ipfs/stream.hpp"

// A bundle carries objects between replicas as one file. Whoever has it can read them.
namespace assay::containers {

// Writes what Replica::for_each_parcel gives, and returns how many objects that was.
Result<std::size_t> write_bundle(const Replica& replica,
                                 const std::optional<ContainerId>& container,
                                 const ipfs::ByteSink& sink);

// For Replica::merge. It fails on a bundle that is damaged, cut short or of a newer version.
// `input` must outlive it.
ParcelSource read_bundle(ipfs::ByteReader& input);

}  // namespace assay::containers
