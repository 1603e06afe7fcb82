#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "assay/base/temporary_folder.hpp"
#include "assay/ontospace/archive.hpp"
#include "assay/ontospace/chain/key.hpp"
#include "assay/ontospace/chain/merkle.hpp"
#include "assay/ontospace/document.hpp"
#include "bench/peers.hpp"
#include "conformance/evm.hpp"
#include "conformance/oracles/merkle.hpp"

namespace assay::bench {
namespace {

namespace chain = ontospace::chain;
using conformance::Json;

constexpr double kClaimedFactor = 10;
constexpr int kWarmUpRuns = 5;
const char* const kPrecompile = "byPrecompile";
const char* const kOpcode = "byOpcode";
const char* const kOracle = "byOracle";

// Each line has 100 bytes.
std::string document_of(std::size_t triples) {
  std::string text;
  for (std::size_t i = 0; i < triples; ++i) {
    text += fmt::format(
        "<http://example.org/item/{:06}> <http://example.org/label> \"{:x<35}\" .\n", i, i);
  }
  return text;
}

// One graph in a node's store, and an EVM with the contracts of Race.sol.
class Race {
 public:
  explicit Race(std::size_t triples) : document_(document_of(triples)) {}

  Result<void> attempt(const char* method, Trial& trial) {
    if (!evm_) {
      ASSAY_TRY(start());
    }
    ASSAY_ASSIGN(const Cost cost, read(method));
    trial.add_seconds(cost.seconds);
    costs_[method].push_back(cost);
    trial.set_note(describe(method));
    return trial.expect(cost.is_right, "the contract got other bytes");
  }

 private:
  struct Cost {
    double seconds;
    double gas;
    double transactions;
    double blocks;
    bool is_right;
  };

  Result<chain::GraphEvent> fill_store() {
    ASSAY_ASSIGN(folder_, make_temporary_folder());
    constexpr auto kWeave = ontospace::Weave::alg3;
    ASSAY_ASSIGN(const Sha256Digest ihash, ontospace::check_document(document_, kWeave));
    const chain::GraphEvent event{.graph = {"urn:graph", ihash, sha256(document_), 1}, .block = 1};
    ASSAY_ASSIGN(const auto disk, ontospace::open_folder_disk(*folder_));
    ASSAY_ASSIGN(const auto archive, ontospace::Archive::open(*disk, {}, kWeave));
    ASSAY_TRY(archive->put_document(event.graph.content_digest, document_));
    ASSAY_TRY(archive->append({{event}}, {}));
    return event;
  }

  // Every way runs a few times first, so that Node.js has compiled it and no gas is a first use's.
  Result<void> start() {
    ASSAY_ASSIGN(evm_, conformance::Evm::start());
    ASSAY_ASSIGN(const chain::GraphEvent event, fill_store());
    version_ = ontospace::version_of(event.graph).to_string();
    const conformance::EvmSidechain sidechain{*folder_, {event}, 0, event.block + 1};
    ASSAY_TRY(evm_->ask("evm.prepare_race", {{"sidechain", sidechain.to_json()}}));
    for (int run = 0; run < kWarmUpRuns; ++run) {
      for (const char* method : {kPrecompile, kOpcode, kOracle}) {
        ASSAY_TRY(read(method));
      }
    }
    return {};
  }

  Result<Cost> read(const char* method) {
    ASSAY_ASSIGN(const Json reply,
                 evm_->ask("evm.race", {{"method", method}, {"version", version_}}));
    return Cost{reply.value("seconds", 0.0), reply.value("gas", 0.0),
                reply.value("transactions", 0.0), reply.value("blocks", 0.0),
                reply.value("document_hash", "") == chain::to_0x(chain::keccak256(document_))};
  }

  double median(const char* method, double Cost::*measure) {
    std::vector<Cost>& costs = costs_[method];
    std::ranges::sort(costs, {}, measure);
    return costs[costs.size() / 2].*measure;
  }

  std::string describe(const char* method) {
    std::string note =
        fmt::format("for {} bytes, gas {}, transactions {}, blocks {}", document_.size(),
                    median(method, &Cost::gas), median(method, &Cost::transactions),
                    median(method, &Cost::blocks));
    if (method != kOracle || costs_[kPrecompile].empty()) {
      return note;
    }
    const auto verdict = [this](double Cost::*measure) {
      const double factor = median(kOracle, measure) / median(kPrecompile, measure);
      return fmt::format("{} ({:.1f}×)", factor >= kClaimedFactor ? "holds" : "fails", factor);
    };
    return note + fmt::format(". The paper's tenfold {} in time, {} in gas and {} in blocks",
                              verdict(&Cost::seconds), verdict(&Cost::gas), verdict(&Cost::blocks));
  }

  const std::string document_;
  TemporaryFolder folder_;
  std::string version_;
  std::optional<conformance::Evm> evm_;
  std::map<std::string, std::vector<Cost>> costs_;
};

Benchmark contract_read(std::size_t triples, bool in_quick_run) {
  const auto prepare = [triples](Peers& /*peers*/) -> Result<Contest> {
    const auto by = [race = std::make_shared<Race>(triples)](const char* method) -> Attempt {
      return [race, method](Trial& trial) { return race->attempt(method, trial); };
    };
    return Contest{triples,
                   "triples",
                   {reference(by(kPrecompile)),
                    {"Assay, by the paper's opcode", reports::Role::reference, by(kOpcode)},
                    {"Oracle", reports::Role::peer, by(kOracle)}}};
  };
  return {fmt::format("{}kB", triples / 10), prepare, in_quick_run};
}

Result<Contest> build_tree(Peers& peers) {
  constexpr std::size_t kLeaves = 1 << 14;
  constexpr std::size_t kLeafBytes = 128;
  const auto leaves = std::make_shared<std::vector<Bytes>>();
  for (std::size_t i = 0; i < kLeaves; ++i) {
    leaves->push_back(fmt::format("{:{}}", i, kLeafBytes));
  }
  const std::string root = conformance::merkle::tree_hash(*leaves);
  const Attempt build = [leaves, root](Trial& trial) {
    chain::MerkleTree tree;
    trial.time([&] { std::ranges::for_each(*leaves, [&](ByteView leaf) { tree.append(leaf); }); });
    return trial.expect(to_hex(as_bytes(tree.root())) == root, "the root is wrong");
  };
  const Attempt hash = [leaves](Trial& trial) -> Result<void> {
    trial.time([&] {
      for (const ByteView leaf : *leaves) {
        sha256(leaf);
        sha256(leaf.substr(0, 1 + 2 * sizeof(chain::Hash)));
      }
    });
    return {};
  };
  Contest contest{kLeaves, "leaves", {reference(build), machine_floor("SHA-256 alone", hash)}};
  const auto args = [leaves] {
    Json encoded = Json::array();
    std::ranges::transform(*leaves, std::back_inserter(encoded), to_base64);
    return Json{{"leaves", encoded}};
  };
  const auto complaint = [root](const Json& ok) {
    return ok.at("root") == root ? "" : "the root is wrong";
  };
  peers.enter(contest, {"merkle.root", args, complaint});
  return contest;
}

std::vector<Group> define(const Settings& /*settings*/) {
  return {
      {.id = "onto/contract-read",
       .title = "A contract gets a graph: directly, or from an oracle",
       .description =
           "The paper claims that a direct read is an order of magnitude faster. All three ways "
           "run on one EVM (EthereumJS, Prague) and one node's store, from a signed transaction "
           "until "
           "the contract has the graph. The oracle answers at once and is trusted. No time passes "
           "between blocks; where it does, the count of blocks decides. The notes under the "
           "figures give gas, transactions and blocks, and say where the claim holds.",
       .benchmarks = {contract_read(10, false), contract_read(100, true),
                      contract_read(1000, false)}},
      {.id = "onto/merkle",
       .title = "Build a Merkle tree",
       .description =
           "RFC 9162's tree over leaves of 128 bytes, kept so that it can give any proof.",
       .benchmarks = {{"leaves(16384)", build_tree}}}};
}

const Registration kChain(define);

}  // namespace
}  // namespace assay::bench
