#include "assay/ipfs/ipns.hpp"

#include <fmt/core.h>

#include <map>
#include <tuple>

#include "assay/base/internal/protobuf.hpp"
#include "assay/base/text.hpp"
#include "assay/ipfs/dag_cbor.hpp"

namespace assay::ipfs {
namespace {

constexpr std::string_view kSignaturePrefix = "ipns-signature:";
constexpr std::string_view kRoutingPrefix = "/ipns/";
constexpr std::uint64_t kEndOfLife = 0;  // The only ValidityType.

enum EntryField : std::uint32_t {
  kValue = 1,
  kSignatureV1,
  kValidityType,
  kValidity,
  kSequence,
  kTtl,
  kPublicKey,
  kSignatureV2,
  kData,
};

// The five values that a record signs, and that its V1 fields repeat.
struct Claims {
  ByteView value;
  ByteView validity;
  std::uint64_t validity_type = 0;
  std::uint64_t sequence = 0;
  std::uint64_t ttl = 0;

  bool operator==(const Claims&) const = default;
};

struct Entry {
  bool is_v1 = false;
  Claims v1;
  ByteView public_key;
  ByteView signature;
  ByteView data;
};

Result<void> check_size(ByteView entry) {
  if (entry.size() > kIpnsRecordMaxBytes) {
    return fail(Errc::limit_exceeded,
                fmt::format("an IPNS record of {} bytes is over the limit of {}", entry.size(),
                            kIpnsRecordMaxBytes));
  }
  return {};
}

void read_entry_field(protozero::pbf_reader& field, Entry& entry) {
  entry.is_v1 = entry.is_v1 || field.tag() == kValue || field.tag() == kSignatureV1;
  switch (field.tag_and_type()) {
    case bytes_field(kValue):
      entry.v1.value = bytes_of(field);
      break;
    case varint_field(kValidityType):
      entry.v1.validity_type = field.get_uint64();
      break;
    case bytes_field(kValidity):
      entry.v1.validity = bytes_of(field);
      break;
    case varint_field(kSequence):
      entry.v1.sequence = field.get_uint64();
      break;
    case varint_field(kTtl):
      entry.v1.ttl = field.get_uint64();
      break;
    case bytes_field(kPublicKey):
      entry.public_key = bytes_of(field);
      break;
    case bytes_field(kSignatureV2):
      entry.signature = bytes_of(field);
      break;
    case bytes_field(kData):
      entry.data = bytes_of(field);
      break;
    default:
      field.skip();
  }
}

Result<Entry> decode_entry(ByteView bytes) {
  ASSAY_TRY(check_size(bytes));
  Entry entry;
  ASSAY_TRY(read_fields(bytes, "the IPNS record",
                        [&](protozero::pbf_reader& field) { read_entry_field(field, entry); }));
  if (entry.signature.empty() || entry.data.empty()) {
    return fail(Errc::invalid, "the IPNS record lacks its V2 signature or its data");
  }
  return entry;
}

Result<Claims> decode_claims(ByteView data) {
  CborReader reader(data);
  ASSAY_ASSIGN(const CborItem map, reader.expect(CborKind::map, "the IPNS record's data"));
  std::map<std::string_view, CborReader> values;
  for (std::uint64_t i = 0; i < map.number; ++i) {
    ASSAY_ASSIGN(const CborItem key, reader.expect(CborKind::text, "a key of the IPNS record"));
    if (!values.emplace(key.content, reader).second) {
      return fail(Errc::bad_syntax, "the IPNS record repeats " + quote(key.content));
    }
    ASSAY_TRY(reader.skip_value());
  }
  if (!reader.at_end()) {
    return fail(Errc::bad_syntax, "there are bytes after the IPNS record's data");
  }
  const auto field = [&](std::string_view key, CborKind kind) -> Result<CborItem> {
    const auto found = values.find(key);
    if (found == values.end()) {
      return fail(Errc::bad_syntax, fmt::format("the IPNS record has no {}", key));
    }
    return found->second.expect(kind, key);
  };
  ASSAY_ASSIGN(const CborItem value, field("Value", CborKind::bytes));
  ASSAY_ASSIGN(const CborItem validity, field("Validity", CborKind::bytes));
  ASSAY_ASSIGN(const CborItem type, field("ValidityType", CborKind::unsigned_integer));
  ASSAY_ASSIGN(const CborItem sequence, field("Sequence", CborKind::unsigned_integer));
  ASSAY_ASSIGN(const CborItem ttl, field("TTL", CborKind::unsigned_integer));
  return Claims{value.content, validity.content, type.number, sequence.number, ttl.number};
}

// The keys are in dag-cbor's order: by length, then by bytes.
Bytes encode_claims(const Claims& claims) {
  Bytes data;
  append_cbor_head(data, CborKind::map, 5);
  append_cbor_string(data, CborKind::text, "TTL");
  append_cbor_head(data, CborKind::unsigned_integer, claims.ttl);
  append_cbor_string(data, CborKind::text, "Value");
  append_cbor_string(data, CborKind::bytes, claims.value);
  append_cbor_string(data, CborKind::text, "Sequence");
  append_cbor_head(data, CborKind::unsigned_integer, claims.sequence);
  append_cbor_string(data, CborKind::text, "Validity");
  append_cbor_string(data, CborKind::bytes, claims.validity);
  append_cbor_string(data, CborKind::text, "ValidityType");
  append_cbor_head(data, CborKind::unsigned_integer, claims.validity_type);
  return data;
}

Result<IpnsRecord> record_of(const Entry& entry) {
  ASSAY_ASSIGN(const Claims claims, decode_claims(entry.data));
  if (entry.is_v1 && entry.v1 != claims) {
    return fail(Errc::invalid, "the IPNS record's V1 fields differ from what it signs");
  }
  if (claims.validity_type != kEndOfLife) {
    return fail(Errc::unsupported,
                fmt::format("IPNS validity type {} is unknown", claims.validity_type));
  }
  ASSAY_ASSIGN(const Timestamp expires, from_rfc3339(claims.validity));
  return IpnsRecord{std::string(claims.value), claims.sequence, expires, claims.ttl};
}

Result<PublicKey> key_of(const PeerId& name, const Entry& entry) {
  if (entry.public_key.empty()) {
    if (auto key = name.inline_key()) {
      return std::move(*key);
    }
    return fail(Errc::invalid, "neither the IPNS record nor its name holds a public key");
  }
  ASSAY_ASSIGN(PublicKey key, PublicKey::decode(entry.public_key));
  if (PeerId(key) != name) {
    return fail(Errc::invalid, "the IPNS record's key is not that of " + name.to_string());
  }
  return key;
}

}  // namespace

Result<Bytes> sign_ipns_record(const PrivateKey& key, const IpnsRecord& record, IpnsForm form) {
  const std::string validity = to_rfc3339(record.expires);
  const Bytes data =
      encode_claims({record.value, validity, kEndOfLife, record.sequence, record.ttl_ns});
  Bytes entry;
  protozero::pbf_writer writer(entry);
  if (form == IpnsForm::v1_and_v2) {
    writer.add_bytes(kValue, record.value);
    writer.add_bytes(kSignatureV1, key.sign(record.value + validity + "EOL"));
    writer.add_uint64(kValidityType, kEndOfLife);
    writer.add_bytes(kValidity, validity);
    writer.add_uint64(kSequence, record.sequence);
    writer.add_uint64(kTtl, record.ttl_ns);
  }
  writer.add_bytes(kSignatureV2, key.sign(Bytes(kSignaturePrefix) + data));
  writer.add_bytes(kData, data);
  ASSAY_TRY(check_size(entry));
  return entry;
}

Result<IpnsRecord> verify_ipns_record(const PeerId& name, ByteView entry, Timestamp now) {
  ASSAY_ASSIGN(const Entry fields, decode_entry(entry));
  ASSAY_ASSIGN(const PublicKey key, key_of(name, fields));
  if (!key.verify(Bytes(kSignaturePrefix).append(fields.data), fields.signature)) {
    return fail(Errc::invalid, "the IPNS record's signature is not that of " + name.to_string());
  }
  ASSAY_ASSIGN(IpnsRecord record, record_of(fields));
  if (record.expires <= now) {
    return fail(Errc::invalid, "the IPNS record expired at " + to_rfc3339(record.expires));
  }
  return record;
}

Result<IpnsRecord> read_trusted_ipns_record(ByteView entry) {
  ASSAY_ASSIGN(const Entry fields, decode_entry(entry));
  return record_of(fields);
}

bool supersedes(const IpnsRecord& record, const IpnsRecord& other) {
  return std::tie(record.sequence, record.expires) > std::tie(other.sequence, other.expires);
}

Bytes ipns_routing_key(const PeerId& name) {
  return Bytes(kRoutingPrefix).append(name.bytes());
}

Result<PeerId> ipns_name_of_routing_key(ByteView key) {
  if (!key.starts_with(kRoutingPrefix)) {
    return fail(Errc::bad_syntax, "the key does not begin with /ipns/");
  }
  return PeerId::from_bytes(key.substr(kRoutingPrefix.size()));
}

}  // namespace assay::ipfs
