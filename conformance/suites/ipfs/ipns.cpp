#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "assay/base/file.hpp"
#include "assay/base/signature.hpp"
#include "assay/base/text.hpp"
#include "conformance/oracles/ipns_record.hpp"
#include "conformance/suites/ipfs/common.hpp"

namespace assay::conformance::ipld {
namespace {

const Clause kLaterExpiry{"of two records with one sequence number, the later expiry wins", "",
                          true};

Ed25519Key key_of(ByteView seed) {
  Ed25519Key::Seed array{};
  std::ranges::copy(seed.substr(0, array.size()), array.begin());
  return Ed25519Key(array);
}

std::string text_of_name(const Cid& name) {
  return write_multibase(*find_base("base36"), name.bytes());
}

// What a record is made from.
struct Draft {
  Bytes seed;
  std::string value;
  std::string expires;
  std::uint64_t sequence = 0;
  std::uint64_t ttl = 0;
  bool v1 = false;
  std::vector<std::pair<std::string, Bytes>> extensions;

  Bytes data() const {
    auto entries = extensions;
    entries.insert(entries.end(), {{"Value", cbor_string(Cbor::bytes, value)},
                                   {"Validity", cbor_string(Cbor::bytes, expires)},
                                   {"ValidityType", cbor_head(Cbor::natural, 0)},
                                   {"Sequence", cbor_head(Cbor::natural, sequence)},
                                   {"TTL", cbor_head(Cbor::natural, ttl)}});
    return cbor_map(entries);
  }

  // Every implementation spells the validity type as EOL here.
  Bytes v1_message() const { return value + expires + "EOL"; }

  std::vector<Bytes> v1_fields() const {
    return {bytes_field(kValue, value),
            bytes_field(kSignatureV1, key_of(seed).sign(v1_message())),
            integer_field(kValidityType, 0),
            bytes_field(kValidity, expires),
            integer_field(kSequence, sequence),
            integer_field(kTtl, ttl)};
  }

  std::vector<Bytes> fields() const {
    std::vector<Bytes> all = v1 ? v1_fields() : std::vector<Bytes>();
    all.push_back(bytes_field(kSignatureV2, key_of(seed).sign(Bytes(kSignaturePrefix) + data())));
    all.push_back(bytes_field(kSignedData, data()));
    return all;
  }

  Bytes key_field() const {
    return bytes_field(kPublicKey, key_message(key_of(seed).public_key()));
  }
  Cid name() const { return name_of_key(key_of(seed).public_key()); }
};

Json claims_of(const Record& record) {
  return {{"value", record.value},
          {"sequence", std::to_string(record.sequence)},
          {"ttl", std::to_string(record.ttl)}};
}

void expect_claims(const Json& expected, const Json& actual, Trial& trial) {
  for (const char* key : {"value", "sequence", "ttl"}) {
    if (expected.at(key) != actual.at(key)) {
      trial.fail({fmt::format("changes the {}", key), expected.at(key), actual.at(key), "",
                  ipns_clause("Record Fields")});
    }
  }
}

void judge_verify(const Json& input, Trial& trial) {
  const Bytes bytes = hex_at(input, "record");
  Standing standing;
  const Record record = verify_record(cid_of(input.at("name")), bytes, standing);
  const Json args = {{"name", input.at("name")}, {"record", to_base64(bytes)}};
  if (const auto reply = ask_by_standing(trial, "ipns.verify", args, standing)) {
    expect_claims(claims_of(record), *reply, trial);
  }
}

// The bytes of a record, and below them what it signs.
std::string show_record(const Json& input) {
  const Record record = read_record(hex_at(input, "record"));
  std::string fields;
  for (const auto& [number, field] : record.entry) {
    fields += " " + std::to_string(number);
  }
  return fmt::format(
      "name: {}\nrecord: {}\nprotobuf fields:{}\nsigned: Value {}, Validity {}, Sequence {}, TTL "
      "{}",
      text_at(input, "name"), text_at(input, "record"), fields, quote(record.value),
      quote(record.validity), record.sequence, record.ttl);
}

void check_v1_signature(const Draft& draft, const Record& record, Trial& trial) {
  const auto signature = record.entry.find(kSignatureV1);
  const Bytes message = record.value + record.validity;
  const auto signs = [&](const char* validity_type) {
    return verify_ed25519(key_of(draft.seed).public_key(), message + validity_type,
                          signature->second.content);
  };
  // The text says string(validityType), which may be read either way.
  if (signature == record.entry.end() || (!signs("EOL") && !signs("0"))) {
    trial.fail({"writes no V1 signature, or a wrong one", "a signature of " + message + "EOL",
                "none that verifies", "", ipns_clause("Record Creation with Legacy SignatureV1")});
  }
}

void judge_create(const Json& input, Trial& trial) {
  const Draft draft{hex_at(input, "seed")};
  Standing asked;
  const Instant expires = read_rfc3339(text_at(input, "expires"), asked);
  const auto reply = ask_by_standing(trial, "ipns.create", input, asked);
  if (!reply) {
    return;
  }
  const Bytes bytes = base64_at(*reply, "record");
  Standing standing;
  const Record record = verify_record(draft.name(), bytes, standing);
  if (standing.settled()) {
    trial.fail({"writes " + (standing.flaw().empty()
                                 ? "a record that is not well-formed protobuf and strict dag-cbor"
                                 : standing.flaw()),
                "a record that verifies", to_hex(bytes)});
    return;
  }
  expect_claims(input, claims_of(record), trial);
  if (record.expires != expires) {
    trial.fail({record.expires.seconds == expires.seconds ? "changes the expiry's nanoseconds"
                                                          : "changes the expiry",
                input.at("expires"), record.validity, "", ipns_clause("Record Fields")});
  }
  if (input.at("v1").get<bool>()) {
    check_v1_signature(draft, record, trial);
  }
}

void judge_select(const Json& input, Trial& trial) {
  Draft draft{Bytes(32, '\0'), "/ipfs/bafkqaaa"};
  Json records = Json::array();
  std::vector<std::pair<std::uint64_t, Instant>> ranks;
  for (const Json& entry : input.at("records")) {
    draft.sequence = std::stoull(text_at(entry, "sequence"));
    draft.expires = text_at(entry, "expires");
    records.push_back(to_base64(joined(draft.fields())));
    // Not every language's clock is finer than a second.
    Standing ignored;
    ranks.emplace_back(draft.sequence, Instant{read_rfc3339(draft.expires, ignored).seconds});
  }
  const auto reply =
      trial.ask("ipns.select", {{"name", text_of_name(draft.name())}, {"records", records}});
  if (!reply) {
    return;
  }
  const auto best = std::ranges::max_element(ranks);
  const auto& chosen = ranks.at(reply->at("index").get<std::size_t>());
  if (chosen.first != best->first) {
    trial.fail({"picks a lower sequence number", best - ranks.begin(), reply->at("index")});
  } else if (chosen != *best) {
    trial.differs(
        {"picks an earlier expiry", best - ranks.begin(), reply->at("index"), "", kLaterExpiry});
  }
}

std::string draw_time(Draw& draw, int first_year, int last_year) {
  const int year = static_cast<int>(draw.between(first_year, last_year));
  const unsigned month = draw.between(1, 12);
  const unsigned last_day(
      (std::chrono::year(year) / static_cast<int>(month) / std::chrono::last).day());
  const unsigned day = draw.chance(30) ? last_day : draw.between(1, last_day);
  const std::size_t second = draw.below(86'400);
  std::string text = fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}", year, month, day,
                                 second / 3600, second / 60 % 60, second % 60);
  if (draw.chance(70)) {
    const std::string digits = fmt::format("{:09}", draw.edgy(999'999'999));
    text += "." + digits.substr(0, draw.chance(40) ? draw.between(1, 8) : 9);
  }
  if (!draw.feature("time zones", 35)) {
    return text + "Z";
  }
  text += draw.pick({"+", "-"});
  const std::size_t hours = draw.edgy(14);
  return text + fmt::format("{:02}:{:02}", hours, 15 * draw.below(4));
}

std::string draw_path(Draw& draw) {
  std::string path =
      draw.chance(15) ? "/ipns/example.com" : "/ipfs/" + draw_common_cid(draw).text();
  if (draw.feature("names in paths", 40)) {
    draw.repeat(1, 2, [&] { path += "/" + draw_name(draw); });
  }
  return path;
}

// Signed 64-bit nanoseconds, the usual clock, end in 2262.
Draft draw_draft(Draw& draw) {
  return {draw.bytes(32), draw_path(draw),      draw_time(draw, kFutureYear, 2260),
          draw.edgy(),    draw.edgy(INT64_MAX), draw.chance(50)};
}

Bytes draw_cbor(Draw& draw, int depth = 0) {
  switch (draw.below(depth < 2 ? 9 : 7)) {
    case 0:
      return cbor_head(Cbor::natural, draw.edgy(INT64_MAX));
    case 1:
      return cbor_head(Cbor::negative, draw.edgy(INT64_MAX));
    case 2:
      return cbor_string(Cbor::bytes, draw_bytes(draw, 300));
    case 3:
      return cbor_string(Cbor::text, draw_name(draw));
    case 4:
      return cbor_head(Cbor::simple, draw.between(20, 22));
    case 5:
      return "\xFB\x3F" + draw.bytes(7);
    case 6:
      return cbor_link(draw_common_cid(draw).bytes());
    case 7:
      return cbor_array({draw_cbor(draw, depth + 1), draw_cbor(draw, depth + 1)});
    default:
      return cbor_map({{"a", draw_cbor(draw, depth + 1)}});
  }
}

Json input_of(const Draft& draft, const std::vector<Bytes>& fields) {
  return {{"name", text_of_name(draft.name())}, {"record", to_hex(joined(fields))}};
}

Json draw_valid_record(Draw& draw) {
  Draft draft = draw_draft(draw);
  if (draw.chance(10)) {
    draft.expires = draw_time(draw, 2261, 9998);
  }
  std::vector<Bytes> fields = draft.fields();
  if (draft.v1 && draw.chance(20)) {
    fields[1] = bytes_field(kSignatureV1, draw.bytes(64));
  }
  if (draw.chance(20)) {
    fields.insert(fields.end() - 2, draft.key_field());
  }
  if (draw.chance(15)) {
    fields.push_back(bytes_field(10 + draw.edgy(1000), draw.bytes(2)));
  }
  if (draw.chance(15)) {
    draw.shuffle(fields);
  }
  return input_of(draft, fields);
}

Json draw_extended_record(Draw& draw) {
  Draft draft = draw_draft(draw);
  draw.repeat(1, 3, [&] {
    const std::string key = "_" + std::string(draft.extensions.size() * 5, 'x');
    draft.extensions.emplace_back(key, draw_cbor(draw));
  });
  return input_of(draft, draft.fields());
}

Json draw_record_near_the_limit(Draw& draw) {
  Draft draft = draw_draft(draw);
  const std::size_t size = kRecordMaxBytes - 1 + draw.below(3);
  draft.extensions = {{"_", cbor_string(Cbor::bytes, Bytes(1000, '\0'))}};
  const std::size_t filler = 1000 + size - joined(draft.fields()).size();
  draft.extensions = {{"_", cbor_string(Cbor::bytes, Bytes(filler, '\0'))}};
  return input_of(draft, draft.fields());
}

// Some of the legacy fields, of which one may come from another record.
Json draw_record_with_other_v1_fields(Draw& draw) {
  Draft draft = draw_draft(draw);
  draft.v1 = false;
  Draft other = draft;
  other.value += "/other";
  other.expires = draw_time(draw, 2261, 2270);
  other.sequence ^= std::uint64_t{1} << draw.below(64);
  other.ttl ^= std::uint64_t{1} << draw.below(63);
  std::vector<Bytes> fields = draft.v1_fields();
  const std::size_t changed = draw.below(fields.size());
  fields[changed] =
      changed + 1 == kValidityType ? integer_field(kValidityType, 1) : other.v1_fields()[changed];
  if (draw.chance(50)) {
    fields.erase(fields.begin() + static_cast<std::ptrdiff_t>(draw.below(3)));
  }
  fields.push_back(joined(draft.fields()));
  return input_of(draft, fields);
}

Json draw_forged_record(Draw& draw) {
  const Draft draft = draw_draft(draw);
  Draft forger = draft;
  forger.seed[0] ^= 1;
  std::vector<Bytes> fields = draft.fields();
  Bytes& signature = fields[fields.size() - 2];
  switch (draw.weighted({4, 1, 2, 1, 2})) {
    case 0:
      disturb(draw, fields);
      break;
    case 1:
      signature = forger.fields()[fields.size() - 2];
      break;
    case 2:
      fields = {forger.key_field(), joined(forger.fields())};
      break;
    case 3:
      signature = bytes_field(kSignatureV2, key_of(draft.seed).sign(draft.data()));
      break;
    default:
      fields.resize(fields.size() - draw.between(1, 2));
  }
  return input_of(draft, fields);
}

Json draw_record_of_other_validity(Draw& draw) {
  Draft draft = draw_draft(draw);
  const std::size_t place = draw.below(draft.expires.size());
  switch (draw.weighted({3, 1, 3, 1})) {
    case 0:
      draft.expires = draw_time(draw, draw.chance(80) ? 1970 : 1, kPastYear - 1);
      break;
    case 1:
      draft.expires.resize(place);
      break;
    case 2:
      draft.expires.replace(place, 1, draw.pick({"9", "", "x", " ", "00"}));
      break;
    default:
      draft.expires += draw_character(draw);
  }
  return input_of(draft, draft.fields());
}

Json draw_create(Draw& draw) {
  const Draft draft = draw_draft(draw);
  return {{"seed", to_hex(draft.seed)},       {"value", draft.value},
          {"expires", draft.expires},         {"sequence", std::to_string(draft.sequence)},
          {"ttl", std::to_string(draft.ttl)}, {"v1", draft.v1}};
}

// Sequence numbers lie close together, anywhere in their range.
Json draw_rivals(Draw& draw) {
  const std::uint64_t base = draw.chance(50) ? UINT64_MAX >> draw.below(16) : draw.edgy();
  return {{"records", draw.list(2, 4, [&] {
             const std::uint64_t sequence = base - std::min<std::uint64_t>(base, draw.below(3));
             return Json{{"sequence", std::to_string(sequence)},
                         {"expires", draw_time(draw, kFutureYear, kFutureYear + 1)}};
           })}};
}

// A file is named NAME.ipns-record, or NAME_kind.ipns-record as in the specification.
Result<std::vector<Vector>> read_vectors(const std::string& file) {
  if (!file.ends_with(".ipns-record")) {
    return std::vector<Vector>();
  }
  const std::string stem = stem_of(file);
  const std::string name = stem.substr(0, stem.find('_'));
  const bool is_bare = name.starts_with('1') || name.starts_with('Q');
  Standing standing;
  const Cid cid = is_bare ? read_cid("\x01\x72" + read_multibase("z" + name, standing), standing)
                          : parse_cid(name, standing);
  if (standing.settled()) {
    return fail({Errc::bad_syntax, "its name does not begin with an IPNS name", 0, 0, file});
  }
  ASSAY_ASSIGN(const Bytes record, read_file(file));
  const bool valid = !stem.ends_with("_v1") && !stem.ends_with("broken-v1-value") &&
                     !stem.ends_with("broken-signature-v2");
  return std::vector<Vector>{
      {{"vectors/" + stem, valid ? "Accepts a public record" : "Refuses a public record",
        ipns_clause("Test Vectors")},
       {{"name", text_of_name(cid)}, {"record", to_hex(record)}, {"valid", valid}}}};
}

void judge_vector(const Json& input, Trial& trial) {
  const Bytes bytes = hex_at(input, "record");
  const Json args = {{"name", input.at("name")}, {"record", to_base64(bytes)}};
  if (!input.at("valid").get<bool>()) {
    trial.must_reject("ipns.verify", args, "a record that the specification lists as invalid");
  } else if (const auto reply = trial.ask("ipns.verify", args)) {
    expect_claims(claims_of(read_record(bytes)), *reply, trial);
  }
}

void define(Suite& suite) {
  const auto add_verify = [&](const char* id, const char* title, const char* heading, double share,
                              Json (*draw)(Draw&)) {
    suite.add({.id = id, .title = title, .clause = ipns_clause(heading), .share = share},
              {{"ipns.verify"}, judge_verify, show_record}, Generator{draw});
  };
  add_verify("verify/any", "A valid record gives what it signs", "Record Verification", 1,
             draw_valid_record);
  add_verify("verify/extended", "Unexpected fields in the signed data are ignored",
             "Extensible Data", 0.4, draw_extended_record);
  add_verify("verify/size", "A record of 10 KiB is taken, and a longer one refused",
             "Record Size Limit", 0.15, draw_record_near_the_limit);
  add_verify("verify/v1-fields", "The legacy fields must match the signed ones",
             "Record Verification", 0.7, draw_record_with_other_v1_fields);
  add_verify("verify/forged", "Only the name's own V2 signature counts", "Record Verification", 0.7,
             draw_forged_record);
  add_verify("verify/validity", "An expired or unreadable Validity is refused",
             "Record Verification", 0.5, draw_record_of_other_validity);
  suite.add({.id = "create/any",
             .title = "A new record verifies, and says what was asked",
             .clause = ipns_clause("Record Creation"),
             .share = 0.7},
            {{"ipns.create"}, judge_create}, Generator{draw_create});
  suite.add({.id = "select/any",
             .title = "The highest sequence number is the most recent",
             .clause = ipns_clause("Overview"),
             .share = 0.4},
            {{"ipns.select"}, judge_select}, Generator{draw_rivals});
  suite.vectors(read_vectors, {{"ipns.verify"}, judge_vector});
}

const SuiteRegistration kSuite("ipns", "IPNS records", define);

}  // namespace
}  // namespace assay::conformance::ipld
