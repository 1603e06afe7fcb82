

#include "cli/sibling.hpp"
#include "cli/store_option.hpp"
#include "daemon/settings.hpp"

namespace assay::cli {
namespace {

struct Settings {
  StoreOption store;
  std::vector<std::string> listen;
  std::vector<std::string> bootstrap;
  std::optional<std::string> http;
  std::vector<std::string> accept;
  std::uint64_t hops = daemon::Settings().hops;
};

Result<Exit> run(const Settings& settings) {
  std::vector<std::string> options = {"--hops", std::to_string(settings.hops)};
  for (const std::string& peer : settings.accept) {
    options.insert(options.end(), {"--accept", peer});
  }
  for (const std::string& address : settings.listen) {
    options.insert(options.end(), {"--listen", address});
  }
  for (const std::string& address : settings.bootstrap) {
    options.insert(options.end(), {"--bootstrap", address});
  }
  if (settings.http) {
    options.insert(options.end(), {"--http", *settings.http});
  }
  // Before the store is opened, so that a bad option does not even make one.
  ASSAY_TRY(daemon::parse_settings(options));
  std::string folder;
  {
    ASSAY_ASSIGN(const ipfs::DiskStore store, settings.store.open_or_create());
    folder = store.folder();
  }
  // The node is a program of its own, so that no other command has to load an HTTP library.
  options.insert(options.begin(), folder);
  return become("assay-node", options);
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  settings.store.add_to(command);
  command.add({"--listen", &settings.listen,
               "Where to listen; may be repeated (default /ip4/127.0.0.1/tcp/0, any free port)",
               "MULTIADDR"});
  command.add({"--bootstrap", &settings.bootstrap,
               "A peer to join the network through, with its /p2p/ID; may be repeated",
               "MULTIADDR"});
  command.add({"--http", &settings.http,
               "Serve a read-only gateway, /health and /metrics (default 127.0.0.1:8080)",
               "[[HOST:]PORT]"});
  command.add({"--accept", &settings.accept,
               "Integrate the Underlay messages that this peer sends, or with 'anyone' all; may be "
               "repeated (default: nobody's)",
               "PEER"});
  command.add({"--hops", &settings.hops,
               "How far to forward the parts of an Underlay query; with 0, ask no peer", "N"});
  command.example("assay node --bootstrap /ip4/127.0.0.1/tcp/4001/p2p/12D3Koo... --http 8080");
  command.on_run([&settings] { return run(settings); });
}

const Registration kNode("node", "Run a libp2p node that shares the store with other peers",
                         define);

}  // namespace
}  // namespace assay::cli
