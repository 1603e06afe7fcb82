#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "assay/ontospace/archive.hpp"
#include "assay/ontospace/document.hpp"
#include "assay/ontospace/surroundings.hpp"

namespace assay::ontospace {

struct NodeOptions {
  chain::Address id{};  // The ledger's account.

  // The same on every node of a sidechain.
  Weave weave = Weave::alg3;
  std::uint64_t finality_depth = 64;  // The paper's X.
  std::size_t graph_max_bytes = 16 << 20;

  Milliseconds poll_interval{500};
  Milliseconds back_off_max{10'000};
  // A transaction that no block holds after this long is taken to be lost, and sent again.
  Milliseconds resend_after{30'000};
  std::uint64_t batch_events_max = 64;
  std::size_t downloads_max = 8;

  // Called when events have been applied, before the uploads among them are reported.
  std::function<void()> on_progress;
  // What an operator should hear of: a stall, wrong bytes from a peer, a void event.
  std::function<void(const std::string&)> on_notice;
};

struct SyncStatus {
  std::uint64_t event_count = 0;            // At the head, when the chain last answered.
  std::optional<std::uint64_t> stalled_at;  // No peer gives this event's document.
  // The chain has dropped an applied event. The node follows it no further, and takes no upload,
  // until it is started on an archive that has forgotten its events.
  bool diverged = false;
  std::string problem;  // Why the last round fell short. Empty if it did not.
};

// Publishes uploads to a sidechain and applies its events to an archive. It does no I/O of its own:
// the HTTP daemon, the simulator and the tests drive the same code. Not thread-safe.
//
//   Ontonode node(*archive, surroundings, {.id = ledger->account(), .finality_depth = 2});
//   ASSAY_TRY(node.publish("urn:graph", document, [](const Result<chain::GraphEvent>&) {}));
//
// It may be destroyed at any time, as in a crash. A new one on the same disk carries on.
class Ontonode {
 public:
  // Errc::io: the chain is unreachable. Errc::invalid: it refuses this node or its clock.
  // Errc::limit_exceeded: other versions kept getting in first. In each case nothing is published.
  using Published = std::function<void(const Result<chain::GraphEvent>&)>;

  // Starts polling, and resumes the archive's pending uploads. Both must outlive the node.
  Ontonode(Archive& archive, Surroundings& surroundings, NodeOptions options);
  ~Ontonode();

  // Stores the upload for good and returns its ticket in Archive::pending. `done` is called later,
  // once this node has applied its event or has given it up.
  Result<std::uint64_t> publish(const std::string& name, const Document& document, Published done);
  // For when the uploader can wait no longer: the upload is never given up, nor `done` called.
  void keep(std::uint64_t ticket);

  const SyncStatus& status() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace assay::ontospace
