#include "assay/prototypes/names.hpp"
#include "assay/prototypes/objects.hpp"
#include "cli/proto/answer.hpp"
#include "cli/proto/reading.hpp"

namespace assay::cli {
namespace {

// From the root through the folder of slots to an expression.
constexpr std::uint64_t kLabelDepth = 2;

struct Settings {
  std::optional<std::string> peer;
  bool staged = false;
  StoreOption store;
  NetworkOptions network;
  bool json = false;
};

Result<Answer> describe(const StoreReader& reader, const proto::Directory& directory) {
  Answer::Table expressions = {"expressions", {"id", "cid", "path"}};
  for (std::uint64_t slot = 1; slot <= directory.slots.size(); ++slot) {
    if (const Result<ipfs::Cid> cid = directory.slot(slot)) {
      ASSAY_ASSIGN(const std::string iri, proto::get_label(reader.blocks(), *cid));
      expressions.rows.push_back(
          {iri, cid->to_string(), proto::MutablePath{reader.peer(), slot}.to_string()});
    }
  }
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
  if (settings.peer) {
    ASSAY_TRY(reader->fetch({{root}, kLabelDepth}));
  }
  ASSAY_ASSIGN(const proto::Directory directory, proto::Directory::read(reader->blocks(), root));
  ASSAY_ASSIGN(Answer answer, describe(*reader, directory));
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
  command.on_run([&settings] { return run(settings); });
}

const Registration kList("proto list", "List a directory's slots and knowledge bases", define);

}  // namespace
}  // namespace assay::cli
