#include "cli/proto/editing.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::string slot;
  std::string expression;
  Editing editing;
};

Result<Answer> update(const Settings& settings, proto::Editor& editor) {
  ASSAY_ASSIGN(const std::uint64_t slot, own_slot(editor, settings.slot));
  ASSAY_ASSIGN(const ipfs::Cid expression, own_expression(editor, settings.expression));
  ASSAY_ASSIGN(const ipfs::Cid previous, editor.slot(slot));
  ASSAY_TRY(editor.update(slot, expression));
  return Answer{.fields = {{"path", proto::MutablePath{editor.peer(), slot}.to_string()},
                           {"previous", previous.to_string()},
                           {"cid", expression.to_string()}}};
}

Result<Exit> run(const Settings& settings) {
  ASSAY_ASSIGN(const proto::Path expression, proto::parse_path(settings.expression));
  return settings.editing.apply([&](proto::Editor& editor) { return update(settings, editor); },
                                {expression});
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({.names = "SLOT",
               .target = &settings.slot,
               .help = "A mutable path of this store's peer, or just its number",
               .required = true});
  command.add({.names = "EXPRESSION",
               .target = &settings.expression,
               .help = "The CID to point it at, or another such path",
               .required = true});
  settings.editing.add_to(command);
  command.example("assay proto update 7 /ipfs/Qm...");
  command.on_run([&settings] { return run(settings); });
}

const Registration kUpdate("proto update", "Point a mutable link at another expression", define);

}  // namespace
}  // namespace assay::cli
