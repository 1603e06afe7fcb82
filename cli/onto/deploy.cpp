// What a sidechain's operator does: make keys, deploy, register nodes and tether.

#include <fmt/core.h>

#include <filesystem>

#include "assay/base/file.hpp"
#include "assay/base/iri.hpp"
#include "assay/base/text.hpp"
#include "cli/onto/chains.hpp"
#include "conformance/json.hpp"

namespace assay::cli {
namespace {

using chain::Deployment;
using chain::Key;
using chain::to_0x;

bool exists(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

Result<Exit> print(const std::string& text) {
  ASSAY_TRY(write_stdout(text));
  return Exit::success;
}

Result<Exit> show_key(const std::string& path) {
  if (!exists(path)) {
    ASSAY_TRY(Key::generate().write(path));
    fmt::print(stderr, "Made a new key in {}\n", printable(path));
  }
  ASSAY_ASSIGN(const Key key, Key::read(path));
  return print(to_0x(key.address()) + "\n");
}

void define_key(Command& command) {
  auto& path = command.settings<std::string>();
  command.add({"FILE", &path, "The key's file; a new one is readable by you alone", "", true});
  command.example("assay onto key node1.key");
  command.on_run([&path] { return show_key(path); });
}

struct DeploySettings {
  std::string path;
  std::string key;
  std::optional<std::string> url;
  std::optional<std::string> parent_url;
  std::optional<std::string> parent_key;
  Deployment wanted{.parent = chain::Contracts()};
  std::string leaf_mode = "full";
  double wait_s = kWaitDefaultSeconds;
};

// Deploying costs gas, so its outcome is never left unsaid.
Result<void> save(const std::string& path, const Deployment& deployment) {
  Result<void> written = write_file(path, to_json(deployment));
  if (!written) {
    fmt::print(stderr, "The contracts are deployed. Keep this:\n{}", to_json(deployment));
  }
  return written;
}

Result<Deployment> deploy_sidechain(const DeploySettings& settings, const Key& key) {
  if (!settings.url) {
    return fail(Errc::invalid, "give --rpc, the URL of a node of the sidechain");
  }
  Deployment deployment = settings.wanted;
  if (deployment.batch_exponent > chain::kBatchExponentMax || deployment.graph_max_bytes == 0) {
    return fail(Errc::invalid, fmt::format("--batch-exponent is at most {}, and --max-graph-bytes "
                                           "at least 1",
                                           chain::kBatchExponentMax));
  }
  deployment.leaf_mode = chain::parse_leaf_mode(settings.leaf_mode).value();
  deployment.parent.reset();
  ASSAY_ASSIGN(deployment.sidechain, chain::deploy_sidechain(transport_to(*settings.url), key,
                                                             patience(settings.wait_s)));
  deployment.sidechain.url = *settings.url;
  deployment.sidechain.finality_depth = settings.wanted.sidechain.finality_depth;
  ASSAY_TRY(save(settings.path, deployment));
  return deployment;
}

// The file of an earlier run, which this one can only give a parent.
Result<Deployment> resume(const DeploySettings& settings) {
  ASSAY_ASSIGN(Deployment deployment, chain::read_deployment(settings.path));
  const std::string& url = deployment.sidechain.url;
  if (deployment.parent || !settings.parent_url || settings.url.value_or(url) != url) {
    return fail({Errc::invalid, "this sidechain is deployed already; name a new file for another",
                 0, 0, settings.path});
  }
  return deployment;
}

Result<Exit> deploy(const DeploySettings& settings) {
  if (settings.path == "-" || settings.path.empty()) {
    return fail(Errc::invalid, "--deployment names the file to write");
  }
  ASSAY_ASSIGN(const Key key, Key::read(settings.key));
  ASSAY_ASSIGN(const Key parent_key, settings.parent_key ? Key::read(*settings.parent_key) : key);
  ASSAY_ASSIGN(Deployment deployment,
               exists(settings.path) ? resume(settings) : deploy_sidechain(settings, key));
  if (settings.parent_url) {
    ASSAY_ASSIGN(deployment.parent, chain::deploy_anchor(transport_to(*settings.parent_url),
                                                         parent_key, patience(settings.wait_s)));
    deployment.parent->url = *settings.parent_url;
    deployment.parent->finality_depth = settings.wanted.parent->finality_depth;
    ASSAY_TRY(save(settings.path, deployment));
  }
  return print(to_json(deployment));
}

void define_deploy(Command& command) {
  auto& settings = command.settings<DeploySettings>();
  Deployment& wanted = settings.wanted;
  command.add({"--deployment", &settings.path,
               "The file to write, of which every node and auditor gets a copy", "FILE", true});
  command.add({"--rpc", &settings.url, "The sidechain's JSON-RPC endpoint", "URL"});
  command.add({"--key", &settings.key, "The key that will own the contracts", "FILE", true});
  command.add({"--parent-rpc", &settings.parent_url,
               "The chain to tether to; a later run can add it", "URL"});
  command.add({"--parent-key", &settings.parent_key, "Another key for the parent chain", "FILE"});
  command.add({"--finality", &wanted.sidechain.finality_depth,
               "The depth at which a block is final (X); 0 if finality is instant", "BLOCKS"});
  command.add({"--parent-finality", &wanted.parent->finality_depth, "The same on the parent chain",
               "BLOCKS"});
  command.add({"--weave", &wanted.weave, "The variant of iHash", "", false, {"alg3", "both"}});
  command.add({"--max-graph-bytes", &wanted.graph_max_bytes, "The largest version document", "N"});
  command.add({"--batch-exponent", &wanted.batch_exponent, "A tether batch has 2^N events", "N"});
  command.add({.names = "--leaf-mode",
               .target = &settings.leaf_mode,
               .help = "What a batch's leaves hold; only `full` binds a graph's content",
               .choices = {"full", "pair", "tx"}});
  add_wait_option(command, settings.wait_s);
  command.example(
      "assay onto deploy --deployment chain.json --key owner.key --rpc http://127.0.0.1:8545");
  command.on_run([&settings] { return deploy(settings); });
}

struct RegisterSettings {
  std::string node;
  std::string url;
  std::string deployment;
  std::string key;
  double wait_s = kWaitDefaultSeconds;
};

Result<Exit> register_node(const RegisterSettings& settings) {
  const auto node = chain::array_from_0x<chain::Address>(settings.node);
  if (!node) {
    // Not quoted, for it may be a private key given by mistake.
    return fail(Errc::invalid, "ADDRESS has 40 hex digits; `assay onto key FILE` prints it");
  }
  const std::string& url = settings.url;
  if (!is_iri(url) || (!url.starts_with("http://") && !url.starts_with("https://")) ||
      url.size() > chain::kNameMaxBytes) {
    return fail(Errc::invalid, quote(url) + " is not a node's URL, such as http://127.0.0.1:8001");
  }
  ASSAY_ASSIGN(const Deployment deployment, chain::read_deployment(settings.deployment));
  ASSAY_ASSIGN(const Key key, Key::read(settings.key));
  const auto ledger = connect(deployment.sidechain, key);
  ASSAY_ASSIGN(const chain::Receipt receipt,
               confirm(*ledger, ledger->register_node(*node, url), settings.wait_s));
  return print(fmt::format("Registered {} in block {}\n", to_0x(*node), receipt.block));
}

void define_register(Command& command) {
  auto& settings = command.settings<RegisterSettings>();
  command.add({"ADDRESS", &settings.node, "The address of the node's key", "", true});
  command.add({"URL", &settings.url, "Where the other nodes reach it", "", true});
  add_deployment_option(command, settings.deployment);
  command.add({"--key", &settings.key, "The key that deployed the sidechain", "FILE", true});
  add_wait_option(command, settings.wait_s);
  command.example(
      "assay onto register $(assay onto key node1.key) http://127.0.0.1:8001 "
      "--deployment chain.json --key owner.key");
  command.on_run([&settings] { return register_node(settings); });
}

struct NodesSettings {
  std::string deployment;
  bool as_json = false;
};

Result<Exit> list_nodes(const NodesSettings& settings) {
  ASSAY_ASSIGN(const Deployment deployment, chain::read_deployment(settings.deployment));
  const auto ledger = connect(deployment.sidechain);
  ASSAY_ASSIGN(const chain::Block head, ledger->head());
  ASSAY_ASSIGN(const std::uint64_t events, ledger->event_count(head.number));
  ASSAY_ASSIGN(const std::vector<chain::RegisteredNode> nodes, ledger->nodes(head.number));
  conformance::Json json = {{"eventCount", events}, {"nodes", conformance::Json::array()}};
  std::string table;
  for (const chain::RegisteredNode& node : nodes) {
    json["nodes"].push_back(
        {{"nodeId", to_0x(node.id)}, {"url", node.url}, {"progress", node.progress}});
    table += fmt::format("{}  {}  {} of {} events\n", to_0x(node.id), printable(node.url),
                         node.progress, events);
  }
  return print(settings.as_json ? conformance::dump_json(json) + "\n" : table);
}

void define_nodes(Command& command) {
  auto& settings = command.settings<NodesSettings>();
  add_deployment_option(command, settings.deployment);
  command.add({"--json", &settings.as_json, "Print for machines"});
  command.example("assay onto nodes --deployment chain.json");
  command.on_run([&settings] { return list_nodes(settings); });
}

struct TetherSettings {
  std::string deployment;
  std::string key;
  bool flush = false;
  double wait_s = kWaitDefaultSeconds;
};

Result<Exit> tether(const TetherSettings& settings) {
  ASSAY_ASSIGN(const Deployment deployment, read_tethered_deployment(settings.deployment));
  ASSAY_ASSIGN(const Key key, Key::read(settings.key));
  const auto sidechain = connect(deployment.sidechain);
  const auto parent = connect(*deployment.parent, key);
  for (bool is_first = true;; is_first = false) {
    ASSAY_ASSIGN(const std::optional<chain::Batch> batch,
                 tether_once(*sidechain, *parent, deployment, settings.flush, settings.wait_s));
    if (!batch) {
      const char* advice = settings.flush ? "" : "; --flush anchors a batch that is not full";
      fmt::print(stderr, "Nothing {}to anchor{}\n", is_first ? "" : "more ", advice);
      return Exit::success;
    }
    ASSAY_TRY(print(fmt::format("Anchored events {} to {} under root {}\n", batch->first,
                                batch->first + batch->count - 1, to_hex(as_bytes(batch->root)))));
  }
}

void define_tether(Command& command) {
  auto& settings = command.settings<TetherSettings>();
  add_deployment_option(command, settings.deployment);
  command.add({"--key", &settings.key, "The key that deployed on the parent chain", "FILE", true});
  command.add({"--flush", &settings.flush, "Also anchor a last batch that is not full"});
  add_wait_option(command, settings.wait_s);
  command.example("assay onto tether --deployment chain.json --key owner.key --flush");
  command.on_run([&settings] { return tether(settings); });
}

const Registration kKey("onto key", "Print a key's address, making the key if need be", define_key);
const Registration kDeploy("onto deploy", "Put the contracts on an Ethereum chain", define_deploy);
const Registration kRegister("onto register", "Admit a node to a sidechain, or change its URL",
                             define_register);
const Registration kNodes("onto nodes", "List a sidechain's nodes and their progress",
                          define_nodes);
const Registration kTether("onto tether", "Anchor the final events on the parent chain",
                           define_tether);

}  // namespace
}  // namespace assay::cli
