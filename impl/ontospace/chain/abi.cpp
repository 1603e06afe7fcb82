#include "assay/ontospace/chain/abi.hpp"

#include "assay/ontospace/chain/internal/big_endian.hpp"
#include "assay/ontospace/chain/key.hpp"

namespace assay::ontospace::chain::abi {
namespace {

constexpr std::size_t kAddressPaddingBytes = kWordBytes - sizeof(Address);

Bytes word(std::uint64_t integer) {
  return to_big_endian(integer, kWordBytes);
}

}  // namespace

Value::Value(std::uint64_t integer) : encoding(word(integer)) {}

Value::Value(const Hash& hash) : encoding(as_bytes(hash)) {}

Value::Value(const Address& address) : encoding(kAddressPaddingBytes, '\0') {
  encoding += as_bytes(address);
}

Value::Value(ByteView bytes) : encoding(word(bytes.size())), is_dynamic(true) {
  encoding += bytes;
  encoding.resize((encoding.size() + kWordBytes - 1) / kWordBytes * kWordBytes);
}

Value::Value(const std::vector<Hash>& hashes) : encoding(word(hashes.size())), is_dynamic(true) {
  for (const Hash& hash : hashes) {
    encoding += as_bytes(hash);
  }
}

Bytes encode(std::initializer_list<Value> values) {
  Bytes heads;
  Bytes tails;
  for (const Value& value : values) {
    if (value.is_dynamic) {
      heads += word(values.size() * kWordBytes + tails.size());
      tails += value.encoding;
    } else {
      heads += value.encoding;
    }
  }
  return heads + tails;
}

Bytes selector(std::string_view signature) {
  const Hash digest = keccak256(signature);
  return Bytes(as_bytes(digest).substr(0, kSelectorBytes));
}

Bytes encode_call(std::string_view signature, std::initializer_list<Value> arguments) {
  return selector(signature) + encode(arguments);
}

ByteView Reader::slice(std::uint64_t offset, std::uint64_t size) {
  if (offset > tuple_.size() || size > tuple_.size() - offset) {
    overran_ = true;
    return {};
  }
  return tuple_.substr(offset, size);
}

Hash Reader::hash() {
  const ByteView bytes = slice(next_, kWordBytes);
  next_ += kWordBytes;
  return overran_ ? Hash{} : to_array<Hash>(bytes);
}

std::uint64_t Reader::integer() {
  return from_big_endian(as_bytes(hash()));
}

Address Reader::address() {
  return to_array<Address>(as_bytes(hash()).substr(kAddressPaddingBytes));
}

Bytes Reader::bytes() {
  const std::uint64_t offset = integer();
  const std::uint64_t size = from_big_endian(slice(offset, kWordBytes));
  return overran_ ? Bytes() : Bytes(slice(offset + kWordBytes, size));
}

Result<void> Reader::check() const {
  if (overran_) {
    return fail(Errc::invalid, "the contract's answer is too short: is it the right contract?");
  }
  return {};
}

}  // namespace assay::ontospace::chain::abi
