#pragma once

#include <memory>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "conformance/adapter.hpp"

namespace assay::conformance {

// What one --impl stands for.
struct Implementation {
  std::string choice;  // As --impl takes it.
  std::string name;    // Empty if only its `hello` can tell.
  std::string version;
  std::string command;         // For sh; empty if it does not run or the user starts it.
  std::string listen_address;  // Where an adapter that the user starts will connect.
  bool reference = false;
  bool bundled = false;
  std::string skipped_reason;  // Not empty if it cannot run here.
  std::string install_command;
};

// Each choice is "reference", a bundled adapter's name, "all" (the reference and every bundled
// adapter), "installed" (the same, less those that are absent), "fault:NAME", "listen:PORT",
// "listen:PATH", or else a command. No choice at all means the reference.
Result<std::vector<Implementation>> choose_implementations(const std::vector<std::string>& choices);

// Fails with the `skipped_reason` if there is one.
Result<std::unique_ptr<Adapter>> start_adapter(const Implementation& implementation,
                                               const AdapterLimits& limits = {});

}  // namespace assay::conformance
