#include "daemon/settings.hpp"

#include <fmt/core.h>

#include <charconv>

#include "assay/base/text.hpp"
#include "assay/node/underlay_service.hpp"

namespace assay::daemon {
namespace {

Result<HttpAddress> parse_http_address(std::string_view text) {
  HttpAddress address;
  if (text.empty()) {
    return address;
  }
  std::string_view port = text;
  if (const std::size_t colon = text.rfind(':'); colon != std::string_view::npos) {
    const std::string_view host = text.substr(0, colon);
    const bool is_bracketed = host.starts_with('[') && host.ends_with(']');
    if (!host.empty()) {
      address.host = is_bracketed ? host.substr(1, host.size() - 2) : host;
    }
    port = text.substr(colon + 1);
  }
  const auto [end, problem] = std::from_chars(port.begin(), port.end(), address.port);
  if (problem != std::errc() || end != port.end() || address.host.empty()) {
    return fail(Errc::invalid, quote(text) + " is not PORT or HOST:PORT, with a port up to 65535");
  }
  return address;
}

Result<void> accept(const std::string& peer, Settings& settings) {
  if (peer == "anyone") {
    settings.accepts_anyone = true;
    return {};
  }
  const Result<ipfs::PeerId> id = peer.starts_with(underlay::kNodePrefix)
                                      ? underlay::parse_node_uri(peer)
                                      : ipfs::PeerId::parse(peer);
  if (!id) {
    return fail(Errc::invalid, quote(peer) + " is neither 'anyone' nor a peer's id, which " +
                                   "`assay store id` prints");
  }
  settings.accepted.insert(*id);
  return {};
}

Result<std::uint64_t> parse_hops(std::string_view text) {
  constexpr std::uint64_t kMax = node::UnderlayOptions::kHopsMax;
  std::uint64_t hops = 0;
  const auto [end, problem] = std::from_chars(text.begin(), text.end(), hops);
  if (problem != std::errc() || end != text.end() || hops > kMax) {
    return fail(Errc::invalid, fmt::format("{} is not a number from 0 to {}", quote(text), kMax));
  }
  return hops;
}

Result<void> apply(const std::string& option, const std::string& value, Settings& settings) {
  if (option == "--http") {
    ASSAY_ASSIGN(settings.http, parse_http_address(value));
  } else if (option == "--accept") {
    return accept(value, settings);
  } else if (option == "--hops") {
    ASSAY_ASSIGN(settings.hops, parse_hops(value));
  } else if (option == "--listen") {
    ASSAY_ASSIGN(settings.listen.emplace_back(), p2p::Multiaddr::parse(value));
  } else if (option == "--bootstrap") {
    ASSAY_ASSIGN(settings.bootstrap.emplace_back(), p2p::Multiaddr::parse(value));
    if (!settings.bootstrap.back().peer) {
      return fail(Errc::invalid, quote(value) + " must end in /p2p/ and the peer's id");
    }
  } else {
    return fail(Errc::invalid, "there is no such option");
  }
  return {};
}

}  // namespace

Result<Settings> parse_settings(const std::vector<std::string>& words) {
  Settings settings;
  for (std::size_t index = 0; index < words.size(); index += 2) {
    const std::string value = index + 1 < words.size() ? words[index + 1] : "";
    if (const Result<void> applied = apply(words[index], value, settings); !applied) {
      return fail(applied.error().code,
                  fmt::format("{}: {}", words[index], applied.error().describe()));
    }
  }
  if (settings.listen.empty()) {
    settings.listen.emplace_back();
  }
  return settings;
}

}  // namespace assay::daemon
