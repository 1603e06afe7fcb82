// What needs no Ethereum node. rpc/ledgers_test.cpp holds both ledgers to one behaviour.

#include <gmock/gmock.h>
#include <sys/stat.h>

#include "assay/base/file.hpp"
#include "assay/ontospace/chain/abi.hpp"
#include "assay/ontospace/chain/audit.hpp"
#include "assay/ontospace/chain/embedded.hpp"
#include "assay/ontospace/chain/internal/calls.hpp"
#include "assay/ontospace/chain/merkle.hpp"
#include "assay/ontospace/chain/rpc_ledger.hpp"
#include "assay/ontospace/chain/transaction.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::ontospace::chain {
namespace {

using testing::fails;
using testing::must;

constexpr std::uint64_t kNowSeconds = 1'700'000'000;

Hash filled(std::uint8_t byte) {
  Hash hash;
  hash.fill(byte);
  return hash;
}

TEST(Transaction, IsSignedAsInTheExampleOfEip155) {
  const Key key = must(Key::from_secret(filled(0x46)));
  const Transaction transfer{.chain_id = 1,
                             .nonce = 9,
                             .gas_limit = 21'000,
                             .fee_max = 20'000'000'000,
                             .to = to_array<Address>(Bytes(20, '\x35')),
                             .value_wei = 1'000'000'000'000'000'000};
  EXPECT_EQ(to_0x(key.address()), "0x9d8a62f656a8d1615c1294fd71e9cfb3e4855a4f");
  EXPECT_EQ(to_hex(sign(transfer, key)),
            "f86c098504a817c800825208943535353535353535353535353535353535353535880de0b6b3a764000080"
            "25a028ef61340bd939bc2195fe537567866003e1a15d3c71ff63e1590620aa636276a067cbe9d8997f761a"
            "ecb703304b3800ccf555c9f3dc64214b297fb1966a3b6d83");
}

TEST(Rlp, ChangesFormAtItsBoundaries) {
  EXPECT_EQ(to_hex(rlp::integer(0) + rlp::integer(127) + rlp::integer(128)), "807f8180");
  EXPECT_EQ(to_hex(rlp::string(ByteView("\0", 1)) + rlp::list("")), "00c0");
  EXPECT_EQ(to_hex(rlp::string(Bytes(55, 'a')).substr(0, 2)), "b761");
  EXPECT_EQ(to_hex(rlp::string(Bytes(56, 'a')).substr(0, 3)), "b83861");
  EXPECT_EQ(to_hex(rlp::list(Bytes(256, 'a')).substr(0, 4)), "f9010061");
}

TEST(Abi, ACallReadsBackAndNoPrefixOfItDoes) {
  const Announcement graph{std::string(64, 'n'), filled(1), filled(2), 3};
  const Bytes calldata = to_calldata(graph);
  EXPECT_EQ(to_hex(calldata.substr(0, 4)), "10dddb49");
  EXPECT_EQ(std::get<Announcement>(from_calldata(calldata).value()), graph);
  for (std::size_t size = 0; size < calldata.size(); ++size) {
    EXPECT_FALSE(from_calldata(calldata.substr(0, size))) << size;
  }
}

TEST(Abi, AHugeNumberSaturatesAndAHugeOffsetFails) {
  const Bytes words(2 * abi::kWordBytes, '\xFF');
  abi::Reader reader(words);
  EXPECT_EQ(reader.integer(), UINT64_MAX);
  EXPECT_TRUE(reader.check());
  EXPECT_EQ(reader.bytes(), "");
  EXPECT_FALSE(reader.check());
}

TEST(KeyFile, IsPrivateAndNeverReplaced) {
  const testing::Scratch scratch;
  const std::string path = scratch.path("key");
  const Key key = Key::generate();
  must(key.write(path));
  EXPECT_EQ(scratch.shell("stat -c %a key").out, "600\n");
  EXPECT_TRUE(fails(Key::generate().write(path), Errc::invalid, "does not exist yet"));
  EXPECT_EQ(must(Key::read(path)).address(), key.address());

  must(write_file(path, "\xEF\xBB\xBF\r\n" + std::string(63, '0') + "1\r\n"));
  EXPECT_EQ(to_0x(must(Key::read(path)).address()), "0x7e5f4552091a69125d5dfcb7b8c2659029395bdf");
  must(write_file(path, std::string(64, 'f')));
  EXPECT_TRUE(fails(Key::read(path), Errc::invalid, "order"));
  chmod(path.c_str(), 0640);
  EXPECT_TRUE(fails(Key::read(path), Errc::invalid, "chmod 600"));
}

TEST(MerkleTree, ProvesThingsOfEverySizeThatItHasHad) {
  MerkleTree tree;
  std::vector<TreeHead> heads;
  for (int leaf = 0; leaf < 35; ++leaf) {
    tree.append(std::to_string(leaf));
    heads.push_back({tree.size(), tree.root()});
  }
  for (const TreeHead& head : heads) {
    EXPECT_EQ(tree.root(head.size), head.root);
    for (std::uint64_t i = 0; i < head.size; ++i) {
      const Hash leaf = leaf_hash(std::to_string(i));
      EXPECT_TRUE(verify_inclusion(leaf, i, tree.inclusion_path(i, head.size), head));
      EXPECT_TRUE(verify_consistency(heads[i], tree.consistency_path(i + 1, head.size), head));
    }
  }
}

class DurableLedgerFile : public ::testing::Test {
 protected:
  Result<std::unique_ptr<Ledger>> open() const {
    return open_embedded_ledger(scratch.path("ledger"), [] { return kNowSeconds; });
  }
  static Submission add(Ledger& ledger, std::uint64_t second) {
    return must(ledger.add_graph({"urn:a", {}, {}, (kNowSeconds + second) * 1000}));
  }
  static std::uint64_t count(Ledger& ledger) {
    return must(ledger.event_count(must(ledger.head()).number));
  }
  // Returns the file's content.
  Bytes grow(std::uint64_t second) const {
    add(*must(open()), second);
    return scratch.read("ledger");
  }

  testing::Scratch scratch;
};

TEST_F(DurableLedgerFile, GivesTheSameChainWhenOpenedAgain) {
  auto ledger = must(open());
  const Submission sent = add(*ledger, 1);
  EXPECT_EQ(add(*ledger, 1).refusal, Revert::duplicate_version);
  EXPECT_EQ(add(*ledger, 901).refusal, Revert::bad_argument);
  must(ledger->set_progress(1));
  must(ledger->register_node({1}, "http://node"));
  must(ledger->anchor({2}, {0, 1, {3}}));
  const Block head = must(ledger->head());
  EXPECT_TRUE(fails(open(), Errc::io, "another process"));
  ledger.reset();
  ledger = must(open());
  EXPECT_EQ(must(ledger->head()), head);
  EXPECT_EQ(must(ledger->receipt(sent.transaction)).value().event_index, 0);
  EXPECT_EQ(must(ledger->nodes(head.number)).at(0).progress, 1);
  EXPECT_EQ(must(ledger->batch({2}, 0, head.number)), (Batch{0, 1, {3}}));
}

TEST_F(DurableLedgerFile, SurvivesACrashAtAnyByteOfAWrite) {
  const std::size_t whole = grow(1).size();
  const Bytes content = grow(2);
  for (std::size_t size = whole; size < content.size(); ++size) {
    scratch.write("ledger", content.substr(0, size));
    ASSERT_EQ(count(*must(open())), 1) << size;
  }
  EXPECT_EQ(grow(2), content);
}

TEST_F(DurableLedgerFile, IsLeftAloneIfDamagedOrNewer) {
  const std::size_t first_end = grow(1).size();
  const Bytes content = grow(2);
  for (std::size_t place = content.find('\n') + 1; place < first_end; ++place) {
    Bytes damaged = content;
    damaged[place] ^= 2;
    scratch.write("ledger", damaged);
    ASSERT_TRUE(fails(open(), Errc::invalid, "damaged at byte 15")) << place;
    ASSERT_EQ(scratch.read("ledger"), damaged);
  }
  scratch.write("ledger", "assay ledger 2\n");
  EXPECT_TRUE(fails(open(), Errc::unsupported, "newer"));
}

TEST(EmbeddedChain, PutsOrphansIntoALaterBlockOrForgetsThem) {
  EmbeddedChain chain;
  const auto ledger = chain.connect(EmbeddedChain::kOwner);
  const Hash kept = must(ledger->register_node({1}, "a")).transaction;
  chain.mine();
  chain.reorganise(9, EmbeddedChain::Orphans::pending_again);
  EXPECT_FALSE(must(ledger->receipt(kept)));
  chain.mine();
  EXPECT_EQ(must(ledger->receipt(kept)).value().block, 2);
  must(ledger->register_node({2}, "b"));
  chain.drop_pending();
  EXPECT_EQ(must(ledger->nodes(chain.mine().number)).size(), 1);
  chain.set_reachable(false);
  EXPECT_TRUE(fails(ledger->head(), Errc::io));
}

TEST(Deployment, ReadsBackAndNamesWhatIsWrong) {
  const Deployment deployment{.sidechain = {"http://a", 1, 2, 3, Address{4}, Address{5}},
                              .parent = Contracts{.url = "http://b", .anchor = Address{6}},
                              .weave = "both",
                              .leaf_mode = LeafMode::pair};
  const std::string json = to_json(deployment);
  EXPECT_EQ(must(parse_deployment(json)), deployment);
  const auto with = [&json](std::string_view old_text, std::string_view new_text) {
    return parse_deployment(
        std::string(json).replace(json.find(old_text), old_text.size(), new_text));
  };
  EXPECT_TRUE(fails(with("\"version\": 1", "\"version\": 2"), Errc::unsupported, "newer"));
  EXPECT_TRUE(fails(with("0x06", "0x"), Errc::invalid, "\"parent.anchor\" must be an address"));
  EXPECT_TRUE(fails(with("registry", "x"), Errc::invalid, "\"sidechain.registry\" is missing"));
  EXPECT_TRUE(fails(with("Exponent\": 8", "Exponent\": 64"), Errc::invalid, "at most 16"));
  EXPECT_TRUE(fails(with("\"both\"", "both"), Errc::bad_syntax, "line 3, column 12"));
  EXPECT_TRUE(
      fails(parse_deployment(std::string(30'000, '[') + std::string(30'000, ']')), Errc::invalid));
}

TEST(RpcLedger, TakesNoNonsenseForAnAnswer) {
  for (const char* reply : {"", "<html>", "[]", "{}", "1e999", R"({"result":null})",
                            R"({"result":"0x10000000000000000"})", R"({"error":7})",
                            R"({"error":{"message":"\u001b[2J","data":[]}})"}) {
    const Result<Block> head =
        open_rpc_ledger([reply](const std::string&) { return reply; }, {}, {})->head();
    ASSERT_TRUE(fails(head, Errc::io)) << reply;
    EXPECT_EQ(head.error().message.find('\x1B'), std::string::npos);
  }
}

TEST(RpcLedger, ReadsARevertAsEachClientWritesIt) {
  const std::string output = to_0x(abi::selector("NotANode()"));
  for (const std::string& error :
       {R"({"code":3,"message":"execution reverted","data":")" + output + "\"}",
        R"({"code":-32000,"message":"Execution reverted","data":")" + output + "\"}",
        R"({"code":-32015,"message":"VM execution error.","data":"Reverted )" + output + "\"}",
        R"({"code":-32603,"message":"reverted with custom error","data":{"data":")" + output +
            "\"}}"}) {
    const Transport node = [&error](const std::string& request) -> std::string {
      const bool estimates = request.find("eth_estimateGas") != std::string::npos;
      return estimates ? "{\"error\":" + error + "}" : R"({"result":"0x01"})";
    };
    const auto ledger =
        open_rpc_ledger(node, {.chain_id = 1, .registry = Address{1}}, Key::generate());
    EXPECT_EQ(must(ledger->set_progress(1)).refusal, Revert::not_a_node) << error;
  }
}

}  // namespace
}  // namespace assay::ontospace::chain
