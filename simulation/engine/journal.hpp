#pragma once

#include <absl/container/flat_hash_map.h>

#include <map>
#include <optional>
#include <string_view>

#include "assay/p2p/host.hpp"
#include "simulation/engine/network.hpp"

namespace assay::simulation {

// One peer's dials and exchanges since an attempt began.
class Journal {
 public:
  static constexpr std::string_view kAnyKind = "any";
  static constexpr std::string_view kAddProvider = "add provider";
  // From the last Bitswap message sent to a peer until its answers. Most wants get none.
  static constexpr std::string_view kBlocks = "blocks";

  explicit Journal(Duration start) : start_(start) {}

  void did(Duration now, HostIndex peer, const p2p::Action& action);
  void dial_ended(Duration now, HostIndex peer, bool connected);
  void received(Duration now, HostIndex peer, const p2p::Envelope& envelope);

  Duration start() const { return start_; }
  // When the first exchange of that kind began, in seconds from the start.
  std::optional<double> first_s(std::string_view kind) const;
  reports::Timeline timeline(Duration now) const;

 private:
  // What an exchange waits for: a peer, a protocol, and the number of a request or a channel.
  using Key = std::tuple<HostIndex, int, std::uint64_t>;

  double seconds_at(Duration time) const { return p2p::to_seconds(time - start_); }
  void sent(Duration now, HostIndex peer, const p2p::Envelope& envelope);
  void begin(std::string_view kind, const Key& key, Duration time);
  void end(const Key& key, Duration now, bool completed);

  Duration start_;
  reports::Timeline timeline_;
  std::map<Key, std::size_t> places_;  // In the timeline.
  std::map<std::string_view, double> firsts_s_;
  absl::flat_hash_map<HostIndex, Duration> unanswered_wants_;
};

}  // namespace assay::simulation
