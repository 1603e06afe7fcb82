#include <algorithm>
#include <numeric>

#include "assay/base/check.hpp"
#include "assay/prototypes/fixpoint.hpp"

// No IRI holds a byte as low as the space that follows it, so sorting by the ranks of a line's
// words sorts the lines by bytes.
namespace assay::proto {
namespace {

// The numbers 0 to count - 1, ordered by their names.
struct Ranking {
  template <class NameOf>
  Ranking(std::size_t count, NameOf name_of) : sorted(count), rank(count) {
    std::iota(sorted.begin(), sorted.end(), 0);
    std::ranges::sort(sorted, {}, name_of);
    for (std::uint32_t position = 0; position < count; ++position) {
      rank[sorted[position]] = position;
    }
  }

  std::vector<std::uint32_t> sorted;
  std::vector<std::uint32_t> rank;
};

// Writes the sorted "PROPERTY VALUE" lines of prototypes, naming ids as `id_names` does.
class FactWriter {
 public:
  FactWriter(const KnowledgeBase& base, std::vector<std::string_view> id_names)
      : base_(base),
        id_names_(std::move(id_names)),
        properties_(base.properties().size(), [&](PropertyId id) { return base.properties()[id]; }),
        values_(id_names_.size(), [&](Id id) { return id_names_[id]; }) {}

  std::string_view name_of_expression(std::size_t index) const {
    return id_names_[base_[index].id];
  }

  std::vector<std::uint32_t> sorted_expressions() const {
    return Ranking(base_.size(), [&](std::uint32_t index) { return values_.rank[base_[index].id]; })
        .sorted;
  }

  void gather(std::span<const Fact> facts) {
    for (const Fact fact : facts) {
      ranks_.emplace_back(properties_.rank[fact.property], values_.rank[fact.value]);
    }
  }

  // Writes and forgets what was gathered.
  void flush(std::string_view line_prefix, std::string& text) {
    std::ranges::sort(ranks_);
    for (const auto& [property, value] : ranks_) {
      text.append(line_prefix).append(base_.properties()[properties_.sorted[property]]);
      text.append(" ").append(id_names_[values_.sorted[value]]).append("\n");
    }
    ranks_.clear();
  }

 private:
  const KnowledgeBase& base_;
  std::vector<std::string_view> id_names_;
  Ranking properties_;
  Ranking values_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> ranks_;
};

}  // namespace

std::string write_facts(const KnowledgeBase& knowledge_base, const Fixpoint& prototypes) {
  std::vector<std::string_view> iris(knowledge_base.ids().size());
  for (Id id = 0; id < iris.size(); ++id) {
    iris[id] = knowledge_base.iri(id);
  }
  FactWriter writer(knowledge_base, std::move(iris));
  const std::vector<std::uint32_t> order = writer.sorted_expressions();
  std::string text;
  for (std::size_t position = 0; position < order.size(); ++position) {
    const std::string_view iri = writer.name_of_expression(order[position]);
    writer.gather(prototypes[order[position]]);
    // Expressions from blocks may share a label, and then their lines interleave.
    if (position + 1 == order.size() || writer.name_of_expression(order[position + 1]) != iri) {
      writer.flush(std::string(iri) + " ", text);
    }
  }
  return text;
}

std::string write_prototypes(const KnowledgeBase& frozen, const Fixpoint& prototypes) {
  ASSAY_CHECK(frozen.origin() == KnowledgeBase::Origin::blocks);
  std::vector<std::string_view> cids(frozen.ids().size());
  for (Id id = 0; id < cids.size(); ++id) {
    cids[id] = frozen.ids()[id];
  }
  FactWriter writer(frozen, std::move(cids));
  std::string text;
  for (const std::uint32_t index : writer.sorted_expressions()) {
    text.append(text.empty() ? "" : "\n")
        .append("HASH-ID:\n")
        .append(writer.name_of_expression(index));
    text.append("\nDESCRIPTION:\n").append(frozen.iri(frozen[index].id)).append("\nPROPERTIES:\n");
    writer.gather(prototypes[index]);
    writer.flush("", text);
  }
  return text;
}

}  // namespace assay::proto
