#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "assay/p2p/multiaddr.hpp"

namespace assay::daemon {

struct HttpAddress {
  std::string host = "127.0.0.1";
  std::uint16_t port = 8080;  // 0 means any that is free.
};

struct Settings {
  std::vector<p2p::Multiaddr> listen;  // Never empty.
  std::vector<p2p::Multiaddr> bootstrap;
  std::optional<HttpAddress> http;
};

// From the options of `assay node` other than --store, each followed by its value.
Result<Settings> parse_settings(const std::vector<std::string>& words);

}  // namespace assay::daemon
