#include "cli/proto/editing.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::optional<std::string> expression;
  std::optional<std::string> name;
  Editing editing;
};

Result<Answer> remove(const Settings& settings, proto::Editor& editor) {
  ipfs::Cid removed;
  if (settings.name) {
    ASSAY_ASSIGN(removed, editor.directory().knowledge_base(*settings.name));
    ASSAY_TRY(editor.remove_knowledge_base(*settings.name));
  } else {
    ASSAY_ASSIGN(removed, own_expression(editor, *settings.expression));
    ASSAY_TRY(editor.remove(removed));
  }
  return Answer{.fields = {{"removed", removed.to_string()}}};
}

Result<Exit> run(const Settings& settings) {
  if (settings.expression.has_value() == settings.name.has_value()) {
    return fail(Errc::invalid, "give either an expression's path or a knowledge base's --name");
  }
  return settings.editing.apply([&](proto::Editor& editor) { return remove(settings, editor); });
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"PATH", &settings.expression, "An expression: every slot that holds it is vacated"});
  command.add({"--name", &settings.name, "Remove this knowledge base, but not its members", "IRI"});
  settings.editing.add_to(command);
  command.example("assay proto remove --name example:solar");
  command.on_run([&settings] { return run(settings); });
}

const Registration kRemove("proto remove",
                           "Take an expression or a knowledge base out of the directory", define);

}  // namespace
}  // namespace assay::cli
