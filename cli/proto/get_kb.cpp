#include <fmt/core.h>

#include <map>

#include "assay/base/file.hpp"
#include "assay/prototypes/text_format.hpp"
#include "cli/answer.hpp"
#include "cli/proto/reading.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::string reference;
  std::optional<std::string> peer;
  std::optional<std::string> format;
  StoreOption store;
  NetworkOptions network;
  bool json = false;
};

// The text formats know an expression only by its IRI, so they would merge two that share one.
Result<void> check_iris_are_distinct(const proto::KnowledgeBase& frozen) {
  std::map<std::string_view, proto::Id> owners;
  for (proto::Id id = 0; id < frozen.ids().size(); ++id) {
    if (const auto [owner, is_new] = owners.emplace(frozen.iri(id), id); !is_new) {
      return fail(Errc::unsupported,
                  fmt::format("no text format can tell {} from {}; leave out --format",
                              frozen.describe(owner->second), frozen.describe(id)));
    }
  }
  return {};
}

Result<Exit> run(const Settings& settings) {
  if (settings.format && settings.json) {
    return fail(Errc::invalid, "give --format or --json, not both");
  }
  ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader,
               StoreReader::open(settings.store, settings.network, settings.peer));
  ASSAY_ASSIGN(const node::KnowledgeBaseAddress address, reader->address_of(settings.reference));
  ASSAY_ASSIGN(const Loaded loaded, reader->load(address));
  const proto::KnowledgeBase& frozen = loaded.frozen;
  if (settings.format) {
    ASSAY_TRY(check_iris_are_distinct(frozen));
    ASSAY_TRY(
        write_stdout(proto::write_knowledge_base(frozen, *proto::parse_format(*settings.format))));
    return Exit::success;
  }
  Answer::Table members = {"members", {"id", "cid"}};
  members.made_row_count = frozen.size();
  members.make_row = [&frozen](std::size_t index) {
    return std::vector{std::string(frozen.iri(frozen[index].id)), frozen.name(frozen[index].id)};
  };
  return print({{std::move(members)}, {{"kb", loaded.cid.to_string()}}}, settings.json);
}

void define(Command& command) {
  command.advise(Errc::not_found, "`assay proto list` shows what there is");
  auto& settings = command.settings<Settings>();
  command.add(
      {.names = "KB", .target = &settings.reference, .help = "Its name or CID", .required = true});
  add_peer_option(command, settings.peer, "Whose name it is (default: the store's own peer)");
  command.add({.names = "--format",
               .target = &settings.format,
               .help = "Write its expressions in full, instead of listing its members",
               .value_name = "FORMAT",
               .choices = {"thesis", "simple", "json"}});
  settings.store.add_to(command);
  settings.network.add_to(command);
  add_json_option(command, settings.json);
  command.example("assay proto get-kb example:solar --format simple");
  command.on_run([&settings] { return run(settings); });
}

const Registration kGet("proto get-kb", "Show a knowledge base, its mutable links resolved",
                        define);

}  // namespace
}  // namespace assay::cli
