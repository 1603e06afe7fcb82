#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "daemon/settings.hpp"

namespace assay::daemon::onto {

constexpr const char* kTokenVariable = "ASSAY_ONTO_TOKEN";

// The options of `assay onto serve`. An empty text is an option that was not given.
struct Settings {
  std::string store;
  HttpAddress http;
  std::string deployment;
  std::string key;
  std::string token;
  // For a node with no deployment.
  std::string weave;
  std::optional<std::uint64_t> graph_max_bytes;
  // Of an external store.
  std::string sparql_url;
  std::string graph_store_url;
  std::string credentials_file;

  std::uint64_t poll_ms = 500;
  std::uint64_t wait_ms = 30'000;
  bool rebuild = false;
};

// From options that are each followed by a value. Reads the token from its file or the environment.
Result<Settings> parse_settings(const std::vector<std::string>& words);

}  // namespace assay::daemon::onto
