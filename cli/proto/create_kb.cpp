#include "cli/proto/editing.hpp"
#include "cli/proto/inputs.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::string name;
  std::vector<std::string> members;
  std::optional<std::string> members_file;
  Editing editing;
};

Result<std::vector<proto::Path>> gather_members(const Settings& settings) {
  std::vector<proto::Path> members;
  for (const std::string& member : settings.members) {
    ASSAY_ASSIGN(members.emplace_back(), proto::parse_path(member));
  }
  if (!settings.members_file) {
    return members;
  }
  ASSAY_ASSIGN(const std::vector<ListEntry> entries, read_list(*settings.members_file));
  for (const ListEntry& entry : entries) {
    const Result<proto::Path> member = proto::parse_path(entry.text);
    if (!member) {
      return fail_at(*settings.members_file, entry, member.error());
    }
    members.push_back(*member);
  }
  return members;
}

Result<Exit> run(const Settings& settings) {
  ASSAY_ASSIGN(const std::vector<proto::Path> members, gather_members(settings));
  const auto create = [&](proto::Editor& editor) -> Result<Answer> {
    ASSAY_ASSIGN(const ipfs::Cid cid, editor.create_knowledge_base(settings.name, members));
    return Answer{.fields = {{"kb", cid.to_string()}}};
  };
  return settings.editing.apply(create, members);
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({.names = "NAME",
               .target = &settings.name,
               .help = "An IRI; a knowledge base of the same name is replaced",
               .required = true});
  command.add({"MEMBERS", &settings.members, "CIDs, and mutable paths of any peer"});
  command.add({"--members", &settings.members_file, "More of them, one a line", "FILE"});
  settings.editing.add_to(command);
  command.example("assay proto create-kb ex:moons /ipfs/Qm... /ipns/12D3Koo.../prototypes/7");
  command.on_run([&settings] { return run(settings); });
}

const Registration kCreate("proto create-kb", "Create a knowledge base of expressions", define);

}  // namespace
}  // namespace assay::cli
