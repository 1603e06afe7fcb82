#pragma once

#include <cstdint>
#include <string>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"
#include "assay/ipfs/peer_id.hpp"
#include "assay/ipfs/timestamp.hpp"

// Signed name records: https://specs.ipfs.tech/ipns/ipns-record/
namespace assay::ipfs {

constexpr std::size_t kIpnsRecordMaxBytes = 10 << 10;

// What a record says.
struct IpnsRecord {
  std::string value;  // A path, such as "/ipfs/Qm...".
  std::uint64_t sequence = 0;
  Timestamp expires;
  std::uint64_t ttl_ns = 300'000'000'000;  // How long a reader may cache it.

  bool operator==(const IpnsRecord&) const = default;
};

// Software from before 2021 reads only records that have the V1 fields too.
enum class IpnsForm { v2, v1_and_v2 };

// The serialized IpnsEntry. Fails only if it would pass kIpnsRecordMaxBytes.
Result<Bytes> sign_ipns_record(const PrivateKey& key, const IpnsRecord& record,
                               IpnsForm form = IpnsForm::v2);

// Every step of "Record Verification", and that the key is the name's. Fails with Errc::invalid
// for a wrong key, a wrong signature, V1 fields that disagree, or a record expired at `now`.
Result<IpnsRecord> verify_ipns_record(const PeerId& name, ByteView entry, Timestamp now);

// Checks neither signature nor expiry: only for a record that we signed or have verified before.
Result<IpnsRecord> read_trusted_ipns_record(ByteView entry);

// The higher sequence wins, then the later expiry.
bool supersedes(const IpnsRecord& record, const IpnsRecord& other);

// The DHT key of a name, "/ipns/" and the binary peer id, and the reverse.
Bytes ipns_routing_key(const PeerId& name);
Result<PeerId> ipns_name_of_routing_key(ByteView key);

}  // namespace assay::ipfs
