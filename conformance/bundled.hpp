#pragma once

#include <string>
#include <vector>

#include "assay/base/result.hpp"

// The adapters that come with Assay: one folder each under conformance/adapters/. They are
// installed, with the libraries that they call, under $XDG_DATA_HOME/assay/adapters.
namespace assay::conformance {

// A folder's adapter.json.
struct BundledAdapter {
  std::string name;  // The folder's.
  std::string summary;
  std::string command;           // For sh, in the installed folder.
  std::string build;             // Optional: run there once, on installing.
  std::vector<std::string> apt;  // Debian packages.
  int node = 0;                  // The oldest Node.js that will do; 20 if there is a package.json.
  bool starter = false;          // Quick to install and to run, so `./run` includes it.
  bool tool = false;  // Nothing to judge: it serves Assay itself, so `--impl all` leaves it out.
};

// Sorted by name.
Result<std::vector<BundledAdapter>> bundled_adapters();

// Whether its packages are there, at the versions now pinned.
bool is_installed(const BundledAdapter& adapter);

// With `optional`, installs nothing system-wide, keeps quiet, and gives up soon when offline.
Result<void> install(const BundledAdapter& adapter, bool optional = false);

// Brings the installed copy of the adapter's own source up to date, and returns its command.
Result<std::string> prepare_command(const BundledAdapter& adapter);

}  // namespace assay::conformance
