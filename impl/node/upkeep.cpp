#include "assay/node/upkeep.hpp"

#include "assay/prototypes/names.hpp"

namespace assay::node {
namespace {

// Of the roots that pin the Underlay's integrated messages.
constexpr std::string_view kMessageRootPrefix = "underlay/";
constexpr p2p::Instant kNeverSent = p2p::Instant::min();
constexpr p2p::Instant kInFlight = p2p::Instant::max();

template <class Value>
Result<void> outcome_of(const Result<Value>& result) {
  return result ? Result<void>() : fail(result.error());
}

// The peer's published record, if it has one that expires before `limit`.
Result<std::optional<ipfs::IpnsRecord>> record_expiring(const ipfs::StoreView& store,
                                                        const ipfs::PeerId& peer,
                                                        p2p::Instant limit) {
  ASSAY_ASSIGN(const std::optional<ByteView> entry, proto::published_record(store, peer));
  if (!entry) {
    return std::nullopt;
  }
  ASSAY_ASSIGN(ipfs::IpnsRecord record, ipfs::read_trusted_ipns_record(*entry));
  return record.expires < limit ? std::optional(std::move(record)) : std::nullopt;
}

}  // namespace

Upkeep::Upkeep(Node& node, const ipfs::PrivateKey& key, Hooks hooks)
    : node_(node), clock_(node.host().clock()), key_(key), hooks_(std::move(hooks)) {
  join_timer_.set(clock_, p2p::Duration::zero(), [this] { join(); });
  tick_timer_.set(clock_, p2p::Duration::zero(), [this] { tick(); });
}

void Upkeep::when_joined(std::function<void()> task) {
  if (has_tried_to_join_) {
    clock_.defer(std::move(task));
  } else {
    waiting_to_join_.push_back(std::move(task));
  }
}

void Upkeep::store_changed() {
  scan();
  send_due_notices();
}

void Upkeep::announce(p2p::Completion<void> done) {
  scan();
  const auto is_own = [this](const auto& entry) { return entry.first.name == node_.id(); };
  if (const auto own = std::ranges::find_if(due_, is_own); own != due_.end()) {
    send(own->first, done);
  } else {
    clock_.defer([done = std::move(done)] { done({}); });
  }
  send_due_notices();
}

void Upkeep::tick() {
  if (clock_.now() >= next_scan_) {
    scan();
  }
  repeat_for_newcomers();
  send_due_notices();
  tick_timer_.set(clock_, kTick, [this] { tick(); });
}

// In a network of fewer than k peers, each should hold every record.
void Upkeep::repeat_for_newcomers() {
  const std::size_t audience = std::min(node_.dht().table().size(), p2p::KademliaParameters().k);
  if (audience <= std::exchange(audience_, audience)) {
    return;
  }
  for (auto& [notice, due] : due_) {
    due = due == kInFlight ? due : std::min(due, clock_.now());
  }
}

void Upkeep::join() {
  const auto refreshed = lifetime_.guard([this](const Result<void>& outcome) {
    const p2p::Duration delay = outcome ? p2p::Duration(kRefresh) : p2p::Duration(kRetry);
    join_timer_.set(clock_, delay, [this] { join(); });
    has_tried_to_join_ = true;
    store_changed();
    for (std::function<void()>& task : std::exchange(waiting_to_join_, {})) {
      clock_.defer(std::move(task));
    }
  });
  hooks_.bootstrap(lifetime_.guard([this, refreshed] { node_.dht().refresh(refreshed); }));
}

void Upkeep::scan() {
  next_scan_ = clock_.now() + kScan;
  node_.bitswap().store_changed();
  if (const Result<void> renewed = renew_record(); !renewed) {
    hooks_.warn(renewed.error());
  }
  Result<std::vector<Notice>> notices = list_notices();
  if (!notices) {
    hooks_.warn(notices.error());
    return;
  }
  std::map<Notice, p2p::Instant> due;
  for (Notice& notice : *notices) {
    const auto known = due_.find(notice);
    due.emplace(std::move(notice), known == due_.end() ? kNeverSent : known->second);
  }
  due_ = std::move(due);
}

// Only the expiry changes: what waits to be published goes on waiting.
Result<void> Upkeep::renew_record() {
  const p2p::Instant limit = clock_.now() + kRenewalMargin;
  {
    ASSAY_ASSIGN(const auto view, node_.store().read());
    ASSAY_ASSIGN(const auto expiring, record_expiring(*view, node_.id(), limit));
    if (!expiring) {
      return {};
    }
  }
  ASSAY_ASSIGN(ipfs::Transaction change, node_.store().write());
  ASSAY_ASSIGN(auto record, record_expiring(change, node_.id(), limit));
  if (record) {
    record->expires = clock_.now() + proto::kRecordLifetime;
    ASSAY_ASSIGN(const Bytes entry, ipfs::sign_ipns_record(key_, *record));
    proto::set_published_record(change, node_.id(), entry);
  }
  return change.commit();
}

Result<std::vector<Upkeep::Notice>> Upkeep::list_notices() const {
  ASSAY_ASSIGN(const auto view, node_.store().read());
  ASSAY_ASSIGN(const std::vector<ipfs::Pin> pins, ipfs::list_pins(*view));
  std::vector<Notice> notices;
  for (const ipfs::Pin& pin : pins) {
    if (pin.name.empty() || pin.name.starts_with(kMessageRootPrefix)) {
      notices.push_back({.block = pin.cid});
    }
  }
  ASSAY_ASSIGN(const std::vector<ipfs::PeerId> peers, proto::published_peers(*view));
  for (const ipfs::PeerId& peer : peers) {
    ASSAY_ASSIGN(const auto record, proto::published_record(*view, peer));
    ASSAY_ASSIGN(const auto expired, record_expiring(*view, peer, clock_.now()));
    if (record && !expired) {
      notices.push_back({.name = peer, .record = Bytes(*record)});
    }
    // Our own roots go out with our record.
    if (peer == node_.id()) {
      continue;
    }
    ASSAY_ASSIGN(const auto root, proto::published_root(*view, peer));
    notices.push_back({.block = root});
    if (const Result<proto::Directory> directory = proto::Directory::read(*view, *root)) {
      for (const auto& [name, object] : directory->knowledge_bases) {
        notices.push_back({.block = object.cid});
      }
    }
  }
  return notices;
}

void Upkeep::send_due_notices() {
  if (!has_tried_to_join_) {
    return;
  }
  // Even with nobody to tell, sending it once puts it in our own part of the DHT.
  const p2p::Instant limit = node_.dht().table().size() == 0 ? kNeverSent : clock_.now();
  for (const auto& [notice, due] : due_) {
    if (in_flight_ >= kAnnouncementsInFlightMax) {
      return;
    }
    if (due <= limit) {
      send(notice, [](const Result<void>& /*outcome*/) {});
    }
  }
}

void Upkeep::send(const Notice& notice, const p2p::Completion<void>& done) {
  due_[notice] = kInFlight;
  ++in_flight_;
  const auto finish = lifetime_.guard([this, notice, done](const auto& outcome, const auto&...) {
    --in_flight_;
    if (const auto entry = due_.find(notice); entry != due_.end()) {
      entry->second = clock_.now() + (outcome ? kReannounce : kRetry);
    }
    done(outcome_of(outcome));
    send_due_notices();
  });
  if (notice.block) {
    node_.dht().provide(*notice.block, finish);
  } else if (notice.name == node_.id()) {
    node_.announce(finish);
  } else {
    node_.dht().put_name(*notice.name, notice.record, finish);
  }
}

}  // namespace assay::node
