#include "assay/prototypes/editor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "assay/base/check.hpp"
#include "assay/base/iri.hpp"
#include "assay/base/text.hpp"
#include "assay/ipfs/dag.hpp"
#include "assay/ipfs/ipns.hpp"
#include "assay/prototypes/internal/dependencies.hpp"
#include "assay/prototypes/internal/importer.hpp"
#include "assay/prototypes/layout.hpp"
#include "assay/prototypes/names.hpp"

namespace assay::proto {
namespace {

constexpr std::size_t kThesisLinkNameMax = 255;

// Writes objects whose links are given as paths.
class PathWriter {
 public:
  // Adds to `linked` each stored expression that it links to.
  PathWriter(ipfs::Transaction& change, std::vector<ipfs::Cid>& linked)
      : change_(change), writer_(change), linked_(linked) {}

  Result<Object> stored_expression(const ipfs::Cid& cid) {
    if (cid == p0_cid()) {
      return writer_.p0();
    }
    ASSAY_TRY(get_expression(change_, cid));
    ASSAY_ASSIGN(const ByteView block, change_.get(cid));
    ipfs::DagPbView node;
    ASSAY_TRY(node.decode(block));
    std::uint64_t tsize = block.size();
    for (const ipfs::DagPbLinkView& link : node.links) {
      tsize += std::min(link.tsize.value_or(0), layout::kTsizeMax);
    }
    linked_.push_back(cid);
    return Object{.cid = cid, .tsize = std::min(tsize, layout::kTsizeMax)};
  }

  Result<Object> numbered(std::span<const Path> paths, std::string_view data) {
    std::vector<Object> objects(paths.size());
    std::vector<const Object*> refs;
    for (std::size_t index = 0; index < paths.size(); ++index) {
      if (paths[index] == Path(p0_cid())) {
        return fail(Errc::invalid, "proto:P_0 can only be a base, not a value or a member");
      }
      ASSAY_ASSIGN(objects[index], ref(paths[index]));
      refs.push_back(&objects[index]);
    }
    return checked(writer_.numbered(refs, data));
  }

  Result<Object> expression(const LinkedExpression& expression) {
    ASSAY_ASSIGN(const Object base, ref(expression.base));
    ASSAY_ASSIGN(const Object add, change_set(expression.added, layout::kAddMarker));
    ASSAY_ASSIGN(const Object remove, change_set(expression.removed, layout::kRemoveMarker));
    return checked(writer_.expression(expression.iri, add, base, remove));
  }

 private:
  struct Values {
    std::vector<Path> paths;
    bool is_all = false;
    Object set;
  };

  Result<Object> checked(Object object) const {
    ASSAY_TRY(writer_.outcome());
    return object;
  }

  Result<Object> ref(const Path& path) {
    if (const auto* mutable_path = std::get_if<MutablePath>(&path)) {
      return writer_.tunnel(*mutable_path);
    }
    return stored_expression(std::get<ipfs::Cid>(path));
  }

  Result<Object> change_set(const std::vector<LinkedChange>& changes, std::string_view marker) {
    std::map<std::string, Values> by_link_name;
    for (const LinkedChange& change : changes) {
      if (change.values.empty() && marker == layout::kAddMarker) {
        return fail(Errc::invalid, "'*' stands for every value, and can only be removed");
      }
      Values& values = by_link_name[encode_name(change.property)];
      values.paths.insert(values.paths.end(), change.values.begin(), change.values.end());
      values.is_all |= change.values.empty();
    }
    std::vector<ObjectWriter::NamedObject> properties;
    for (auto& [name, values] : by_link_name) {
      ASSAY_ASSIGN(values.set, values.is_all ? writer_.all_marker()
                                             : numbered(values.paths, layout::kValuesMarker));
      properties.push_back({.name = name, .object = &values.set});
    }
    return writer_.change_set(properties, marker);
  }

  ipfs::Transaction& change_;
  ObjectWriter writer_;
  std::vector<ipfs::Cid>& linked_;
};

// By expression.
Result<std::vector<bool>> listed_through_tunnels(const KnowledgeBase& base, const Lineage& lineage,
                                                 const ImportOptions& options) {
  if (!options.name && !options.mutable_members.empty()) {
    return fail(Errc::invalid, "mutable members need a knowledge base, so give it a name");
  }
  std::vector<bool> listed(base.size());
  for (const std::string& iri : options.mutable_members) {
    const Index index = lineage.index_of[base.ids().find(iri).value_or(kP0)];
    if (index == kNoIndex) {
      return fail(Errc::invalid, fmt::format("the mutable member {} is not defined", quote(iri)));
    }
    listed[index] = true;
  }
  return listed;
}

}  // namespace

Result<void> check_importable(const KnowledgeBase& knowledge_base) {
  ASSAY_ASSIGN(const Lineage lineage, trace_lineage(knowledge_base));
  if (knowledge_base.origin() == KnowledgeBase::Origin::marked_text) {
    ASSAY_TRY(dependencies_first(knowledge_base, lineage));
  }
  return {};
}

Editor::Editor(ipfs::Transaction& change, ipfs::PeerId peer, Directory directory,
               std::uint64_t slot_count)
    : change_(&change),
      peer_(std::move(peer)),
      directory_(std::move(directory)),
      slot_count_(slot_count) {}

Result<Editor> Editor::open(ipfs::Transaction& change, const ipfs::PeerId& peer) {
  ASSAY_ASSIGN(std::optional<ipfs::Cid> root, staged_root(change, peer));
  if (!root) {
    ASSAY_ASSIGN(root, published_root(change, peer));
  }
  if (!root) {
    return Editor(change, peer, {}, 0);
  }
  ASSAY_ASSIGN(Directory directory, Directory::read(change, *root));
  ASSAY_ASSIGN(const std::uint64_t slot_count, directory.slots.count(change));
  return Editor(change, peer, std::move(directory), slot_count);
}

Result<Imported> Editor::import(const KnowledgeBase& knowledge_base, const ImportOptions& options) {
  ASSAY_ASSIGN(const Lineage lineage, trace_lineage(knowledge_base));
  if (options.name) {
    ASSAY_TRY(check_name("name", *options.name));
  }
  for (PropertyId property = 0; property < knowledge_base.properties().size(); ++property) {
    ASSAY_TRY(check_name("property", knowledge_base.properties()[property]));
  }
  if (options.mapping == Mapping::fixpoints) {
    ASSAY_ASSIGN(const KnowledgeBase flat, flattened(knowledge_base));
    ASSAY_ASSIGN(const Lineage flat_lineage, trace_lineage(flat));
    return write_all(with_cycles_opened(flat, flat_lineage), flat_lineage, options);
  }
  if (knowledge_base.origin() != KnowledgeBase::Origin::marked_text) {
    return write_all(with_cycles_opened(knowledge_base, lineage), lineage, options);
  }
  return write_all(knowledge_base, lineage, options);
}

Result<Imported> Editor::write_all(const KnowledgeBase& base, const Lineage& lineage,
                                   const ImportOptions& options) {
  ASSAY_ASSIGN(const std::vector<bool> tunnelled, listed_through_tunnels(base, lineage, options));
  ASSAY_ASSIGN(const std::vector<Index> order, dependencies_first(base, lineage));
  Imported imported = {.first_slot = slot_count_ + 1};
  ObjectWriter writer(*change_);
  Importer importer(base, lineage, {peer_, imported.first_slot}, options.mapping, writer);
  change_->reserve(base.size() * 3);  // An expression and its two sets.
  for (std::size_t position = 0; position < order.size(); ++position) {
    prefetch_ahead(base, order, position);
    if (position % Importer::kPrefetchBatch == 0 &&
        position + Importer::kPrefetchBatch <= order.size()) {
      importer.prefetch(std::span(order).subspan(position, Importer::kPrefetchBatch));
    }
    const Index index = order[position];
    importer.write(index);
    if (!writer.outcome()) {
      return fail(writer.outcome().error().code, writer.outcome().error().message,
                  base[index].line);
    }
    ASSAY_TRY(change_->spill());
  }
  std::vector<const Object*> members;
  members.reserve(base.size());
  imported.expressions.reserve(base.size());
  for (Index index = 0; index < base.size(); ++index) {
    push_slot(importer.expression(index));
    imported.expressions.push_back(importer.expression(index).cid);
    members.push_back(tunnelled[index] ? &importer.tunnel(index) : &importer.expression(index));
    ASSAY_TRY(change_->spill());
  }
  if (options.name) {
    const Object object = writer.numbered(members, *options.name);
    ASSAY_TRY(writer.outcome());
    directory_.knowledge_bases.insert_or_assign(*options.name, object);
    imported.knowledge_base = object.cid;
  }
  ASSAY_TRY(change_->spill());
  return imported;
}

void Editor::push_slot(Object object) {
  directory_.slots.push_back(std::move(object));
  ++slot_count_;
}

Result<Placed> Editor::put(const LinkedExpression& expression) {
  if (expression.iri == kP0Iri || !is_iri(expression.iri)) {
    return fail(Errc::invalid, fmt::format("the id {} must be an IRI other than proto:P_0",
                                           quote(expression.iri)));
  }
  for (const auto* changes : {&expression.added, &expression.removed}) {
    for (const LinkedChange& change : *changes) {
      ASSAY_TRY(check_name("property", change.property));
    }
  }
  ASSAY_ASSIGN(const Object object, PathWriter(*change_, unchecked_).expression(expression));
  push_slot(object);
  return Placed{.cid = object.cid, .path = {.peer = peer_, .slot = slot_count_}};
}

Result<void> Editor::append(const ipfs::Cid& expression) {
  ASSAY_ASSIGN(const Object object, PathWriter(*change_, unchecked_).stored_expression(expression));
  push_slot(object);
  return {};
}

Result<void> Editor::update(std::uint64_t slot, const ipfs::Cid& expression) {
  // A vacant slot stays so: a link to it must never come to mean something unrelated.
  ASSAY_TRY(directory_.slot(*change_, slot));
  ASSAY_ASSIGN(Object object, PathWriter(*change_, unchecked_).stored_expression(expression));
  directory_.slots.set(slot, std::move(object));
  return {};
}

Result<std::size_t> Editor::remove(const ipfs::Cid& expression) {
  std::size_t vacated = 0;
  for (std::uint64_t slot = 1; slot <= slot_count_; ++slot) {
    ASSAY_ASSIGN(const Object* held, directory_.slots.find(*change_, slot));
    if (held != nullptr && held->cid == expression && expression != vacant_slot().cid) {
      directory_.slots.set(slot, vacant_slot());
      ++vacated;
    }
  }
  if (vacated == 0) {
    return fail(Errc::not_found,
                fmt::format("no slot of the directory holds {}", expression.to_string()));
  }
  change_->put(ipfs::BlockView::hash_v0("").value());
  return vacated;
}

Result<ipfs::Cid> Editor::create_knowledge_base(std::string_view name,
                                                std::span<const Path> members) {
  ASSAY_TRY(check_name("name", name));
  ASSAY_ASSIGN(const Object object, PathWriter(*change_, unchecked_).numbered(members, name));
  directory_.knowledge_bases.insert_or_assign(std::string(name), object);
  return object.cid;
}

Result<void> Editor::remove_knowledge_base(std::string_view name) {
  ASSAY_TRY(directory_.knowledge_base(name));
  directory_.knowledge_bases.erase(directory_.knowledge_bases.find(name));
  return {};
}

Result<ipfs::Cid> Editor::stage() {
  ASSAY_ASSIGN(ipfs::Cid root, write_directory());
  ASSAY_TRY(set_staged_root(*change_, peer_, root, ipfs::Closure::known_whole));
  return root;
}

Result<ipfs::Cid> Editor::publish(const ipfs::PrivateKey& key, ipfs::Timestamp now) {
  ASSAY_CHECK(key.peer_id() == peer_);
  ASSAY_ASSIGN(ipfs::Cid root, write_directory());
  ipfs::IpnsRecord record = {.value = to_string(Path(root)), .expires = now + kRecordLifetime};
  ASSAY_ASSIGN(const std::optional<ByteView> last_entry, published_record(*change_, peer_));
  if (last_entry) {
    ASSAY_ASSIGN(const ipfs::IpnsRecord last, ipfs::read_trusted_ipns_record(*last_entry));
    record.sequence = last.sequence + 1;
  }
  ASSAY_ASSIGN(const Bytes entry, ipfs::sign_ipns_record(key, record));
  ASSAY_TRY(set_published_root(*change_, peer_, root, entry, ipfs::Closure::known_whole));
  return root;
}

Result<void> Editor::check_name(std::string_view role, std::string_view iri) {
  if (iri == kP0Iri || !is_iri(iri)) {
    return fail(Errc::invalid,
                fmt::format("the {} {} must be an IRI other than proto:P_0", role, quote(iri)));
  }
  if (iri.size() * 3 > kThesisLinkNameMax && encode_name(iri).size() > kThesisLinkNameMax) {
    warnings_.push_back(fmt::format(
        "the {} {} makes a link name longer than the {} characters that the thesis allows", role,
        quote(iri), kThesisLinkNameMax));
  }
  return {};
}

Result<ipfs::Cid> Editor::write_directory() {
  ipfs::DagWalk walk(*change_);
  for (const ipfs::Cid& linked : unchecked_) {
    ASSAY_TRY(walk.walk(linked));
  }
  unchecked_.clear();
  ASSAY_ASSIGN(const Object root, ObjectWriter(*change_).directory(directory_));
  return root.cid;
}

}  // namespace assay::proto
