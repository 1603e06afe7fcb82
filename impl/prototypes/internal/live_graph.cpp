#include "assay/prototypes/internal/live_graph.hpp"

#include <algorithm>

#include "assay/prototypes/internal/object_reader.hpp"

namespace assay::proto {

LiveGraph::LiveGraph() {
  ids_.intern(p0_cid().bytes());
  nodes_.push_back({.cid = p0_cid(), .iri = std::string(kP0Iri)});
}

std::optional<Id> LiveGraph::find(const ipfs::Cid& expression) const {
  return ids_.find(expression.bytes());
}

Result<std::size_t> LiveGraph::update(Resolver& resolver, const ipfs::Cid& knowledge_base) {
  for (auto& [peer, pages] : watched_) {
    notice_changes(resolver, peer, pages);
  }
  if (knowledge_base_ != knowledge_base) {
    ASSAY_TRY(relist(resolver, knowledge_base));
  }
  ASSAY_TRY(follow_refs(resolver));
  std::size_t read_count = 0;
  for (; !to_read_.empty(); to_read_.pop_back()) {
    const Id id = to_read_.back();
    if (nodes_[id].listings == 0) {
      forget(id);
    } else if (!nodes_[id].is_read && id != kP0) {
      ASSAY_TRY(read(resolver, id));
      ++read_count;
    }
  }
  return read_count;
}

// A slot that cannot be read counts as changed: if a member still needs it, that will fail.
void LiveGraph::notice_changes(Resolver& resolver, const ipfs::PeerId& peer, Pages& pages) {
  if (pages.empty()) {
    return;
  }
  const Directory* directory = resolver.directory(peer).value_or(nullptr);
  for (auto& [number, page] : pages) {
    const ipfs::Cid holder =
        directory == nullptr ? ipfs::Cid()
                             : directory->slots.holder(resolver.blocks(), page.slots.begin()->first)
                                   .value_or(ipfs::Cid());
    if (std::exchange(page.holder, holder) == holder && holder != ipfs::Cid()) {
      continue;
    }
    absl::erase_if(page.slots, [&](const auto& entry) {
      const auto& [slot, watch] = entry;
      const bool has_moved = resolver.resolve(MutablePath{peer, slot}).value_or(ipfs::Cid()) !=
                             nodes_[watch.target].cid;
      if (has_moved) {
        thaw(watch);
      }
      return has_moved;
    });
  }
  std::erase_if(pages, [](const auto& entry) { return entry.second.slots.empty(); });
}

void LiveGraph::thaw(const Watch& watch) {
  for (const Id reader : watch.readers) {
    forget(reader);
    to_read_.push_back(reader);
  }
  for (const ipfs::Cid& ref : watch.refs) {
    if (const auto listed = refs_.find(ref); listed != refs_.end()) {
      unlist(listed->second);
      refs_to_follow_.push_back(ref);
    }
  }
}

Result<void> LiveGraph::relist(Resolver& resolver, const ipfs::Cid& knowledge_base) {
  ASSAY_ASSIGN(const auto listed, ObjectReader(resolver.blocks()).knowledge_base(knowledge_base));
  ByCid<std::optional<Id>> refs;
  refs.reserve(listed.refs.size());
  for (const ipfs::CidView view : listed.refs) {
    const ipfs::Cid ref(view);
    if (auto kept = refs_.extract(ref)) {
      refs.insert(std::move(kept));
    } else if (refs.try_emplace(ref).second) {
      refs_to_follow_.push_back(ref);
    }
  }
  for (auto& [ref, member] : refs_) {
    unlist(member);
  }
  refs_ = std::move(refs);
  knowledge_base_ = knowledge_base;
  return {};
}

void LiveGraph::unlist(std::optional<Id>& member) {
  if (member) {
    count(*member, &Node::listings, -1);
    to_read_.push_back(*member);
    member.reset();
  }
}

Result<void> LiveGraph::follow_refs(Resolver& resolver) {
  ObjectReader reader(resolver.blocks());
  for (; !refs_to_follow_.empty(); refs_to_follow_.pop_back()) {
    const ipfs::Cid& ref = refs_to_follow_.back();
    const auto listed = refs_.find(ref);
    if (listed == refs_.end() || listed->second) {
      continue;
    }
    ASSAY_ASSIGN(const Path path, reader.ref(ref));
    Id member = kP0;
    if (const auto* slot = std::get_if<MutablePath>(&path)) {
      ASSAY_ASSIGN(Watch * watched, watch(resolver, *slot));
      watched->refs.push_back(ref);
      member = watched->target;
    } else {
      ASSAY_ASSIGN(member, identify(resolver, ref));
    }
    listed->second = member;
    count(member, &Node::listings, 1);
    to_read_.push_back(member);
  }
  return {};
}

Result<void> LiveGraph::read(Resolver& resolver, Id id) {
  Node& node = nodes_[id];
  ASSAY_ASSIGN(const LinkedExpression linked, get_expression(resolver.blocks(), node.cid));
  ASSAY_ASSIGN(node.base, follow(resolver, linked.base, id));
  ASSAY_ASSIGN(node.added, read_changes(resolver, id, linked.added));
  ASSAY_ASSIGN(node.removed, read_changes(resolver, id, linked.removed));
  node.is_read = true;
  count_links(node, 1);
  if (node.base != kP0) {
    node.place_among_heirs = nodes_[node.base].heirs.size();
    nodes_[node.base].heirs.push_back(id);
  }
  touched_.push_back(id);
  return {};
}

Result<std::vector<Fact>> LiveGraph::read_changes(Resolver& resolver, Id reader,
                                                  const std::vector<LinkedChange>& changes) {
  std::vector<Fact> facts;
  for (const auto& [iri, values] : changes) {
    const PropertyId property = properties_.intern(iri);
    if (values.empty()) {
      facts.push_back({property, kEveryValue});
    }
    for (const Path& path : values) {
      ASSAY_ASSIGN(const Id value, follow(resolver, path, reader));
      facts.push_back({property, value});
    }
  }
  std::ranges::sort(facts, FactOrder());
  facts.erase(std::ranges::unique(facts).begin(), facts.end());
  return facts;
}

Result<Id> LiveGraph::follow(Resolver& resolver, const Path& path, Id reader) {
  if (const auto* cid = std::get_if<ipfs::Cid>(&path)) {
    return identify(resolver, *cid);
  }
  ASSAY_ASSIGN(Watch * watched, watch(resolver, std::get<MutablePath>(path)));
  watched->readers.insert(reader);
  return watched->target;
}

Result<LiveGraph::Watch*> LiveGraph::watch(Resolver& resolver, const MutablePath& path) {
  ASSAY_ASSIGN(const ipfs::Cid expression, resolver.resolve(path));
  ASSAY_ASSIGN(const Id target, identify(resolver, expression));
  ASSAY_ASSIGN(const Directory* directory, resolver.directory(path.peer));
  ASSAY_ASSIGN(ipfs::Cid holder, directory->slots.holder(resolver.blocks(), path.slot));
  Page& page = watched_[path.peer][SlotList::page_of(path.slot)];
  page.holder = std::move(holder);
  Watch& watched = page.slots[path.slot];
  watched.target = target;
  return &watched;
}

Result<Id> LiveGraph::identify(Resolver& resolver, const ipfs::Cid& expression) {
  if (const std::optional<Id> known = find(expression)) {
    return *known;
  }
  ASSAY_ASSIGN(std::string iri, get_label(resolver.blocks(), expression));
  nodes_.push_back({.cid = expression, .iri = std::move(iri)});
  return ids_.intern(expression.bytes());
}

void LiveGraph::forget(Id id) {
  Node& node = nodes_[id];
  if (!std::exchange(node.is_read, false)) {
    return;
  }
  count_links(node, -1);
  if (node.base != kP0) {
    std::vector<Id>& heirs = nodes_[node.base].heirs;
    nodes_[heirs.back()].place_among_heirs = node.place_among_heirs;
    heirs[node.place_among_heirs] = heirs.back();
    heirs.pop_back();
  }
  node.added = {};
  node.removed = {};
  touched_.push_back(id);
}

void LiveGraph::count_links(const Node& node, int step) {
  if (node.base != kP0) {
    count(node.base, &Node::needs, step);
  }
  for (const Fact fact : node.added) {
    count(fact.value, &Node::needs, step);
  }
}

void LiveGraph::count(Id id, std::uint32_t Node::*counter, int step) {
  Node& node = nodes_[id];
  const auto is_lacking = [&node] { return node.needs > 0 && node.listings == 0 ? 1U : 0U; };
  lacking_count_ -= is_lacking();
  node.*counter += step;
  lacking_count_ += is_lacking();
}

}  // namespace assay::proto
