#pragma once

#include <optional>
#include <string>
#include <vector>

#include "assay/prototypes/objects.hpp"

namespace assay::proto {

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

  explicit ObjectReader(const ipfs::BlockSource& blocks) : blocks_(blocks) {}

  Result<ExpressionLinks> expression(ipfs::CidView cid);
  // An add set or a remove set, as `marker` says.
  Result<std::vector<NamedLink>> change_set(ipfs::CidView cid, std::string_view marker);
  // The refs of a value set. The all marker, where it may stand, has none.
  Result<std::vector<ipfs::CidView>> value_set(ipfs::CidView cid, bool may_be_all);
  // Where a ref leads: through the tunnel that it names, or else to the block itself.
  Result<Path> ref(ipfs::CidView cid);
  Result<Members> knowledge_base(ipfs::CidView cid);

  // For the directory's objects. The node lasts until the next call; its links have distinct names.
  Result<const ipfs::DagPbView*> load(ipfs::CidView cid, std::string_view kind);
  // The links of the node last loaded, by the IRIs that their names encode.
  Result<std::vector<NamedLink>> named_links() const;
  // About the node last loaded.
  Failure malformed(std::string_view reason) const;

 private:
  Result<std::vector<ipfs::CidView>> numbered_links() const;
  Result<void> expect_marker(std::string_view marker) const;

  const ipfs::BlockSource& blocks_;
  ipfs::DagPbView node_;
  ipfs::Cid cid_;
  std::string_view kind_;
  std::vector<std::string_view> names_;
};

}  // namespace assay::proto
