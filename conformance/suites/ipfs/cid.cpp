#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "assay/base/file.hpp"
#include "conformance/suites/ipfs/common.hpp"

namespace assay::conformance::ipld {
namespace {

const Clause kMultihash{"Multihash, \"Format\"",
                        "https://github.com/multiformats/multihash#format"};
const Clause kCidVersions{"CID, \"Versions\"", "https://github.com/multiformats/cid#versions"};

Json parts_of(const Cid& cid) {
  return {{"version", cid.version},
          {"codec", std::to_string(cid.codec)},
          {"hash", std::to_string(cid.hash)},
          {"digest", to_hex(cid.digest)}};
}

void judge_base_encode(const Json& input, Trial& trial) {
  const Bytes bytes = hex_at(input, "bytes");
  const Base& base = *find_base(text_at(input, "base"));
  if (const auto reply =
          trial.ask("cid.base_encode", {{"base", base.name}, {"bytes", to_base64(bytes)}})) {
    trial.expect_equal(write_multibase(base, bytes), reply->at("text"), "writes the wrong text");
  }
}

void judge_base_decode(const Json& input, Trial& trial) {
  Standing standing;
  const Bytes bytes = read_multibase(text_at(input, "text"), standing);
  if (const auto reply = ask_by_standing(trial, "cid.base_decode", input, standing)) {
    trial.expect_equal(to_hex(bytes), to_hex(base64_at(*reply, "bytes")), "reads the wrong bytes");
  }
}

void expect_multihash(const Json& input, const std::string& expected, Trial& trial) {
  const Json args = {{"function", input.at("function")},
                     {"bytes", to_base64(hex_at(input, "bytes"))},
                     {"digest_bytes", input.at("digest_bytes")}};
  if (const auto reply = trial.ask("cid.hash", args)) {
    trial.expect_equal(expected, reply->at("multihash"), "computes the wrong multihash");
  }
}

void judge_hash(const Json& input, Trial& trial) {
  const std::string& function = text_at(input, "function");
  const std::uint64_t code = function == "sha2-256"   ? kSha256
                             : function == "sha2-512" ? kSha512
                                                      : kIdentity;
  Cid cid = Cid::of(1, kRaw, hex_at(input, "bytes"), code);
  cid.digest.resize(input.at("digest_bytes"));
  expect_multihash(input, to_hex(cid.multihash()), trial);
}

void expect_parts(const Cid& cid, const Json& reply, Trial& trial) {
  Json actual;
  for (const char* key : {"version", "codec", "hash", "digest"}) {
    actual[key] = reply.at(key);
  }
  if (actual != parts_of(cid) && cid.has_large_code()) {
    trial.fail({"changes a code of more than 53 bits", parts_of(cid), actual, "", kNumericDomain});
  } else {
    trial.expect_equal(parts_of(cid), actual, "reads the wrong parts");
  }
}

void judge_parse(const Json& input, Trial& trial) {
  Standing standing;
  const Cid cid = parse_cid(text_at(input, "text"), standing);
  if (const auto reply = ask_by_standing(trial, "cid.parse", input, standing)) {
    expect_parts(cid, *reply, trial);
  }
}

void judge_decode(const Json& input, Trial& trial) {
  const Bytes bytes = hex_at(input, "bytes");
  Standing standing;
  const Cid cid = read_cid(bytes, standing);
  if (const auto reply =
          ask_by_standing(trial, "cid.decode", {{"bytes", to_base64(bytes)}}, standing)) {
    expect_parts(cid, *reply, trial);
  }
}

void judge_encode(const Json& input, Trial& trial) {
  const Cid cid{input.at("version"), std::stoull(text_at(input, "codec")),
                std::stoull(text_at(input, "hash")), hex_at(input, "digest")};
  Standing standing;
  read_cid(cid.bytes(), standing);
  const std::string text = cid.version == 0
                               ? cid.text()
                               : write_multibase(*find_base(text_at(input, "base")), cid.bytes());
  const auto reply = ask_by_standing(trial, "cid.encode", input, standing);
  if (reply && trial.expect_equal(to_hex(cid.bytes()), to_hex(base64_at(*reply, "bytes")),
                                  "writes the wrong bytes")) {
    trial.expect_equal(text, reply->at("text"), "writes the wrong text");
  }
}

void judge_convert(const Json& input, Trial& trial) {
  Standing standing;
  Cid cid = parse_cid(text_at(input, "text"), standing);
  cid.version = input.at("version");
  if (cid.version == 0 && !cid.has_version_0()) {
    standing.refuse(cid.codec == kDagPb && cid.hash == kSha256
                        ? "a cut digest for a CIDv0"
                        : "another codec or hash function for a CIDv0",
                    kCidVersions);
  }
  if (const auto reply = ask_by_standing(trial, "cid.convert", input, standing)) {
    trial.expect_equal(cid.text(), cid_of(reply->at("text")).text(), "converts to the wrong CID");
  }
}

const Base& draw_base(Draw& draw) {
  return bases()[draw.below(draw.chance(60) ? bases().size() : 3)];
}

// Leading zeros are what the big-number bases get wrong.
Bytes draw_plain_bytes(Draw& draw) {
  const std::size_t zeros = draw.chance(40) ? draw.between(1, 3) : 0;
  const Bytes rest = draw.chance(10) ? Bytes(draw.below(12), '\xFF') : draw_bytes(draw, 70);
  return Bytes(zeros, '\0') + rest;
}

Cid draw_any_cid(Draw& draw) {
  Cid cid = draw_common_cid(draw);
  if (draw.feature("unusual", 40)) {
    cid.version = 1;
    if (draw.chance(40)) {
      cid.codec = draw.edgy(INT64_MAX);
    }
    if (draw.chance(30)) {
      cid.hash = draw.edgy(INT64_MAX);
    }
    if (draw.chance(50)) {
      cid.digest = draw_bytes(draw, 140);
    }
  }
  return cid;
}

std::string in_mixed_case(Draw& draw, std::string text) {
  draw.repeat(1, 6, [&] {
    if (text.size() > 1) {
      char& digit = text[draw.between(1, text.size() - 1)];
      digit = absl::ascii_islower(digit) ? absl::ascii_toupper(digit) : absl::ascii_tolower(digit);
    }
  });
  return text;
}

std::string draw_text(Draw& draw, ByteView bytes) {
  const Base& base = draw_base(draw);
  const std::string text = write_multibase(base, bytes);
  return base.any_case && draw.chance(30) ? in_mixed_case(draw, text) : text;
}

// Keeps the first character, which names the base.
std::string mistyped(Draw& draw, std::string text) {
  const std::size_t place = text.size() - (draw.chance(70) ? draw.below(text.size()) : 0);
  const std::size_t dropped = draw.below(2);
  const std::string typed = draw.chance(60)
                                ? draw_character(draw)
                                : draw.pick({"", "=", "0", "O", "l", "1", "8", "+", "-", "/", " "});
  return text.replace(place, dropped, typed);
}

Json draw_base_encode(Draw& draw) {
  return {{"base", draw_base(draw).name}, {"bytes", to_hex(draw_plain_bytes(draw))}};
}

Json draw_base_text(Draw& draw) {
  return {{"text", draw_text(draw, draw_plain_bytes(draw))}};
}

Json draw_mistyped_base_text(Draw& draw) {
  return {{"text", mistyped(draw, draw_text(draw, draw_plain_bytes(draw)))}};
}

// Libraries may refuse to cut a digest below 20 bytes.
Json draw_hash(Draw& draw) {
  const std::string function = draw.pick({"sha2-256", "sha2-512", "identity"});
  const Bytes bytes = draw_bytes(draw, function == "identity" ? 128 : 300);
  std::size_t size = function == "sha2-256" ? 32 : function == "sha2-512" ? 64 : bytes.size();
  if (function != "identity" && draw.chance(40)) {
    size = draw.between(20, size);
  }
  return {{"function", function}, {"bytes", to_hex(bytes)}, {"digest_bytes", size}};
}

std::string text_of(Draw& draw, const Cid& cid) {
  return cid.version == 0 ? cid.text() : draw_text(draw, cid.bytes());
}

Json draw_cid_text(Draw& draw) {
  return {{"text", text_of(draw, draw_any_cid(draw))}};
}

Json draw_damaged_cid_text(Draw& draw) {
  const Cid cid = draw_common_cid(draw);
  switch (draw.weighted({3, 3, 2})) {
    case 0:
      return {{"text", mistyped(draw, text_of(draw, cid))}};
    case 1:
      return {{"text", draw_text(draw, damaged(draw, cid.bytes()))}};
    default:
      return {{"text", draw_text(draw, cid.bytes())}};
  }
}

Json draw_cid_bytes(Draw& draw) {
  return {{"bytes", to_hex(draw_any_cid(draw).bytes())}};
}

// A bare multihash, or a version 0 that is spelled out, is a common mistake for a CID.
Json draw_damaged_cid_bytes(Draw& draw) {
  const Cid cid = draw_any_cid(draw);
  switch (draw.weighted({8, 1, 1})) {
    case 0:
      return {{"bytes", to_hex(damaged(draw, cid.bytes()))}};
    case 1:
      return {{"bytes", to_hex(cid.multihash())}};
    default:
      return {{"bytes", to_hex(varint(draw.below(4)) + varint(cid.codec) + cid.multihash())}};
  }
}

Json draw_encode(Draw& draw) {
  const Cid cid = draw_any_cid(draw);
  Json input = parts_of(cid);
  if (cid.version == 1) {
    input["base"] = draw_base(draw).name;
  }
  return input;
}

Json draw_convert(Draw& draw) {
  Cid cid = draw_common_cid(draw);
  if (cid.version == 0 && draw.chance(70)) {
    cid.version = 1;
    cid.codec = draw.chance(30) ? kRaw : kDagPb;
    cid.digest.resize(draw.chance(30) ? draw.between(20, 31) : 32);
  }
  return {{"text", cid.text()}, {"version", draw.chance(40) ? 1 : 0}};
}

using Table = std::vector<std::vector<std::string>>;

Table table_of(const std::string& text) {
  Table rows;
  for (const auto line : absl::StrSplit(text, absl::ByAnyChar("\r\n"), absl::SkipWhitespace())) {
    std::vector<std::string> cells = absl::StrSplit(line, ',');
    for (std::string& cell : cells) {
      std::erase(cell, '"');
      absl::StripAsciiWhitespace(&cell);
    }
    if (!std::ranges::all_of(cells, &std::string::empty)) {
      rows.push_back(std::move(cells));
    }
  }
  return rows;
}

void add_multibase_vectors(const std::string& name, const Table& rows, std::vector<Vector>& out) {
  const Bytes bytes = absl::StrReplaceAll(rows[0][1], {{"\\x00", Bytes(1, '\0')}});
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const std::string id = "vectors/multibase/" + name + "/" + rows[i][0];
    Json input = {{"text", rows[i][1]}, {"bytes", to_hex(bytes)}};
    out.push_back(
        {{id + "/decode", "Reads " + rows[i][0], kMultibase}, input, {"cid.base_decode"}});
    if (rows[0][0] == "encoding") {
      input["base"] = rows[i][0];
      out.push_back(
          {{id + "/encode", "Writes " + rows[i][0], kMultibase}, input, {"cid.base_encode"}});
    }
  }
}

void add_multihash_vectors(const Table& rows, std::vector<Vector>& out) {
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const std::string function = rows[i][0] == "sha3" ? "sha3-512" : rows[i][0];
    const Json input = {{"function", function},
                        {"digest_bytes", std::strtoul(rows[i][1].c_str(), nullptr, 10) / 8},
                        {"bytes", to_hex(rows[i][2])},
                        {"multihash", rows[i][3]}};
    out.push_back({{"vectors/multihash/" + std::to_string(i),
                    function + " cut to " + rows[i][1] + " bits", kMultihash},
                   input,
                   {"cid.hash"}});
  }
}

Result<std::vector<Vector>> read_vectors(const std::string& file) {
  std::vector<Vector> vectors;
  constexpr std::array<std::string_view, 4> kMultibaseFiles = {
      "basic", "leading_zero", "two_leading_zeros", "case_insensitivity"};
  const bool is_multihash = stem_of(file) == "test_cases";
  if (!file.ends_with(".csv") ||
      (!is_multihash && std::ranges::count(kMultibaseFiles, stem_of(file)) == 0)) {
    return vectors;
  }
  ASSAY_ASSIGN(const std::string text, read_text_file(file));
  const Table rows = table_of(text);
  if (rows.empty() || !rows[0][0].ends_with(is_multihash ? "algorithm" : "encoding")) {
    return fail({Errc::bad_syntax, "not the header of multibase or multihash vectors", 1, 0, file});
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].size() != (is_multihash ? 4 : 2)) {
      return fail({Errc::bad_syntax,
                   "row " + std::to_string(i + 1) + " has the wrong number of cells", 0, 0, file});
    }
  }
  if (is_multihash) {
    add_multihash_vectors(rows, vectors);
  } else {
    add_multibase_vectors(stem_of(file), rows, vectors);
  }
  return vectors;
}

void judge_vector(const Json& input, Trial& trial) {
  if (input.contains("multihash")) {
    expect_multihash(input, text_at(input, "multihash"), trial);
  } else if (input.contains("base")) {
    const Json args = {{"base", input.at("base")}, {"bytes", to_base64(hex_at(input, "bytes"))}};
    if (const auto reply = trial.ask("cid.base_encode", args)) {
      trial.expect_equal(input.at("text"), reply->at("text"), "writes the wrong text");
    }
  } else if (const auto reply = trial.ask("cid.base_decode", {{"text", input.at("text")}})) {
    trial.expect_equal(input.at("bytes"), to_hex(base64_at(*reply, "bytes")),
                       "reads the wrong bytes");
  }
}

void define(Suite& suite) {
  const Law base_decode{{"cid.base_decode"}, judge_base_decode};
  const Law parse{{"cid.parse"}, judge_parse};
  const Law decode{{"cid.decode"}, judge_decode};
  suite.add({"multibase/encode", "Any bytes are written in any base", kMultibase},
            {{"cid.base_encode"}, judge_base_encode}, Generator{draw_base_encode});
  suite.add(
      {"multibase/decode", "Any base is read, in either case where that is allowed", kMultibase},
      base_decode, Generator{draw_base_text});
  suite.add({"multibase/mistyped", "Text with a wrong character is refused", kMultibase},
            base_decode, Generator{draw_mistyped_base_text});
  suite.add({.id = "multihash/compute",
             .title = "Whole and cut digests have their code and length",
             .clause = kMultihash,
             .share = 0.5},
            {{"cid.hash"}, judge_hash}, Generator{draw_hash});
  suite.add({"parse/specification-example", "The specification's example", kCidDecoding}, parse,
            Json{{"text", "zb2rhe5P4gXftAwvA4eXQ5HJwsER2owDyS9sKaQRRVQPn93bA"}});
  suite.add({"parse/any", "The text of any CID gives its parts", kCidDecoding}, parse,
            Generator{draw_cid_text});
  suite.add({"parse/damaged", "Text that is not a CID is refused", kCidDecoding}, parse,
            Generator{draw_damaged_cid_text});
  suite.add({"decode/any", "The bytes of any CID give its parts", kCidDecoding}, decode,
            Generator{draw_cid_bytes});
  suite.add({.id = "decode/damaged",
             .title = "Bytes that are not a CID are refused",
             .clause = kCidDecoding,
             .share = 2},
            decode, Generator{draw_damaged_cid_bytes});
  suite.add({"encode/any", "Any parts give their CID", kCidVersions},
            {{"cid.encode"}, judge_encode}, Generator{draw_encode});
  suite.add(
      {"convert/any", "Only a dag-pb CID with a whole SHA-256 has both versions", kCidVersions},
      {{"cid.convert"}, judge_convert}, Generator{draw_convert});
  suite.vectors(read_vectors, {{"cid.base_decode"}, judge_vector});
}

const SuiteRegistration kSuite("cid", "CIDs, multibase and multihash", define);

}  // namespace
}  // namespace assay::conformance::ipld
