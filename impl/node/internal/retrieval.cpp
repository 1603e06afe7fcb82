#include "assay/node/internal/retrieval.hpp"

#include <fmt/core.h>

#include "assay/prototypes/freeze.hpp"
#include "assay/prototypes/layout.hpp"
#include "assay/prototypes/objects.hpp"

namespace assay::node {
namespace {

constexpr std::size_t kDirectoryPartsMax = std::size_t{1} << 16;

Failure over_limit(std::size_t limit, std::string_view unit) {
  return fail(Errc::limit_exceeded,
              fmt::format("the knowledge base needs more than the limit of {} {}", limit, unit));
}

// Has one block at most, and notes which other is asked for.
class OneBlock final : public ipfs::BlockSource {
 public:
  OneBlock(ByteView multihash, ByteView data) : multihash_(multihash), data_(data) {}

  std::optional<ByteView> find_multihash(ByteView multihash) const override {
    if (multihash == multihash_) {
      return data_;
    }
    missed_ = multihash;
    return std::nullopt;
  }

  // Prototype objects have CIDv0s, which are bare multihashes.
  Result<ipfs::Cid> missed() const { return ipfs::Cid::from_bytes(missed_); }

 private:
  ByteView multihash_;
  ByteView data_;
  mutable Bytes missed_;
};

}  // namespace

Retrieval::Retrieval(Node& node, KnowledgeBaseAddress address, const Strategy& strategy,
                     const RetrievalLimits& limits, Done<Resolved> done)
    : node_(node),
      clock_(node.host().clock()),
      address_(std::move(address)),
      strategy_(strategy),
      limits_(limits),
      done_(std::move(done)),
      accounted_until_(clock_.now()),
      session_(node.bitswap().open_session({
          .on_block = [this](const ipfs::BlockView& block) { on_block(block); },
          .on_search = [this](const ipfs::Cid& missing) { on_search(missing); },
          .on_failure = [this](const Error& error) { give_up(error); },
      })),
      providers_(node.dht(), session_) {
  if (const auto* named = std::get_if<NamedKnowledgeBase>(&address_)) {
    meet(named->peer);
  } else {
    visit(std::get<ipfs::Cid>(address_), Role::knowledge_base, nullptr);
  }
  advance_soon();
}

void Retrieval::set_patience(p2p::Duration patience) {
  watchdog_.emplace(clock_, patience, [this] { give_up(name_missing_link()); });
}

void Retrieval::advance_soon() {
  if (session_ && !advance_timer_.pending()) {
    advance_timer_.set(clock_, p2p::Duration::zero(), [this] { advance(); });
  }
}

void Retrieval::advance() {
  if (watchdog_) {
    watchdog_->feed();
  }
  const Result<void> stepped = failure_ ? fail(*failure_) : take_steps();
  if (stepped) {
    start_lookups();
    if (!wanted_.empty() || lookups_in_flight_ > 0) {
      return;
    }
  }
  account_for_time();
  session_.reset();
  watchdog_.reset();
  done_(stepped ? freeze() : fail(stepped.error()), effort_);
}

Result<void> Retrieval::take_steps() {
  ASSAY_ASSIGN(const auto blocks, node_.store().read());
  while (!ready_.empty() && !must_wait()) {
    Step step = std::move(ready_.front());
    ready_.pop_front();
    if (const std::optional<ByteView> data = blocks->find(step.cid)) {
      ASSAY_TRY(read(step, *data, *blocks));
    } else {
      session_->want(step.cid);
      wanted_[step.cid].push_back(step);
    }
    if (visited_roles_.size() > limits_.blocks_max) {
      return over_limit(limits_.blocks_max, "blocks");
    }
  }
  return {};
}

bool Retrieval::must_wait() const {
  return !strategy_.pipelined && (!wanted_.empty() || !lookups_.empty() || lookups_in_flight_ > 0);
}

void Retrieval::visit(ipfs::CidView cid, Role role, Owner* owner) {
  Step step{ipfs::Cid(cid), role, owner};
  std::uint16_t& roles = visited_roles_[step.cid];
  const auto bit = static_cast<std::uint16_t>(1U << static_cast<unsigned>(role));
  // Peers can have parts of their directories in common, and each counts its own.
  if ((roles & bit) == 0 || role <= Role::slot_shard) {
    roles |= bit;
    ready_.push_back(std::move(step));
  }
}

Result<void> Retrieval::read(const Step& step, ByteView data, const ipfs::BlockSource& blocks) {
  if (!node_view_.decode(data)) {
    node_view_ = {};
  }
  // A shard stands for part of the object that links to it.
  const bool is_split = proto::is_split(node_view_);
  switch (step.role) {
    case Role::directory:
    case Role::directory_part:
    case Role::slot_list:
      return read_directory_part(step, blocks);
    case Role::slot_shard:
      for (const SlotLink& link : std::exchange(step.owner->waiting_for_shard[step.cid], {})) {
        reach(*step.owner, link, step.cid.bytes(), data);
      }
      break;
    case Role::knowledge_base:
      visit_links(is_split ? step.role : Role::member_ref, step.owner);
      break;
    case Role::member:
      return read_member(step);
    case Role::change_set:
      visit_links(is_split ? step.role : Role::value_set, step.owner);
      break;
    case Role::value_set:
      visit_links(is_split ? step.role : Role::ref, step.owner);
      break;
    case Role::member_ref:
    case Role::ref:
      return read_ref(step);
    case Role::referred:
      break;
  }
  return {};
}

void Retrieval::visit_links(Role role, Owner* owner) {
  for (const ipfs::DagPbLinkView& link : node_view_.links) {
    visit(link.cid, role, owner);
  }
}

Result<void> Retrieval::read_member(const Step& step) {
  if (strategy_.mapping == proto::Mapping::fixpoints) {
    visit(step.cid, Role::change_set, step.owner);
    return {};
  }
  if (strategy_.mapping != proto::Mapping::standard) {
    return read_json_member(step);
  }
  for (const ipfs::DagPbLinkView& link : node_view_.links) {
    const bool is_base = link.name == proto::layout::kBaseLink;
    visit(link.cid, is_base ? Role::ref : Role::change_set, step.owner);
  }
  return {};
}

Result<void> Retrieval::read_json_member(const Step& step) {
  for (const proto::Path& path : proto::links_in_json_form(node_view_.data.value_or(""))) {
    if (const auto* slot = std::get_if<proto::MutablePath>(&path)) {
      ASSAY_TRY(follow(*slot, Role::referred));
    } else if (const auto& cid = std::get<ipfs::Cid>(path); cid != proto::p0_cid()) {
      visit(cid, Role::referred, step.owner);
    }
  }
  return {};
}

Result<void> Retrieval::read_ref(const Step& step) {
  const Role role = step.role == Role::member_ref ? Role::member : Role::referred;
  if (!proto::is_tunnel(node_view_)) {
    visit(step.cid, role, step.owner);
    return {};
  }
  const Result<proto::MutablePath> path = proto::tunnel_target(node_view_);
  return path ? follow(*path, role) : Result<void>();
}

Result<void> Retrieval::follow(const proto::MutablePath& path, Role role) {
  const bool is_known = owners_.contains(path.peer);
  if (!is_known && owners_.size() >= limits_.names_max) {
    return over_limit(limits_.names_max, "peers' names");
  }
  Owner& owner = meet(path.peer);
  if (is_known && role == Role::member && strategy_.looks_up_each_member) {
    lookups_.push_back({&owner, SlotLink{path.slot, role}});
  } else {
    reach(owner, {path.slot, role});
  }
  return {};
}

// The shards of the slots are left until a link needs them.
Result<void> Retrieval::read_directory_part(const Step& step, const ipfs::BlockSource& blocks) {
  constexpr std::size_t kDirectoryParts = 2;
  Owner& owner = *step.owner;
  const bool is_root = step.role == Role::directory && node_view_.links.size() == kDirectoryParts;
  if (is_root || (step.role == Role::directory_part && proto::is_split(node_view_))) {
    for (const ipfs::DagPbLinkView& link : node_view_.links) {
      const bool is_slots = link.name == proto::layout::kSlotsLink;
      visit(link.cid, is_slots ? Role::slot_list : Role::directory_part, &owner);
    }
    owner.parts_missing += node_view_.links.size();
    // These may repeat, so a few shared shards could stand for any number.
    directory_parts_ += node_view_.links.size();
    if (directory_parts_ > kDirectoryPartsMax) {
      return over_limit(kDirectoryPartsMax, "blocks of names in directories");
    }
  }
  if (--owner.parts_missing > 0) {
    return {};
  }
  const auto& directory = owner.directory.emplace(proto::Directory::read(blocks, **owner.root));
  const auto* named = std::get_if<NamedKnowledgeBase>(&address_);
  if (directory && named != nullptr && named->peer == owner.peer) {
    if (const Result<ipfs::Cid> cid = directory->knowledge_base(named->name)) {
      visit(*cid, Role::knowledge_base, &owner);
    }
  }
  for (const SlotLink& link : std::exchange(owner.waiting, {})) {
    reach(owner, link);
  }
  return {};
}

Retrieval::Owner& Retrieval::meet(const ipfs::PeerId& peer) {
  const auto [entry, is_new] = owners_.try_emplace(peer, Owner{peer});
  if (is_new) {
    lookups_.push_back({&entry->second});
  }
  return entry->second;
}

void Retrieval::reach(Owner& owner, const SlotLink& link, ByteView shard_cid, ByteView shard) {
  if (!owner.directory) {
    owner.waiting.push_back(link);
    return;
  }
  const Result<proto::Directory>& directory = *owner.directory;
  if (!directory) {
    return;
  }
  const OneBlock source(shard_cid, shard);
  if (const Result<ipfs::Cid> expression = directory->slot(source, link.slot)) {
    visit(*expression, link.role, &owner);
  } else if (const Result<ipfs::Cid> missed = source.missed()) {
    std::vector<SlotLink>& waiting = owner.waiting_for_shard[*missed];
    if (waiting.empty()) {
      visit(*missed, Role::slot_shard, &owner);
    }
    waiting.push_back(link);
  }
}

void Retrieval::start_lookups() {
  const bool one_at_a_time = strategy_.looks_up_each_member || !strategy_.pipelined;
  const std::size_t in_flight_max = one_at_a_time ? 1 : limits_.lookups_in_flight_max;
  while (!lookups_.empty() && lookups_in_flight_ < in_flight_max) {
    const NameLookup lookup = lookups_.front();
    lookups_.pop_front();
    account_for_time();
    ++lookups_in_flight_;
    ++effort_.name_lookups;
    if (strategy_.pipelined && !lookup.member) {
      connect_to(lookup.owner->peer);
    }
    look_up(lookup);
  }
}

void Retrieval::look_up(const NameLookup& lookup) {
  const ipfs::PeerId& name = lookup.owner->peer;
  const auto end =
      lifetime_.guard([this, lookup](const Result<ipfs::Cid>& root) { end_lookup(lookup, root); });
  if (!lookup.member || name == node_.id()) {
    node_.resolve_name(name, end);
    return;
  }
  // The first answer stands, but an uncached lookup fails unless some peer gives a record now.
  const auto confirmed = [end](const Result<p2p::Record>& record) {
    end(record ? Result<ipfs::Cid>() : fail(record.error()));
  };
  node_.dht().get_name(name, confirmed, p2p::Kademlia::Memory::is_no_answer);
}

// A name's owner has the blocks behind it. Once it is connected Bitswap asks it, which spares the
// wait and the search for providers. If it is away, that search finds others.
void Retrieval::connect_to(const ipfs::PeerId& owner) {
  if (owner != node_.id()) {
    node_.dht().find_peer(owner, [](const auto& /*outcome*/) {});
  }
}

void Retrieval::end_lookup(const NameLookup& lookup, const Result<ipfs::Cid>& root) {
  account_for_time();
  --lookups_in_flight_;
  Owner& owner = *lookup.owner;
  if (!lookup.member) {
    owner.root = root;
    if (root) {
      owner.parts_missing = 1;
      visit(*root, Role::directory, &owner);
    } else {
      // More lookups of a name that has no record would only put off the error.
      std::erase_if(lookups_, [&](const NameLookup& other) { return other.owner == &owner; });
    }
  } else if (root) {
    reach(owner, *lookup.member);
  } else {
    give_up(root.error());
  }
  advance_soon();
}

void Retrieval::on_block(const ipfs::BlockView& block) {
  ++effort_.blocks_fetched;
  fetched_bytes_ += block.data().size();
  if (fetched_bytes_ > limits_.fetched_max_bytes) {
    give_up(over_limit(limits_.fetched_max_bytes, "bytes").value());
  }
  if (auto steps = wanted_.extract(block.cid())) {
    ready_.insert(ready_.end(), steps.mapped().begin(), steps.mapped().end());
  }
  advance_soon();
}

// Peers announce roots, not every block, and whoever has a root is likely to have what it reaches.
void Retrieval::on_search(const ipfs::Cid& missing) {
  const Owner* owner = wanted_.at(missing).front().owner;
  providers_.search(owner != nullptr ? **owner->root : std::get<ipfs::Cid>(address_));
  providers_.search(missing);
}

Result<Resolved> Retrieval::freeze() const {
  ASSAY_ASSIGN(const auto blocks, node_.store().read());
  Resolved resolved;
  proto::Resolver resolver(*blocks, [&](const ipfs::PeerId& peer) -> Result<ipfs::Cid> {
    const auto owner = owners_.find(peer);
    if (owner == owners_.end() || !owner->second.root) {
      return fail(Errc::not_found, "the name " + peer.to_string() + " has not been resolved");
    }
    ASSAY_ASSIGN(resolved.directories[peer], Result<ipfs::Cid>(*owner->second.root));
    return *owner->second.root;
  });
  if (const auto* named = std::get_if<NamedKnowledgeBase>(&address_)) {
    ASSAY_ASSIGN(const proto::Directory* directory, resolver.directory(named->peer));
    ASSAY_ASSIGN(resolved.cid, directory->knowledge_base(named->name));
  } else {
    resolved.cid = std::get<ipfs::Cid>(address_);
  }
  ASSAY_ASSIGN(resolved.frozen, proto::freeze(resolver, resolved.cid, strategy_.mapping));
  return resolved;
}

// Freezing what has arrived stops at the first link that cannot be followed.
Error Retrieval::name_missing_link() const {
  const Result<Resolved> partial = freeze();
  Error error = watchdog_->error(to_string(address_));
  if (!partial) {
    error.message += ": " + partial.error().message;
  }
  return error;
}

void Retrieval::give_up(const Error& error) {
  if (!failure_) {
    failure_ = error;
  }
  advance_soon();
}

void Retrieval::account_for_time() {
  p2p::Duration& phase = lookups_in_flight_ > 0 ? effort_.on_names : effort_.on_blocks;
  phase += clock_.now() - std::exchange(accounted_until_, clock_.now());
}

}  // namespace assay::node
