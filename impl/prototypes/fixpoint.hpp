#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/stream.hpp"
#include "assay/prototypes/knowledge_base.hpp"

namespace assay::proto {

// One value of one property of a prototype.
struct Fact {
  PropertyId property;
  Id value;

  bool operator==(const Fact&) const = default;
};

// The prototype of every expression of a knowledge base, each fact held in full.
class Fixpoint {
 public:
  // Of the knowledge base's expression `index`: each fact once, in no particular order.
  std::span<const Fact> operator[](std::size_t index) const { return prototypes_[index]; }
  std::size_t size() const { return prototypes_.size(); }
  std::size_t fact_count() const { return fact_count_; }

 private:
  friend class FixpointBuilder;

  std::vector<std::span<const Fact>> prototypes_;
  std::vector<std::unique_ptr<Fact[]>> storage_;
  std::size_t fact_count_ = 0;
};

// 2 GiB of facts. A chain of n expressions can have n^2 / 2, so a small file can reach this.
inline constexpr std::size_t kFactsMax = std::size_t{1} << 28;

// Definitions 7 to 9 of the thesis. Checks the knowledge base first, and fails as check does.
Result<Fixpoint> fixpoint(const KnowledgeBase& knowledge_base, std::size_t facts_max = kFactsMax);

struct ExportOptions {
  enum class Format {
    facts,   // One line "ID PROPERTY VALUE" a fact, all as IRIs, sorted by bytes.
    thesis,  // Its figure 22, which shows CIDs: the knowledge base must come from blocks.
  };

  Format format = Format::facts;
  // Only the prototypes with this IRI or CID. It is Errc::not_found if there are none.
  std::optional<std::string> id;
};

// The text is many times the size of the fixpoint, so it goes to `sink` piece by piece.
Result<void> export_fixpoint(const KnowledgeBase& knowledge_base, const Fixpoint& prototypes,
                             const ExportOptions& options, const ipfs::ByteSink& sink);

// All of it at once, in either format.
std::string write_facts(const KnowledgeBase& knowledge_base, const Fixpoint& prototypes);
std::string write_prototypes(const KnowledgeBase& frozen, const Fixpoint& prototypes);

}  // namespace assay::proto
