#pragma once

#include <cstdint>
#include <optional>

#include "assay/ontospace/chain/key.hpp"

namespace assay::ontospace::chain {

// Recursive length prefixes (the Yellow Paper's appendix B). Nodes answer in JSON, so only writing
// is needed.
namespace rlp {
Bytes string(ByteView bytes);
Bytes integer(std::uint64_t value);
// `items` are the encodings of its elements, joined.
Bytes list(ByteView items);
}  // namespace rlp

// Prices are in wei for a unit of gas.
struct Transaction {
  std::uint64_t chain_id = 0;
  std::uint64_t nonce = 0;
  std::uint64_t gas_limit = 0;
  std::uint64_t fee_max = 0;
  // With a tip this is an EIP-1559 transaction. Without, it is a legacy one under EIP-155, and
  // `fee_max` is its gas price.
  std::optional<std::uint64_t> tip_max;
  std::optional<Address> to;  // None creates a contract.
  std::uint64_t value_wei = 0;
  Bytes data;
};

// What eth_sendRawTransaction takes. Its Keccak-256 is the transaction's hash.
Bytes sign(const Transaction& transaction, const Key& key);

}  // namespace assay::ontospace::chain
