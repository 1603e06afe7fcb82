#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "assay/ipfs/block_store.hpp"
#include "assay/ipfs/dag_pb.hpp"
#include "assay/prototypes/directory.hpp"
#include "assay/prototypes/path.hpp"

namespace assay::proto {

// Puts the objects of the mapping in a transaction. The only thing that can go wrong is a block
// that is too large, so the first such failure is kept for `outcome` and writing carries on.
class ObjectWriter {
 public:
  struct NamedObject {
    std::string_view name;  // Encoded.
    const Object* object;
  };

  explicit ObjectWriter(ipfs::Transaction& change) : change_(change) {}

  const Object& p0();
  Object all_marker();
  Object tunnel(const MutablePath& path);
  // A value set or a knowledge base, as `data` says. Sorts `refs` and drops repeats.
  Object numbered(std::vector<const Object*>& refs, std::string_view data);
  // An add set or a remove set, as `marker` says. The names must be in ascending order.
  Object change_set(std::span<const NamedObject> properties, std::string_view marker);
  Object expression(std::string_view iri, const Object& add, const Object& base,
                    const Object& remove);
  Object empty_expression(std::string_view iri);
  // Returns the root.
  Object directory(const Directory& directory);

  const Result<void>& outcome() const { return outcome_; }

 private:
  void link(std::string_view name, const Object& target) {
    encoder_.add_link(target.cid, name, target.tsize);
  }
  template <class ObjectAt>
  void link_numbered(std::size_t count, ObjectAt object_at);
  Object finish(const std::optional<ByteView>& data);

  ipfs::Transaction& change_;
  ipfs::DagPbEncoder encoder_;
  Result<void> outcome_;
  std::optional<Object> p0_;
  std::optional<Object> empty_add_set_;
  std::optional<Object> empty_remove_set_;
  // A peer's text is slow to make and is nearly always that of the tunnel before.
  ipfs::PeerId tunnel_peer_;
  std::string tunnel_prefix_;
};

}  // namespace assay::proto
