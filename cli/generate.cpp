#include <fmt/core.h>

#include "assay/base/file.hpp"
#include "cli/command.hpp"
#include "datasets/registry.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::optional<std::string> name;
  std::optional<std::uint64_t> size;
  datasets::Request request;
  std::optional<std::string> mutable_members_file;
  bool list = false;
};

Result<Exit> list_data_sets() {
  std::string text;
  for (const datasets::Generator* generator : datasets::generators()) {
    text += fmt::format("{:<12} {}\n", generator->name, generator->summary);
  }
  ASSAY_TRY(write_stdout(text));
  return Exit::success;
}

Result<void> write_mutable_members(const std::string& path, const datasets::Generated& generated) {
  if (!generated.mutable_members) {
    return fail(Errc::invalid, "--mutable-members applies only to prototype data sets");
  }
  std::string text;
  for (const std::string& id : *generated.mutable_members) {
    text += id + "\n";
  }
  return write_file(path, text);
}

Result<Exit> run(Settings& settings) {
  if (settings.list) {
    return list_data_sets();
  }
  if (!settings.name || !settings.size) {
    return fail(Errc::invalid,
                "name a data set and its size, as in `assay generate random 1`; --list shows the "
                "data sets");
  }
  settings.request.size = *settings.size;
  ASSAY_ASSIGN(const datasets::Generated generated,
               datasets::generate(*settings.name, settings.request));
  if (settings.mutable_members_file) {
    ASSAY_TRY(write_mutable_members(*settings.mutable_members_file, generated));
  }
  ASSAY_TRY(write_stdout(generated.text));
  return Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"SET", &settings.name, "The data set's name"});
  command.add({"N", &settings.size, "Its size"});
  command.add({"--list", &settings.list, "List the data sets, and what N means for each"});
  command.add({"--seed", &settings.request.seed, "The same seed gives the same bytes", "N"});
  command.add({"--mutable", &settings.request.mutable_percent,
               "Prototypes: the share of links that are mutable (default 20)", "PERCENT"});
  command.add({"--format", &settings.request.format,
               "Prototypes: thesis (the default), simple or json", "FORMAT"});
  command.add({"--mutable-members", &settings.mutable_members_file,
               "Prototypes: write the ids that the knowledge base lists through a tunnel", "FILE"});
  command.example("assay generate propline 10 --mutable-members members.txt > propline.txt");
  command.on_run([&settings] { return run(settings); });
}

const Registration kGenerate("generate", "Write a seeded data set to standard output", define);

}  // namespace
}  // namespace assay::cli
