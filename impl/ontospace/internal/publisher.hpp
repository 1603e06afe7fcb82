#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "assay/ontospace/internal/channel.hpp"
#include "assay/ontospace/ontonode.hpp"

namespace assay::ontospace::internal {

// Sees each pending upload onto the chain exactly once, and in the order of upload within a name.
//
// Sending an announcement twice is harmless, since the contract takes it once. The danger lies in
// giving an upload a new time while the old announcement could still be mined, as it can after a
// reorganisation. So once one may have been sent, only final events can make us change it.
class Publisher {
 public:
  Publisher(Archive& archive, Surroundings& surroundings, const NodeOptions& options,
            const SyncStatus& sync, Task on_sent);

  Result<std::uint64_t> publish(const std::string& name, const Document& document,
                                Ontonode::Published done);
  void keep(std::uint64_t ticket);
  // Ends the uploads that applied events hold, and gives a new time to those that they rule out.
  void settle();

  // One upload's turn in a round.
  struct Attempt {
    enum class Outcome { waiting, mined, sent, overtaken, failed };

    std::uint64_t ticket = 0;
    chain::Announcement graph;
    std::optional<chain::Hash> transaction;  // One that is still worth waiting for.

    Outcome outcome = Outcome::waiting;
    std::uint64_t rival_time_ms = 0;  // If overtaken.
    Error error;                      // If failed.
    bool may_be_sent = false;
  };

 private:
  struct Upload {
    Ontonode::Published done;  // If empty, nobody would hear of a failure, so we never give up.
    bool may_be_sent = false;
    std::optional<chain::Hash> transaction;
    std::uint64_t sent_at_ms = 0;
    unsigned retimings = 0;
    std::string last_complaint;
  };

  void resume();
  void run_round();
  void take_outcome(const Attempt& attempt);
  std::uint64_t free_time_ms(const chain::Announcement& graph, std::uint64_t after_ms) const;
  void retime(std::uint64_t ticket, chain::Announcement graph, std::uint64_t rival_time_ms);
  void finish(std::uint64_t ticket, const Result<chain::GraphEvent>& outcome);

  Archive& archive_;
  Channel channel_;
  const NodeOptions& options_;
  const SyncStatus& sync_;
  Task on_sent_;
  Rounds rounds_;
  std::map<std::uint64_t, Upload> uploads_;
  std::uint64_t next_ticket_ = 0;
  bool is_asking_ = false;
};

}  // namespace assay::ontospace::internal
