#include "conformance/oracles/ipns_record.hpp"

#include <algorithm>
#include <chrono>

#include "assay/base/signature.hpp"

namespace assay::conformance::ipld {
namespace {

namespace chrono = std::chrono;

const Clause kOwnKey{"a record's key must be the one that its name is the multihash of", "", true};

Clause step(int number) {
  Clause clause = ipns_clause("Record Verification");
  clause.citation += ", step " + std::to_string(number);
  return clause;
}

// Reads the parts of a date-time from left to right, and remembers whether all were well formed.
class TimeScanner {
 public:
  explicit TimeScanner(std::string_view text) : rest_(text) {}

  bool accept(std::string_view characters) {
    const bool found = !rest_.empty() && characters.find(rest_[0]) != std::string_view::npos;
    rest_.remove_prefix(found ? 1 : 0);
    return found;
  }
  void expect(std::string_view characters) { sound_ = accept(characters) && sound_; }
  bool at_digit() const { return !rest_.empty() && rest_[0] >= '0' && rest_[0] <= '9'; }

  // `digits` of them, and then one of `after` if that is not empty.
  int number(int digits, int most, std::string_view after = "") {
    int value = 0;
    for (int i = 0; i < digits; ++i) {
      value = value * 10 + (at_digit() ? rest_[0] - '0' : 0);
      expect("0123456789");
    }
    if (!after.empty()) {
      expect(after);
    }
    sound_ = sound_ && value <= most;
    return value;
  }

  bool read_all_soundly() const { return sound_ && rest_.empty(); }

 private:
  std::string_view rest_;
  bool sound_ = true;
};

std::int64_t read_nanoseconds(TimeScanner& input, Standing& standing) {
  std::int64_t nanoseconds = 0;
  if (input.accept(".")) {
    std::int64_t unit = 100'000'000;
    do {
      if (unit == 0) {
        standing.allow_refusal();
      }
      nanoseconds += unit * input.number(1, 9);
      unit /= 10;
    } while (input.at_digit());
  }
  return nanoseconds;
}

chrono::minutes read_offset(TimeScanner& input) {
  if (input.accept("Zz")) {
    return {};
  }
  const bool is_west = input.accept("-");
  if (!is_west) {
    input.expect("+");
  }
  const chrono::hours hours(input.number(2, 23, ":"));
  const chrono::minutes offset = hours + chrono::minutes(input.number(2, 59));
  return is_west ? -offset : offset;
}

Instant start_of(int year) {
  const chrono::sys_seconds start = chrono::sys_days(chrono::year(year) / 1 / 1);
  return {start.time_since_epoch().count()};
}

// The specification does not say what to make of an entry that is odd as protobuf.
std::map<std::uint64_t, Field> read_entry(ByteView bytes, Standing& standing) {
  Standing as_protobuf;
  std::map<std::uint64_t, Field> entry;
  for (const Field& field : read_protobuf(bytes, as_protobuf)) {
    const bool is_number =
        field.number == kValidityType || field.number == kSequence || field.number == kTtl;
    const bool is_odd = field.number <= kSignedData
                            ? field.number == 0 || field.wire_type != (is_number ? kVarint : kBytes)
                            : field.number >= 19'000;
    if (!entry.emplace(field.number, field).second || is_odd) {
      standing.leave_open();
    }
  }
  if (as_protobuf.kind() != Standing::Kind::valid) {
    standing.leave_open();
  }
  return entry;
}

Bytes content_of(const Record& record, EntryField number) {
  const auto field = record.entry.find(number);
  return field == record.entry.end() ? "" : field->second.content;
}

void check_signature(const Cid& name, const Record& record, Standing& standing) {
  const Bytes signature = content_of(record, kSignatureV2);
  const Bytes data = content_of(record, kSignedData);
  if (signature.empty() || data.empty()) {
    standing.refuse("a record without its V2 signature or data", step(2));
  }
  const Bytes key = name.digest.substr(std::min<std::size_t>(4, name.digest.size()));
  if (key.size() != 32 || name != name_of_key(key)) {
    standing.leave_open();
  }
  const Bytes carried = content_of(record, kPublicKey);
  if (verify_ed25519(key, Bytes(kSignaturePrefix) + data, signature)) {
    if (record.entry.contains(kPublicKey) && carried != name.digest) {
      standing.leave_open();
    }
  } else if (carried.empty() || carried == name.digest) {
    standing.refuse("a wrong signature", step(6));
  } else {
    standing.refuse("a record that is signed by another key than its name's", kOwnKey);
  }
}

void read_signed_data(Record& record, Standing& standing) {
  const Cbor data = read_dag_cbor(content_of(record, kSignedData), standing);
  // Creation must write all five, but verification does not say that it needs them.
  const auto field = [&](std::string_view key, Cbor::Major major) {
    const Cbor* found = data.find(key);
    if (found == nullptr || found->major != major) {
      standing.leave_open();
    }
    return found == nullptr ? Cbor() : *found;
  };
  record.value = field("Value", Cbor::bytes).content;
  record.validity = field("Validity", Cbor::bytes).content;
  record.sequence = field("Sequence", Cbor::natural).argument;
  record.ttl = field("TTL", Cbor::natural).argument;
  if (field("ValidityType", Cbor::natural).argument != 0) {
    standing.leave_open();
  }
}

void check_v1_copies(const Record& record, Standing& standing) {
  const bool has_signature = record.entry.contains(kSignatureV1);
  const bool has_value = record.entry.contains(kValue);
  const std::vector<Field> copies = {{kValue, kBytes, 0, record.value},
                                     {kValidityType, kVarint, 0},
                                     {kValidity, kBytes, 0, record.validity},
                                     {kSequence, kVarint, record.sequence},
                                     {kTtl, kVarint, record.ttl}};
  for (const Field& wanted : copies) {
    const auto found = record.entry.find(wanted.number);
    if (found == record.entry.end()) {
      // Whether an absent copy matches is not said.
      if (has_signature || has_value) {
        standing.allow_refusal();
      }
    } else if (found->second.integer == wanted.integer && found->second.content == wanted.content) {
      continue;
    } else if (content_of(record, kSignatureV1).empty() && content_of(record, kValue).empty()) {
      standing.allow_refusal();
    } else {
      standing.refuse(has_signature && has_value
                          ? "V1 fields that differ from the signed ones"
                          : "V1 fields that differ, with only one of value and signatureV1",
                      step(7));
    }
  }
}

}  // namespace

Clause ipns_clause(std::string_view heading) {
  return {"IPNS Record, \"" + std::string(heading) + "\"",
          "https://specs.ipfs.tech/ipns/ipns-record/"};
}

Instant read_rfc3339(std::string_view text, Standing& standing) {
  TimeScanner input(text);
  const chrono::year year(input.number(4, 9999, "-"));
  const chrono::month month(input.number(2, 12, "-"));
  const chrono::year_month_day date = year / month / input.number(2, 31, "Tt ");
  const chrono::hours hours(input.number(2, 23, ":"));
  const chrono::minutes minutes(input.number(2, 59, ":"));
  const chrono::seconds seconds(input.number(2, 60));
  const std::int64_t nanoseconds = read_nanoseconds(input, standing);
  const chrono::minutes offset = read_offset(input);
  if (!input.read_all_soundly() || !date.ok()) {
    standing.refuse("a Validity that is not an RFC 3339 time", step(8));
    return {};
  }
  // RFC 3339 section 5.6 leaves lower case and the space to each application.
  if (text.find_first_of("tz ") != std::string_view::npos || seconds.count() == 60) {
    standing.allow_refusal();
  }
  const chrono::sys_seconds time = chrono::sys_days(date) + hours + minutes + seconds - offset;
  return {time.time_since_epoch().count(), nanoseconds};
}

Bytes key_message(ByteView public_key) {
  return integer_field(1, 1) + bytes_field(2, public_key);
}

Cid name_of_key(ByteView public_key) {
  return {1, kLibp2pKey, kIdentity, key_message(public_key)};
}

Record verify_record(const Cid& name, ByteView bytes, Standing& standing) {
  if (bytes.size() > kRecordMaxBytes) {
    standing.refuse("a record of more than 10 KiB", step(1));
  }
  Record record{.entry = read_entry(bytes, standing)};
  check_signature(name, record, standing);
  read_signed_data(record, standing);
  check_v1_copies(record, standing);
  record.expires = read_rfc3339(record.validity, standing);
  if (record.expires < start_of(kPastYear + 1)) {
    standing.refuse("an expired record", step(8));
  } else if (record.expires < start_of(kFutureYear - 1)) {
    standing.allow_refusal();
  }
  return record;
}

Record read_record(ByteView bytes) {
  Standing ignored;
  Record record{.entry = read_entry(bytes, ignored)};
  read_signed_data(record, ignored);
  return record;
}

}  // namespace assay::conformance::ipld
