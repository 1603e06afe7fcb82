#pragma once

#include <string>

#include "assay/base/result.hpp"
#include "assay/ontospace/chain/types.hpp"

namespace assay::ontospace::chain {

// Ethereum's hash, which is not SHA-3: the padding differs.
Hash keccak256(ByteView bytes);

// ECDSA on secp256k1, with the lower of the two values of s (EIP-2).
struct Signature {
  Hash r{};
  Hash s{};
  unsigned y_parity = 0;
};

// An Ethereum account's private key. Signatures are deterministic (RFC 6979).
class Key {
 public:
  // Fails for 0 and for numbers past the curve's order.
  static Result<Key> from_secret(const Hash& secret);
  // From the system's random source.
  static Key generate();

  // A key file holds 64 hex digits, with or without "0x". One that others can read is refused.
  static Result<Key> read(const std::string& path);
  // Makes a file of mode 0600. Never replaces one.
  Result<void> write(const std::string& path) const;

  const Address& address() const { return address_; }
  Signature sign(const Hash& digest) const;

 private:
  Key(const Hash& secret, const Address& address) : secret_(secret), address_(address) {}

  Hash secret_;
  Address address_;
};

}  // namespace assay::ontospace::chain
