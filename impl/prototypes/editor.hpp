#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "assay/ipfs/block_store.hpp"
#include "assay/ipfs/pins.hpp"
#include "assay/ipfs/timestamp.hpp"
#include "assay/prototypes/directory.hpp"
#include "assay/prototypes/knowledge_base.hpp"
#include "assay/prototypes/mapping.hpp"
#include "assay/prototypes/objects.hpp"

namespace assay::proto {

struct Lineage;

struct ImportOptions {
  // If given, the expressions also become a knowledge base of this name.
  std::optional<std::string> name;
  // The ids that it lists through a tunnel.
  std::vector<std::string> mutable_members;
  Mapping mapping = Mapping::standard;
};

struct Imported {
  // In the order of the expressions, which have the slots from `first_slot` on.
  std::vector<ipfs::Cid> expressions;
  std::uint64_t first_slot = 0;
  std::optional<ipfs::Cid> knowledge_base;
};

struct Placed {
  ipfs::Cid cid;
  MutablePath path;
};

// Fails as Editor::import would for what the knowledge base says, and writes nothing.
Result<void> check_importable(const KnowledgeBase& knowledge_base);

// Changes one peer's directory inside a transaction, which must outlive it:
//   ASSAY_ASSIGN(Editor editor, Editor::open(change, key.peer_id()));
//   ASSAY_TRY(editor.import(knowledge_base, {.name = "example:kb"}));
//   ASSAY_TRY(editor.publish(key, now));
//   ASSAY_TRY(change.commit());
// Changes last only once staged or published. After a failure, drop the transaction.
class Editor {
 public:
  // Starts from the directory last staged or published in this store, or from an empty one.
  static Result<Editor> open(ipfs::Transaction& change, const ipfs::PeerId& peer);

  // Fails as check does, or on a cycle of immutable links in text that could have marked one. It
  // spills the transaction.
  Result<Imported> import(const KnowledgeBase& knowledge_base, const ImportOptions& options = {});
  // Here and below, an immutable path must name an expression whose blocks are in the store. A
  // mutable one may be any peer's, and is not resolved.
  Result<Placed> put(const LinkedExpression& expression);
  // Gives a stored expression the next slot.
  Result<void> append(const ipfs::Cid& expression);
  // Points a slot at another expression.
  Result<void> update(std::uint64_t slot, const ipfs::Cid& expression);
  // Vacates every slot that holds the expression, and counts them. There must be one.
  Result<std::size_t> remove(const ipfs::Cid& expression);

  // Replaces any knowledge base of that name. It need not be consistent.
  Result<ipfs::Cid> create_knowledge_base(std::string_view name, std::span<const Path> members);
  Result<void> remove_knowledge_base(std::string_view name);

  // Stores the directory and keeps it from garbage collection. Mutable links do not see it yet.
  Result<ipfs::Cid> stage();
  // Stages the directory, signs a record that points the peer's name at it, and lets go of the
  // directory published before. Returns the root, as stage does.
  Result<ipfs::Cid> publish(const ipfs::PrivateKey& key, ipfs::Timestamp now);

  const ipfs::PeerId& peer() const { return peer_; }
  const Directory& directory() const { return directory_; }
  std::uint64_t slot_count() const { return slot_count_; }
  // Fails as Directory::slot does.
  Result<ipfs::Cid> slot(std::uint64_t number) const { return directory_.slot(*change_, number); }
  // About link names longer than the thesis allows, which other programs may refuse.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  Editor(ipfs::Transaction& change, ipfs::PeerId peer, Directory directory,
         std::uint64_t slot_count);

  Result<Imported> write_all(const KnowledgeBase& base, const Lineage& lineage,
                             const ImportOptions& options);
  void push_slot(Object object);
  Result<void> check_name(std::string_view role, std::string_view iri);
  Result<ipfs::Cid> write_directory();

  ipfs::Transaction* change_;
  ipfs::PeerId peer_;
  Directory directory_;
  std::vector<std::string> warnings_;
  std::uint64_t slot_count_;
  // An import writes every block that it links to, and the directory that it adds to is pinned. So
  // only the CIDs that a caller has chosen can lead to a missing block.
  std::vector<ipfs::Cid> unchecked_;
};

}  // namespace assay::proto
