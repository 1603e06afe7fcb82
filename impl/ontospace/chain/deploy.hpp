#pragma once

#include <functional>

#include "assay/ontospace/chain/rpc_ledger.hpp"

namespace assay::ontospace::chain {

// Is called between two looks at the chain. Waits a moment, or returns false to give up.
using Pause = std::function<bool()>;

// Waits until a block holds the transaction. A refusal or a revert is Errc::invalid, with the
// contract's name for it.
Result<Receipt> await_success(Ledger& ledger, const Submission& sent, const Pause& pause);

enum class Contract { registry, event_storage, anchor };

// The code that creates a contract. GraphEventStorage's takes the registry's address after it.
Bytes creation_code(Contract contract);

// Deploys NodeSynchronizationRegistry and GraphEventStorage. `owner` alone can register nodes. The
// URL and the finality depth are left for the caller to set.
Result<Contracts> deploy_sidechain(const Transport& transport, const Key& owner,
                                   const Pause& pause);

// Likewise deploys TetherAnchor, in which `owner` alone can anchor batches.
Result<Contracts> deploy_anchor(const Transport& transport, const Key& owner, const Pause& pause);

}  // namespace assay::ontospace::chain
