#pragma once

namespace assay::bench {

// The other implementations that a run times, through their adapters.
class Peers {};

}  // namespace assay::bench
