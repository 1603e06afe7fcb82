#include <algorithm>
#include <set>

#include "assay/base/file.hpp"
#include "conformance/suites/ipfs/common.hpp"

namespace assay::conformance::ipld {
namespace {

const Clause kCheckedBlocks{"whoever verifies an archive checks every block against its CID", "",
                            true};

Json json_of(const Archive& archive, std::string (*spell_data)(ByteView) = to_hex) {
  Json json = {{"roots", Json::array()}, {"blocks", Json::array()}};
  for (const Cid& root : archive.roots) {
    json["roots"].push_back(root.text());
  }
  for (const Block& block : archive.blocks) {
    json["blocks"].push_back({{"cid", block.cid.text()}, {"data", spell_data(block.data)}});
  }
  return json;
}

Archive archive_of(const Json& json, Bytes (*read_data)(const Json&, const char*) = hex_at) {
  Archive archive;
  for (const Json& root : json.at("roots")) {
    archive.roots.push_back(cid_of(root));
  }
  for (const Json& block : json.at("blocks")) {
    archive.blocks.push_back({cid_of(block.at("cid")), read_data(block, "data")});
  }
  return archive;
}

// The specification says nothing of order or repeats, and a block inside its CID may be left out.
std::set<Block> contents_of(const Archive& archive) {
  std::set<Block> blocks(archive.blocks.begin(), archive.blocks.end());
  std::erase_if(blocks, [](const Block& block) { return block.cid.hash == kIdentity; });
  return blocks;
}

bool expect_same(const Archive& expected, const Archive& actual, Trial& trial) {
  if (expected.roots == actual.roots && contents_of(expected) == contents_of(actual)) {
    return true;
  }
  Finding finding{expected.roots != actual.roots ? "changes the roots" : "changes the blocks",
                  json_of(expected), json_of(actual)};
  if (std::ranges::any_of(expected.roots, &Cid::has_large_code) ||
      std::ranges::any_of(expected.blocks, &Cid::has_large_code, &Block::cid)) {
    finding.cause = "changes a code of more than 53 bits";
    finding.clause = kNumericDomain;
  }
  trial.fail(std::move(finding));
  return false;
}

void judge_reading(const Json& input, Standing standing, Trial& trial) {
  const Bytes bytes = hex_at(input, "archive");
  const Archive archive = read_car(bytes, standing);
  // Nor does it say which of two blocks with one CID counts.
  if (!std::ranges::all_of(archive.blocks, &Block::matches_its_cid)) {
    standing.leave_open();
  }
  Json args = input;
  args["archive"] = to_base64(bytes);
  if (const auto reply = ask_by_standing(trial, "car.read", args, standing)) {
    expect_same(archive, archive_of(*reply, base64_at), trial);
  }
}

void judge_read(const Json& input, Trial& trial) {
  judge_reading(input, Standing(), trial);
}

// Damage can leave a block that its codec cannot read, which a reader is free to notice.
void judge_damaged_read(const Json& input, Trial& trial) {
  Standing standing;
  standing.allow_refusal();
  judge_reading(input, standing, trial);
}

void judge_write(const Json& input, Trial& trial) {
  const Archive archive = archive_of(input);
  Standing standing;
  read_car(archive.bytes(), standing);
  const auto reply = ask_by_standing(trial, "car.write", json_of(archive, to_base64), standing);
  if (!reply) {
    return;
  }
  const Bytes bytes = base64_at(*reply, "archive");
  Standing written;
  const Archive actual = read_car(bytes, written);
  Finding finding{"writes the same blocks in other bytes", to_hex(archive.bytes()), to_hex(bytes)};
  if (written.settled()) {
    finding.cause = "writes " + (written.flaw().empty() ? "a header that is not strict dag-cbor "
                                                          "of version 1"
                                                        : written.flaw());
    trial.fail(std::move(finding));
  } else if (expect_same(archive, actual, trial) && bytes != archive.bytes()) {
    trial.differs(std::move(finding));
  }
}

void judge_verify(const Json& input, Trial& trial) {
  const Archive archive = archive_of(input);
  Standing standing;
  read_car(archive.bytes(), standing);
  if (!std::ranges::all_of(archive.blocks, &Block::matches_its_cid)) {
    standing.refuse("a block that does not match its CID", kCheckedBlocks);
  }
  ask_by_standing(trial, "car.verify", {{"archive", to_base64(archive.bytes())}}, standing);
}

// Each block is valid in its codec.
Block draw_block(Draw& draw) {
  constexpr std::array<std::uint64_t, 3> kCodecs = {kRaw, kDagPb, kDagCbor};
  constexpr std::array<std::uint64_t, 3> kHashes = {kSha256, kSha512, kIdentity};
  const std::uint64_t codec = kCodecs[draw.weighted({4, 3, 1})];
  const std::uint64_t hash = kHashes[draw.weighted({5, 1, 1})];
  Bytes data = draw_bytes(draw, hash == kIdentity ? 40 : 17'000);
  if (codec != kRaw) {
    data = codec == kDagPb ? bytes_field(1, data) : cbor_string(Cbor::bytes, data);
  }
  Cid cid = Cid::of(1, codec, data, hash);
  cid.version = cid.has_version_0() && draw.chance(70) ? 0 : 1;
  return {cid, data};
}

Archive draw_archive(Draw& draw, std::size_t blocks_max) {
  // Repeated blocks, no blocks, no roots and absent roots.
  const bool unresolved = draw.feature("unresolved items", 20);
  Archive archive;
  draw.repeat(unresolved ? 0 : 1, blocks_max, [&] {
    Block block = draw_block(draw);
    if (unresolved || std::ranges::count(archive.blocks, block) == 0) {
      archive.blocks.push_back(std::move(block));
    }
  });
  // From 24 on, the length of the array takes a byte of its own.
  draw.repeat(unresolved ? 0 : 1, draw.chance(5) ? 30 : 3, [&] {
    const bool absent = archive.blocks.empty() || (unresolved && draw.chance(30));
    archive.roots.push_back(absent ? draw_common_cid(draw) : draw.pick(archive.blocks).cid);
  });
  return archive;
}

Json with_pieces(Draw& draw, const Bytes& archive) {
  Json input = {{"archive", to_hex(archive)}};
  if (draw.chance(50)) {
    input["piece_bytes"] = 1 + archive.size() / 200 + draw.edgy(100);
  }
  return input;
}

Json draw_sound_archive(Draw& draw) {
  return with_pieces(draw, draw_archive(draw, 6).bytes());
}

Bytes draw_odd_value(Draw& draw) {
  const std::vector<Bytes> values = {cbor_head(Cbor::natural, 0),
                                     cbor_head(Cbor::natural, 3),
                                     cbor_head(Cbor::negative, 0),
                                     cbor_head(Cbor::simple, 22),
                                     cbor_head(Cbor::simple, 21),
                                     cbor_string(Cbor::text, "1"),
                                     cbor_array({}),
                                     cbor_map({}),
                                     cbor_string(Cbor::bytes, Cid().bytes())};
  return draw.pick(values);
}

Bytes draw_odd_header(Draw& draw, const Cid& root) {
  std::vector<std::pair<std::string, Bytes>> entries = {
      {"version", cbor_head(Cbor::natural, 1)}, {"roots", cbor_array({cbor_link(root.bytes())})}};
  const std::size_t kind = draw.weighted({1, 3, 2, 1, 1});
  if (kind == 0) {
    entries.erase(entries.begin() + (draw.chance(50) ? 1 : 0));
  } else if (kind == 1) {
    const std::size_t which = draw.chance(30) ? 1 : 0;
    entries[which].second = draw_odd_value(draw);
  } else if (kind == 2) {
    entries[1].second = cbor_array({draw_odd_value(draw)});
  } else if (kind == 3) {
    entries[1].second = cbor_array({cbor_link(damaged(draw, root.bytes()))});
  } else {
    entries.emplace_back("extra", draw_odd_value(draw));
  }
  return cbor_map(entries);
}

// The damage is to the header's meaning, to a part under a true length, or to the lengths too.
Json draw_damaged_archive(Draw& draw) {
  const Archive archive = draw_archive(draw, 3);
  std::vector<Bytes> parts = archive.parts();
  const std::size_t level = draw.weighted({2, 3, 2, 1});
  if (level == 0) {
    parts[0] = draw_odd_header(draw, archive.roots.empty() ? Cid() : archive.roots[0]);
  } else if (level == 1) {
    disturb(draw, parts);
  }
  std::ranges::transform(parts, parts.begin(), with_length);
  if (level == 2) {
    disturb(draw, parts);
  }
  const Bytes bytes = joined(parts);
  return with_pieces(draw, level == 3 ? bytes.substr(0, draw.below(bytes.size())) : bytes);
}

Json draw_contents(Draw& draw) {
  return json_of(draw_archive(draw, 6));
}

Json draw_tampered_contents(Draw& draw) {
  Archive archive = draw_archive(draw, 4);
  if (!archive.blocks.empty() && draw.chance(80)) {
    Block& block = archive.blocks[draw.below(archive.blocks.size())];
    block.data = damaged(draw, block.data);
  }
  return json_of(archive);
}

// An archive describes itself, so the oracle gives the answer. Version 2 is left out.
Result<std::vector<Vector>> read_vectors(const std::string& file) {
  if (!file.ends_with(".car")) {
    return std::vector<Vector>();
  }
  ASSAY_ASSIGN(const Bytes bytes, read_file(file));
  Standing standing;
  read_car(bytes, standing);
  if (standing.kind() == Standing::Kind::open) {
    return std::vector<Vector>();
  }
  const std::string name = folder_name_of(file) + "/" + stem_of(file);
  return std::vector<Vector>{
      {{"vectors/" + name, "Reads " + name, car_clause("Format Description")},
       {{"archive", to_hex(bytes)}}}};
}

void define(Suite& suite) {
  const Clause format = car_clause("Format Description");
  const Law read{{"car.read"}, judge_read};
  suite.add({"read/any", "Any archive is read, whole or in pieces", format}, read,
            Generator{draw_sound_archive});
  suite.add({.id = "read/damaged",
             .title = "A broken header or section is refused",
             .clause = format,
             .share = 3},
            {{"car.read"}, judge_damaged_read}, Generator{draw_damaged_archive});
  suite.add({"write/any", "Any roots and blocks are written", format}, {{"car.write"}, judge_write},
            Generator{draw_contents});
  suite.add({"verify/tampered", "A changed block is noticed", kCheckedBlocks},
            {{"car.verify"}, judge_verify}, Generator{draw_tampered_contents});
  suite.vectors(read_vectors, read);
}

const SuiteRegistration kSuite("car", "CARv1 archives", define);

}  // namespace
}  // namespace assay::conformance::ipld
