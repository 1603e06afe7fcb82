#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/interner.hpp"
#include "assay/base/large_vector.hpp"
#include "assay/ipfs/cid.hpp"

// The prototype language of Hüser, "Prototypes on IPFS", section 2.1. See docs/prototypes.md.
namespace assay::proto {

// Numbers that stand for an expression's id and for a property within one KnowledgeBase.
using Id = std::uint32_t;
using PropertyId = std::uint32_t;

inline constexpr std::string_view kP0Iri = "proto:P_0";
inline constexpr Id kP0 = 0;
// The `*` of a removal.
inline constexpr Id kEveryValue = UINT32_MAX;

// A reference to a base or a value.
struct Link {
  Id target = kP0;
  std::uint32_t line : 31 = 0;  // In the text that it came from, if any.
  bool is_mutable : 1 = false;
};

// One value of one property, added or removed.
struct Change {
  PropertyId property = 0;
  Link value;
};

// The spans are valid until the knowledge base next changes. They may hold a change twice.
struct Expression {
  Id id = kP0;
  std::uint32_t line = 0;
  Link base;
  std::span<const Change> added;
  std::span<const Change> removed;
};

// A list of expressions, which need not be consistent. It comes from text (text_format.hpp), where
// an id is an IRI, or from blocks (freeze.hpp), where an id is a CID and the IRI only a label.
// Const methods are thread-safe.
class KnowledgeBase {
 public:
  enum class Origin {
    marked_text,    // It says which links are mutable.
    unmarked_text,  // It cannot, so importing it makes a link mutable where a cycle needs one.
    blocks,
  };

  explicit KnowledgeBase(Origin origin = Origin::marked_text);

  // These trust their caller to pass IRIs. Ids from blocks come from intern_stored alone.
  Id intern_id(std::string_view name) { return ids_.intern(name); }
  PropertyId intern_property(std::string_view iri) { return properties_.intern(iri); }
  Id intern_stored(ipfs::CidView cid, std::string_view iri);
  // Makes room for that many expressions like those so far. Growing by steps touches twice the
  // memory.
  void reserve(std::size_t expressions);
  void append(const Expression& expression);
  // `change` counts through the expression's added values, then its removed ones.
  void make_value_mutable(std::size_t index, std::size_t change) {
    changes_[records_[index].first_change + change].value.is_mutable = true;
  }

  Origin origin() const { return origin_; }
  std::size_t size() const { return records_.size(); }
  Expression operator[](std::size_t index) const {
    const Record& record = records_[index];
    const Change* first = changes_.data() + record.first_change;
    return {.id = record.id,
            .line = record.line,
            .base = record.base,
            .added = {first, record.added_count},
            .removed = {first + record.added_count, record.removed_count}};
  }
  // A hint that expression `index` will be read soon.
  [[gnu::always_inline]] void prefetch(std::size_t index) const {
    __builtin_prefetch(&records_[index]);
  }

  // Every id that is mentioned, whether or not an expression defines it: IRIs, or binary CIDs.
  const Interner& ids() const { return ids_; }
  const Interner& properties() const { return properties_; }
  // The id itself or, if that is a CID, its label.
  std::string_view iri(Id id) const;
  // The id as text.
  std::string name(Id id) const;
  // For messages: the IRI, and the CID too if there is one.
  std::string describe(Id id) const;

 private:
  struct Record {
    Id id;
    std::uint32_t line;
    Link base;
    std::size_t first_change;
    std::uint32_t added_count;
    std::uint32_t removed_count;
  };

  Origin origin_;
  Interner ids_;
  Interner properties_;
  LargeVector<char> labels_;             // End to end.
  LargeVector<std::size_t> label_ends_;  // By Id.
  LargeVector<Record> records_;
  LargeVector<Change> changes_;
};

}  // namespace assay::proto
