#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "assay/ontospace/chain/ledger.hpp"
#include "assay/ontospace/disk.hpp"
#include "assay/ontospace/ihash.hpp"
#include "assay/ontospace/names.hpp"

namespace assay::ontospace {

inline VersionName version_of(const chain::Announcement& graph) {
  return {graph.ihash, graph.version_time_ms};
}

struct AppliedEvent {
  chain::GraphEvent event;
  // If not empty, the event is void: it is counted and its bytes are kept, but it adds no version.
  // One word: bad-name, bad-document, vicious-circle or wrong-ihash.
  std::string void_reason;

  bool is_void() const { return !void_reason.empty(); }
};

// How far a node has followed the chain.
struct Cursor {
  std::uint64_t progress = 0;  // The events before this index are applied.
  // The block of the last of them. While the chain has it, it has them all.
  chain::BlockNumber block = 0;
  chain::Hash block_hash{};
};

// What a node knows for good: documents, the events that it has applied, and its own uploads that
// await theirs. Each change is one atomic write, so a crash leaves a state that once held.
// Thread-safe. The disk must outlive it.
class Archive {
 public:
  // Forgetting is the operator's answer to a reorganisation past the finality depth, or to damaged
  // files: the node then applies the chain's events anew. Documents and uploads are kept.
  enum class Events { keep, forget };

  // Fails, and writes nothing, if the disk is of another sidechain or weave, or a newer format.
  static Result<std::unique_ptr<Archive>> open(Disk& disk, const chain::Hash& sidechain,
                                               Weave weave, Events events = Events::keep);

  // `digest` must be the SHA-256 of `text`.
  Result<void> put_document(const Sha256Digest& digest, std::string_view text);
  // Fails with Errc::not_found, also when the stored bytes no longer have that digest.
  Result<std::string> document(const Sha256Digest& digest) const;
  // What a peer gets that asks for `version`, be it applied, void or pending.
  Result<std::string> document(const VersionName& version) const;
  std::optional<Sha256Digest> digest_of(const VersionName& version) const;

  Cursor cursor() const;
  // `events` follow those applied, and their documents are stored. `block_hash` is the last one's.
  Result<void> append(const std::vector<AppliedEvent>& events, const chain::Hash& block_hash);

  // Up to `count` from index `first`.
  std::vector<AppliedEvent> events(std::uint64_t first, std::uint64_t count) const;
  std::optional<AppliedEvent> find(const VersionName& version) const;
  // The time of the last event under `name`, void or not; 0 if there is none.
  std::uint64_t last_time_ms(const std::string& name) const;
  // The versions of a graph, oldest first.
  std::vector<chain::GraphEvent> history(const std::string& name) const;
  std::optional<chain::GraphEvent> latest(const std::string& name) const;
  // What the events before index `progress` leave of each graph, in order of name.
  struct Summary {
    chain::GraphEvent latest;
    std::size_t version_count = 0;
  };
  std::vector<Summary> graphs(std::uint64_t progress = UINT64_MAX) const;

  // Uploads by their tickets, which rise in the order of upload.
  std::map<std::uint64_t, chain::Announcement> pending() const;
  std::optional<chain::Announcement> pending(std::uint64_t ticket) const;
  Result<void> put_pending(std::uint64_t ticket, const chain::Announcement& graph);
  Result<void> remove_pending(std::uint64_t ticket);

 private:
  explicit Archive(Disk& disk) : disk_(disk) {}
  Result<void> load();
  void remember(const std::vector<AppliedEvent>& events, const chain::Hash& block_hash);

  Disk& disk_;
  mutable std::mutex mutex_;
  Cursor cursor_;
  std::vector<AppliedEvent> events_;
  std::map<VersionName, std::uint64_t> by_version_;
  std::map<std::string, std::vector<std::uint64_t>> histories_;  // Without void events.
  std::map<std::string, std::uint64_t> last_times_ms_;
  std::map<std::uint64_t, chain::Announcement> pending_;
};

}  // namespace assay::ontospace
