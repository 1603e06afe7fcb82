#include "bench/prototypes/patch.hpp"

#include <algorithm>
#include <map>

#include "assay/ipfs/dag_pb.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "assay/prototypes/path.hpp"

namespace assay::bench {
namespace {

using proto::Object;
using Links = std::map<std::string, Object>;

constexpr std::uint64_t kTsizeMax = (std::uint64_t{1} << 53) - 1;

Links numbered(const std::vector<Object>& objects) {
  Links links;
  for (const Object& object : objects) {
    links.emplace(std::to_string(links.size() + 1), object);
  }
  return links;
}

Links numbered_by_cid(std::vector<Object> objects) {
  std::ranges::sort(objects, {}, &Object::cid);
  objects.erase(std::ranges::unique(objects, {}, &Object::cid).begin(), objects.end());
  return numbered(objects);
}

class Builder {
 public:
  enum class Method { link_by_link, at_once };

  Builder(const proto::KnowledgeBase& base, const ipfs::PeerId& peer, ipfs::Transaction& change,
          Method method)
      : base_(base),
        slot_prefix_("/ipns/" + peer.to_string() + "/prototypes/"),
        change_(change),
        method_(method),
        index_of_(base.ids().size()),
        built_(base.ids().size()) {
    for (std::size_t index = 0; index < base.size(); ++index) {
      index_of_[base[index].id] = index;
    }
  }

  Result<std::vector<Object>> expressions() {
    ASSAY_ASSIGN(const Object add, change_set("proto:ADD", {}));
    ASSAY_ASSIGN(const Object remove, change_set("proto:REMOVE", {}));
    ASSAY_ASSIGN(built_[proto::kP0], object(proto::kP0Iri, {{"add", add}, {"remove", remove}}));
    std::vector<Object> objects;
    for (std::size_t index = 0; index < base_.size(); ++index) {
      ASSAY_TRY(build_with_dependencies(base_[index].id));
      objects.push_back(*built_[base_[index].id]);
    }
    return objects;
  }

  Result<Object> ref(proto::Link link) {
    if (link.is_mutable) {
      return object(slot_prefix_ + std::to_string(index_of_[link.target] + 1), {});
    }
    return *built_[link.target];
  }

  Result<Object> object(std::optional<ByteView> data, const Links& links) {
    if (method_ == Method::at_once) {
      for (const auto& [name, target] : links) {
        encoder_.add_link(target.cid, name, target.tsize);
      }
      return store(data);
    }
    ASSAY_ASSIGN(Object so_far, store(data));
    for (const auto& [name, target] : links) {
      ASSAY_ASSIGN(so_far, patch(so_far.cid, name, target));
    }
    return so_far;
  }

 private:
  Result<Object> store(std::optional<ByteView> data) {
    ASSAY_ASSIGN(const auto block, ipfs::BlockView::hash_v0(encoder_.finish(data)));
    change_.put(block);
    return Object{block.cid(), std::min(encoder_.tsize(), kTsizeMax)};
  }

  // Links arrive in the order of their names, so the new one is the last.
  Result<Object> patch(const ipfs::Cid& cid, std::string_view name, const Object& target) {
    ASSAY_ASSIGN(const ByteView block, change_.get(cid));
    ASSAY_TRY(node_.decode(block));
    for (const ipfs::DagPbLinkView& link : node_.links) {
      encoder_.add_link(link.cid, link.name, link.tsize);
    }
    encoder_.add_link(target.cid, name, target.tsize);
    return store(node_.data);
  }

  Result<Object> change_set(std::string_view marker, std::span<const proto::Change> changes) {
    std::map<proto::PropertyId, std::vector<Object>> values;
    for (const proto::Change& change : changes) {
      ASSAY_ASSIGN(values[change.property].emplace_back(), ref(change.value));
    }
    Links links;
    for (auto& [property, refs] : values) {
      ASSAY_ASSIGN(links[proto::encode_name(base_.properties()[property])],
                   object("proto:SEVERAL", numbered_by_cid(std::move(refs))));
    }
    return object(marker, links);
  }

  std::optional<proto::Id> unbuilt_dependency(const proto::Expression& expression) const {
    const auto is_unbuilt = [&](proto::Link to) { return !to.is_mutable && !built_[to.target]; };
    for (const std::span<const proto::Change> changes : {expression.added, expression.removed}) {
      const auto found = std::ranges::find_if(changes, is_unbuilt, &proto::Change::value);
      if (found != changes.end()) {
        return found->value.target;
      }
    }
    return is_unbuilt(expression.base) ? std::optional(expression.base.target) : std::nullopt;
  }

  Result<void> build_with_dependencies(proto::Id id) {
    std::vector<proto::Id> waiting(built_[id] ? 0 : 1, id);
    while (!waiting.empty()) {
      const proto::Expression expression = base_[index_of_[waiting.back()]];
      if (const std::optional<proto::Id> dependency = unbuilt_dependency(expression)) {
        waiting.push_back(*dependency);
        continue;
      }
      Links links;
      ASSAY_ASSIGN(links["add"], change_set("proto:ADD", expression.added));
      ASSAY_ASSIGN(links["base"], ref(expression.base));
      ASSAY_ASSIGN(links["remove"], change_set("proto:REMOVE", expression.removed));
      ASSAY_ASSIGN(built_[expression.id], object(base_.iri(expression.id), links));
      waiting.pop_back();
    }
    return {};
  }

  const proto::KnowledgeBase& base_;
  std::string slot_prefix_;
  ipfs::Transaction& change_;
  Method method_;
  std::vector<std::size_t> index_of_;         // By id.
  std::vector<std::optional<Object>> built_;  // By id.
  ipfs::DagPbEncoder encoder_;
  ipfs::DagPbView node_;
};

Result<ipfs::Cid> directory(Builder& builder, const Object& slots, const Links& knowledge_bases) {
  ASSAY_ASSIGN(const Object names, builder.object(std::nullopt, knowledge_bases));
  ASSAY_ASSIGN(const Object root,
               builder.object(std::nullopt, {{"knowledgebases", names}, {"prototypes", slots}}));
  return root.cid;
}

}  // namespace

Result<std::vector<Object>> patch_expressions(const proto::KnowledgeBase& base,
                                              const ipfs::PeerId& peer, ipfs::Transaction& change) {
  return Builder(base, peer, change, Builder::Method::link_by_link).expressions();
}

Result<ExpectedObjects> expected_objects(const proto::KnowledgeBase& base, const ipfs::PeerId& peer,
                                         std::string_view name,
                                         const std::vector<bool>& tunnelled) {
  ipfs::MemoryStore store;
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  Builder builder(base, peer, change, Builder::Method::at_once);
  ASSAY_ASSIGN(const std::vector<Object> expressions, builder.expressions());
  ExpectedObjects expected;
  std::vector<Object> members(base.size());
  for (std::size_t index = 0; index < base.size(); ++index) {
    expected.expressions.push_back(expressions[index].cid);
    ASSAY_ASSIGN(members[index],
                 builder.ref({.target = base[index].id, .is_mutable = tunnelled[index]}));
  }
  ASSAY_ASSIGN(const Object listing, builder.object(name, numbered_by_cid(std::move(members))));
  ASSAY_ASSIGN(const Object slots, builder.object(std::nullopt, numbered(expressions)));
  expected.knowledge_base = listing.cid;
  ASSAY_ASSIGN(expected.root, directory(builder, slots, {{proto::encode_name(name), listing}}));
  ASSAY_ASSIGN(expected.root_without_it, directory(builder, slots, {}));
  return expected;
}

}  // namespace assay::bench
