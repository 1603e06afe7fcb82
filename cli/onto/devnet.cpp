#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/base/temporary_folder.hpp"
#include "assay/base/text.hpp"
#include "cli/onto/chains.hpp"
#include "conformance/bundled.hpp"
#include "conformance/engine/system.hpp"
#include "conformance/json.hpp"
#include "rpc/anvil.hpp"

namespace assay::cli {
namespace {

namespace fs = std::filesystem;
using chain::Key;
using conformance::Json;

constexpr std::uint64_t kSidechainId = 31337;
constexpr std::uint64_t kParentId = 31338;
constexpr std::uint64_t kNodesMax = 32;
constexpr double kBlockMinSeconds = 0.01;
constexpr double kTetherIntervalSeconds = 0.5;

struct Settings {
  std::optional<std::string> folder;
  std::uint64_t nodes = 3;
  std::uint64_t port = 0;
  double block_s = 0.5;
  std::uint64_t finality_depth = 2;
  bool no_tether = false;
  bool as_json = false;
};

// The folder of the bundled adapter that brings anvil.
Result<std::string> install_tools() {
  ASSAY_ASSIGN(const auto bundle, conformance::bundled_adapters());
  const auto tools = std::ranges::find(bundle, "ethereum", &conformance::BundledAdapter::name);
  if (tools == bundle.end()) {
    return fail(Errc::not_found, "the bundled adapter `ethereum` is missing; install Assay again");
  }
  if (!is_installed(*tools)) {
    fmt::print(stderr, "Installing anvil with npm, as `assay adapters install ethereum` does\n");
    ASSAY_TRY(install(*tools));
  }
  return conformance::data_folder() + "/adapters/" + tools->name;
}

// Two chains and some nodes, which stop with the object.
class Devnet {
 public:
  Devnet(Settings settings, fs::path folder)
      : settings_(std::move(settings)), folder_(std::move(folder)) {}

  Result<void> start() {
    ASSAY_ASSIGN(const std::string tools, install_tools());
    ASSAY_ASSIGN(sidechain_, start_chain(tools, kSidechainId, "sidechain.log"));
    ASSAY_ASSIGN(parent_, start_chain(tools, kParentId, "parent.log"));
    ASSAY_TRY(deploy());
    for (std::uint64_t number = 1; number <= settings_.nodes; ++number) {
      ASSAY_TRY(start_node(number));
    }
    return write_file(folder_ / "devnet.json", describe(true));
  }

  std::string describe(bool as_json) const {
    Json json = {{"sidechain", sidechain_.url},
                 {"parent", parent_.url},
                 {"deployment", deployment_path()},
                 {"key", key_path()},
                 {"nodes", Json::array()}};
    std::string text = fmt::format("sidechain   {}\nparent      {}\n", sidechain_.url, parent_.url);
    for (const Node& node : nodes_) {
      json["nodes"].push_back({{"url", node.url},
                               {"pid", node.process->pid()},
                               {"store", node.store},
                               {"key", node.store + ".key"}});
      text += fmt::format("node {:<6} {}\n", json["nodes"].size(), node.url);
    }
    text += fmt::format("deployment  {}\n", printable(deployment_path()));
    return as_json ? conformance::dump_json(json) + "\n" : text;
  }

  // Until an interruption. A node may be killed, to see what the others do; a chain may not.
  Result<void> run() {
    const auto parent = connect(*deployment_.parent, owner_);
    while (!conformance::interrupted()) {
      if (!sidechain_.process->is_running() || !parent_.process->is_running()) {
        return fail(Errc::io, "a chain has stopped");
      }
      for (Node& node : nodes_) {
        if (!node.process->is_running() && !std::exchange(node.is_reported_down, true)) {
          fmt::print(stderr, "The node at {} has stopped\n", node.url);
        }
      }
      if (!settings_.no_tether) {
        const auto batch = tether_once(*ledger_, *parent, deployment_, true, kWaitDefaultSeconds);
        if (!batch && !conformance::interrupted()) {
          tell("could not tether: " + batch.error().describe());
        }
      }
      for (const chain::Pause pause = patience(kTetherIntervalSeconds); pause();) {
      }
    }
    return {};
  }

 private:
  struct Node {
    std::unique_ptr<rpc::Child> process;
    std::string url;
    std::string store;
    bool is_reported_down = false;
  };

  std::string deployment_path() const { return folder_ / "deployment.json"; }
  std::string key_path() const { return folder_ / "owner.key"; }

  // Gas is free, so that any new key can write. Idle blocks are what makes events final.
  Result<rpc::Anvil> start_chain(const std::string& tools, std::uint64_t id,
                                 const char* log) const {
    return rpc::Anvil::start(tools, id,
                             {fmt::format("--block-time={}", settings_.block_s), "--mixed-mining",
                              "--base-fee=0", "--gas-price=0", "--disable-min-priority-fee"},
                             folder_ / log);
  }

  Result<void> deploy() {
    ASSAY_TRY(owner_.write(key_path()));
    const chain::Pause pause = patience(kWaitDefaultSeconds);
    ASSAY_ASSIGN(deployment_.sidechain,
                 chain::deploy_sidechain(transport_to(sidechain_.url), owner_, pause));
    ASSAY_ASSIGN(deployment_.parent,
                 chain::deploy_anchor(transport_to(parent_.url), owner_, pause));
    deployment_.sidechain.url = sidechain_.url;
    deployment_.sidechain.finality_depth = settings_.finality_depth;
    deployment_.parent->url = parent_.url;
    deployment_.parent->finality_depth = settings_.finality_depth;
    ledger_ = connect(deployment_.sidechain, owner_);
    return write_file(deployment_path(), to_json(deployment_));
  }

  Result<void> start_node(std::uint64_t number) {
    Node node{.store = folder_ / fmt::format("node{}", number)};
    const Key key = Key::generate();
    ASSAY_TRY(key.write(node.store + ".key"));
    const std::uint64_t port = settings_.port == 0 ? 0 : settings_.port + number - 1;
    ASSAY_ASSIGN(node.process, rpc::Child::start({conformance::program_path(), "onto", "serve",
                                                  "--store", node.store, "--http",
                                                  fmt::format("127.0.0.1:{}", port), "--deployment",
                                                  deployment_path(), "--key", node.store + ".key"},
                                                 node.store + ".log"));
    ASSAY_ASSIGN(const std::string address, node.process->await_word_after("http://"));
    node.url = "http://" + address;
    ASSAY_TRY(
        confirm(*ledger_, ledger_->register_node(key.address(), node.url), kWaitDefaultSeconds));
    nodes_.push_back(std::move(node));
    return {};
  }

  const Settings settings_;
  const fs::path folder_;
  const Key owner_ = Key::generate();
  chain::Deployment deployment_;
  rpc::Anvil sidechain_;
  rpc::Anvil parent_;
  std::unique_ptr<chain::Ledger> ledger_;
  std::vector<Node> nodes_;  // Last, so that they stop before their chain.
};

Result<fs::path> make_folder(const std::string& wanted) {
  std::error_code cause;
  fs::create_directories(wanted, cause);
  if (cause || !fs::is_empty(wanted, cause)) {
    return fail({Errc::invalid, "the chains start empty, so --dir takes a new or empty folder", 0,
                 0, wanted});
  }
  return fs::absolute(wanted, cause);
}

Result<void> run_in(const fs::path& folder, const Settings& settings) {
  Devnet devnet(settings, folder);
  ASSAY_TRY(devnet.start());
  ASSAY_TRY(write_stdout(devnet.describe(settings.as_json)));
  fmt::print(stderr, "Ready. Ctrl-C stops it all.\n");
  return devnet.run();
}

Result<Exit> run(const Settings& settings) {
  if (settings.nodes > kNodesMax || settings.port > UINT16_MAX + 1 - settings.nodes ||
      !(settings.block_s >= kBlockMinSeconds)) {
    return fail(Errc::invalid, fmt::format("--nodes is at most {}, a port at most {} and "
                                           "--block-time at least {}",
                                           kNodesMax, UINT16_MAX, kBlockMinSeconds));
  }
  conformance::catch_interruptions();
  TemporaryFolder temporary;
  if (!settings.folder) {
    ASSAY_ASSIGN(temporary, make_temporary_folder());
  }
  ASSAY_ASSIGN(const fs::path folder, make_folder(temporary ? *temporary : *settings.folder));
  const Result<void> outcome = run_in(folder, settings);
  if (!outcome && !conformance::interrupted()) {
    return fail(outcome.error());
  }
  return Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"--dir", &settings.folder,
               "A new folder for keys, stores and logs (default: a temporary one)", "DIR"});
  command.add({"--nodes", &settings.nodes, "How many nodes to start", "N"});
  command.add({"--port", &settings.port, "The first node's port; 0 means any free ones", "PORT"});
  command.add({"--block-time", &settings.block_s, "The time between idle blocks", "SECONDS"});
  command.add({"--finality", &settings.finality_depth, "The depth of a final block", "BLOCKS"});
  command.add({"--no-tether", &settings.no_tether, "Leave anchoring to `assay onto tether`"});
  command.add({"--json", &settings.as_json, "Print one line for machines, as in DIR/devnet.json"});
  command.example("assay onto devnet --dir net --port 8001");
  command.on_run([&settings] { return run(settings); });
}

const Registration kDevnet("onto devnet", "Run two chains and three nodes on loopback", define);

}  // namespace
}  // namespace assay::cli
