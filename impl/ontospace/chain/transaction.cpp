#include "assay/ontospace/chain/transaction.hpp"

#include <algorithm>

#include "assay/ontospace/chain/internal/big_endian.hpp"

namespace assay::ontospace::chain {
namespace {

constexpr std::uint8_t kStringTag = 0x80;
constexpr std::uint8_t kListTag = 0xC0;
constexpr std::size_t kShortMaxBytes = 55;
constexpr char kFeeMarketType = 2;
constexpr std::uint64_t kEip155Offset = 35;

ByteView without_leading_zeros(ByteView bytes) {
  return bytes.substr(std::min(bytes.find_first_not_of('\0'), bytes.size()));
}

Bytes with_length(std::uint8_t tag, ByteView payload) {
  if (payload.size() <= kShortMaxBytes) {
    return static_cast<char>(tag + payload.size()) + Bytes(payload);
  }
  const Bytes length(without_leading_zeros(to_big_endian(payload.size())));
  return static_cast<char>(tag + kShortMaxBytes + length.size()) + length + Bytes(payload);
}

Bytes r_and_s(const Signature& signature) {
  return rlp::string(without_leading_zeros(as_bytes(signature.r))) +
         rlp::string(without_leading_zeros(as_bytes(signature.s)));
}

// The fields that both kinds have, in the same order.
Bytes from_fee_to_data(const Transaction& transaction) {
  return rlp::integer(transaction.fee_max) + rlp::integer(transaction.gas_limit) +
         rlp::string(transaction.to ? as_bytes(*transaction.to) : ByteView()) +
         rlp::integer(transaction.value_wei) + rlp::string(transaction.data);
}

Bytes sign_legacy(const Transaction& transaction, const Key& key) {
  const Bytes fields = rlp::integer(transaction.nonce) + from_fee_to_data(transaction);
  const Bytes protection = rlp::integer(transaction.chain_id) + rlp::integer(0) + rlp::integer(0);
  const Signature signature = key.sign(keccak256(rlp::list(fields + protection)));
  const std::uint64_t v = transaction.chain_id * 2 + kEip155Offset + signature.y_parity;
  return rlp::list(fields + rlp::integer(v) + r_and_s(signature));
}

Bytes sign_fee_market(const Transaction& transaction, const Key& key) {
  const Bytes access_list = rlp::list("");
  const Bytes fields = rlp::integer(transaction.chain_id) + rlp::integer(transaction.nonce) +
                       rlp::integer(*transaction.tip_max) + from_fee_to_data(transaction) +
                       access_list;
  const Signature signature = key.sign(keccak256(kFeeMarketType + rlp::list(fields)));
  return kFeeMarketType + rlp::list(fields + rlp::integer(signature.y_parity) + r_and_s(signature));
}

}  // namespace

Bytes rlp::string(ByteView bytes) {
  const bool stands_alone = bytes.size() == 1 && static_cast<std::uint8_t>(bytes[0]) < kStringTag;
  return stands_alone ? Bytes(bytes) : with_length(kStringTag, bytes);
}

Bytes rlp::integer(std::uint64_t value) {
  return string(without_leading_zeros(to_big_endian(value)));
}

Bytes rlp::list(ByteView items) {
  return with_length(kListTag, items);
}

Bytes sign(const Transaction& transaction, const Key& key) {
  return transaction.tip_max ? sign_fee_market(transaction, key) : sign_legacy(transaction, key);
}

}  // namespace assay::ontospace::chain
