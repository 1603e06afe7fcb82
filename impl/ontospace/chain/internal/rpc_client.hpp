#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <vector>

#include "assay/ontospace/chain/rpc_ledger.hpp"

namespace assay::ontospace::chain {

// What a contract returned, or reverted with.
struct CallOutput {
  bool reverted = false;
  Bytes data;
};

struct Log {
  Address contract{};
  std::vector<Hash> topics;
  Bytes data;
  Hash transaction{};
};

struct RpcReceipt {
  BlockNumber block = 0;
  bool succeeded = false;
  std::uint64_t gas_used = 0;
  std::optional<Address> created;
  std::vector<Log> logs;
};

struct Message {
  Address from{};
  std::optional<Address> to;  // None creates a contract.
  Bytes data;
};

// The `eth_` methods of Ethereum's JSON-RPC that we use. An error from the node, or a reply of the
// wrong shape, is Errc::io. Thread-safe.
class RpcClient {
 public:
  // The block on which a transaction is tried before it is sent.
  enum class Trial { latest, pending };

  explicit RpcClient(Transport transport) : transport_(std::move(transport)) {}

  Result<std::uint64_t> chain_id() const;
  Result<Bytes> code(const Address& contract) const;
  Result<Block> head() const;
  Result<std::optional<Block>> block(BlockNumber number) const;
  Result<std::optional<RpcReceipt>> receipt(const Hash& transaction) const;
  Result<std::vector<Log>> logs(const Address& contract, const Hash& topic, BlockNumber from,
                                BlockNumber to) const;

  // Runs each of `calldatas` on the state after block `at`, in few requests.
  Result<std::vector<CallOutput>> call(const Address& contract, const std::vector<Bytes>& calldatas,
                                       BlockNumber at) const;
  // Runs a transaction again. A receipt does not say why one reverted.
  Result<CallOutput> replay(const Hash& transaction, BlockNumber at) const;

  // Finds the gas, the price and the nonce, signs and sends; or says why it would revert.
  Result<Submission> send(const Key& key, std::uint64_t chain_id, const Message& message,
                          Trial trial = Trial::latest);

 private:
  Transport transport_;
  // Held from reading the next nonce until the node has the transaction that uses it.
  std::mutex sending_;
};

}  // namespace assay::ontospace::chain
