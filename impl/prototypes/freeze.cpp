#include "assay/prototypes/freeze.hpp"

#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>

#include <algorithm>

#include "assay/ipfs/memory_store.hpp"
#include "assay/prototypes/check.hpp"
#include "assay/prototypes/editor.hpp"
#include "assay/prototypes/internal/layout.hpp"
#include "assay/prototypes/internal/object_reader.hpp"
#include "assay/prototypes/names.hpp"

namespace assay::proto {
namespace {

template <class Value>
using ByCid = absl::flat_hash_map<ipfs::Cid, Value, std::hash<ipfs::Cid>>;

// Reads each expression, tunnel and value set once, however often it is linked.
class Freezer {
 public:
  explicit Freezer(Resolver& resolver) : resolver_(resolver), reader_(resolver.blocks()) {
    ids_.emplace(p0_cid(), kP0);
    cids_.push_back(p0_cid());
  }

  Result<KnowledgeBase> freeze(const ipfs::Cid& knowledge_base) {
    ASSAY_ASSIGN(ObjectReader::Members listed, reader_.knowledge_base(knowledge_base));
    std::ranges::sort(listed.refs, {}, &ipfs::CidView::bytes);
    std::vector<Id> members;
    for (const ipfs::CidView ref : listed.refs) {
      if (const Result<Id> member = follow(ref)) {
        members.push_back(*member);
      } else {
        ASSAY_TRY(put_off_if_malformed(member.error()));
      }
    }
    std::ranges::sort(members, {}, [&](Id id) { return cids_[id].bytes(); });
    members.erase(std::ranges::unique(members).begin(), members.end());
    for (const Id member : members) {
      if (Result<void> appended = append(member); !appended) {
        appended.error().message += ", in " + frozen_.describe(member);
        ASSAY_TRY(put_off_if_malformed(appended.error()));
      }
    }
    ASSAY_TRY(first_malformed_);
    return std::move(frozen_);
  }

 private:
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
    if (const auto known = expression_ids_.find(expression); known != expression_ids_.end()) {
      return known->second;
    }
    ASSAY_ASSIGN(const auto links, reader_.expression(expression));
    const Id id = frozen_.intern_id(expression.to_string());
    frozen_.set_label(id, links.iri);
    cids_.push_back(expression);
    expression_ids_.emplace(expression, id);
    return id;
  }

  Result<Id> follow(ipfs::CidView ref) {
    ipfs::Cid key(ref);
    if (const auto known = ids_.find(key); known != ids_.end()) {
      return known->second;
    }
    ASSAY_ASSIGN(const Path path, reader_.ref(ref));
    ASSAY_ASSIGN(const ipfs::Cid expression, resolver_.resolve(path));
    ASSAY_ASSIGN(const Id id, expression == p0_cid() ? kP0 : identify(expression));
    ids_.emplace(std::move(key), id);
    return id;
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
    ASSAY_ASSIGN(const auto properties, reader_.change_set(change_set, marker));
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
    ASSAY_ASSIGN(const auto links, reader_.expression(cids_[member]));
    ASSAY_ASSIGN(const Id base, follow(links.base));
    ASSAY_TRY(read_changes(links.add, layout::kAddMarker, added_));
    ASSAY_TRY(read_changes(links.remove, layout::kRemoveMarker, removed_));
    frozen_.append({.id = member, .base = {.target = base}, .added = added_, .removed = removed_});
    return {};
  }

  Resolver& resolver_;
  ObjectReader reader_;
  KnowledgeBase frozen_{KnowledgeBase::Origin::blocks};
  Result<void> first_malformed_;
  std::vector<ipfs::Cid> cids_;  // By Id.
  ByCid<Id> ids_;                // Of refs, which may be tunnels.
  ByCid<Id> expression_ids_;     // Apart from those, so that a slot cannot lead to a tunnel.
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
  Result<ipfs::Cid> expression = found ? (*found)->slot(link->slot) : fail(found.error());
  if (!expression) {
    return inconsistent(Rule::unresolved, fmt::format("{} leads nowhere: {}", link->to_string(),
                                                      expression.error().message));
  }
  return expression;
}

Result<KnowledgeBase> freeze(Resolver& resolver, const ipfs::Cid& knowledge_base) {
  return Freezer(resolver).freeze(knowledge_base);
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
  // nothing defines keeps its IRI, which no fact shows.
  std::vector<const ipfs::Cid*> cid_of(knowledge_base.ids().size());
  for (std::size_t index = 0; index < knowledge_base.size(); ++index) {
    cid_of[knowledge_base[index].id] = &imported.expressions[index];
  }
  KnowledgeBase frozen(KnowledgeBase::Origin::blocks);
  for (Id id = 1; id < cid_of.size(); ++id) {
    frozen.intern_id(cid_of[id] != nullptr ? cid_of[id]->to_string()
                                           : std::string(knowledge_base.iri(id)));
    frozen.set_label(id, knowledge_base.iri(id));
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
