// What only a real chain has.

#include <gmock/gmock.h>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "rpc/chains_test.hpp"
#include "testing/paths.hpp"

namespace assay::ontospace::chain {
namespace {

using testing::fails;

Result<Receipt> register_self(AnvilTestChain& chain, Ledger& ledger) {
  ASSAY_ASSIGN(const Submission sent, ledger.register_node(ledger.account(), "http://node"));
  chain.mine();
  return await_success(ledger, sent, [] { return false; });
}

TEST(RealChain, TakesLegacyTransactionsBeforeLondon) {
  ASSAY_NEED_ETHEREUM();
  AnvilTestChain chain({"--hardfork=berlin"});
  EXPECT_GT(must(register_self(chain, chain.as(kOwner))).gas_used, 21'000);
  EXPECT_EQ(must(chain.as(1).nodes(chain.head())).size(), 1);
}

TEST(RealChain, TakesAVersionAfterLyingIdle) {
  ASSAY_NEED_ETHEREUM();
  AnvilTestChain chain;
  Ledger& ledger = chain.as(kOwner);
  must(register_self(chain, ledger));
  chain.command("anvil_removeBlockTimestampInterval", "[]");
  chain.command("evm_increaseTime", "[86400]");
  const Submission sent =
      must(ledger.add_graph({"urn:a", {}, {}, (kGenesisSeconds + 86400) * 1000}));
  chain.mine();
  EXPECT_EQ(must(await_success(ledger, sent, [] { return false; })).event_index, 0);
}

TEST(RealChain, IsReadWhereBatchesOfRequestsAreRefused) {
  ASSAY_NEED_ETHEREUM();
  AnvilTestChain chain;
  must(register_self(chain, chain.as(kOwner)));
  const Transport no_batches = [&chain](const std::string& request) -> Result<std::string> {
    return request.starts_with('[') ? R"({"id":null,"error":{"code":-32600,"message":"no"}})"
                                    : chain.transport(request);
  };
  EXPECT_EQ(must(open_rpc_ledger(no_batches, chain.contracts, {})->nodes(chain.head())),
            must(chain.as(1).nodes(chain.head())));
}

TEST(RealChain, SaysWhatIsWrongWithItsSettings) {
  ASSAY_NEED_ETHEREUM();
  AnvilTestChain chain;
  Contracts other = chain.contracts;
  other.chain_id = 5;
  EXPECT_TRUE(fails(open_rpc_ledger(chain.transport, other, {})->head(), Errc::invalid,
                    "serves chain 1337"));
  other = chain.contracts;
  other.registry = Address{9};
  EXPECT_TRUE(fails(open_rpc_ledger(chain.transport, other, key_of(kOwner))->set_progress(1),
                    Errc::invalid, "no contract at 0x09"));
  EXPECT_TRUE(fails(open_rpc_ledger(chain.transport, chain.contracts, {})->set_progress(1),
                    Errc::invalid, "needs a key"));
  EXPECT_TRUE(fails(deploy_anchor(chain.transport, key_of(kAccounts), [] { return false; }),
                    Errc::io, "insufficient funds"));
  EXPECT_TRUE(fails(deploy_anchor(chain.transport, key_of(kOwner), [] { return false; }),
                    Errc::timed_out, "making blocks"));
  chain.stop();
  EXPECT_TRUE(fails(chain.as(1).head(), Errc::io, "cannot reach the chain at http://127.0.0.1:"));
}

TEST(HttpTransport, RefusesWhatIsNotAUrl) {
  for (const char* url : {"", "127.0.0.1:1", "ws://127.0.0.1:1", "http://", "http://:1",
                          "http://127.0.0.1:99999999999", "http://127.0.0.1:1/\r\nX: y"}) {
    EXPECT_TRUE(fails(rpc::http_transport(url)("{}"), Errc::invalid, "not a chain's URL")) << url;
  }
}

TEST(Bytecode, IsWhatTheSourceCompilesTo) {
  ASSAY_NEED_ETHEREUM();
  const testing::Scratch scratch;
  const std::string chain = testing::source_path("impl/ontospace/chain");
  const testing::Outcome compiled = scratch.shell(fmt::format(
      "ln -s {}/node_modules . && cp {}/*.mjs . && node bytecode.mjs {}/contracts/*.sol",
      shell_quote(testing::ethereum_tools()),
      shell_quote(testing::source_path("conformance/adapters/ethereum")), shell_quote(chain)));
  ASSERT_EQ(compiled.status, 0) << compiled.err;
  EXPECT_TRUE(compiled.out == must(read_file(chain + "/internal/bytecode.hpp")))
      << "run `.ci/checks/solidity --update`";
}

}  // namespace
}  // namespace assay::ontospace::chain
