#pragma once

namespace assay::containers {

// LMDB trusts its pages, so a damaged index can crash it. A signal handler may ask whether the
// thread was using a replica's index, and then report damage.
bool thread_is_in_index();

}  // namespace assay::containers
