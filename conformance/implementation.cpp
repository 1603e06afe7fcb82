#include "conformance/implementation.hpp"

#include <algorithm>

#include "assay/base/text.hpp"
#include "conformance/bundled.hpp"
#include "conformance/engine/protocol.hpp"
#include "conformance/engine/system.hpp"
#include "conformance/reference.hpp"

namespace assay::conformance {
namespace {

constexpr std::string_view kFaultPrefix = "fault:";
constexpr std::string_view kListenPrefix = "listen:";

Implementation reference() {
  return {.choice = "reference",
          .name = "reference",
          .command = "exec " + shell_quote(program_path()) + " adapter",
          .reference = true};
}

Implementation from_bundle(const BundledAdapter& adapter) {
  Implementation chosen{.choice = adapter.name, .name = adapter.name, .bundled = true};
  if (!is_installed(adapter)) {
    chosen.skipped_reason = "not installed";
    chosen.install_command = "assay adapters install " + adapter.name;
  } else if (Result<std::string> command = prepare_command(adapter)) {
    chosen.command = std::move(*command);
  } else {
    chosen.skipped_reason = command.error().describe();
  }
  return chosen;
}

Result<Implementation> choose_one(const std::string& choice,
                                  const std::vector<BundledAdapter>& bundle) {
  if (choice == "reference") {
    return reference();
  }
  if (const auto adapter = std::ranges::find(bundle, choice, &BundledAdapter::name);
      adapter != bundle.end()) {
    return from_bundle(*adapter);
  }
  if (choice.starts_with(kFaultPrefix)) {
    const std::string fault = choice.substr(kFaultPrefix.size());
    ASSAY_TRY(check_fault_name(fault));
    return Implementation{.choice = choice,
                          .name = choice,
                          .command = reference().command + " --fault " + shell_quote(fault)};
  }
  if (choice == kListenPrefix || choice.find_first_not_of(" \t\n") == std::string::npos) {
    return fail(Errc::invalid, "--impl takes a name, a command, listen:PORT or listen:FOLDER");
  }
  if (choice.starts_with(kListenPrefix)) {
    return Implementation{.choice = choice, .listen_address = choice.substr(kListenPrefix.size())};
  }
  return Implementation{.choice = choice, .command = choice};
}

}  // namespace

Result<std::vector<Implementation>> choose_implementations(
    const std::vector<std::string>& choices) {
  if (choices.empty()) {
    return std::vector{reference()};
  }
  ASSAY_ASSIGN(const std::vector<BundledAdapter> bundle, bundled_adapters());
  std::vector<Implementation> chosen;
  const auto add = [&chosen](Implementation implementation) {
    if (std::ranges::count(chosen, implementation.choice, &Implementation::choice) == 0) {
      chosen.push_back(std::move(implementation));
    }
  };
  for (const std::string& choice : choices) {
    if (choice != "all" && choice != "installed") {
      ASSAY_ASSIGN(Implementation implementation, choose_one(choice, bundle));
      add(std::move(implementation));
      continue;
    }
    add(reference());
    for (const BundledAdapter& adapter : bundle) {
      if (adapter.tool) {
        continue;
      }
      Implementation implementation = from_bundle(adapter);
      if (choice == "all" || implementation.install_command.empty()) {
        add(std::move(implementation));
      }
    }
  }
  return chosen;
}

Result<std::unique_ptr<Adapter>> start_adapter(const Implementation& implementation,
                                               const AdapterLimits& limits) {
  if (!implementation.skipped_reason.empty()) {
    const std::string& remedy = implementation.install_command;
    return fail(Errc::not_found,
                implementation.skipped_reason + (remedy.empty() ? "" : "; run `" + remedy + "`"));
  }
  if (!implementation.listen_address.empty()) {
    return await_adapter(implementation.listen_address, limits);
  }
  Result<std::unique_ptr<Adapter>> adapter = start_adapter(implementation.command, limits);
  const bool looks_like_a_name = implementation.command.find_first_of(" /") == std::string::npos;
  if (!adapter && looks_like_a_name) {
    adapter.error().message += "; `assay adapters list` names the bundled adapters";
  }
  return adapter;
}

}  // namespace assay::conformance
