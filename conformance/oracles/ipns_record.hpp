#pragma once

#include <map>

#include "conformance/oracles/ipld_cid.hpp"

// IPNS records with Ed25519 keys, for the oracles.
namespace assay::conformance::ipld {

Clause ipns_clause(std::string_view heading);

constexpr std::size_t kRecordMaxBytes = 10240;
constexpr std::string_view kSignaturePrefix = "ipns-signature:";

// An implementation reads its own clock, so only expiries outside these years are judged.
constexpr int kPastYear = 2020;
constexpr int kFutureYear = 2100;

enum EntryField : unsigned {
  kValue = 1,
  kSignatureV1,
  kValidityType,
  kValidity,
  kSequence,
  kTtl,
  kPublicKey,
  kSignatureV2,
  kSignedData,
};

struct Instant {
  std::int64_t seconds = 0;  // Since 1970.
  std::int64_t nanoseconds = 0;

  auto operator<=>(const Instant&) const = default;
};

Instant read_rfc3339(std::string_view text, Standing& standing);

// The PublicKey protobuf of an Ed25519 key, and the name that it gives.
Bytes key_message(ByteView public_key);
Cid name_of_key(ByteView public_key);

struct Record {
  Bytes value;
  std::string validity;
  Instant expires;
  std::uint64_t sequence = 0;
  std::uint64_t ttl = 0;
  std::map<std::uint64_t, Field> entry;  // The outer message, by field number.
};

// "Record Verification". A name that holds no Ed25519 key is left open.
Record verify_record(const Cid& name, ByteView bytes, Standing& standing);
// What a record says, unchecked.
Record read_record(ByteView bytes);

}  // namespace assay::conformance::ipld
