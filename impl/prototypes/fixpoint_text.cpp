#include <algorithm>
#include <numeric>

#include "assay/base/check.hpp"
#include "assay/base/text.hpp"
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

class Exporter {
 public:
  Exporter(const KnowledgeBase& base, const Fixpoint& prototypes, ExportOptions::Format format)
      : base_(base),
        prototypes_(prototypes),
        shows_cids_(format == ExportOptions::Format::thesis),
        properties_(base.properties().size(), [&](PropertyId id) { return base.properties()[id]; }),
        ids_(base.ids().size(), [&](Id id) { return name_of(id); }) {}

  Result<void> write(std::vector<std::size_t> expressions, const ipfs::ByteSink& sink) {
    constexpr std::size_t kPieceBytes = std::size_t{256} << 10;
    std::ranges::sort(expressions, {}, [&](std::size_t at) { return ids_.rank[base_[at].id]; });
    for (auto next = expressions.begin(); next != expressions.end();) {
      const Id id = base_[*next].id;
      if (shows_cids_) {
        text_.append(next == expressions.begin() ? "" : "\n").append("HASH-ID:\n");
        text_.append(name_of(id)).append("\nDESCRIPTION:\n");
        text_.append(base_.iri(id)).append("\nPROPERTIES:\n");
      }
      // Expressions from blocks may share a label, and then their facts interleave.
      for (; next != expressions.end() && name_of(base_[*next].id) == name_of(id); ++next) {
        gather(prototypes_[*next]);
      }
      write_gathered(shows_cids_ ? "" : std::string(name_of(id)) + " ");
      if (text_.size() >= kPieceBytes || next == expressions.end()) {
        ASSAY_TRY(sink(text_));
        text_.clear();
      }
    }
    return {};
  }

 private:
  std::string_view name_of(Id id) const { return shows_cids_ ? base_.ids()[id] : base_.iri(id); }

  void gather(std::span<const Fact> facts) {
    for (const Fact fact : facts) {
      gathered_.emplace_back(properties_.rank[fact.property], ids_.rank[fact.value]);
    }
  }

  void write_gathered(std::string_view line_prefix) {
    std::ranges::sort(gathered_);
    for (const auto& [property, value] : gathered_) {
      text_.append(line_prefix).append(base_.properties()[properties_.sorted[property]]);
      text_.append(" ").append(name_of(ids_.sorted[value])).append("\n");
    }
    gathered_.clear();
  }

  const KnowledgeBase& base_;
  const Fixpoint& prototypes_;
  bool shows_cids_;
  Ranking properties_;
  Ranking ids_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> gathered_;  // Facts, as ranks.
  std::string text_;
};

std::string export_all(const KnowledgeBase& base, const Fixpoint& prototypes,
                       ExportOptions::Format format) {
  std::string text;
  ASSAY_CHECK(export_fixpoint(base, prototypes, {format}, ipfs::append_to(text)).has_value());
  return text;
}

}  // namespace

Result<void> export_fixpoint(const KnowledgeBase& knowledge_base, const Fixpoint& prototypes,
                             const ExportOptions& options, const ipfs::ByteSink& sink) {
  ASSAY_CHECK(options.format == ExportOptions::Format::facts ||
              knowledge_base.origin() == KnowledgeBase::Origin::blocks);
  std::vector<std::size_t> expressions;
  for (std::size_t index = 0; index < knowledge_base.size(); ++index) {
    const Id id = knowledge_base[index].id;
    if (!options.id || options.id == knowledge_base.iri(id) ||
        options.id == knowledge_base.ids()[id]) {
      expressions.push_back(index);
    }
  }
  if (options.id && expressions.empty()) {
    return fail(Errc::not_found, "the knowledge base has no prototype " + quote(*options.id));
  }
  return Exporter(knowledge_base, prototypes, options.format).write(std::move(expressions), sink);
}

std::string write_facts(const KnowledgeBase& knowledge_base, const Fixpoint& prototypes) {
  return export_all(knowledge_base, prototypes, ExportOptions::Format::facts);
}

std::string write_prototypes(const KnowledgeBase& frozen, const Fixpoint& prototypes) {
  return export_all(frozen, prototypes, ExportOptions::Format::thesis);
}

}  // namespace assay::proto
