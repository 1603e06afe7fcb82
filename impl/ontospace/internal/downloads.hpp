#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "assay/ontospace/internal/channel.hpp"
#include "assay/ontospace/ontonode.hpp"

namespace assay::ontospace::internal {

// Gets the documents of a batch of events into the archive, and judges each event by its document.
class Downloads {
 public:
  struct Outcome {
    std::vector<AppliedEvent> ready;  // The batch, up to the first event that has no document.
    std::string problem;              // Why that one has none.
  };

  Downloads(Archive& archive, Surroundings& surroundings, const NodeOptions& options)
      : archive_(archive), channel_(surroundings), options_(options) {}

  // One batch at a time. `done` may be called at once.
  void start(const std::vector<chain::GraphEvent>& events, std::vector<chain::RegisteredNode> nodes,
             std::function<void(Outcome)> done);

 private:
  struct Item {
    AppliedEvent applied;
    std::vector<chain::RegisteredNode> untried;
    std::string problem;  // What the last peer did.
    bool is_ready = false;
  };

  void advance();
  std::vector<chain::RegisteredNode> peers_for(const chain::GraphEvent& event) const;
  void ask_next_peer(std::size_t position);
  void receive(std::size_t position, const std::string& url, const Result<std::string>& text);
  void judge(Item& item, std::string_view text) const;

  Archive& archive_;
  Channel channel_;
  const NodeOptions& options_;
  // A peer that is down or lies is asked last until this time, lest each event wait for it.
  std::map<std::string, std::uint64_t> avoided_until_ms_;

  std::vector<chain::RegisteredNode> nodes_;
  std::vector<Item> items_;
  std::size_t started_ = 0;
  std::size_t in_flight_ = 0;
  bool has_gap_ = false;
  std::function<void(Outcome)> done_;
};

}  // namespace assay::ontospace::internal
