#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "assay/ipfs/block_store.hpp"
#include "assay/ipfs/dag_pb.hpp"
#include "assay/prototypes/directory.hpp"
#include "assay/prototypes/internal/shards.hpp"
#include "assay/prototypes/path.hpp"

namespace assay::proto {

// Puts the objects of the mapping in a transaction, in shards where they have too many links. The
// only thing that can go wrong is text too long for a block, so the first such failure is kept for
// `outcome` and writing carries on.
class ObjectWriter {
 public:
  struct NamedObject {
    std::string_view name;  // Encoded.
    const Object* object;
  };

  // A list of links in the order of their keys, which are distinct and of one length.
  struct Keyed {
    std::function<std::string(std::size_t index)> key_at;
    // The shard of just these, unless they have to be split further.
    std::function<std::optional<Object>(std::size_t begin, std::size_t end)> leaf;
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
  // Any object whose links have names, in ascending order.
  Object named(std::span<const NamedObject> links, const std::optional<ByteView>& data);
  // Returns the root.
  Result<Object> directory(Directory& directory);

  // One block, whose links are named by consecutive numbers.
  std::optional<Object> run_if_it_fits(std::span<const Object* const> targets, std::uint64_t first,
                                       const std::optional<ByteView>& data);
  // An object that links to shards, among which it divides two or more of the list's links.
  Object split(const Keyed& list, std::size_t begin, std::size_t end,
               const std::optional<ByteView>& data);

  const Result<void>& outcome() const { return outcome_; }

 private:
  void link(std::string_view name, const Object& target) {
    encoder_.add_link(target.cid, name, target.tsize);
  }
  std::optional<Object> named_if_it_fits(std::span<const NamedObject> links,
                                         const std::optional<ByteView>& data);
  std::optional<Object> finish_if_it_fits(const std::optional<ByteView>& data);
  Object refuse(const std::optional<ByteView>& data);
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
