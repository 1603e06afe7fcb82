#include <unistd.h>

#include "assay/base/file.hpp"
#include "assay/ipfs/car.hpp"
#include "assay/prototypes/names.hpp"
#include "cli/proto/reading.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::string file = "-";
  std::optional<std::string> peer;
  std::optional<std::string> record_file;
  StoreOption store;
};

Result<Exit> run(const Settings& settings) {
  if (settings.file == "-" && isatty(STDOUT_FILENO) != 0) {
    return fail(Errc::invalid, "an archive is binary; name a file, or redirect the output");
  }
  ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader,
               StoreReader::open(settings.store, {.offline = true}, settings.peer));
  ASSAY_ASSIGN(const ipfs::Cid root, reader->root());
  ASSAY_ASSIGN(const auto record, proto::published_record(reader->view(), reader->peer()));
  if (settings.record_file && !record) {
    return fail(Errc::not_found, "the store has no signed record of " + reader->peer().to_string());
  }
  Bytes archive;
  ASSAY_TRY(ipfs::export_car(reader->view(), {&root, 1}, ipfs::append_to(archive)));
  ASSAY_TRY(write_file(settings.file, archive));
  if (settings.record_file) {
    ASSAY_TRY(write_file(*settings.record_file, *record));
  }
  return Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"FILE", &settings.file, "The archive to write (default: standard output)"});
  add_peer_option(command, settings.peer, "Whose directory (default: the store's own peer)");
  command.add({"--record", &settings.record_file,
               "Also write the signed IPNS record that points at the directory", "FILE"});
  settings.store.add_to(command);
  command.example("assay proto export-car solar.car --record solar.ipns-record");
  command.on_run([&settings] { return run(settings); });
}

const Registration kExport("proto export-car",
                           "Write a published directory and all that it holds as a CAR file",
                           define);

}  // namespace
}  // namespace assay::cli
