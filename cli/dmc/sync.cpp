// assay dmc sync

#include <absl/strings/numbers.h>

#include <array>

#include "cli/answer.hpp"
#include "cli/dmc/inputs.hpp"
#include "cli/peer_link.hpp"

namespace assay::cli {
namespace {

// In the order of the node's reply.
constexpr std::array kCountNames = {"received",    "sent",           "refused",
                                    "round_trips", "bytes_received", "bytes_sent"};

struct Settings {
  StoreOption store;
  NetworkOptions network;
  std::string container;
  std::optional<std::string> peer;
  bool json = false;
};

// Closes the replica again, since the node that syncs opens its own.
Result<containers::ContainerId> named_container(const Settings& settings) {
  ASSAY_ASSIGN(const containers::Replica replica, open_replica(settings.store, IfAbsent::create));
  return find_container(replica, settings.container);
}

Result<Exit> sync(const Settings& settings) {
  ASSAY_ASSIGN(const containers::ContainerId container, named_container(settings));
  ASSAY_ASSIGN(ipfs::DiskStore store, settings.store.open());
  ASSAY_ASSIGN(const PeerLink link, PeerLink::open(store, settings.network, settings.peer));
  ASSAY_ASSIGN(const node::Words reply, link.ask("dmc-sync", {link.peer(), container.text()}));
  std::vector<std::pair<std::string, std::uint64_t>> counts;
  for (const char* name : kCountNames) {
    std::uint64_t count = 0;
    if (counts.size() >= reply.size() || !absl::SimpleAtoi(reply[counts.size()], &count)) {
      return fail(Errc::io, "the store's node synced, but its reply has no counts");
    }
    counts.emplace_back(name, count);
  }
  return print_counts(settings.json, counts);
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  add_container_argument(command, settings.container);
  command.add(peer_option(settings.peer, "The node to sync with", true));
  add_json_option(command, settings.json);
  settings.store.add_to(command);
  settings.network.add_to(command);
  command.example("assay dmc sync \"$books\" --peer /ip4/127.0.0.1/tcp/4001/p2p/12D3Koo...");
  command.on_run([&settings] { return sync(settings); });
}

const Registration kSync("dmc sync", "Exchange with a node what either lacks of a container",
                         define);

}  // namespace
}  // namespace assay::cli
