#include "assay/base/check.hpp"
#include "assay/base/iri.hpp"
#include "assay/containers/operation.hpp"
#include "assay/containers/signify.hpp"
#include "assay/ipfs/car.hpp"
#include "assay/ipfs/car_selection.hpp"
#include "assay/ipfs/dag.hpp"
#include "assay/ipfs/internal/pack.hpp"
#include "assay/ipfs/ipns.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "assay/ipfs/unixfs.hpp"
#include "assay/node/address.hpp"
#include "assay/ontospace/names.hpp"
#include "assay/p2p/multiaddr.hpp"
#include "assay/prototypes/path.hpp"
#include "assay/underlay/uri.hpp"
#include "fuzz/target.hpp"
#include "fuzz/targets/blocks.hpp"

namespace assay::fuzz {
namespace {

template <class Value, class Write>
void check_round_trip(Result<Value> (*parse)(std::string_view), Write write, ByteView input) {
  if (const Result<Value> value = parse(input)) {
    ASSAY_CHECK(parse(std::invoke(write, *value)) == *value);
  }
}

// Every kind of name, in text and in binary.
void read_identifier(ByteView input) {
  using ipfs::Cid;
  check_round_trip(
      Cid::parse, [](const Cid& cid) { return cid.to_string(); }, input);
  check_round_trip(Cid::from_bytes, &Cid::bytes, input);
  check_round_trip(ipfs::PeerId::parse, &ipfs::PeerId::to_string, input);
  check_round_trip(ipfs::PublicKey::decode, &ipfs::PublicKey::encode, input);
  check_round_trip(ipfs::from_rfc3339, ipfs::to_rfc3339, input);
  check_round_trip(p2p::Multiaddr::parse, &p2p::Multiaddr::to_string, input);
  check_round_trip(p2p::Multiaddr::decode, &p2p::Multiaddr::encode, input);
  check_round_trip(proto::MutablePath::parse, &proto::MutablePath::to_string, input);
  check_round_trip(
      underlay::Uri::parse, [](const auto& uri) { return uri.to_string(); }, input);
  check_round_trip(containers::Capability::parse, &containers::Capability::urn, input);
  check_round_trip(containers::ContainerId::parse, &containers::ContainerId::text, input);
  check_round_trip(containers::parse_key_iri, containers::key_iri, input);
  check_round_trip(ontospace::VersionName::parse, &ontospace::VersionName::to_string, input);
  static_cast<void>(ipfs::from_multibase(input));
  static_cast<void>(ipfs::PrivateKey::decode(input));
  static_cast<void>(containers::parse_secret_key_iri(input));
  static_cast<void>(underlay::parse_node_uri(input));
  static_cast<void>(proto::parse_path(input));
  static_cast<void>(node::parse_knowledge_base_address(input));
  ASSAY_CHECK(!is_iri(input) || proto::decode_name(proto::encode_name(input)) == input);
}

Seeds identifier_seeds() {
  const ipfs::PrivateKey key({1});
  const ipfs::Cid cid = ipfs::Cid::v0(sha256(""));
  const std::string peer = key.peer_id().to_string();
  const auto address = p2p::Multiaddr::parse("/ip6/::1/tcp/80/p2p/" + peer).value();
  const containers::Capability capability(1024, 0, {1}, {2});
  return {cid.to_string(),
          cid.to_string(ipfs::Base::base36),
          Bytes(cid.to_v1().bytes()),
          peer,
          key.encode(),
          key.public_key().encode(),
          "2024-02-29T01:02:03.5+01:00",
          address.to_string(),
          address.encode(),
          "/ipns/" + peer + "/prototypes/7",
          "/ipns/" + peer + "/knowledgebases/ex%3Aa",
          "ul:/ipfs/" + cid.to_string() + "#_:c14n1",
          capability.urn(),
          containers::ContainerId{capability}.text(),
          containers::key_iri({3}),
          ontospace::VersionName{{4}, 5}.to_string(),
          "http://u@[::1]:8/é?q#f"};
}

// Whatever comes as one piece of binary: an archive, a block of each codec, a record, a pack.
void read_binary(ByteView input) {
  ipfs::ByteReader reader(input);
  if (Result<ipfs::CarReader> archive = ipfs::CarReader::open(reader)) {
    while (archive->next().value_or(std::nullopt)) {
    }
  }
  for (const ipfs::Codec codec : {ipfs::Codec::dag_pb, ipfs::Codec::dag_cbor}) {
    std::vector<ipfs::CidView> links;
    static_cast<void>(ipfs::LinkReader().read(ipfs::Cid::v1(codec, sha256("")), input, links));
  }
  static const ipfs::PeerId name = ipfs::PrivateKey({1}).peer_id();
  static_cast<void>(ipfs::read_trusted_ipns_record(input));
  static_cast<void>(ipfs::verify_ipns_record(name, input, {}));

  std::array<ipfs::internal::PackSlot, 4> slots{};
  input.copy(reinterpret_cast<char*>(slots.data()), sizeof(slots));
  const ipfs::internal::PackView pack = {input, slots};
  std::vector<ipfs::internal::BlockTable::Entry> entries;
  pack.list(entries);
  for (const auto& [multihash, data] : entries) {
    ASSAY_CHECK(data.end() <= input.end());
    static_cast<void>(pack.find(multihash));
  }
}

Seeds binary_seeds() {
  const Bytes node =
      ipfs::DagPbNode{{{ipfs::Cid::v0(sha256("")), "a", 1}}, "data"}.encode().value();
  const ipfs::Cid cid = ipfs::Cid::v0(sha256(node));
  Bytes archive;
  ipfs::append_car_header(archive, {&cid, 1});
  const Bytes cbor = archive.substr(1);
  ipfs::append_car_block(archive, cid, node);
  const ipfs::IpnsRecord record = {"/ipfs/x", 1, ipfs::Timestamp(std::chrono::days(1))};
  return {node, cbor, archive,
          ipfs::sign_ipns_record(ipfs::PrivateKey({1}), record, ipfs::IpnsForm::v1_and_v2).value()};
}

void read_unixfs(ByteView input) {
  ipfs::MemoryStore store;
  ipfs::Transaction change = std::move(store.write().value());
  const ipfs::Cid root = put_graph(input, change);
  // A few blocks can stand for a file of any size.
  const auto discard = [](ByteView /*bytes*/) { return Result<void>(); };
  static_cast<void>(ipfs::read_unixfs_file(change, root, discard, {input.size() % 5, 1000}));
  static_cast<void>(ipfs::resolve_unixfs_path(change, root.to_string() + "/a/b"));
  using Scope = ipfs::CarSelection::Scope;
  static_cast<void>(ipfs::write_car(change, {root, {"a"}, Scope::entity, {0, 1000}}, discard));
}

Seeds unixfs_seeds() {
  ipfs::MemoryStore store;
  ipfs::Transaction change = std::move(store.write().value());
  const auto put = [&](const ipfs::BlockView& block) {
    change.put(block);
    return Result<void>();
  };
  ipfs::ByteReader content("some content");
  const ipfs::Cid file = ipfs::add_unixfs_file(content, {0, 4, 2}, put).value().cid;
  const auto folder = [&](const std::string& link, const Bytes& data) {
    const Bytes block = ipfs::DagPbNode{{{file, link, 1}}, data}.encode().value();
    change.put(ipfs::BlockView::hash_v0(block).value());
    return spell_graph(change, ipfs::Cid::v0(sha256(block)));
  };
  return {spell_graph(change, file), folder("a", "\x08\x01"),
          folder("85a", "\x08\x05\x12\x01\x01\x28\x22\x30\x80\x02")};
}

const Target kIdentifiers("identifiers", read_identifier, identifier_seeds);
const Target kBinary("ipld", read_binary, binary_seeds);
const Target kUnixFs("unixfs", read_unixfs, unixfs_seeds);

}  // namespace
}  // namespace assay::fuzz
