#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/block_store.hpp"

// What a store keeps, and the collection of the rest. A call that fails changes nothing.
namespace assay::ipfs {

// A direct pin keeps one block, and a recursive pin all that it reaches.
enum class PinKind { direct, recursive };

struct Pin {
  Cid cid;
  PinKind kind;
  std::string name;  // Of a root; empty for a plain pin.

  bool operator==(const Pin&) const = default;
};

// Fails unless every block to be kept is there. A CID has one pin at most: pinning again can make
// it recursive, but never direct.
Result<void> pin(Transaction& change, const Cid& cid, PinKind kind = PinKind::recursive);
// Fails with Errc::not_found unless that very CID has a plain pin.
Result<void> unpin(Transaction& change, const Cid& cid);

// A caller that has just put every block after its children knows that none is missing. Its word
// is taken unless the transaction has also removed a block.
enum class Closure { unchecked, known_whole };

// A root is a recursive pin with a name, which unpin does not touch. Setting it again replaces it
// in one step, and checks little more than what is new.
Result<void> set_root(Transaction& change, std::string_view name, const Cid& cid,
                      Closure closure = Closure::unchecked);
void remove_root(Transaction& change, std::string_view name);
Result<std::optional<Cid>> find_root(const StoreView& store, std::string_view name);

// Plain pins by CID, then roots by name.
Result<std::vector<Pin>> list_pins(const StoreView& store);

Result<BlockCount> count_blocks(const StoreView& store);

// Removes every block that no pin or root keeps, and counts them. Fails if a pinned block is
// missing or damaged, as what lies below it is then unknown.
Result<BlockCount> collect_garbage(Transaction& change);

struct Verification {
  BlockCount checked;
  std::uint64_t pins = 0;
  std::vector<std::string> faults;  // One line each; none in a sound store.
};

// Hashes every block, and follows every pin and root.
Result<Verification> verify_store(const StoreView& store);

}  // namespace assay::ipfs
