#include <fmt/core.h>

#include "assay/base/file.hpp"
#include "assay/ipfs/car.hpp"
#include "assay/ipfs/ipns.hpp"
#include "assay/ipfs/pins.hpp"
#include "assay/prototypes/names.hpp"
#include "cli/answer.hpp"
#include "cli/proto/reading.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::string file;
  std::optional<std::string> peer;
  std::optional<std::string> record_file;
  StoreOption store;
  bool json = false;
};

Result<Bytes> read_record_of(const std::string& file, const ipfs::StoreView& store,
                             const ipfs::PeerId& peer, const ipfs::Cid& root) {
  ASSAY_ASSIGN(Bytes record, read_file(file, ipfs::kIpnsRecordMaxBytes));
  const auto now = std::chrono::system_clock::now();
  ASSAY_ASSIGN(const ipfs::Cid named,
               in_file(file, proto::root_of_record(store, peer, record, now)));
  if (named != root) {
    return fail({.code = Errc::invalid,
                 .message = fmt::format("the record points at {}, and the archive's root is {}",
                                        named.to_string(), root.to_string()),
                 .file = file});
  }
  return record;
}

// Makes `root` the directory that the peer's mutable links lead into.
Result<void> adopt(const Settings& settings, const ipfs::DiskStore& store,
                   ipfs::Transaction& change, const ipfs::Cid& root) {
  ASSAY_ASSIGN(const ipfs::PeerId peer, ipfs::PeerId::parse(*settings.peer));
  ASSAY_ASSIGN(const ipfs::PrivateKey key, store.key());
  if (peer == key.peer_id()) {
    return fail(Errc::invalid,
                "that is this store's own peer, whose directory the archive would replace; leave "
                "out --peer to take only the blocks");
  }
  std::optional<Bytes> record;
  if (settings.record_file) {
    ASSAY_ASSIGN(record, read_record_of(*settings.record_file, change, peer, root));
  }
  return proto::set_published_root(change, peer, root, record);
}

Result<Exit> run(const Settings& settings) {
  if (settings.record_file && !settings.peer) {
    return fail(Errc::invalid, "--record needs --peer, whose signature it must carry");
  }
  const std::string name = input_name(settings.file);
  ASSAY_ASSIGN(ipfs::ByteReader input, ipfs::ByteReader::open(settings.file));
  ASSAY_ASSIGN(ipfs::DiskStore store, settings.store.open_or_create());
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  ASSAY_ASSIGN(const ipfs::CarImport archive, in_file(name, ipfs::import_car(input, change)));
  if (archive.roots.size() != 1) {
    return fail({.code = Errc::invalid,
                 .message = fmt::format("it has {} roots, not one directory", archive.roots.size()),
                 .file = name});
  }
  const ipfs::Cid root = archive.roots[0].to_v0().value_or(archive.roots[0]);
  ASSAY_ASSIGN(const proto::Directory directory,
               in_file(name, proto::Directory::read(change, root)));
  ASSAY_TRY(in_file(
      name, settings.peer ? adopt(settings, store, change, root) : ipfs::pin(change, root)));
  ASSAY_TRY(commit_and_report(store, change));

  Answer::Table knowledge_bases = {"knowledge_bases", {"name", "cid"}};
  for (const auto& [iri, object] : directory.knowledge_bases) {
    knowledge_bases.rows.push_back({iri, object.cid.to_string()});
  }
  return print({{std::move(knowledge_bases)}, {{"root", root.to_string()}}}, settings.json);
}

void define(Command& command) {
  command.advise(Errc::bad_syntax,
                 "give a whole CARv1 archive, as `assay proto export-car` writes");
  auto& settings = command.settings<Settings>();
  command.add({"FILE", &settings.file, "The archive of a directory (default: standard input)"});
  add_peer_option(command, settings.peer,
                  "Take it as this peer's directory, so that the peer's mutable links resolve");
  command.add({"--record", &settings.record_file,
               "The peer's signed IPNS record, which proves that it is", "FILE"});
  settings.store.add_to(command);
  add_json_option(command, settings.json);
  command.example("assay proto import-car solar.car --peer 12D3Koo... --record solar.ipns-record");
  command.on_run([&settings] { return run(settings); });
}

const Registration kImport("proto import-car", "Store and pin a directory from a CAR file", define);

}  // namespace
}  // namespace assay::cli
