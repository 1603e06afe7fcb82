#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "assay/base/file.hpp"
#include "assay/base/internal/advice.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"
#include "assay/ipfs/pins.hpp"
#include "cli/answer.hpp"
#include "cli/command.hpp"
#include "cli/node_link.hpp"
#include "cli/store_option.hpp"
#include "cli/store_systems.hpp"
#include "reports/format.hpp"

namespace assay::cli {
namespace {

using Json = nlohmann::ordered_json;
using reports::counted;

struct Settings {
  StoreOption store;
  NetworkOptions network;
  std::vector<std::string> cids;
  bool direct = false;
  bool dry_run = false;
  bool json = false;
};

Result<Exit> print(const Settings& settings, const Json& json, const std::string& text) {
  constexpr auto kOnBadText = Json::error_handler_t::replace;
  ASSAY_TRY(write_stdout(settings.json ? json.dump(-1, ' ', false, kOnBadText) + "\n" : text));
  return Exit::success;
}

std::string describe(const ipfs::BlockCount& count) {
  return fmt::format("{} ({})", counted(count.blocks, "block"), counted(count.bytes, "byte"));
}

Result<Exit> verify(const Settings& settings, ipfs::DiskStore& store) {
  ASSAY_ASSIGN(const auto view, store.read());
  ASSAY_ASSIGN(ipfs::Verification found, ipfs::verify_store(*view));
  if (const auto key = store.key(); !key) {
    found.faults.push_back(key.error().describe());
  }
  ASSAY_ASSIGN(std::vector<std::string> others, faults_of_other_systems(store));
  std::ranges::move(others, std::back_inserter(found.faults));
  std::string text;
  for (const std::string& fault : found.faults) {
    text += printable(fault) + "\n";
  }
  text +=
      fmt::format("checked {} and {}: {}\n", describe(found.checked), counted(found.pins, "pin"),
                  found.faults.empty() ? "no faults" : counted(found.faults.size(), "fault"));
  const Json json = {{"blocks", found.checked.blocks},
                     {"bytes", found.checked.bytes},
                     {"pins", found.pins},
                     {"faults", found.faults}};
  ASSAY_TRY(print(settings, json, text));
  return found.faults.empty() ? Exit::success : Exit::negative_verdict;
}

Result<Exit> collect(const Settings& settings, ipfs::DiskStore& store) {
  ASSAY_ASSIGN(const Descriptor lock,
               node::lock_garbage(store.folder(), node::GarbageLock::collect, [] {
                 tell("waiting for the commands that are fetching blocks to finish");
               }));
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  ASSAY_ASSIGN(const ipfs::BlockCount garbage, ipfs::collect_garbage(change));
  if (!settings.dry_run) {
    ASSAY_TRY(change.commit());
  }
  return print(
      settings, {{"blocks", garbage.blocks}, {"bytes", garbage.bytes}},
      fmt::format("{} {}\n", settings.dry_run ? "would remove" : "removed", describe(garbage)));
}

Result<Exit> pin(const Settings& settings, ipfs::DiskStore& store) {
  const auto kind = settings.direct ? ipfs::PinKind::direct : ipfs::PinKind::recursive;
  node::Graph graph = {.depth = settings.direct ? 0 : node::kWholeGraph};
  for (const std::string& text : settings.cids) {
    ASSAY_ASSIGN(graph.roots.emplace_back(), ipfs::Cid::parse(text));
  }
  ASSAY_ASSIGN(NodeLink link, NodeLink::open(store, settings.network));
  ASSAY_TRY(link.fetch(graph));
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  for (const ipfs::Cid& cid : graph.roots) {
    ASSAY_TRY(ipfs::pin(change, cid, kind));
  }
  ASSAY_TRY(commit_and_report(store, change));
  return Exit::success;
}

Result<Exit> unpin(const Settings& settings, ipfs::DiskStore& store) {
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  for (const std::string& text : settings.cids) {
    ASSAY_ASSIGN(const ipfs::Cid cid, ipfs::Cid::parse(text));
    ASSAY_TRY(advise(ipfs::unpin(change, cid), Errc::not_found, "see `assay store pins`"));
  }
  ASSAY_TRY(change.commit());
  return Exit::success;
}

Result<Exit> list_pins(const Settings& settings, ipfs::DiskStore& store) {
  ASSAY_ASSIGN(const auto view, store.read());
  ASSAY_ASSIGN(const std::vector<ipfs::Pin> pins, ipfs::list_pins(*view));
  std::string text;
  Json json = Json::array();
  for (const ipfs::Pin& pin : pins) {
    const std::string_view kind = pin.kind == ipfs::PinKind::direct ? "direct" : "recursive";
    json.push_back({{"cid", pin.cid.to_string()}, {"kind", kind}});
    text += fmt::format("{} {}", pin.cid.to_string(), kind);
    if (!pin.name.empty()) {
      json.back()["name"] = pin.name;
      text += " " + printable(pin.name);
    }
    text += "\n";
  }
  return print(settings, json, text);
}

Result<Exit> show_totals(const Settings& settings, ipfs::DiskStore& store) {
  ASSAY_ASSIGN(const auto view, store.read());
  ASSAY_ASSIGN(const ipfs::BlockCount count, ipfs::count_blocks(*view));
  ASSAY_ASSIGN(const std::vector<ipfs::Pin> pins, ipfs::list_pins(*view));
  const Json json = {{"folder", store.folder()},
                     {"format", ipfs::kStoreFormatVersion},
                     {"blocks", count.blocks},
                     {"bytes", count.bytes},
                     {"pins", pins.size()}};
  return print(settings, json,
               fmt::format("folder  {}\nformat  {}\nblocks  {}\nbytes   {}\npins    {}\n",
                           printable(store.folder()), ipfs::kStoreFormatVersion, count.blocks,
                           count.bytes, pins.size()));
}

Result<Exit> show_id(const Settings& settings, ipfs::DiskStore& store) {
  ASSAY_ASSIGN(const ipfs::PrivateKey key, store.key());
  const ipfs::PeerId peer = key.peer_id();
  const Json json = {{"peer", peer.to_string()},
                     {"ipns", peer.to_cid().to_string(ipfs::Base::base36)}};
  return print(settings, json, peer.to_string() + "\n");
}

using Action = Result<Exit> (*)(const Settings&, ipfs::DiskStore&);
enum class IfAbsent { fail, create };

Settings& on_store(Command& command, Action action, IfAbsent if_absent = IfAbsent::fail) {
  auto& settings = command.settings<Settings>();
  settings.store.add_to(command);
  command.on_run([&settings, action, if_absent]() -> Result<Exit> {
    const StoreOption& option = settings.store;
    ASSAY_ASSIGN(ipfs::DiskStore store,
                 if_absent == IfAbsent::create ? option.open_or_create() : option.open());
    return action(settings, store);
  });
  return settings;
}

void add_json(Command& command, Settings& settings) {
  command.add({"--json", &settings.json, "Print JSON"});
}

void define_verify(Command& command) {
  add_json(command, on_store(command, verify));
  command.example("assay store verify --store backup");
}

void define_gc(Command& command) {
  Settings& settings = on_store(command, collect);
  command.add({"-n,--dry-run", &settings.dry_run, "Count the garbage, but leave it"});
  add_json(command, settings);
  command.example("assay store gc --dry-run");
}

void define_pin(Command& command) {
  command.advise(Errc::not_found,
                 "import what is missing, or run `assay node` on the store to fetch it");
  Settings& settings = on_store(command, pin);
  command.add({"CID", &settings.cids, "What to keep; all are pinned, or none", "", true});
  command.add({"--direct", &settings.direct, "Keep the block itself, but not what it links to"});
  settings.network.add_to(command);
  command.example("assay store pin Qm...");
}

void define_unpin(Command& command) {
  Settings& settings = on_store(command, unpin);
  command.add({"CID", &settings.cids, "As `assay store pins` lists it", "", true});
  command.example("assay store unpin Qm...");
}

void define_pins(Command& command) {
  add_json(command, on_store(command, list_pins));
  command.example("assay store pins --json");
}

void define_stat(Command& command) {
  add_json(command, on_store(command, show_totals));
  command.example("assay store stat");
}

void define_id(Command& command) {
  add_json(command, on_store(command, show_id, IfAbsent::create));
  command.example("assay store id");
}

const Registration kStore("store", "Check, pin and tidy the blocks in a store");
const Registration kVerify("store verify",
                           "Hash every block, follow every pin, and check each system's files",
                           define_verify);
const Registration kGc("store gc", "Remove the blocks that no pin keeps", define_gc);
const Registration kPin("store pin", "Keep blocks, and all that they link to", define_pin);
const Registration kUnpin("store unpin", "Remove pins", define_unpin);
const Registration kPins("store pins", "List the pins", define_pins);
const Registration kStat("store stat", "Count the blocks, bytes and pins", define_stat);
const Registration kId("store id", "Print the store's peer id; makes the store if need be",
                       define_id);

}  // namespace
}  // namespace assay::cli
