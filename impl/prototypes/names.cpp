#include "assay/prototypes/names.hpp"

#include <fmt/core.h>

#include "assay/ipfs/ipns.hpp"
#include "assay/prototypes/path.hpp"

namespace assay::proto {
namespace {

// These names are part of the store's format.
std::string published_name(const ipfs::PeerId& peer) {
  return "prototypes/published/" + peer.to_string();
}

std::string staged_name(const ipfs::PeerId& peer) {
  return "prototypes/staged/" + peer.to_string();
}

std::string record_name(const ipfs::PeerId& peer) {
  return "ipns/" + peer.to_string();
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

Result<ipfs::Cid> root_of_record(const ipfs::StoreView& store, const ipfs::PeerId& peer,
                                 ByteView record, ipfs::Timestamp now) {
  ASSAY_ASSIGN(const ipfs::IpnsRecord offered, ipfs::verify_ipns_record(peer, record, now));
  ASSAY_ASSIGN(const std::optional<ByteView> held_entry, published_record(store, peer));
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
