#include <set>

#include "assay/base/internal/console.hpp"
#include "assay/prototypes/names.hpp"
#include "assay/prototypes/objects.hpp"
#include "cli/answer.hpp"
#include "cli/proto/reading.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::optional<std::string> peer;
  bool staged = false;
  StoreOption store;
  NetworkOptions network;
  bool json = false;
};

// Fetches each page's expressions together.
Result<void> fetch_slots(StoreReader& reader, const proto::SlotList& slots, std::uint64_t count) {
  std::set<ipfs::Cid> holders;
  for (std::uint64_t slot = 1; slot <= count; ++slot) {
    ASSAY_ASSIGN(ipfs::Cid holder, slots.holder(reader.resolver().blocks(), slot));
    holders.insert(std::move(holder));
  }
  return reader.fetch({{holders.begin(), holders.end()}, 1});
}

Result<Answer> describe(StoreReader& reader, const proto::Directory& directory, bool fetches) {
  Answer::Table expressions = {"expressions", {"id", "cid", "path"}};
  ASSAY_ASSIGN(expressions.made_row_count, directory.slots.count(reader.resolver().blocks()));
  if (fetches) {
    ASSAY_TRY(fetch_slots(reader, directory.slots, expressions.made_row_count));
  }
  expressions.make_row = [&, slots = proto::slots_path(reader.peer())](
                             std::size_t index) -> Result<std::vector<std::string>> {
    ASSAY_ASSIGN(const proto::Object* held, directory.slots.find(reader.blocks(), index + 1));
    if (held == nullptr || held->cid == proto::vacant_slot().cid) {
      return {};
    }
    ASSAY_ASSIGN(std::string iri, proto::get_label(reader.blocks(), held->cid));
    return std::vector{std::move(iri), held->cid.to_string(), slots + std::to_string(index + 1)};
  };
  Answer::Table knowledge_bases = {"knowledge_bases", {"name", "cid", "path"}};
  for (const auto& [name, object] : directory.knowledge_bases) {
    knowledge_bases.rows.push_back(
        {name, object.cid.to_string(),
         node::to_string(node::NamedKnowledgeBase{reader.peer(), name})});
  }
  return Answer{.tables = {std::move(expressions), std::move(knowledge_bases)}};
}

Result<Exit> run(const Settings& settings) {
  ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader,
               StoreReader::open(settings.store, settings.network, settings.peer));
  ASSAY_ASSIGN(const auto staged, proto::staged_root(reader->view(), reader->peer()));
  const bool shows_staged = settings.staged && staged;
  ASSAY_ASSIGN(const ipfs::Cid root, shows_staged ? *staged : reader->root());
  ASSAY_ASSIGN(const proto::Directory directory,
               reader->explained(proto::Directory::read(reader->resolver().blocks(), root)));
  ASSAY_ASSIGN(Answer answer,
               reader->explained(describe(*reader, directory, settings.peer.has_value())));
  answer.add("peer", reader->peer().to_string());
  answer.add("root", root.to_string());
  answer.add("state", shows_staged ? "staged" : "published");
  if (staged && !shows_staged) {
    tell("changes wait to be published; --staged shows them");
  }
  return print(answer, settings.json);
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  add_peer_option(command, settings.peer, "Whose directory (default: the store's own peer)");
  command.add({"--staged", &settings.staged, "Include the changes that wait to be published"});
  settings.store.add_to(command);
  settings.network.add_to(command);
  add_json_option(command, settings.json);
  command.example("assay proto list --staged");
  command.on_run([&settings] { return run(settings); });
}

const Registration kList("proto list", "List a directory's slots and knowledge bases", define);

}  // namespace
}  // namespace assay::cli
