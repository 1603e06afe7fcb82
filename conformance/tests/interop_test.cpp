#include <gmock/gmock.h>

#include "assay/base/file.hpp"
#include "assay/ipfs/ipns.hpp"
#include "assay/node/loopback_test.hpp"
#include "conformance/implementation.hpp"
#include "conformance/json.hpp"
#include "testing/paths.hpp"
#include "testing/scratch.hpp"

// Our node against js-libp2p and Helia's Bitswap, through the bundled adapter.
namespace assay::conformance {
namespace {

using node::LoopbackNode;
using p2p::MuxerKind;
using testing::must;
using Type = p2p::KademliaMessage::Type;

constexpr std::size_t kMebibyte = 1 << 20;

// For what nothing acknowledges.
bool eventually(const std::function<bool()>& holds) {
  for (int tries = 0; tries < 1000; ++tries) {
    if (holds()) {
      return true;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return false;
}

struct Name {
  explicit Name(const ipfs::PrivateKey& key)
      : id(key.peer_id()),
        routing_key(ipfs::ipns_routing_key(id)),
        record(must(ipfs::sign_ipns_record(
            key, {"/ipfs/bafkqaaa", 1, must(ipfs::from_rfc3339("2200-01-01T00:00:00Z"))}))) {}

  ipfs::PeerId id;
  Bytes routing_key;
  Bytes record;
};

class Interop : public ::testing::Test {
 protected:
  void SetUp() override {
    const Implementation chosen = must(choose_implementations({"js-libp2p"})).at(0);
    if (!chosen.skipped_reason.empty()) {
      GTEST_SKIP() << "js-libp2p cannot run: " << chosen.skipped_reason;
    }
    adapter_ = must(start_adapter(chosen, {.timeout_seconds = 60}));
  }

  Json call(std::string_view operation, const Json& args) {
    const Reply reply = adapter_->call(operation, args);
    if (reply.kind != Reply::Kind::ok) {
      throw std::runtime_error(args.value("do", "") + ": " + reply.reason + reply.adapter_stderr);
    }
    return *reply.ok;
  }

  Json act(const std::string& action, Json args) {
    args["address"] = theirs.to_string();
    args["do"] = action;
    return call("wire.act", args);
  }

  void start(MuxerKind muxer, bool we_dial, const char* key_type = "Ed25519") {
    start_theirs(key_type);
    ours = node::start_node({.wire = {.muxers = {muxer}}});
    if (we_dial) {
      must(ours->connect(theirs));
    }
    their_view = act("identify", {{"to", ours->address().to_string()}});
    ASSERT_TRUE(eventually([&] { return ours->driver().counters().peers == 1; }));
  }

  void expect_identify_and_ping(MuxerKind muxer, bool we_dial) {
    EXPECT_EQ(their_view.at("muxer"), muxer == MuxerKind::yamux ? "/yamux/1.0.0" : "/mplex/6.7.0");
    EXPECT_THAT(their_view.at("agent").get<std::string>(), ::testing::StartsWith("assay/"));
    const node::ConnectedPeer our_view = node::peers_of(*ours).at(0);
    EXPECT_EQ(our_view.dialled, we_dial);
    EXPECT_THAT(our_view.agent, ::testing::HasSubstr("js-libp2p"));
    EXPECT_TRUE(node::ping(*ours, *theirs.peer));
    EXPECT_GE(act("ping", {{"to", ours->address().to_string()}}).at("milliseconds"), 0);
  }

  void expect_blocks() {
    const ipfs::Cid our_cid = node::put_raw(*ours, Bytes(kMebibyte, 'o'));
    EXPECT_EQ(must(ours->fetch_graph(their_cid)), 1U);
    EXPECT_TRUE(must(ours->store().read())->find(their_cid) == their_data);
    EXPECT_EQ(act("fetch", {{"cid", our_cid.to_string()}}).at("bytes"), kMebibyte);
  }

  void expect_providers() {
    const ipfs::Cid our_cid = node::put_raw(*ours, "provided");
    EXPECT_EQ(must(node::provide(*ours, our_cid)), 1U);
    EXPECT_TRUE(eventually([&] { return they_list_a_provider_of(our_cid); }));
    EXPECT_THAT(act("find_providers", {{"cid", our_cid.to_string()}}).at("providers"),
                ::testing::Contains(ours->address().peer->to_string()));
    act("provide", {{"cid", their_cid.to_string()}});
    EXPECT_TRUE(eventually([&] { return we_list_a_provider_of(their_cid); }));
    EXPECT_THAT(must(node::find_providers(*ours, their_cid)), ::testing::Contains(theirs.peer));
  }

  void expect_names() {
    const Name our_name(ours->key());
    EXPECT_EQ(must(ours->wait_for<std::size_t>([&](node::Node& node, const auto& done) {
                node.dht().put_name(our_name.id, our_name.record, done);
              })),
              1U);
    const Bytes reply = ask_them({.type = Type::get_value, .key = our_name.routing_key});
    EXPECT_EQ(must(p2p::decode_kademlia_message(reply)).record.value().value, our_name.record);

    const Name their_name(ipfs::PrivateKey::generate());
    const Json entry{{"key", to_base64(their_name.routing_key)},
                     {"value", to_base64(their_name.record)}};
    act("put", entry);
    const auto get_name = [&](node::Node& node, const auto& done) {
      node.dht().get_name(their_name.id, done);
    };
    EXPECT_EQ(must(ours->wait_for<p2p::Record>(get_name)).value, their_name.record);

    // A newcomer can have the record from nobody but us.
    call("wire.stop", {{"address", theirs.to_string()}});
    start_theirs("Ed25519");
    act("identify", {{"to", ours->address().to_string()}});
    EXPECT_EQ(act("get", entry).at("value"), entry.at("value"));
  }

  std::unique_ptr<LoopbackNode> ours;
  p2p::Multiaddr theirs;
  Json their_view;
  const Bytes their_data = Bytes(kMebibyte, 't');
  const ipfs::Cid their_cid = must(ipfs::BlockView::hash_v1(ipfs::Codec::raw, their_data)).cid();

  void start_theirs(const char* key_type) {
    const Json block{{"cid", their_cid.to_string()}, {"data", to_base64(their_data)}};
    const Json started =
        call("wire.start", {{"blocks", Json::array({block})}, {"key_type", key_type}});
    theirs = must(p2p::Multiaddr::parse(started.at("address").get<std::string>()));
  }

 private:
  Bytes ask_them(const p2p::KademliaMessage& request) {
    return must(ours->wait_for<Bytes>([&](node::Node& node, const auto& done) {
      node.host().request(node.host().connected_peer(*theirs.peer), p2p::Protocol::kademlia,
                          encode(request), [done](const Result<ByteView>& reply) {
                            done(reply ? Result<Bytes>(Bytes(*reply)) : fail(reply.error()));
                          });
    }));
  }

  bool they_list_a_provider_of(const ipfs::Cid& cid) {
    const Bytes reply = ask_them({.type = Type::get_providers, .key = cid.multihash()});
    return !must(p2p::decode_kademlia_message(reply)).provider_peers.empty();
  }

  bool we_list_a_provider_of(const ipfs::Cid& cid) {
    return must(ours->wait_for<bool>([&](node::Node& node, const auto& done) {
      done(!node.dht().store().providers(cid.multihash(), node::Driver::now()).empty());
    }));
  }

  std::unique_ptr<Adapter> adapter_;
};

class InteropRoles : public Interop,
                     public ::testing::WithParamInterface<std::tuple<MuxerKind, bool>> {};

TEST_P(InteropRoles, IdentifyPingBlocksProvidersAndNamesWorkEachWay) {
  const auto [muxer, we_dial] = GetParam();
  start(muxer, we_dial);
  expect_identify_and_ping(muxer, we_dial);
  expect_blocks();
  expect_providers();
  expect_names();
  EXPECT_EQ(ours->driver().counters().connections_dropped, 0U);
}

std::string name_of(const ::testing::TestParamInfo<InteropRoles::ParamType>& roles) {
  const auto [muxer, we_dial] = roles.param;
  return std::string(we_dial ? "Dialer" : "Listener") +
         (muxer == MuxerKind::yamux ? "OverYamux" : "OverMplex");
}

INSTANTIATE_TEST_SUITE_P(Wire, InteropRoles,
                         ::testing::Combine(::testing::Values(MuxerKind::yamux, MuxerKind::mplex),
                                            ::testing::Bool()),
                         name_of);

// js-libp2p cannot have an ECDSA identity: the tests of Noise have one.
TEST_F(Interop, PeersWithRsaAndSecp256k1KeysAreVerified) {
  for (const char* key_type : {"RSA", "secp256k1"}) {
    for (const bool we_dial : {false, true}) {
      SCOPED_TRACE(key_type);
      start(MuxerKind::yamux, we_dial, key_type);
      EXPECT_EQ(node::peers_of(*ours).at(0).contact->id, theirs.peer);
    }
  }
}

// Here our end is `assay node` itself.
class UnderlayInterop : public Interop {
 protected:
  ~UnderlayInterop() override { scratch.shell("test ! -e pid || kill $(cat pid)"); }

  // Returns its address.
  std::string start_node(const std::string& options) {
    const testing::Outcome started =
        scratch.shell("mkfifo greeting; assay node " + options +
                      " > greeting 2> log < /dev/null & echo $! > pid; head -1 greeting");
    return started.out.substr(0, started.out.find('\n'));
  }

  static Json example(const std::string& name) {
    return Json::parse(must(read_file(testing::source_path("examples/underlay/" + name))));
  }

  testing::Scratch scratch;
};

TEST_F(UnderlayInterop, AClientWithAnOrdinaryCborLibrarySendsAQueryAndReadsTheAnswer) {
  start_theirs("Ed25519");
  const std::string address = start_node("--accept " + theirs.peer->to_string());
  const Json unhashed_context = {{"@context", "http://127.0.0.1/context"}, {"name", "skipped"}};
  const Json documents = {example("name.jsonld"), unhashed_context, example("van-gogh.jsonld"),
                          example("birth-date.jsonld")};
  const Json answers =
      act("underlay", {{"to", address}, {"documents", documents}, {"piece", 7}}).at("answers");

  ASSERT_EQ(answers.size(), 2U);
  EXPECT_THAT(answers[0].dump(), ::testing::Not(::testing::HasSubstr("Q5582")));
  EXPECT_THAT(answers[1].dump(), ::testing::HasSubstr("1853-03-30"));
  scratch.write("answer.jsonld", answers[1].dump());
  scratch.write("query.jsonld", documents[3].dump());
  EXPECT_THAT(scratch.assay({"underlay", "verify", "answer.jsonld", "--with", "query.jsonld"}).out,
              ::testing::StartsWith("verified: results=1 "));
  EXPECT_THAT(scratch.read("log"), ::testing::HasSubstr("skipped a message"));
}

}  // namespace
}  // namespace assay::conformance
