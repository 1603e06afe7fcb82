#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <numeric>

#include "assay/base/check.hpp"
#include "assay/base/sort_by_bytes.hpp"
#include "assay/base/text.hpp"
#include "assay/prototypes/fixpoint.hpp"

// No IRI holds a byte as low as the space that follows it, so sorting by the ranks of a line's
// words sorts the lines by bytes.
namespace assay::proto {
namespace {

// Numbers below `count`, in the order of their names, and each one's place in that order.
struct Ranking {
  Ranking(std::size_t count, std::vector<std::uint32_t> in_order)
      : sorted(std::move(in_order)), rank(count) {
    for (std::uint32_t position = 0; position < sorted.size(); ++position) {
      rank[sorted[position]] = position;
    }
  }

  std::vector<std::uint32_t> sorted;
  std::vector<std::uint32_t> rank;
};

Ranking rank_properties(const KnowledgeBase& base) {
  std::vector<PropertyId> properties(base.properties().size());
  std::iota(properties.begin(), properties.end(), 0);
  std::ranges::sort(properties, {}, [&](PropertyId id) { return base.properties()[id]; });
  return {base.properties().size(), std::move(properties)};
}

// Only the ids that will be written. CIDv0s sort alike as text and as bytes.
Ranking rank_ids(const KnowledgeBase& base, const Fixpoint& prototypes,
                 const std::vector<std::size_t>& expressions, bool by_cid) {
  std::vector<bool> is_shown(base.ids().size());
  for (const std::size_t index : expressions) {
    is_shown[base[index].id] = true;
    for (const Fact fact : prototypes[index]) {
      is_shown[fact.value] = true;
    }
  }
  std::vector<Id> ids;
  for (Id id = 0; id < is_shown.size(); ++id) {
    if (is_shown[id]) {
      ids.push_back(id);
    }
  }
  if (by_cid) {
    sort_by_bytes(ids, [&](Id id) { return base.ids()[id]; });
  } else {
    std::ranges::sort(ids, {}, [&](Id id) { return base.iri(id); });
  }
  return {base.ids().size(), std::move(ids)};
}

class Exporter {
 public:
  Exporter(const KnowledgeBase& base, const Fixpoint& prototypes,
           const std::vector<std::size_t>& expressions, ExportOptions::Format format)
      : base_(base),
        prototypes_(prototypes),
        shows_cids_(format == ExportOptions::Format::thesis),
        properties_(rank_properties(base)),
        ids_(rank_ids(base, prototypes, expressions, shows_cids_)) {}

  Result<void> write(std::vector<std::size_t> expressions, const ipfs::ByteSink& sink) {
    constexpr std::size_t kPieceBytes = std::size_t{256} << 10;
    // With its rank in the upper half, each place sorts as a plain number.
    for (std::size_t& place : expressions) {
      place |= std::uint64_t{ids_.rank[base_[place].id]} << 32;
    }
    std::ranges::sort(expressions);
    for (std::size_t& place : expressions) {
      place &= UINT32_MAX;
    }
    for (auto next = expressions.begin(); next != expressions.end();) {
      const Id id = base_[*next].id;
      if (shows_cids_) {
        text_.append(next == expressions.begin() ? "" : "\n").append("HASH-ID:\n");
        text_.append(base_.name(id)).append("\nDESCRIPTION:\n");
        text_.append(base_.iri(id)).append("\nPROPERTIES:\n");
      }
      // Expressions from blocks may share a label, and then their facts interleave.
      for (; next != expressions.end() && key_of(base_[*next].id) == key_of(id); ++next) {
        gather(prototypes_[*next]);
      }
      write_gathered(shows_cids_ ? "" : std::string(base_.iri(id)) + " ");
      if (text_.size() >= kPieceBytes || next == expressions.end()) {
        ASSAY_TRY(sink(text_));
        text_.clear();
      }
    }
    return {};
  }

 private:
  std::string_view key_of(Id id) const { return shows_cids_ ? base_.ids()[id] : base_.iri(id); }

  std::string_view name_of_value(Id id) {
    if (!shows_cids_) {
      return base_.iri(id);
    }
    std::string& text = cid_texts_[id];
    if (text.empty()) {
      text = base_.name(id);
    }
    return text;
  }

  void gather(std::span<const Fact> facts) {
    for (const Fact fact : facts) {
      gathered_.emplace_back(properties_.rank[fact.property], ids_.rank[fact.value]);
    }
  }

  void write_gathered(std::string_view line_prefix) {
    std::ranges::sort(gathered_);
    for (const auto& [property, value] : gathered_) {
      text_.append(line_prefix).append(base_.properties()[properties_.sorted[property]]);
      text_.append(" ").append(name_of_value(ids_.sorted[value])).append("\n");
    }
    gathered_.clear();
  }

  const KnowledgeBase& base_;
  const Fixpoint& prototypes_;
  bool shows_cids_;
  Ranking properties_;
  Ranking ids_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> gathered_;  // Facts, as ranks.
  absl::flat_hash_map<Id, std::string> cid_texts_;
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
  const Result<ipfs::Cid> wanted_cid = ipfs::Cid::parse(options.id.value_or(""));
  std::vector<std::size_t> expressions;
  for (std::size_t index = 0; index < knowledge_base.size(); ++index) {
    const Id id = knowledge_base[index].id;
    if (!options.id || options.id == knowledge_base.iri(id) ||
        (wanted_cid && wanted_cid->multihash() == knowledge_base.ids()[id])) {
      expressions.push_back(index);
    }
  }
  if (options.id && expressions.empty()) {
    return fail(Errc::not_found, "the knowledge base has no prototype " + quote(*options.id));
  }
  if (options.format == ExportOptions::Format::facts) {
    std::erase_if(expressions, [&](std::size_t index) { return prototypes[index].empty(); });
  }
  Exporter exporter(knowledge_base, prototypes, expressions, options.format);
  return exporter.write(std::move(expressions), sink);
}

std::string write_facts(const KnowledgeBase& knowledge_base, const Fixpoint& prototypes) {
  return export_all(knowledge_base, prototypes, ExportOptions::Format::facts);
}

std::string write_prototypes(const KnowledgeBase& frozen, const Fixpoint& prototypes) {
  return export_all(frozen, prototypes, ExportOptions::Format::thesis);
}

}  // namespace assay::proto
