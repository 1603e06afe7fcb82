#include "cli/proto/editing.hpp"

namespace assay::cli {
namespace {

void define(Command& command) {
  auto& editing = command.settings<Editing>();
  editing.store.add_to(command);
  editing.network.add_to(command);
  add_json_option(command, editing.json);
  command.on_run([&editing] { return editing.apply([](proto::Editor&) { return Answer(); }); });
  command.example("assay proto publish");
}

const Registration kPublish("proto publish",
                            "Publish the changes made with --batch, or renew the record", define);

}  // namespace
}  // namespace assay::cli
