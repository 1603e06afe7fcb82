#pragma once

#include "assay/node/loopback_node.hpp"
#include "conformance/json.hpp"

namespace assay::conformance::wire {

// The reference's wire.start, with options that a seeded fault may spoil.
Result<Json> start_peer(const Json& args, const node::LoopbackNode::Options& options);

}  // namespace assay::conformance::wire
