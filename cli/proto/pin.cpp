#include "assay/prototypes/names.hpp"
#include "cli/answer.hpp"
#include "cli/proto/reading.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::string target;
  std::optional<std::string> peer;
  StoreOption store;
  NetworkOptions network;
  bool json = false;
};

// A pin does not pass through mutable links, so each directory that they lead into gets its own.
Result<Exit> pin(const Settings& settings) {
  ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader,
               StoreReader::open(settings.store, settings.network, settings.peer));
  ASSAY_ASSIGN(const node::KnowledgeBaseAddress address, reader->address_of(settings.target));
  ASSAY_ASSIGN(const Loaded loaded, reader->load(address));
  Answer::Table directories = {"directories", {"peer", "root"}};
  for (const auto& [peer, root] : loaded.directories) {
    ASSAY_TRY(reader->link().keep(peer, root));
    directories.rows.push_back({peer.to_string(), root.to_string()});
  }
  if (std::holds_alternative<ipfs::Cid>(address)) {
    ASSAY_TRY(reader->link().fetch({{loaded.cid}}));
    ASSAY_ASSIGN(ipfs::Transaction change, reader->store().write());
    ASSAY_TRY(ipfs::pin(change, loaded.cid));
    ASSAY_TRY(commit_and_report(reader->store(), change));
  }
  return print({{std::move(directories)}, {{"kb", loaded.cid.to_string()}}}, settings.json);
}

Result<Exit> unpin(const Settings& settings) {
  ASSAY_ASSIGN(const ipfs::PeerId peer, ipfs::PeerId::parse(settings.target));
  ASSAY_ASSIGN(ipfs::DiskStore store, settings.store.open());
  ASSAY_ASSIGN(const ipfs::PrivateKey key, store.key());
  if (peer == key.peer_id()) {
    return fail(Errc::invalid, "that is this store's own peer, whose directory is always kept");
  }
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  ASSAY_TRY(proto::remove_published_root(change, peer));
  ASSAY_TRY(commit_and_report(store, change));
  return Exit::success;
}

void define_pin(Command& command) {
  command.advise(Errc::not_found, "`assay proto list --peer PEER` shows what there is");
  auto& settings = command.settings<Settings>();
  command.add(
      {.names = "KB", .target = &settings.target, .help = "Its name or CID", .required = true});
  add_peer_option(command, settings.peer, "Whose name it is (default: the store's own peer)");
  settings.store.add_to(command);
  settings.network.add_to(command);
  add_json_option(command, settings.json);
  command.example("assay proto pin example:solar --peer 12D3Koo...");
  command.on_run([&settings] { return pin(settings); });
}

void define_unpin(Command& command) {
  command.advise(Errc::not_found, "`assay store pins` shows what is kept");
  auto& settings = command.settings<Settings>();
  command.add({.names = "PEER",
               .target = &settings.target,
               .help = "As `assay proto pin` listed it",
               .required = true});
  settings.store.add_to(command);
  command.on_run([&settings] { return unpin(settings); });
  command.example("assay proto unpin 12D3Koo...");
}

const Registration kPin("proto pin", "Keep a knowledge base and the directories that it reads",
                        define_pin);
const Registration kUnpin("proto unpin", "Let go of the copy of a peer's directory", define_unpin);

}  // namespace
}  // namespace assay::cli
