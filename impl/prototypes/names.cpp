#include "assay/prototypes/names.hpp"

#include <fmt/core.h>

#include "assay/ipfs/ipns.hpp"
#include "assay/prototypes/path.hpp"

namespace assay::proto {
namespace {

// These names are part of the store's format.
constexpr std::string_view kPublishedPrefix = "prototypes/published/";

std::string published_name(const ipfs::PeerId& peer) {
  return std::string(kPublishedPrefix) + peer.to_string();
}

std::string staged_name(const ipfs::PeerId& peer) {
  return "prototypes/staged/" + peer.to_string();
}

std::string record_name(const ipfs::PeerId& peer) {
  return "ipns/" + peer.to_string();
}

std::string noted_name(const ipfs::PeerId& peer) {
  return "ipns-seen/" + peer.to_string();
}

Result<bool> is_newer(ByteView entry, std::optional<ByteView> other_entry) {
  if (!other_entry) {
    return true;
  }
  ASSAY_ASSIGN(const ipfs::IpnsRecord record, ipfs::read_trusted_ipns_record(entry));
  ASSAY_ASSIGN(const ipfs::IpnsRecord other, ipfs::read_trusted_ipns_record(*other_entry));
  return ipfs::supersedes(record, other);
}

}  // namespace

Result<std::optional<ipfs::Cid>> published_root(const ipfs::StoreView& store,
                                                const ipfs::PeerId& peer) {
  return ipfs::find_root(store, published_name(peer));
}

Result<std::optional<ByteView>> published_record(const ipfs::StoreView& store,
                                                 const ipfs::PeerId& peer) {
  return store.value(record_name(peer));
}

Result<std::optional<ipfs::Cid>> staged_root(const ipfs::StoreView& store,
                                             const ipfs::PeerId& peer) {
  return ipfs::find_root(store, staged_name(peer));
}

Result<std::vector<ipfs::PeerId>> published_peers(const ipfs::StoreView& store) {
  ASSAY_ASSIGN(const std::vector<ipfs::Pin> pins, ipfs::list_pins(store));
  std::vector<ipfs::PeerId> peers;
  for (const ipfs::Pin& pin : pins) {
    if (pin.name.starts_with(kPublishedPrefix)) {
      ASSAY_ASSIGN(peers.emplace_back(),
                   ipfs::PeerId::parse(pin.name.substr(kPublishedPrefix.size())));
    }
  }
  return peers;
}

Result<void> set_published_root(ipfs::Transaction& change, const ipfs::PeerId& peer,
                                const ipfs::Cid& root, std::optional<ByteView> record,
                                ipfs::Closure closure) {
  ASSAY_TRY(ipfs::set_root(change, published_name(peer), root, closure));
  ipfs::remove_root(change, staged_name(peer));
  if (record) {
    change.set_value(record_name(peer), *record);
  } else {
    change.remove_value(record_name(peer));
  }
  return {};
}

Result<void> set_staged_root(ipfs::Transaction& change, const ipfs::PeerId& peer,
                             const ipfs::Cid& root, ipfs::Closure closure) {
  return ipfs::set_root(change, staged_name(peer), root, closure);
}

void set_published_record(ipfs::Transaction& change, const ipfs::PeerId& peer, ByteView record) {
  change.set_value(record_name(peer), record);
}

Result<void> remove_published_root(ipfs::Transaction& change, const ipfs::PeerId& peer) {
  ASSAY_ASSIGN(const std::optional<ipfs::Cid> root, published_root(change, peer));
  if (!root) {
    return fail(Errc::not_found, "the store has no copy of the directory of " + peer.to_string());
  }
  ipfs::remove_root(change, published_name(peer));
  ASSAY_ASSIGN(const std::optional<ByteView> record, newest_record(change, peer));
  if (record) {
    change.set_value(noted_name(peer), Bytes(*record));
  }
  change.remove_value(record_name(peer));
  return {};
}

Result<std::optional<ByteView>> newest_record(const ipfs::StoreView& store,
                                              const ipfs::PeerId& peer) {
  ASSAY_ASSIGN(const std::optional<ByteView> published, published_record(store, peer));
  ASSAY_ASSIGN(const std::optional<ByteView> noted, store.value(noted_name(peer)));
  if (!noted) {
    return published;
  }
  ASSAY_ASSIGN(const bool is_ahead, is_newer(*noted, published));
  return is_ahead ? noted : published;
}

Result<void> note_record(ipfs::Transaction& change, const ipfs::PeerId& peer, ByteView record) {
  ASSAY_ASSIGN(const std::optional<ByteView> held, newest_record(change, peer));
  ASSAY_ASSIGN(const bool is_ahead, is_newer(record, held));
  if (is_ahead) {
    change.set_value(noted_name(peer), record);
  }
  return {};
}

Result<ipfs::Cid> root_of_record(const ipfs::StoreView& store, const ipfs::PeerId& peer,
                                 ByteView record, ipfs::Timestamp now) {
  ASSAY_ASSIGN(const ipfs::IpnsRecord offered, ipfs::verify_ipns_record(peer, record, now));
  ASSAY_ASSIGN(const std::optional<ByteView> held_entry, newest_record(store, peer));
  if (held_entry) {
    ASSAY_ASSIGN(const ipfs::IpnsRecord held, ipfs::read_trusted_ipns_record(*held_entry));
    if (ipfs::supersedes(held, offered)) {
      return fail(Errc::invalid,
                  fmt::format("the store has a newer record of {}: number {}, against {}",
                              peer.to_string(), held.sequence, offered.sequence));
    }
  }
  return parse_immutable_path(offered.value);
}

}  // namespace assay::proto
