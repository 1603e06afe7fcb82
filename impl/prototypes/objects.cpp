#include "assay/prototypes/objects.hpp"

#include <fmt/core.h>

#include "assay/ipfs/memory_store.hpp"
#include "assay/prototypes/internal/object_reader.hpp"
#include "assay/prototypes/internal/object_writer.hpp"
#include "assay/prototypes/layout.hpp"

namespace assay::proto {
namespace {

Result<std::vector<Path>> follow_refs(ObjectReader& reader,
                                      const std::vector<ipfs::CidView>& refs) {
  std::vector<Path> paths;
  for (const ipfs::CidView ref : refs) {
    ASSAY_ASSIGN(paths.emplace_back(), reader.ref(ref));
  }
  return paths;
}

Result<std::vector<LinkedChange>> get_values(ObjectReader& reader, ipfs::CidView cid,
                                             const std::vector<ObjectReader::NamedLink>& properties,
                                             bool may_be_all) {
  // Many properties can share one large value set, so a few blocks can stand for billions of
  // values.
  constexpr std::size_t kValuesMax = std::size_t{1} << 22;
  std::vector<LinkedChange> changes;
  std::size_t value_count = 0;
  for (const auto& [property, link] : properties) {
    ASSAY_ASSIGN(const auto refs, reader.value_set(link.cid, may_be_all));
    value_count += refs.size();
    if (value_count > kValuesMax) {
      return fail(Errc::limit_exceeded, fmt::format("{} has more than the limit of {} values",
                                                    cid.to_string(), kValuesMax));
    }
    ASSAY_ASSIGN(std::vector<Path> values, follow_refs(reader, refs));
    changes.push_back({.property = property, .values = std::move(values)});
  }
  return changes;
}

Result<std::vector<LinkedChange>> get_changes(ObjectReader& reader, ipfs::CidView cid,
                                              std::string_view marker) {
  ASSAY_ASSIGN(const auto properties, reader.change_set(cid, marker));
  return get_values(reader, cid, properties, marker == layout::kRemoveMarker);
}

}  // namespace

const ipfs::Cid& p0_cid() {
  static const ipfs::Cid cid = [] {
    ipfs::MemoryStore scratch;
    ipfs::Transaction change = std::move(scratch.write().value());
    return ObjectWriter(change).p0().cid;
  }();
  return cid;
}

bool is_split(const ipfs::DagPbView& node) {
  return !node.links.empty() && shards::prefix_of(node.links.front());
}

bool is_tunnel(const ipfs::DagPbView& node) {
  return node.links.empty() && node.data.value_or("").starts_with("/ipns/");
}

Result<MutablePath> tunnel_target(const ipfs::DagPbView& node) {
  return MutablePath::parse(node.data.value_or(""));
}

Result<LinkedExpression> get_expression(const ipfs::BlockSource& blocks, const ipfs::Cid& cid) {
  ObjectReader reader(blocks);
  ASSAY_ASSIGN(const auto links, reader.expression(cid));
  LinkedExpression expression = {.iri = std::string(links.iri)};
  ASSAY_ASSIGN(expression.base, reader.ref(links.base));
  ASSAY_ASSIGN(expression.added, get_changes(reader, links.add, layout::kAddMarker));
  ASSAY_ASSIGN(expression.removed, get_changes(reader, links.remove, layout::kRemoveMarker));
  return expression;
}

Result<LinkedExpression> get_stored_prototype(const ipfs::BlockSource& blocks,
                                              const ipfs::Cid& cid) {
  ObjectReader reader(blocks);
  ASSAY_ASSIGN(const std::string_view iri, reader.label(cid));
  ASSAY_ASSIGN(const auto properties, reader.named_links());
  LinkedExpression expression = {.iri = std::string(iri)};
  ASSAY_ASSIGN(expression.added, get_values(reader, cid, properties, false));
  return expression;
}

Result<std::string> get_label(const ipfs::BlockSource& blocks, const ipfs::Cid& cid) {
  ASSAY_ASSIGN(const auto links, ObjectReader(blocks).expression(cid));
  return std::string(links.iri);
}

Result<LinkedKnowledgeBase> get_knowledge_base(const ipfs::BlockSource& blocks,
                                               const ipfs::Cid& cid) {
  ObjectReader reader(blocks);
  ASSAY_ASSIGN(const auto members, reader.knowledge_base(cid));
  ASSAY_ASSIGN(std::vector<Path> paths, follow_refs(reader, members.refs));
  return LinkedKnowledgeBase{.name = std::string(members.name), .members = std::move(paths)};
}

}  // namespace assay::proto
