#include <algorithm>

#include "assay/base/text.hpp"
#include "assay/ipfs/car.hpp"
#include "assay/ipfs/dag_pb.hpp"
#include "assay/ipfs/ipns.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "assay/ipfs/pins.hpp"
#include "assay/ipfs/unixfs.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

using ipfs::BlockView;
using ipfs::Cid;

const std::string& text_of(const Json& value) {
  return value.get_ref<const std::string&>();
}

// A malformed argument is the caller's mistake, not a refusal, so these throw.
Bytes bytes_of(const Json& base64) {
  return from_base64(text_of(base64)).value();
}

Bytes hex_of(const Json& hex) {
  return from_hex(text_of(hex)).value();
}

std::uint64_t integer_of(const Json& decimal) {
  return std::stoull(text_of(decimal));
}

Result<ipfs::Base> base_of(const Json& name) {
  if (const auto base = ipfs::base_named(text_of(name))) {
    return *base;
  }
  return fail(Errc::unsupported, "no such base: " + quote(text_of(name)));
}

Result<Json> base_encode(const Json& args) {
  ASSAY_ASSIGN(const ipfs::Base base, base_of(args.at("base")));
  return Json{{"text", ipfs::to_multibase(base, bytes_of(args.at("bytes")))}};
}

Result<Json> base_decode(const Json& args) {
  ASSAY_ASSIGN(const Bytes bytes, ipfs::from_multibase(text_of(args.at("text"))));
  return Json{{"bytes", to_base64(bytes)}};
}

Result<Json> hash(const Json& args) {
  const auto code = ipfs::hash_named(text_of(args.at("function")));
  if (!code) {
    return fail(Errc::unsupported, "no such hash function");
  }
  ASSAY_ASSIGN(const Bytes multihash,
               ipfs::compute_multihash(*code, bytes_of(args.at("bytes")),
                                       args.at("digest_bytes").get<std::size_t>()));
  return Json{{"multihash", to_hex(multihash)}};
}

Result<Json> describe(const Cid& cid) {
  ASSAY_ASSIGN(const ipfs::MultihashView multihash, ipfs::decode_multihash(cid.multihash()));
  return Json{{"version", cid.version()},
              {"codec", std::to_string(static_cast<std::uint64_t>(cid.codec()))},
              {"hash", std::to_string(static_cast<std::uint64_t>(multihash.code))},
              {"digest", to_hex(multihash.digest)}};
}

Result<Json> parse_cid(const Json& args) {
  ASSAY_ASSIGN(const Cid cid, Cid::parse(text_of(args.at("text"))));
  return describe(cid);
}

Result<Json> decode_cid(const Json& args) {
  ASSAY_ASSIGN(const Cid cid, Cid::from_bytes(bytes_of(args.at("bytes"))));
  return describe(cid);
}

Result<Json> encode_cid(const Json& args) {
  const Bytes multihash = ipfs::encode_multihash(
      {static_cast<ipfs::HashCode>(integer_of(args.at("hash"))), hex_of(args.at("digest"))});
  ASSAY_ASSIGN(Cid cid, Cid::v1(static_cast<ipfs::Codec>(integer_of(args.at("codec"))), multihash));
  std::string text;
  if (args.at("version") == 0) {
    ASSAY_ASSIGN(cid, cid.to_v0());
    text = cid.to_string();
  } else {
    ASSAY_ASSIGN(const ipfs::Base base, base_of(args.at("base")));
    text = cid.to_string(base);
  }
  return Json{{"bytes", to_base64(cid.bytes())}, {"text", text}};
}

Result<Json> convert_cid(const Json& args) {
  ASSAY_ASSIGN(const Cid cid, Cid::parse(text_of(args.at("text"))));
  ASSAY_ASSIGN(const Cid other, args.at("version") == 0 ? cid.to_v0() : cid.to_v1());
  return Json{{"text", other.to_string()}};
}

Result<Json> decode_dag_pb(const Json& args) {
  ASSAY_ASSIGN(const auto node, ipfs::DagPbNode::decode(bytes_of(args.at("block"))));
  Json reply = {{"links", Json::array()}};
  for (const ipfs::DagPbLink& link : node.links) {
    Json& entry = reply["links"].emplace_back(Json{{"cid", link.cid.to_string()}});
    if (link.name) {
      entry["name"] = *link.name;
    }
    if (link.tsize) {
      entry["tsize"] = std::to_string(*link.tsize);
    }
  }
  if (node.data) {
    reply["data"] = to_base64(*node.data);
  }
  return reply;
}

Result<Json> encode_dag_pb(const Json& args) {
  ipfs::DagPbNode node;
  for (const Json& entry : args.at("links")) {
    ASSAY_ASSIGN(Cid cid, Cid::parse(text_of(entry.at("cid"))));
    ipfs::DagPbLink& link = node.links.emplace_back(std::move(cid));
    if (entry.contains("name")) {
      link.name = text_of(entry.at("name"));
    }
    if (entry.contains("tsize")) {
      link.tsize = integer_of(entry.at("tsize"));
    }
  }
  if (args.contains("data")) {
    node.data = bytes_of(args.at("data"));
  }
  ASSAY_ASSIGN(const Bytes block, node.encode());
  return Json{{"block", to_base64(block)}};
}

Json entry_of(const BlockView& block) {
  return {{"cid", block.cid().to_string()}, {"data", to_base64(block.data())}};
}

Result<ipfs::Block> block_of(const Json& entry) {
  ASSAY_ASSIGN(const Cid cid, Cid::parse(text_of(entry.at("cid"))));
  const Bytes data = bytes_of(entry.at("data"));
  ASSAY_ASSIGN(const BlockView block, BlockView::check(cid, data));
  return ipfs::Block(block);
}

Result<Json> read_car(const Json& args) {
  const Bytes archive = bytes_of(args.at("archive"));
  ipfs::ByteReader input(archive);
  ASSAY_ASSIGN(ipfs::CarReader reader, ipfs::CarReader::open(input));
  Json reply = {{"roots", Json::array()}, {"blocks", Json::array()}};
  for (const Cid& root : reader.roots()) {
    reply["roots"].push_back(root.to_string());
  }
  while (true) {
    ASSAY_ASSIGN(const std::optional<BlockView> block, reader.next());
    if (!block) {
      return reply;
    }
    reply["blocks"].push_back(entry_of(*block));
  }
}

Result<Json> verify_car(const Json& args) {
  ASSAY_TRY(read_car(args));
  return Json::object();
}

Result<Json> write_car(const Json& args) {
  std::vector<Cid> roots;
  for (const Json& root : args.at("roots")) {
    ASSAY_ASSIGN(roots.emplace_back(), Cid::parse(text_of(root)));
  }
  Bytes archive;
  ipfs::append_car_header(archive, roots);
  for (const Json& entry : args.at("blocks")) {
    ASSAY_ASSIGN(const ipfs::Block block, block_of(entry));
    ipfs::append_car_block(archive, block.cid(), block.data());
  }
  return Json{{"archive", to_base64(archive)}};
}

Result<Json> create_record(const Json& args) {
  Ed25519Key::Seed seed{};
  hex_of(args.at("seed")).copy(reinterpret_cast<char*>(seed.data()), seed.size());
  ASSAY_ASSIGN(const ipfs::Timestamp expires, ipfs::from_rfc3339(text_of(args.at("expires"))));
  const ipfs::IpnsRecord record{text_of(args.at("value")), integer_of(args.at("sequence")), expires,
                                integer_of(args.at("ttl"))};
  const auto form = args.at("v1").get<bool>() ? ipfs::IpnsForm::v1_and_v2 : ipfs::IpnsForm::v2;
  ASSAY_ASSIGN(const Bytes entry, ipfs::sign_ipns_record(ipfs::PrivateKey(seed), record, form));
  return Json{{"record", to_base64(entry)}};
}

Result<ipfs::IpnsRecord> verified(const Json& name, const Json& record) {
  ASSAY_ASSIGN(const ipfs::PeerId peer, ipfs::PeerId::parse(text_of(name)));
  return ipfs::verify_ipns_record(peer, bytes_of(record), std::chrono::system_clock::now());
}

Result<Json> verify_record(const Json& args) {
  ASSAY_ASSIGN(const ipfs::IpnsRecord record, verified(args.at("name"), args.at("record")));
  return Json{{"value", record.value},
              {"sequence", std::to_string(record.sequence)},
              {"ttl", std::to_string(record.ttl_ns)}};
}

Result<Json> select_record(const Json& args) {
  std::vector<ipfs::IpnsRecord> records;
  for (const Json& record : args.at("records")) {
    ASSAY_ASSIGN(records.emplace_back(), ipfs::read_trusted_ipns_record(bytes_of(record)));
  }
  if (records.empty()) {
    return fail(Errc::invalid, "there are no records");
  }
  return Json{{"index", std::ranges::min_element(records, ipfs::supersedes) - records.begin()}};
}

Result<void> take_step(ipfs::BlockStore& store, const Json& step,
                       const std::vector<ipfs::Block>& blocks) {
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  const std::string& action = text_of(step.at("do"));
  if (action == "collect") {
    ASSAY_TRY(ipfs::collect_garbage(change));
    return change.commit();
  }
  const ipfs::Block& block = blocks.at(step.at("block").get<std::size_t>());
  if (action == "put") {
    change.put(block);
  } else if (action == "unpin") {
    ASSAY_TRY(ipfs::unpin(change, block.cid()));
  } else {
    const bool is_direct = action == "pin-direct";
    ASSAY_TRY(ipfs::pin(change, block.cid(),
                        is_direct ? ipfs::PinKind::direct : ipfs::PinKind::recursive));
  }
  return change.commit();
}

Result<Json> run_history(const Json& args) {
  std::vector<ipfs::Block> blocks;
  for (const Json& entry : args.at("blocks")) {
    ASSAY_ASSIGN(ipfs::Block block, block_of(entry));
    blocks.push_back(std::move(block));
  }
  ipfs::MemoryStore store;
  Json outcomes = Json::array();
  for (const Json& step : args.at("steps")) {
    const bool done = take_step(store, step, blocks).has_value();
    Json present = Json::array();
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      if (store.has(blocks[i].cid())) {
        present.push_back(i);
      }
    }
    outcomes.push_back({{"done", done}, {"present", std::move(present)}});
  }
  return Json{{"outcomes", std::move(outcomes)}};
}

Result<Json> add_file(const Json& args) {
  const Bytes content = bytes_of(args.at("content"));
  ipfs::ByteReader input(content);
  const ipfs::FileLayout layout{args.at("cid_version"), args.at("chunk_bytes"),
                                args.at("links_max")};
  Json blocks = Json::array();
  const ipfs::BlockSink keep = [&blocks](const BlockView& block) -> Result<void> {
    blocks.push_back(to_base64(block.data()));
    return {};
  };
  ASSAY_ASSIGN(const ipfs::UnixFsFile file, ipfs::add_unixfs_file(input, layout, keep));
  return Json{{"cid", file.cid.to_string()}, {"blocks", std::move(blocks)}};
}

Result<Json> cat_file(const Json& args) {
  ipfs::MemoryStore store;
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  for (const Json& entry : args.at("blocks")) {
    ASSAY_ASSIGN(const ipfs::Block block, block_of(entry));
    change.put(block);
  }
  ASSAY_ASSIGN(const Cid root, Cid::parse(text_of(args.at("cid"))));
  ipfs::ByteRange range;
  if (args.contains("offset")) {
    range = {args.at("offset"), args.at("length")};
  }
  Bytes content;
  ASSAY_TRY(ipfs::read_unixfs_file(change, root, ipfs::append_to(content), range));
  return Json{{"content", to_base64(content)}};
}

const OperationRegistration kBaseEncode("cid.base_encode", base_encode,
                                        {"Writes multibase text.",
                                         "`base`: a name from the multibase table; `bytes`",
                                         "`text`"});
const OperationRegistration kBaseDecode("cid.base_decode", base_decode,
                                        {"Reads multibase text.", "`text`", "`bytes`"});
const OperationRegistration kHash(
    "cid.hash", hash,
    {"Computes a multihash.",
     "`function`: a name from the multicodec table, such as `sha2-256`; `bytes`; `digest_bytes`: "
     "the length to cut the digest to",
     "`multihash`: hex"});
const OperationRegistration kParse(
    "cid.parse", parse_cid,
    {"Reads a CID's text, in any base that the library has.", "`text`",
     "`version`: 0 or 1; `codec` and `hash`: codes, as decimal strings; `digest`: hex"});
const OperationRegistration kDecode("cid.decode", decode_cid,
                                    {"Reads a binary CID, with nothing after it.", "`bytes`",
                                     "As for `cid.parse`"});
const OperationRegistration kEncode(
    "cid.encode", encode_cid,
    {"Builds a CID from its parts.",
     "The reply of `cid.parse`, and for version 1 `base`: a name from the multibase table",
     "`bytes`; `text`"});
const OperationRegistration kConvert("cid.convert", convert_cid,
                                     {"Changes a CID's version. Rejected if it has no version 0.",
                                      "`text`; `version`", "`text`"});

const OperationRegistration kDagPbDecode(
    "dagpb.decode", decode_dag_pb,
    {"Reads a dag-pb block.", "`block`: bytes",
     "`links`: array of `{\"cid\",\"name\",\"tsize\"}`, with `tsize` a decimal string; `data`: "
     "bytes. What the block lacks is left out, but `links` is always there"});
const OperationRegistration kDagPbEncode(
    "dagpb.encode", encode_dag_pb,
    {"Writes a dag-pb block. Links that are out of order are either sorted or rejected.",
     "The reply of `dagpb.decode`", "`block`: bytes"});

const OperationRegistration kCarRead(
    "car.read", read_car,
    {"Reads a CARv1 archive. It need not check hashes.",
     "`archive`: bytes; optional `piece_bytes`: a library that can stream gets pieces of this size",
     "`roots`: array of CIDs; `blocks`: array of `{\"cid\",\"data\"}`, in order"});
const OperationRegistration kCarVerify(
    "car.verify", verify_car,
    {"Reads an archive, and rejects it if a block does not match its CID.", "`archive`: bytes",
     "An empty object"});
const OperationRegistration kCarWrite("car.write", write_car,
                                      {"Writes a CARv1 archive.", "The reply of `car.read`",
                                       "`archive`: bytes"});

const OperationRegistration kIpnsCreate(
    "ipns.create", create_record,
    {"Signs an IPNS record.",
     "`seed`: of an Ed25519 key, in hex; `value`: a path; `sequence` and `ttl` (nanoseconds): "
     "decimal strings; `expires`: RFC 3339; `v1`: whether to add the legacy fields",
     "`record`: bytes"});
const OperationRegistration kIpnsVerify(
    "ipns.verify", verify_record,
    {"Verifies a record for a name at the present time, and rejects an invalid one.",
     "`name`: a libp2p-key CID in base36; `record`: bytes",
     "`value`; `sequence` and `ttl`: decimal strings"});
const OperationRegistration kIpnsSelect("ipns.select", select_record,
                                        {"Picks the most recent of some valid records.",
                                         "`name`; `records`: array of bytes", "`index`: from 0"});

const OperationRegistration kPinsRun(
    "pins.run", run_history,
    {"Runs a history on an empty store that has no network. A step that fails does not end it.",
     "`blocks`: array of `{\"cid\",\"data\"}`, raw, dag-pb or dag-cbor; `steps`: array of "
     "`{\"do\",\"block\"}`, where `do` is `put`, `pin`, `pin-direct`, `unpin` or `collect` and "
     "`block` is an index",
     "`outcomes`: for each step `done`, whether it succeeded, and `present`, the indexes of the "
     "blocks that the store then has"});

const OperationRegistration kUnixFsAdd(
    "unixfs.add", add_file,
    {"Builds a file with fixed-size chunks, the balanced layout and SHA-256.",
     "`content`: bytes; `cid_version`: 0 with dag-pb leaves, or 1 with raw leaves; `chunk_bytes`; "
     "`links_max`",
     "`cid`; `blocks`: array of bytes, in any order"});
const OperationRegistration kUnixFsCat(
    "unixfs.cat", cat_file,
    {"Reads a file, and rejects an invalid or incomplete one.",
     "`cid`; `blocks`: array of `{\"cid\",\"data\"}`; optional `offset` and `length`, within the "
     "file",
     "`content`: bytes"});

}  // namespace
}  // namespace assay::conformance
