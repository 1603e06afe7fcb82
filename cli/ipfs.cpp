#include <fmt/core.h>
#include <unistd.h>

#include "assay/base/file.hpp"
#include "assay/base/internal/advice.hpp"
#include "assay/ipfs/car.hpp"
#include "assay/ipfs/pins.hpp"
#include "assay/ipfs/unixfs.hpp"
#include "cli/command.hpp"
#include "cli/node_link.hpp"
#include "cli/store_option.hpp"

namespace assay::cli {
namespace {

constexpr std::string_view kProfile2015 = "unixfs-v0-2015";
constexpr std::string_view kProfile2025 = "unixfs-v1-2025";

struct AddSettings {
  StoreOption store;
  std::vector<std::string> files;
  std::string profile{kProfile2015};
  std::optional<std::uint64_t> cid_version;
  std::optional<std::uint64_t> chunk_bytes;
  std::optional<std::uint64_t> links_max;
  bool only_hash = false;
  bool no_pin = false;
};

ipfs::FileLayout layout_of(const AddSettings& settings) {
  const auto base = settings.profile == kProfile2025 ? ipfs::kFileLayout2025 : ipfs::FileLayout{};
  return {settings.cid_version.value_or(base.cid_version),
          settings.chunk_bytes.value_or(base.chunk_bytes),
          settings.links_max.value_or(base.links_max)};
}

Result<std::vector<ipfs::Cid>> add_files(const AddSettings& settings, const ipfs::BlockSink& sink) {
  std::vector<ipfs::Cid> cids;
  for (const std::string& file : settings.files) {
    ASSAY_ASSIGN(ipfs::ByteReader input, ipfs::ByteReader::open(file));
    ASSAY_ASSIGN(
        ipfs::UnixFsFile added,
        in_file(input_name(file), ipfs::add_unixfs_file(input, layout_of(settings), sink)));
    cids.push_back(std::move(added.cid));
  }
  return cids;
}

Result<std::vector<ipfs::Cid>> store_files(const AddSettings& settings) {
  ASSAY_ASSIGN(ipfs::DiskStore store, settings.store.open_or_create());
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  const ipfs::BlockSink put = [&change](const ipfs::BlockView& block) {
    change.put(block);
    return change.spill();
  };
  ASSAY_ASSIGN(std::vector<ipfs::Cid> cids, add_files(settings, put));
  if (!settings.no_pin) {
    for (const ipfs::Cid& cid : cids) {
      ASSAY_TRY(ipfs::pin(change, cid));
    }
  }
  ASSAY_TRY(commit_and_report(store, change));
  return cids;
}

Result<Exit> print_cids(const std::vector<ipfs::Cid>& cids) {
  std::string text;
  for (const ipfs::Cid& cid : cids) {
    text += cid.to_string() + "\n";
  }
  ASSAY_TRY(write_stdout(text));
  return Exit::success;
}

Result<Exit> add(AddSettings& settings) {
  ASSAY_TRY(ipfs::check_layout(layout_of(settings)));
  if (settings.files.empty()) {
    settings.files = {"-"};
  }
  const ipfs::BlockSink discard = [](const ipfs::BlockView& /*block*/) { return Result<void>(); };
  ASSAY_ASSIGN(const std::vector<ipfs::Cid> cids,
               settings.only_hash ? add_files(settings, discard) : store_files(settings));
  return print_cids(cids);
}

void define_add(Command& command) {
  auto& settings = command.settings<AddSettings>();
  command.add({"FILE", &settings.files, "What to add (default: standard input)"});
  command.add({.names = "--profile",
               .target = &settings.profile,
               .help = "The layout, from IPIP-499; the first is the default",
               .value_name = "NAME",
               .choices = {std::string(kProfile2015), std::string(kProfile2025)}});
  command.add({"--cid-version", &settings.cid_version,
               "0 wraps chunks in dag-pb, and 1 leaves them raw (default 0)", "N"});
  command.add({"--chunk-size", &settings.chunk_bytes, "Default 262144", "BYTES"});
  command.add({"--max-links", &settings.links_max, "Children of a node (default 174)", "N"});
  command.add({"-n,--only-hash", &settings.only_hash, "Print the CID, and store nothing"});
  command.add({"--no-pin", &settings.no_pin, "Let `assay store gc` remove the file"});
  settings.store.add_to(command);
  command.example("assay ipfs add --cid-version 1 photo.jpg");
  command.on_run([&settings] { return add(settings); });
}

struct CatSettings {
  StoreOption store;
  std::string path;
  std::uint64_t offset = 0;
  std::optional<std::uint64_t> length;
};

Result<Exit> advised(Result<Exit> outcome) {
  return advise(std::move(outcome), Errc::not_found,
                "check the path and --store, or fetch it through a node with `assay store pin`");
}

Result<Exit> cat(const CatSettings& settings) {
  ASSAY_ASSIGN(const ipfs::DiskStore store, settings.store.open());
  ASSAY_ASSIGN(const auto view, store.read());
  ASSAY_ASSIGN(const ipfs::Cid cid, ipfs::resolve_unixfs_path(*view, settings.path));
  ASSAY_TRY(ipfs::read_unixfs_file(*view, cid, write_stdout,
                                   {settings.offset, settings.length.value_or(UINT64_MAX)}));
  return Exit::success;
}

void define_cat(Command& command) {
  auto& settings = command.settings<CatSettings>();
  command.add({"PATH", &settings.path, "A file's CID, or CID/name/name in a directory", "", true});
  command.add({"--offset", &settings.offset, "Skip this much", "BYTES"});
  command.add({"--length", &settings.length, "Write no more than this", "BYTES"});
  settings.store.add_to(command);
  command.on_run([&settings] { return advised(cat(settings)); });
  command.example("assay ipfs cat Qm... --offset 100 --length 20");
}

struct ExportSettings {
  StoreOption store;
  std::vector<std::string> paths;
};

Result<Exit> export_archive(const ExportSettings& settings) {
  if (isatty(STDOUT_FILENO) == 1) {
    return fail(Errc::invalid, "an archive is binary; send it to a file, with '> FILE.car'");
  }
  ASSAY_ASSIGN(const ipfs::DiskStore store, settings.store.open());
  ASSAY_ASSIGN(const auto view, store.read());
  std::vector<ipfs::Cid> roots;
  for (const std::string& path : settings.paths) {
    ASSAY_ASSIGN(ipfs::Cid root, ipfs::resolve_unixfs_path(*view, path));
    roots.push_back(std::move(root));
  }
  // An archive has no end mark, so one that stopped at a fault would look whole: try it first.
  ASSAY_TRY(ipfs::export_car(*view, roots, [](ByteView /*piece*/) { return Result<void>(); }));
  ASSAY_TRY(ipfs::export_car(*view, roots, write_stdout));
  return Exit::success;
}

void define_export(Command& command) {
  auto& settings = command.settings<ExportSettings>();
  command.add({"PATH", &settings.paths, "The roots: each a CID, or CID/name/name", "", true});
  settings.store.add_to(command);
  command.example("assay ipfs export Qmf412jQZiuVUtdgnB36FXFX7xg5V6KEbSJ4dpQuhkLyfD > hello.car");
  command.on_run([&settings] { return advised(export_archive(settings)); });
}

struct ImportSettings {
  StoreOption store;
  std::string file;
  bool no_pin = false;
};

Result<void> pin_roots(ipfs::Transaction& change, const std::vector<ipfs::Cid>& roots) {
  for (const ipfs::Cid& root : roots) {
    if (const Result<void> pinned = ipfs::pin(change, root); !pinned) {
      return fail(pinned.error().code,
                  fmt::format("cannot pin root {}: {}; --no-pin imports the blocks as they are",
                              root.to_string(), pinned.error().message));
    }
  }
  return {};
}

Result<Exit> import_archive(const ImportSettings& settings) {
  const std::string name = input_name(settings.file);
  ASSAY_ASSIGN(ipfs::ByteReader input, ipfs::ByteReader::open(settings.file));
  ASSAY_ASSIGN(ipfs::DiskStore store, settings.store.open_or_create());
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  ASSAY_ASSIGN(const ipfs::CarImport imported, in_file(name, ipfs::import_car(input, change)));
  if (!settings.no_pin) {
    ASSAY_TRY(in_file(name, pin_roots(change, imported.roots)));
  }
  ASSAY_TRY(commit_and_report(store, change));
  return print_cids(imported.roots);
}

void define_import(Command& command) {
  command.advise(Errc::bad_syntax, "give a whole CARv1 archive, as `assay ipfs export` writes");
  auto& settings = command.settings<ImportSettings>();
  command.add({"FILE", &settings.file, "A CARv1 archive (default: standard input)"});
  command.add({"--no-pin", &settings.no_pin, "Do not pin its roots, which may then be incomplete"});
  settings.store.add_to(command);
  command.on_run([&settings] { return import_archive(settings); });
  command.example("assay ipfs import archive.car");
}

const Registration kIpfs("ipfs", "Move files and archives in and out of a store");
const Registration kAdd("ipfs add", "Store and pin files, and print their CIDs", define_add);
const Registration kCat("ipfs cat", "Write a file to standard output", define_cat);
const Registration kExport("ipfs export", "Write all that a CID reaches as a CAR archive",
                           define_export);
const Registration kImport("ipfs import", "Store a CAR archive, then pin and print its roots",
                           define_import);

}  // namespace
}  // namespace assay::cli
