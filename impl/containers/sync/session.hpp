#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "assay/containers/replica.hpp"
#include "assay/containers/sync/reconciler.hpp"

// The two ends of one container's synchronisation (docs/containers-sync.md). They take turns, and
// do no I/O but through their replicas. After an error a session is of no more use, but what it
// has merged stays.
namespace assay::containers {

// Who is talking, as the transport has proved. A proof made for one pair is no use to another.
struct SyncParties {
  Bytes client;
  Bytes server;
};

// What the other end can make one session do.
struct SyncLimits {
  std::uint64_t messages_max = 1 << 15;
  std::uint64_t received_max_bytes = std::uint64_t{4} << 30;
  std::size_t differences_max = 1 << 21;
};

struct SyncReport {
  std::uint64_t objects_received = 0;
  std::uint64_t objects_sent = 0;
  // Of those received: forgotten here, ill-shaped, forged, or of another container.
  std::uint64_t objects_refused = 0;
  std::uint64_t round_trips = 0;
  std::uint64_t bytes_received = 0;
  std::uint64_t bytes_sent = 0;

  bool operator==(const SyncReport&) const = default;
};

// Finds the differences, fetches what it lacks, and then gives what the server lacks. Its replica
// need not have heard of the container.
class SyncClient {
 public:
  // `replica` must outlive it.
  SyncClient(Replica& replica, const ContainerId& container, SyncParties parties,
             const SyncLimits& limits = {})
      : replica_(replica), container_(container), parties_(std::move(parties)), limits_(limits) {}

  Bytes hello();
  // The next request, or nothing at the end. Fails with Errc::not_found if the server does not
  // hold the container.
  Result<std::optional<Bytes>> next(ByteView reply);
  const SyncReport& report() const { return report_; }

 private:
  Result<std::optional<Bytes>> take(ByteView reply);
  Result<std::optional<Bytes>> take_welcome(ByteView body);
  Result<std::optional<Bytes>> take_ranges(ByteView ranges);
  Result<void> take_objects(ByteView body);
  Result<std::optional<Bytes>> transfer();

  Replica& replica_;
  ContainerId container_;
  SyncParties parties_;
  SyncLimits limits_;
  SyncReport report_;
  char awaited_ = 0;  // The type of the reply.
  std::optional<Reconciler> reconciler_;
  std::vector<ObjectId> to_get_;
  std::set<ObjectId> asked_;
  std::vector<ObjectId> to_put_;
  bool may_have_outdated_puts_ = false;
};

// Says nothing of a container until the client has shown that it knows the identifier.
class SyncServer {
 public:
  // `replica` must outlive it.
  SyncServer(Replica& replica, SyncParties parties, const SyncLimits& limits = {})
      : replica_(replica), parties_(std::move(parties)), limits_(limits) {}

  Result<Bytes> answer(ByteView request);

 private:
  Result<Bytes> welcome(ByteView proof);
  Result<Bytes> give(ByteView ids);

  Replica& replica_;
  SyncParties parties_;
  SyncLimits limits_;
  std::uint64_t requests_ = 0;
  std::uint64_t received_bytes_ = 0;
  ContainerId container_;
  std::optional<Reconciler> reconciler_;
};

// A whole session between two replicas of one process.
Result<SyncReport> sync_directly(Replica& client, Replica& server, const ContainerId& container);

}  // namespace assay::containers
