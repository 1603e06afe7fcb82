#include <endian.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>
#include <vector>

#include "assay/rdf/internal/lines.hpp"
#include "assay/rdf/internal/parallel.hpp"

// Sorting many quads without comparing their text again and again: subjects and predicates are
// ranked once, quads are dealt out by subject, and only what shares both compares its objects.
namespace assay::rdf::internal {
namespace {

constexpr std::size_t kRankingMinQuads = 256;
constexpr std::size_t kSliceTerms = 4096;
constexpr std::size_t kLead = 16;  // How far ahead memory is asked for.

// A term, and eight bytes of its spelling as a number.
struct Keyed {
  std::uint64_t key;
  Term term;
};

// Past the end come zeros, which no spelling holds.
std::uint64_t key_at(std::string_view spelling, std::size_t offset) {
  std::uint64_t word = 0;
  if (offset + sizeof(word) <= spelling.size()) {
    std::memcpy(&word, spelling.data() + offset, sizeof(word));
  } else if (offset < spelling.size()) {
    std::memcpy(&word, spelling.data() + offset, spelling.size() - offset);
  }
  return be64toh(word);
}

// Terms whose spellings agree before `offset`.
struct Run {
  std::span<Keyed> terms;
  std::size_t offset;
};

// Moves the run's offset to where its spellings first differ, and takes its keys from there.
void load_keys(Run& run, Spellings spellings) {
  const auto rest_of = [&](std::size_t index) {
    if (index + 2 * kLead < run.terms.size()) {
      __builtin_prefetch(&spellings[index_of(run.terms[index + 2 * kLead].term)]);
      prefetch_text(spellings[index_of(run.terms[index + kLead].term)]);
    }
    const std::string_view spelling = spellings[index_of(run.terms[index].term)];
    return spelling.substr(std::min(run.offset, spelling.size()));
  };
  std::string_view shared = rest_of(0);
  for (std::size_t index = 1; index < run.terms.size() && !shared.empty(); ++index) {
    if (const std::string_view rest = rest_of(index); !rest.starts_with(shared)) {
      shared = {shared.begin(), std::ranges::mismatch(shared, rest).in1};
    }
  }
  for (std::size_t index = 0; index < run.terms.size(); ++index) {
    run.terms[index].key = key_at(rest_of(index), shared.size());
  }
  run.offset += shared.size();
}

// Deals the terms out by the highest bits in which their keys differ, so that the time grows in
// step with their number.
void sort_by_key(std::span<Keyed> terms, std::span<Keyed> spare) {
  constexpr std::size_t kDealingMinTerms = 96;
  if (terms.size() < kDealingMinTerms) {
    std::ranges::sort(terms, {}, &Keyed::key);
    return;
  }
  std::uint64_t differing = 0;
  for (const Keyed& keyed : terms) {
    differing |= keyed.key ^ terms.front().key;
  }
  if (differing == 0) {
    return;
  }
  const int shift = std::max(0, 56 - std::countl_zero(differing));
  std::array<std::size_t, 256> places{};
  for (const Keyed& keyed : terms) {
    ++places[(keyed.key >> shift) & 0xFF];
  }
  std::exclusive_scan(places.begin(), places.end(), places.begin(), std::size_t{0});
  for (const Keyed& keyed : terms) {
    spare[places[(keyed.key >> shift) & 0xFF]++] = keyed;
  }
  std::ranges::copy(spare.first(terms.size()), terms.begin());
  std::size_t begin = 0;
  for (const std::size_t end : places) {
    if (end > begin + 1) {
      sort_by_key(terms.subspan(begin, end - begin), spare);
    }
    begin = end;
  }
}

void sort_by_spelling(std::span<Keyed> terms, Spellings spellings) {
  LargeVector<Keyed> spare(terms.size());
  std::vector<Run> pending = {{terms, 0}};
  while (!pending.empty()) {
    Run run = pending.back();
    pending.pop_back();
    load_keys(run, spellings);
    sort_by_key(run.terms, spare);
    for (auto begin = run.terms.begin(); begin != run.terms.end();) {
      const auto differs = [&](const Keyed& keyed) { return keyed.key != begin->key; };
      const auto end = std::find_if(begin + 1, run.terms.end(), differs);
      if (end != begin + 1 && begin->key != 0) {
        pending.push_back({{begin, end}, run.offset + sizeof(begin->key)});
      }
      begin = end;
    }
  }
}

// The terms that stand in one position of the quads, numbered in the order of their spellings.
class Ranking {
 public:
  Ranking(std::span<const Quad> quads, Term Quad::*position, Spellings spellings) {
    std::vector<bool> is_used(spellings.size());
    for (const Quad& quad : quads) {
      if (auto used = is_used[index_of(quad.*position)]; !used) {
        used = true;
        terms_.push_back({0, quad.*position});
      }
    }
    sort_by_spelling(terms_, spellings);
  }

  std::uint32_t size() const { return static_cast<std::uint32_t>(terms_.size()); }
  Term term(std::uint32_t rank) const { return terms_[rank].term; }

  // Sets the entries of its own terms.
  void write_ranks(std::span<std::uint32_t> by_term) const {
    for (std::uint32_t rank = 0; rank < size(); ++rank) {
      by_term[index_of(term(rank))] = rank;
    }
  }

 private:
  LargeVector<Keyed> terms_;
};

// Puts `quads` into `dealt` in order of subject. Returns where each subject's quads end.
LargeVector<std::size_t> deal_by_subject(std::span<const Quad> quads, Spellings spellings,
                                         std::span<std::uint32_t> ranks, std::span<Quad> dealt) {
  const Ranking subjects(quads, &Quad::subject, spellings);
  subjects.write_ranks(ranks);
  LargeVector<std::size_t> places(subjects.size(), 0);
  const auto place_of = [&](std::size_t index) -> std::size_t& {
    return places[ranks[index_of(quads[std::min(index, quads.size() - 1)].subject)]];
  };
  const auto prefetch_place = [&](std::size_t index) {
    if (index + 8 * kLead < quads.size()) {
      __builtin_prefetch(&ranks[index_of(quads[index + 8 * kLead].subject)]);
      __builtin_prefetch(&place_of(index + 4 * kLead));
    }
  };
  for (std::size_t index = 0; index < quads.size(); ++index) {
    prefetch_place(index);
    ++place_of(index);
  }
  std::exclusive_scan(places.begin(), places.end(), places.begin(), std::size_t{0});
  for (std::size_t index = 0; index < quads.size(); ++index) {
    prefetch_place(index);
    __builtin_prefetch(&dealt[place_of(index + 2 * kLead)], 1);
    dealt[place_of(index)++] = quads[index];
  }
  return places;
}

LargeVector<Quad> sorted_by_rank(std::span<const Quad> quads, Spellings spellings) {
  LargeVector<Quad> sorted(quads.size());
  LargeVector<std::uint32_t> ranks(spellings.size());
  const LargeVector<std::size_t> ends = deal_by_subject(quads, spellings, ranks, sorted);
  Ranking(quads, &Quad::predicate, spellings).write_ranks(ranks);
  const auto comes_first = [&](const Quad& left, const Quad& right) {
    return left.predicate == right.predicate
               ? LineOrder{spellings}(left, right)
               : ranks[index_of(left.predicate)] < ranks[index_of(right.predicate)];
  };
  for_each_slice(ends.size(), kSliceTerms, [&](std::size_t first, std::size_t last) {
    for (std::size_t subject = first; subject < last; ++subject) {
      const std::size_t begin = subject == 0 ? 0 : ends[subject - 1];
      std::sort(sorted.data() + begin, sorted.data() + ends[subject], comes_first);
    }
  });
  return sorted;
}

}  // namespace

LargeVector<Quad> sorted_quads(std::span<const Quad> quads, Spellings spellings) {
  LargeVector<Quad> sorted;
  if (quads.size() < kRankingMinQuads) {
    sorted.assign(quads.begin(), quads.end());
    std::ranges::sort(sorted, LineOrder{spellings});
  } else {
    sorted = sorted_by_rank(quads, spellings);
  }
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  return sorted;
}

}  // namespace assay::rdf::internal
