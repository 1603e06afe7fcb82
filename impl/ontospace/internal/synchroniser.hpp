#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "assay/ontospace/internal/channel.hpp"
#include "assay/ontospace/internal/downloads.hpp"
#include "assay/ontospace/ontonode.hpp"

namespace assay::ontospace::internal {

// Applies the chain's final events to the archive, in order, a batch in each round. A round reads
// the events, gets their documents, checks that the chain has not changed meanwhile, applies them
// and tells the registry.
class Synchroniser {
 public:
  Synchroniser(Archive& archive, Surroundings& surroundings, const NodeOptions& options,
               Task on_applied);

  void wake() { rounds_.wake(); }
  const SyncStatus& status() const { return status_; }

  // What a round reads from the chain.
  struct Reading {
    bool diverged = false;
    chain::Block final_block;
    std::uint64_t final_count = 0;
    std::uint64_t head_count = 0;
    std::vector<chain::GraphEvent> events;
    std::vector<chain::RegisteredNode> nodes;
  };

 private:
  void read();
  void download(Reading reading);
  void confirm(const Downloads::Outcome& outcome);
  void apply(const Downloads::Outcome& outcome, const Result<chain::Hash>& block_hash);
  void report_progress(const std::string& problem);
  void end_round(const std::string& problem);

  Archive& archive_;
  Channel channel_;
  const NodeOptions& options_;
  Task on_applied_;
  Downloads downloads_;
  Rounds rounds_;

  SyncStatus status_;
  Milliseconds back_off_{0};
  chain::Block final_block_;
  std::uint64_t final_count_ = 0;

  std::optional<std::uint64_t> registered_progress_;
  std::optional<std::uint64_t> sent_progress_;
  std::uint64_t progress_sent_at_ms_ = 0;
};

}  // namespace assay::ontospace::internal
