#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/prototypes/mapping_cost.hpp"
#include "cli/answer.hpp"
#include "cli/proto/inputs.hpp"

namespace assay::cli {
namespace {

struct Settings {
  TextInput text;
  std::optional<std::string> mutable_members_file;
  bool json = false;
};

nlohmann::json as_json(const Result<proto::MappingCost>& cost) {
  if (!cost) {
    return {{"error", printable(cost.error().message)}};
  }
  return {{"blocks", cost->stored.blocks},
          {"bytes", cost->stored.bytes},
          {"blocks_per_prototype", cost->blocks_per_prototype},
          {"bytes_per_prototype", cost->bytes_per_prototype}};
}

std::string as_row(std::string_view name, const Result<proto::MappingCost>& cost) {
  if (!cost) {
    return fmt::format("{:<14} {}\n", name, printable(cost.error().message));
  }
  return fmt::format("{:<14} {:>9} {:>12} {:>21.1f} {:>20.0f}\n", name, cost->stored.blocks,
                     cost->stored.bytes, cost->blocks_per_prototype, cost->bytes_per_prototype);
}

Result<Exit> run(const Settings& settings) {
  ASSAY_ASSIGN(const proto::KnowledgeBase base, settings.text.read());
  ASSAY_TRY(settings.text.blame(proto::check_importable(base)));
  proto::ImportOptions options = {.name = "example:kb"};
  if (settings.mutable_members_file) {
    ASSAY_ASSIGN(options.mutable_members,
                 read_mutable_members(*settings.mutable_members_file, base));
  }
  nlohmann::json object;
  std::string table =
      "mapping           blocks        bytes  blocks per prototype  bytes per prototype\n";
  for (const std::string_view name : proto::kMappingNames) {
    options.mapping = proto::parse_mapping(name).value();
    const Result<proto::MappingCost> cost = proto::cost_of(base, options);
    object[name] = as_json(cost);
    table += as_row(name, cost);
  }
  ASSAY_TRY(write_stdout(settings.json ? object.dump() + "\n" : table));
  return Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  settings.text.add_to(command);
  command.add({"--mutable-members", &settings.mutable_members_file,
               "The ids that it lists through a tunnel, one a line", "FILE"});
  add_json_option(command, settings.json);
  command.example("assay generate random 1 | assay proto mappings");
  command.on_run([&settings] { return run(settings); });
}

const Registration kMappings("proto mappings",
                             "Count a file's blocks and bytes under the thesis's four mappings",
                             define);

}  // namespace
}  // namespace assay::cli
