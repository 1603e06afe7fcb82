#pragma once

#include <fmt/core.h>

#include "assay/ontospace/chain/deploy.hpp"
#include "assay/ontospace/chain/embedded.hpp"
#include "rpc/anvil.hpp"
#include "rpc/http_transport.hpp"
#include "testing/ethereum.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

// The two kinds of chain, behind one set of controls.
namespace assay::ontospace::chain {

using testing::must;

constexpr std::uint64_t kGenesisSeconds = 1'700'000'000;
constexpr std::uint64_t kChainId = 1337;
constexpr std::size_t kAccounts = 4;
constexpr std::size_t kOwner = 0;  // Only this account's address differs between the kinds.

inline Key key_of(std::size_t account) {
  return must(Key::from_secret({static_cast<std::uint8_t>(account + 1)}));
}

// Has all three contracts from block 3 on, and makes blocks only when told to.
class TestChain {
 public:
  virtual ~TestChain() = default;

  Ledger& as(std::size_t account) { return *ledgers_.at(account); }
  BlockNumber head() { return must(as(kOwner).head()).number; }
  virtual void mine() = 0;
  // Drops the transactions of the blocks that it replaces.
  virtual void reorganise(std::uint64_t depth) = 0;

 protected:
  std::vector<std::unique_ptr<Ledger>> ledgers_;
};

class EmbeddedTestChain final : public TestChain {
 public:
  EmbeddedTestChain() : chain_({.chain_id = kChainId, .genesis_time_s = kGenesisSeconds}) {
    ledgers_.push_back(chain_.connect(EmbeddedChain::kOwner));
    for (std::size_t account = 1; account < kAccounts; ++account) {
      ledgers_.push_back(chain_.connect(key_of(account).address()));
    }
    for (int contract = 0; contract < 3; ++contract) {
      mine();
    }
  }

  void mine() override { chain_.mine(); }
  void reorganise(std::uint64_t depth) override { chain_.reorganise(depth); }

 private:
  EmbeddedChain chain_;
};

class AnvilTestChain final : public TestChain {
 public:
  explicit AnvilTestChain(std::vector<std::string> options = {}) {
    options.insert(options.end(),
                   {"--no-mining", "--order=fifo", fmt::format("--timestamp={}", kGenesisSeconds)});
    anvil_ = must(rpc::Anvil::start(testing::ethereum_tools(), kChainId, options,
                                    scratch_.path("anvil.log")));
    transport = rpc::http_transport(anvil_.url);
    // As on the embedded chain, time stands still.
    command("anvil_setBlockTimestampInterval", "[0]");
    for (std::size_t account = 0; account < kAccounts; ++account) {
      command("anvil_setBalance",
              fmt::format(R"(["{}","0xffffffffffffffffff"])", to_0x(key_of(account).address())));
    }
    const Pause pause = [this] {
      mine();
      return true;
    };
    contracts = must(deploy_sidechain(transport, key_of(kOwner), pause));
    const Contracts parent = must(deploy_anchor(transport, key_of(kOwner), pause));
    contracts.anchor = parent.anchor;
    contracts.deployed_at = parent.deployed_at;
    for (std::size_t account = 0; account < kAccounts; ++account) {
      ledgers_.push_back(open_rpc_ledger(transport, contracts, key_of(account)));
    }
  }

  void command(std::string_view method, std::string_view parameters) const {
    must(rpc::command_anvil(transport, method, parameters));
  }
  void mine() override { command("evm_mine", "[]"); }
  void reorganise(std::uint64_t depth) override {
    command("anvil_reorg", fmt::format("[{},[]]", depth));
  }
  void stop() { anvil_.process.reset(); }

  Transport transport;
  Contracts contracts;

 private:
  testing::Scratch scratch_;
  rpc::Anvil anvil_;
};

}  // namespace assay::ontospace::chain
