#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/block_store.hpp"
#include "assay/ipfs/peer_id.hpp"
#include "assay/ipfs/pins.hpp"
#include "assay/ipfs/timestamp.hpp"

// What a store knows of each peer's directory: the root that its name points at, the signed record
// that says so and, for the store's own peer, a root that waits to be published. Both roots are
// pinned.
namespace assay::proto {

inline constexpr std::chrono::hours kRecordLifetime(48);

Result<std::optional<ipfs::Cid>> published_root(const ipfs::StoreView& store,
                                                const ipfs::PeerId& peer);
Result<std::optional<ByteView>> published_record(const ipfs::StoreView& store,
                                                 const ipfs::PeerId& peer);
Result<std::optional<ipfs::Cid>> staged_root(const ipfs::StoreView& store,
                                             const ipfs::PeerId& peer);
// The peers that have a published root.
Result<std::vector<ipfs::PeerId>> published_peers(const ipfs::StoreView& store);

// Both fail unless the store has every block below `root`. Publishing drops the staged root. With
// no `record`, the caller's word is taken for it.
Result<void> set_published_root(ipfs::Transaction& change, const ipfs::PeerId& peer,
                                const ipfs::Cid& root, std::optional<ByteView> record,
                                ipfs::Closure closure = ipfs::Closure::unchecked);
Result<void> set_staged_root(ipfs::Transaction& change, const ipfs::PeerId& peer,
                             const ipfs::Cid& root,
                             ipfs::Closure closure = ipfs::Closure::unchecked);
// For a record that points at the same root as the one that it replaces.
void set_published_record(ipfs::Transaction& change, const ipfs::PeerId& peer, ByteView record);
// Fails with Errc::not_found if the peer has none.
Result<void> remove_published_root(ipfs::Transaction& change, const ipfs::PeerId& peer);

// The newest record of the peer that the store has seen, expired or not. It is ahead of the
// published one if the directory that it points at has not been pinned.
Result<std::optional<ByteView>> newest_record(const ipfs::StoreView& store,
                                              const ipfs::PeerId& peer);
// Remembers a verified record, unless the store has seen a newer one.
Result<void> note_record(ipfs::Transaction& change, const ipfs::PeerId& peer, ByteView record);

// The root that a record from outside points at. Fails unless the peer signed it, it has not
// expired, and the store holds no newer one.
Result<ipfs::Cid> root_of_record(const ipfs::StoreView& store, const ipfs::PeerId& peer,
                                 ByteView record, ipfs::Timestamp now);

}  // namespace assay::proto
