#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "assay/p2p/multiaddr.hpp"

namespace assay::daemon {

struct HttpAddress {
  std::string host = "127.0.0.1";
  std::uint16_t port = 8080;  // 0 means any that is free.
};

struct Settings {
  std::vector<p2p::Multiaddr> listen;  // Empty only for a visitor.
  std::vector<p2p::Multiaddr> bootstrap;
  std::optional<HttpAddress> http;

  // Whose Underlay messages are integrated, and how far its subqueries travel.
  std::set<ipfs::PeerId> accepted;
  bool accepts_anyone = false;
  std::uint64_t hops = 2;

  // A command's own node. It announces nothing, serves only blocks, and takes only the requests
  // that name a peer or fetch messages.
  bool visitor = false;
};

// From the options of `assay node` other than --store, each followed by its value.
Result<Settings> parse_settings(const std::vector<std::string>& words);

}  // namespace assay::daemon
