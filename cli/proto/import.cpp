#include "cli/proto/editing.hpp"
#include "cli/proto/reading.hpp"

namespace assay::cli {
namespace {

struct Settings {
  TextInput text;
  std::optional<std::string> name;
  std::optional<std::string> mutable_members_file;
  bool dry_run = false;
  std::optional<std::string> peer;
  Editing editing;
};

// The answer reads both of the first arguments as it is printed.
Answer describe(const proto::KnowledgeBase& base, const proto::Imported& imported,
                const ipfs::PeerId& peer) {
  Answer::Table expressions = {"expressions", {"id", "cid", "path"}};
  expressions.made_row_count = base.size();
  expressions.make_row = [&base, &imported, slots = proto::slots_path(peer)](std::size_t index) {
    return std::vector{std::string(base.iri(base[index].id)),
                       imported.expressions[index].to_string(),
                       slots + std::to_string(imported.first_slot + index)};
  };
  Answer answer = {.tables = {std::move(expressions)}};
  if (imported.knowledge_base) {
    answer.add("kb", imported.knowledge_base->to_string());
  }
  return answer;
}

Result<Exit> run(const Settings& settings) {
  if (settings.peer && !settings.dry_run) {
    return fail(Errc::invalid, "--peer needs --dry-run: a store publishes only as its own peer");
  }
  ASSAY_ASSIGN(const proto::KnowledgeBase base, settings.text.read());
  // Before the store is opened, so that a bad file does not even make one.
  ASSAY_TRY(settings.text.blame(proto::check_importable(base)));
  proto::ImportOptions options = {.name = settings.name};
  if (settings.mutable_members_file) {
    ASSAY_ASSIGN(options.mutable_members,
                 read_mutable_members(*settings.mutable_members_file, base));
  }
  proto::Imported imported;
  const auto import_file = [&](proto::Editor& editor) -> Result<Answer> {
    ASSAY_ASSIGN(imported, settings.text.blame(editor.import(base, options)));
    return describe(base, imported, editor.peer());
  };
  if (!settings.dry_run) {
    return settings.editing.apply(import_file);
  }
  ASSAY_ASSIGN(const ipfs::PeerId peer, peer_or_example(settings.peer));
  return settings.editing.rehearse(peer, import_file);
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  settings.text.add_to(command);
  command.add({"--name", &settings.name, "Also create a knowledge base of this name", "IRI"});
  command.add({"--mutable-members", &settings.mutable_members_file,
               "The ids that it lists through a tunnel, one a line", "FILE"});
  command.add({"--dry-run", &settings.dry_run,
               "Store nothing: show what an empty directory would come to hold"});
  add_peer_option(command, settings.peer, "With --dry-run, whose directory that is");
  settings.editing.add_to(command);
  command.example("assay proto import examples/planets.txt --name example:solar");
  command.on_run([&settings] { return run(settings); });
}

const Registration kImport("proto import", "Put every expression of a file", define);

}  // namespace
}  // namespace assay::cli
