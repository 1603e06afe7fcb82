#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "assay/ontospace/chain/deployment.hpp"
#include "assay/ontospace/chain/key.hpp"
#include "assay/ontospace/chain/ledger.hpp"

namespace assay::ontospace::chain {

// Sends the text of a JSON-RPC request to an Ethereum node, and returns that of its reply. Fails
// with Errc::io or Errc::timed_out. It is called from several threads at once.
using Transport = std::function<Result<std::string>(const std::string& request)>;

// The contracts on a real chain. Transactions are signed here, so the node needs no account and
// only the standard `eth_` methods. Without a key the ledger can only read.
//
// Nothing is sent until the first call, which fails with Errc::invalid if the node serves another
// chain or the contracts are not there.
std::unique_ptr<Ledger> open_rpc_ledger(Transport transport, const Contracts& contracts,
                                        const std::optional<Key>& key);

}  // namespace assay::ontospace::chain
