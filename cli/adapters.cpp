#include <fmt/core.h>

#include <algorithm>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"
#include "cli/command.hpp"
#include "conformance/bundled.hpp"
#include "conformance/json.hpp"

namespace assay::cli {
namespace {

using conformance::BundledAdapter;

Result<Exit> list(bool as_json) {
  ASSAY_ASSIGN(const std::vector<BundledAdapter> bundle, conformance::bundled_adapters());
  conformance::Json entries = conformance::Json::array();
  std::string table;
  for (const BundledAdapter& adapter : bundle) {
    const bool installed = conformance::is_installed(adapter);
    entries.push_back(
        {{"name", adapter.name}, {"installed", installed}, {"summary", adapter.summary}});
    table += fmt::format("{:<25} {:<14} {}\n", adapter.name,
                         installed ? "installed" : "not installed", adapter.summary);
  }
  ASSAY_TRY(write_stdout(as_json ? conformance::dump_json(entries) + "\n" : table));
  return Exit::success;
}

void define_list(Command& command) {
  auto& as_json = command.settings<bool>();
  command.add({"--json", &as_json, "Print for machines"});
  command.on_run([&as_json] { return list(as_json); });
  command.example("assay adapters list");
}

struct InstallSettings {
  std::vector<std::string> names;
  bool starter = false;
  bool force = false;
};

Result<std::vector<BundledAdapter>> choose(const InstallSettings& settings) {
  ASSAY_ASSIGN(std::vector<BundledAdapter> bundle, conformance::bundled_adapters());
  if (settings.names.empty() != settings.starter) {
    return fail(Errc::invalid, "give either the adapters' names, `all` or --starter");
  }
  for (const std::string& name : settings.names) {
    if (name != "all" && std::ranges::count(bundle, name, &BundledAdapter::name) == 0) {
      return fail(Errc::not_found,
                  "no bundled adapter is called " + quote(name) + "; see `assay adapters list`");
    }
  }
  std::erase_if(bundle, [&settings](const BundledAdapter& adapter) {
    return std::ranges::count(settings.names, "all") == 0 &&
           std::ranges::count(settings.names, adapter.name) == 0 &&
           !(settings.starter && adapter.starter);
  });
  return bundle;
}

Result<Exit> install(const InstallSettings& settings) {
  ASSAY_ASSIGN(const std::vector<BundledAdapter> chosen, choose(settings));
  std::string failures;
  for (const BundledAdapter& adapter : chosen) {
    if (!settings.force && conformance::is_installed(adapter)) {
      fmt::print(stderr, "{}", settings.starter ? "" : adapter.name + " is installed already\n");
      continue;
    }
    const Result<void> installed = conformance::install(adapter, settings.starter);
    if (installed) {
      fmt::print(stderr, "Installed {}\n", adapter.name);
    } else if (!settings.starter) {
      failures += fmt::format("{} {}: {}", failures.empty() ? "" : ";", adapter.name,
                              installed.error().describe());
    } else {
      tell(fmt::format("going on without {}: {}", adapter.name, installed.error().describe()));
      if (installed.error().code == Errc::io) {
        break;  // Offline, most likely, and the others would wait as long.
      }
    }
  }
  if (!failures.empty()) {
    return fail(Errc::io, "some adapters were not installed:" + failures);
  }
  return Exit::success;
}

void define_install(Command& command) {
  auto& settings = command.settings<InstallSettings>();
  command.add({"NAME", &settings.names, "The adapters to install, or `all`"});
  command.add({"--starter", &settings.starter,
               "Install a few quick ones if npm and the network allow, and succeed either way"});
  command.add({"--force", &settings.force, "Install again what is already there"});
  command.example("assay adapters install rdf-canonize multiformats");
  command.on_run([&settings] { return install(settings); });
}

const Registration kAdapters("adapters", "List and install the bundled adapters");
const Registration kList("adapters list", "Show the bundled adapters", define_list);
const Registration kInstall("adapters install", "Install libraries at their pinned versions",
                            define_install);

}  // namespace
}  // namespace assay::cli
