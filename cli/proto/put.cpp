#include "assay/base/text.hpp"
#include "cli/proto/editing.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::string iri;
  std::string base{proto::kP0Iri};
  std::vector<std::string> added;
  std::vector<std::string> removed;
  Editing editing;
};

Result<std::vector<proto::LinkedChange>> parse_changes(const std::vector<std::string>& arguments) {
  std::vector<proto::LinkedChange> changes;
  for (const std::string& argument : arguments) {
    // An IRI may hold '=' and a path may not.
    const std::size_t equals = argument.rfind('=');
    if (equals == std::string::npos) {
      return fail(Errc::invalid, quote(argument) + " is not PROPERTY=PATH");
    }
    changes.push_back({.property = argument.substr(0, equals)});
    if (const std::string value = argument.substr(equals + 1); value != "*") {
      ASSAY_ASSIGN(changes.back().values.emplace_back(), proto::parse_path(value));
    }
  }
  return changes;
}

std::vector<proto::Path> links_of(const proto::LinkedExpression& expression) {
  std::vector<proto::Path> links = {expression.base};
  for (const auto* changes : {&expression.added, &expression.removed}) {
    for (const proto::LinkedChange& change : *changes) {
      links.insert(links.end(), change.values.begin(), change.values.end());
    }
  }
  return links;
}

Result<Exit> run(const Settings& settings) {
  proto::LinkedExpression expression = {.iri = settings.iri};
  ASSAY_ASSIGN(expression.base, proto::parse_path(settings.base));
  ASSAY_ASSIGN(expression.added, parse_changes(settings.added));
  ASSAY_ASSIGN(expression.removed, parse_changes(settings.removed));
  const auto put = [&](proto::Editor& editor) -> Result<Answer> {
    ASSAY_ASSIGN(const proto::Placed placed, editor.put(expression));
    return Answer{.fields = {{"cid", placed.cid.to_string()}, {"path", placed.path.to_string()}}};
  };
  return settings.editing.apply(put, links_of(expression));
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({.names = "IRI", .target = &settings.iri, .help = "Its id", .required = true});
  command.add({"--base", &settings.base, "A CID, or a mutable path of any peer", "PATH"});
  command.add({"--add", &settings.added, "Add a value; may be repeated", "PROPERTY=PATH"});
  command.add(
      {"--remove", &settings.removed, "Remove a value, or with * every value", "PROPERTY=PATH"});
  settings.editing.add_to(command);
  command.example("assay proto put ex:venus --base /ipfs/Qm... --remove 'example:satellite=*'");
  command.on_run([&settings] { return run(settings); });
}

const Registration kPut("proto put", "Put one expression in the next slot", define);

}  // namespace
}  // namespace assay::cli
