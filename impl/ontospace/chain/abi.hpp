#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ontospace/chain/types.hpp"

// Solidity's contract ABI, for the types that our contracts use.
namespace assay::ontospace::chain::abi {

constexpr std::size_t kWordBytes = 32;
constexpr std::size_t kSelectorBytes = 4;

// One argument, encoded.
struct Value {
  Value(std::uint64_t integer);
  Value(const Hash& hash);
  Value(const Address& address);
  Value(ByteView bytes);  // `bytes` or `string`.
  Value(const std::vector<Hash>& hashes);

  Bytes encoding;
  bool is_dynamic = false;
};

Bytes encode(std::initializer_list<Value> values);

// `signature` is such as "lookup(bytes32,uint64)".
Bytes selector(std::string_view signature);
Bytes encode_call(std::string_view signature, std::initializer_list<Value> arguments = {});

// Takes the values of a tuple in order. One that is not there reads as zero or empty, and makes
// check() fail.
class Reader {
 public:
  explicit Reader(ByteView tuple) : tuple_(tuple) {}

  // UINT64_MAX for any larger uint256.
  std::uint64_t integer();
  Hash hash();
  Address address();
  Bytes bytes();

  Result<void> check() const;

 private:
  ByteView slice(std::uint64_t offset, std::uint64_t size);

  ByteView tuple_;
  std::size_t next_ = 0;
  bool overran_ = false;
};

}  // namespace assay::ontospace::chain::abi
