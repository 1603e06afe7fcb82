#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "assay/prototypes/internal/shards.hpp"
#include "assay/prototypes/objects.hpp"
#include "assay/prototypes/slot_list.hpp"

namespace assay::proto {

Object object_of(const ipfs::DagPbLinkView& link);

// Reads one object at a time and checks its shape. An object's kind follows from where it is
// linked, so the caller says which it expects. Views point into the source's blocks.
class ObjectReader {
 public:
  struct ExpressionLinks {
    std::string_view iri;
    ipfs::CidView add;
    ipfs::CidView base;
    ipfs::CidView remove;
  };

  struct NamedLink {
    std::string iri;
    ipfs::DagPbLinkView link;
  };

  struct Members {
    std::string_view name;
    std::vector<ipfs::CidView> refs;
  };

  struct Shard {
    std::string prefix;
    Object object;
  };

  explicit ObjectReader(const ipfs::BlockSource& blocks) : blocks_(blocks) {}

  Result<ExpressionLinks> expression(ipfs::CidView cid);
  // Loads an object of any shape whose Data is an IRI.
  Result<std::string_view> label(ipfs::CidView cid);
  // An add set or a remove set, as `marker` says.
  Result<std::vector<NamedLink>> change_set(ipfs::CidView cid, std::string_view marker);
  // The refs of a value set. The all marker, where it may stand, has none.
  Result<std::vector<ipfs::CidView>> value_set(ipfs::CidView cid, bool may_be_all);
  // Where a ref leads: through the tunnel that it names, or else to the block itself.
  Result<Path> ref(ipfs::CidView cid);
  Result<Members> knowledge_base(ipfs::CidView cid);

  // For the directory's objects. The node lasts until the next call; its links have distinct names.
  Result<const ipfs::DagPbView*> load(ipfs::CidView cid, std::string_view kind);
  Result<const ipfs::DagPbView*> load_shard(ipfs::CidView cid);

  // These are about the node last loaded.
  const ipfs::DagPbView& node() const { return node_; }
  // Its links, and those of its shards, by the IRIs that their names encode.
  Result<std::vector<NamedLink>> named_links();
  // The shards that it is split into, which must divide its own prefix among them.
  Result<std::vector<Shard>> shards(std::string_view prefix) const;
  Failure malformed(std::string_view reason) const;

 private:
  using KeyOf = std::string (*)(const ipfs::DagPbLinkView&);

  // Calls `visit` with the node last loaded or, if it is split, with each leaf shard loaded.
  Result<void> for_each_leaf(KeyOf key_of, const std::function<Result<void>()>& visit);
  Result<std::vector<ipfs::CidView>> numbered_links();
  Result<void> expect_marker(std::string_view marker) const;

  const ipfs::BlockSource& blocks_;
  ipfs::DagPbView node_;
  ipfs::Cid cid_;
  std::string_view kind_;
  std::vector<std::string_view> names_;
};

}  // namespace assay::proto
