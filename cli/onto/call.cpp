#include <fmt/core.h>

#include <filesystem>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "cli/onto/chains.hpp"
#include "conformance/evm.hpp"

namespace assay::cli {
namespace {

using conformance::Json;

constexpr std::size_t kSourceMaxBytes = 1 << 20;

struct Settings {
  std::string file;
  std::string function;
  std::vector<std::string> words;
  std::string deployment;
  std::string store;
  std::optional<std::uint64_t> block;
  bool as_json = false;
};

Result<conformance::EvmSidechain> read_sidechain(const Settings& settings) {
  ASSAY_ASSIGN(const chain::Deployment deployment, chain::read_deployment(settings.deployment));
  const auto ledger = connect(deployment.sidechain);
  ASSAY_ASSIGN(const chain::Block head, ledger->head());
  const chain::BlockNumber block = settings.block.value_or(head.number + 1);
  if (block == 0 || block > head.number + 1) {
    return fail(Errc::invalid, fmt::format("--block is from 1 to {}", head.number + 1));
  }
  // Events never change, so the head has those of any block, whose own state may be pruned.
  ASSAY_ASSIGN(std::vector<chain::GraphEvent> events, ledger->events(0, UINT64_MAX, head.number));
  std::erase_if(events, [block](const chain::GraphEvent& event) { return event.block >= block; });
  return conformance::EvmSidechain{settings.store, std::move(events),
                                   deployment.sidechain.finality_depth, block};
}

Result<Exit> run(const Settings& settings) {
  ASSAY_ASSIGN(const std::string source, read_text_file(settings.file, kSourceMaxBytes));
  ASSAY_ASSIGN(const conformance::EvmSidechain sidechain, read_sidechain(settings));
  ASSAY_ASSIGN(conformance::Evm evm, conformance::Evm::start());
  const Json args = {{"sidechain", sidechain.to_json()},
                     {"file", std::filesystem::path(settings.file).filename().string()},
                     {"source", source},
                     {"name", settings.function},
                     {"words", settings.words}};
  ASSAY_ASSIGN(const Json reply, evm.ask("evm.call", args));
  const std::string outcome = reply.value("outcome", "");
  if (outcome == "stalled") {
    return fail(Errc::not_found,
                "no result: the store lacks a graph that the chain holds; let the node catch up");
  }
  std::string text;
  for (const Json& value : reply.value("values", Json::array())) {
    text += printable(value.get<std::string>()) + "\n";
  }
  if (outcome == "reverted") {
    text = "Reverted: " + printable(reply.value("reason", "")) + "\n";
  }
  ASSAY_TRY(write_stdout(settings.as_json ? conformance::dump_json(reply) + "\n" : text));
  return outcome == "returned" ? Exit::success : Exit::negative_verdict;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"FILE", &settings.file, "Solidity, which may import ./Graphs.sol", "", true});
  command.add({"FUNCTION", &settings.function, "The function to run", "", true});
  command.add({"ARGUMENT", &settings.words, "Its arguments"});
  add_deployment_option(command, settings.deployment);
  command.add(
      {"--store", &settings.store, "The store of a node, which may be running", "DIR", true});
  command.add({"--block", &settings.block, "Run as in this block (default: the next)", "N"});
  command.add({"--json", &settings.as_json, "Print for machines, with the gas used"});
  command.example(
      "assay onto call Triples.sol count did:ihash:... --deployment net/deployment.json "
      "--store net/node1");
  command.on_run([&settings] { return run(settings); });
}

const Registration kCall("onto call", "Try a contract that reads graphs, on a local EVM", define);

}  // namespace
}  // namespace assay::cli
