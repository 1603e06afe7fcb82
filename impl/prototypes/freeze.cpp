#include "assay/prototypes/freeze.hpp"

#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>

#include <algorithm>

#include "assay/base/sort_by_bytes.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "assay/prototypes/check.hpp"
#include "assay/prototypes/editor.hpp"
#include "assay/prototypes/internal/object_reader.hpp"
#include "assay/prototypes/internal/other_mappings.hpp"
#include "assay/prototypes/layout.hpp"
#include "assay/prototypes/names.hpp"

namespace assay::proto {
namespace {

template <class Value>
using ByCid = absl::flat_hash_map<ipfs::Cid, Value, std::hash<ipfs::Cid>>;

// Reads each expression, tunnel and value set once, however often it is linked.
class Freezer {
 public:
  Freezer(Resolver& resolver, Mapping mapping)
      : resolver_(resolver),
        mapping_(mapping),
        reader_(resolver.blocks()),
        other_reader_(resolver.blocks(), mapping) {}

  Result<KnowledgeBase> freeze(const ipfs::Cid& knowledge_base) {
    ASSAY_ASSIGN(const std::vector<Id> members, follow_members(knowledge_base));
    for (std::size_t next = 0; next < members.size(); ++next) {
      if (starts_batch(members, next)) {
        prefetch_bases(std::span(members).subspan(next, 2 * kBatch));
      }
      if (Result<void> appended = append(members[next]); !appended) {
        appended.error().message += ", in " + frozen_.describe(members[next]);
        ASSAY_TRY(put_off_if_malformed(appended.error()));
      }
    }
    ASSAY_TRY(first_malformed_);
    return std::move(frozen_);
  }

 private:
  // Each CID is a CIDv0 that lies in the expression's block.
  struct Links {
    const char* add = nullptr;
    const char* base = nullptr;
    const char* remove = nullptr;
  };

  // In the order of their CIDs.
  Result<std::vector<Id>> follow_members(const ipfs::Cid& knowledge_base) {
    ASSAY_ASSIGN(ObjectReader::Members listed, reader_.knowledge_base(knowledge_base));
    std::vector<ipfs::CidView>& refs = listed.refs;
    sort_by_bytes(refs, [](ipfs::CidView ref) { return ref.bytes(); });
    std::vector<Id> members;
    members.reserve(refs.size());
    links_.reserve(refs.size() + 1);
    for (std::size_t next = 0; next < refs.size(); ++next) {
      if (next == kBatch) {
        frozen_.reserve(refs.size());
      }
      if (starts_batch(refs, next)) {
        prefetch_refs(std::span(refs).subspan(next, kBatch));
      }
      if (const Result<Id> member = follow(refs[next])) {
        members.push_back(*member);
      } else {
        ASSAY_TRY(put_off_if_malformed(member.error()));
      }
    }
    sort_by_bytes(members, [&](Id id) { return id == kP0 ? p0_cid().bytes() : frozen_.ids()[id]; });
    members.erase(std::ranges::unique(members).begin(), members.end());
    return members;
  }

  // Hashes scatter a large knowledge base over far more memory than a cache holds. So what a batch
  // of links will need is asked for together, and waited for once. Faults are left for `follow`.
  template <class Items>
  bool starts_batch(const Items& items, std::size_t next) const {
    constexpr std::size_t kLargeFrom = 20'000;
    return next % kBatch == 0 && items.size() >= kLargeFrom && next + 2 * kBatch <= items.size() &&
           mapping_ == Mapping::standard;
  }

  // Leaves only those that are not known as expressions.
  void prefetch_expressions(std::vector<ByteView>& cids) const {
    frozen_.ids().prefetch(cids);
    std::erase_if(cids, [&](ByteView cid) { return frozen_.ids().find(cid).has_value(); });
    resolver_.blocks().prefetch(cids);
  }

  void prefetch_refs(std::span<const ipfs::CidView> refs) {
    std::vector<ByteView> cids(refs.size());
    std::ranges::transform(refs, cids.begin(), &ipfs::CidView::bytes);
    std::erase_if(cids, [](ByteView cid) { return cid.size() != kV0Bytes; });
    prefetch_expressions(cids);
    // Links come first in a block, so one that starts with its Data has none.
    std::erase_if(cids, [&](ByteView cid) {
      return !resolver_.blocks().find_multihash(cid).value_or("").starts_with('\x0A');
    });
    tunnels_.prefetch(cids);
    std::vector<Path> paths;
    paths.reserve(cids.size());
    for (const ByteView tunnel : cids) {
      paths.push_back(reader_.ref(cid_at(tunnel.data())).value_or(p0_cid()));
    }
    std::vector<ipfs::Cid> targets(paths.size());
    std::ranges::transform(paths, targets.begin(), [&](const Path& path) {
      return resolver_.resolve(path).value_or(p0_cid());
    });
    std::ranges::transform(targets, cids.begin(), &ipfs::Cid::bytes);
    prefetch_expressions(cids);
  }

  // Of this batch, and the blocks that name the next one's.
  void prefetch_bases(std::span<const Id> members) {
    for (const Id member : members.subspan(kBatch)) {
      for (const char* cid : {links_[member].add, links_[member].base, links_[member].remove}) {
        __builtin_prefetch(cid);
      }
    }
    std::vector<ipfs::CidView> bases;
    for (const Id member : members.first(kBatch)) {
      if (const char* base = links_[member].base) {
        bases.push_back(cid_at(base));
      }
    }
    prefetch_refs(bases);
  }

  static ipfs::CidView cid_at(const char* bytes) {
    return ipfs::CidView::from_bytes({bytes, kV0Bytes}).value();
  }

  // An unresolved link is reported ahead of a malformed object, wherever each one lies.
  Result<void> put_off_if_malformed(const Error& error) {
    if (broken_rule(error) != Rule::malformed) {
      return fail(error);
    }
    if (first_malformed_) {
      first_malformed_ = fail(error);
    }
    return {};
  }

  Result<Id> identify(const ipfs::Cid& expression) {
    if (expression == p0_cid()) {
      return kP0;
    }
    if (const std::optional<Id> known = frozen_.ids().find(expression.bytes())) {
      return *known;
    }
    if (mapping_ != Mapping::standard) {
      ASSAY_ASSIGN(const std::string iri, other_reader_.label(expression));
      return frozen_.intern_stored(expression, iri);
    }
    ASSAY_ASSIGN(const auto links, reader_.expression(expression));
    const bool all_v0 = links.add.version() + links.base.version() + links.remove.version() == 0;
    links_.push_back(all_v0 ? Links{links.add.bytes().data(), links.base.bytes().data(),
                                    links.remove.bytes().data()}
                            : Links());
    return frozen_.intern_stored(expression, links.iri);
  }

  Result<Id> follow(ipfs::CidView ref) {
    if (const std::optional<Id> known = frozen_.ids().find(ref.bytes())) {
      return *known;
    }
    if (const std::optional<std::uint32_t> tunnel = tunnels_.find(ref.bytes())) {
      return tunnel_targets_[*tunnel];
    }
    ASSAY_ASSIGN(const Path path, ref == p0_cid() ? Path(p0_cid()) : reader_.ref(ref));
    ASSAY_ASSIGN(const Id id, follow(path));
    if (std::holds_alternative<MutablePath>(path)) {
      tunnels_.intern(ref.bytes());
      tunnel_targets_.push_back(id);
    }
    return id;
  }

  Result<Id> follow(const Path& path) {
    ASSAY_ASSIGN(const ipfs::Cid expression, resolver_.resolve(path));
    return identify(expression);
  }

  // Lasts until the next call.
  Result<std::span<const Id>> values_of(ipfs::CidView value_set, bool may_be_all) {
    static constexpr Id kAll = kEveryValue;
    ipfs::Cid key(value_set);
    if (const auto known = value_sets_.find(key); known != value_sets_.end()) {
      return known->second;
    }
    ASSAY_ASSIGN(const auto refs, reader_.value_set(value_set, may_be_all));
    if (refs.empty()) {
      return std::span(&kAll, 1);
    }
    std::vector<Id> values;
    for (const ipfs::CidView ref : refs) {
      ASSAY_ASSIGN(values.emplace_back(), follow(ref));
    }
    return value_sets_.emplace(std::move(key), std::move(values)).first->second;
  }

  Result<void> read_changes(ipfs::CidView change_set, std::string_view marker,
                            std::vector<Change>& changes) {
    changes.clear();
    std::optional<ipfs::Cid>& empty_set = marker == layout::kAddMarker ? no_adds_ : no_removes_;
    if (empty_set && change_set == *empty_set) {
      return {};
    }
    ASSAY_ASSIGN(const auto properties, reader_.change_set(change_set, marker));
    if (properties.empty()) {
      empty_set.emplace(change_set);
    }
    for (const auto& [iri, link] : properties) {
      const PropertyId property = frozen_.intern_property(iri);
      ASSAY_ASSIGN(const auto values, values_of(link.cid, marker == layout::kRemoveMarker));
      change_count_ += values.size();
      if (change_count_ > kFrozenChangesMax) {
        return fail(Errc::limit_exceeded,
                    fmt::format("the knowledge base has more than the limit of {} changes",
                                kFrozenChangesMax));
      }
      for (const Id value : values) {
        changes.push_back({.property = property, .value = {.target = value}});
      }
    }
    return {};
  }

  Result<void> append(Id member) {
    if (member == kP0) {
      frozen_.append({});
      return {};
    }
    if (mapping_ != Mapping::standard) {
      return append_in_other_mapping(member);
    }
    ASSAY_ASSIGN(const auto links, links_of(member));
    ASSAY_ASSIGN(const Id base, follow(links.base));
    ASSAY_TRY(read_changes(links.add, layout::kAddMarker, added_));
    ASSAY_TRY(read_changes(links.remove, layout::kRemoveMarker, removed_));
    frozen_.append({.id = member, .base = {.target = base}, .added = added_, .removed = removed_});
    return {};
  }

  Result<ObjectReader::ExpressionLinks> links_of(Id member) {
    const auto [add, base, remove] = links_[member];
    if (base == nullptr) {
      return reader_.expression(cid_at(frozen_.ids()[member].data()));
    }
    return ObjectReader::ExpressionLinks{{}, cid_at(add), cid_at(base), cid_at(remove)};
  }

  Result<void> follow_changes(const std::vector<LinkedChange>& linked,
                              std::vector<Change>& changes) {
    changes.clear();
    for (const auto& [iri, paths] : linked) {
      const PropertyId property = frozen_.intern_property(iri);
      if (paths.empty()) {
        changes.push_back({.property = property, .value = {.target = kEveryValue}});
      }
      for (const Path& path : paths) {
        ASSAY_ASSIGN(const Id value, follow(path));
        changes.push_back({.property = property, .value = {.target = value}});
      }
    }
    return {};
  }

  Result<void> append_in_other_mapping(Id member) {
    const ipfs::Cid cid(cid_at(frozen_.ids()[member].data()));
    ASSAY_ASSIGN(const LinkedExpression linked, other_reader_.expression(cid));
    ASSAY_ASSIGN(const Id base, follow(linked.base));
    ASSAY_TRY(follow_changes(linked.added, added_));
    ASSAY_TRY(follow_changes(linked.removed, removed_));
    frozen_.append({.id = member, .base = {.target = base}, .added = added_, .removed = removed_});
    return {};
  }

  static constexpr std::size_t kBatch = 64;
  static constexpr std::size_t kV0Bytes = 34;

  Resolver& resolver_;
  Mapping mapping_;
  ObjectReader reader_;
  ExpressionReader other_reader_;
  KnowledgeBase frozen_{KnowledgeBase::Origin::blocks};
  Result<void> first_malformed_;
  LargeVector<Links> links_ = {Links()};  // By Id. Null where a link is no CIDv0.
  Interner tunnels_;  // Apart from the expressions, so that a slot cannot lead to a tunnel.
  std::vector<Id> tunnel_targets_;
  std::optional<ipfs::Cid> no_adds_;
  std::optional<ipfs::Cid> no_removes_;
  ByCid<std::vector<Id>> value_sets_;
  std::vector<Change> added_;
  std::vector<Change> removed_;
  std::size_t change_count_ = 0;
};

}  // namespace

NameLookup names_in(const ipfs::StoreView& store) {
  return [&store](const ipfs::PeerId& peer) -> Result<ipfs::Cid> {
    ASSAY_ASSIGN(const std::optional<ipfs::Cid> root, published_root(store, peer));
    if (!root) {
      return fail(Errc::not_found,
                  fmt::format("the store has no published directory of {}", peer.to_string()));
    }
    return *root;
  };
}

Result<const Directory*> Resolver::directory(const ipfs::PeerId& peer) {
  auto known = directories_.find(peer);
  if (known == directories_.end()) {
    const Result<ipfs::Cid> root = look_up_(peer);
    known = directories_.emplace(peer, root ? Directory::read(blocks_, *root) : fail(root.error()))
                .first;
  }
  if (!known->second) {
    return fail(known->second.error());
  }
  return &*known->second;
}

Result<ipfs::Cid> Resolver::resolve(const Path& path) {
  const auto* link = std::get_if<MutablePath>(&path);
  if (link == nullptr) {
    return std::get<ipfs::Cid>(path);
  }
  const Result<const Directory*> found = directory(link->peer);
  Result<ipfs::Cid> expression = found ? (*found)->slot(blocks_, link->slot) : fail(found.error());
  if (!expression) {
    return inconsistent(Rule::unresolved, fmt::format("{} leads nowhere: {}", link->to_string(),
                                                      expression.error().message));
  }
  return expression;
}

Result<KnowledgeBase> freeze(Resolver& resolver, const ipfs::Cid& knowledge_base, Mapping mapping) {
  return Freezer(resolver, mapping).freeze(knowledge_base);
}

const ipfs::PeerId& example_peer() {
  static const ipfs::PeerId peer =
      ipfs::PeerId::parse("12D3KooWBtg3aaRMjxwedh83aGiUkwSxDwUZkzuJcfaqUmo7R3pq").value();
  return peer;
}

Result<KnowledgeBase> freeze_as_imported(const KnowledgeBase& knowledge_base,
                                         const ipfs::PeerId& peer) {
  ipfs::MemoryStore scratch;
  ASSAY_ASSIGN(ipfs::Transaction change, scratch.write());
  ASSAY_ASSIGN(Editor editor, Editor::open(change, peer));
  ASSAY_ASSIGN(const Imported imported, editor.import(knowledge_base));

  // Numbering the ids as the text does lets its links be kept as they are. A removed value that
  // nothing defines needs only a CID of its own, for no fact shows it.
  std::vector<const ipfs::Cid*> cid_of(knowledge_base.ids().size());
  for (std::size_t index = 0; index < knowledge_base.size(); ++index) {
    cid_of[knowledge_base[index].id] = &imported.expressions[index];
  }
  KnowledgeBase frozen(KnowledgeBase::Origin::blocks);
  for (Id id = 1; id < cid_of.size(); ++id) {
    const std::string_view iri = knowledge_base.iri(id);
    frozen.intern_stored(cid_of[id] != nullptr ? *cid_of[id] : ipfs::Cid::v0(sha256(iri)), iri);
  }
  for (PropertyId property = 0; property < knowledge_base.properties().size(); ++property) {
    frozen.intern_property(knowledge_base.properties()[property]);
  }
  for (std::size_t index = 0; index < knowledge_base.size(); ++index) {
    frozen.append(knowledge_base[index]);
  }
  return frozen;
}

}  // namespace assay::proto
