#include <endian.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "assay/base/check.hpp"
#include "assay/rdf/internal/lines.hpp"
#include "assay/rdf/internal/parallel.hpp"

// Sorting many quads without comparing their text again and again: subjects and predicates are
// ranked once, quads are dealt out by subject, and only what shares both compares its objects.
namespace assay::rdf::internal {
namespace {

constexpr std::size_t kRankingMinQuads = 256;
constexpr std::size_t kSliceTerms = 2048;
constexpr std::size_t kLead = 16;  // How far ahead memory is asked for.

using Index = std::uint32_t;

// The element that comes `distance` after `index`, or else the last.
template <class Range>
const auto& ahead(const Range& range, std::size_t index, std::size_t distance) {
  return range[std::min(index + distance, range.size() - 1)];
}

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

// The terms that stand in one position of the quads, in the order of their spellings. Sets `uses`,
// by term, to how often each stands there.
LargeVector<Keyed> terms_in_order(std::span<const Quad> quads, Term Quad::*position,
                                  Spellings spellings, std::span<Index> uses) {
  std::ranges::fill(uses, 0);
  for (std::size_t index = 0; index < quads.size(); ++index) {
    __builtin_prefetch(&uses[index_of(ahead(quads, index, 8 * kLead).*position)]);
    ++uses[index_of(quads[index].*position)];
  }
  LargeVector<Keyed> terms;
  terms.reserve(uses.size() - std::ranges::count(uses, 0));
  for (Index term = 0; term < uses.size(); ++term) {
    if (uses[term] != 0) {
      terms.push_back({0, Term{term}});
    }
  }
  sort_by_spelling(terms, spellings);
  return terms;
}

struct BySubject {
  LargeVector<Index> order;   // Of the quads.
  LargeVector<Index> starts;  // Of each subject's quads in `order`, and then the end.
};

BySubject order_by_subject(std::span<const Quad> quads, Spellings spellings,
                           std::span<Index> places) {
  const LargeVector<Keyed> subjects = terms_in_order(quads, &Quad::subject, spellings, places);
  BySubject result{LargeVector<Index>(quads.size()), LargeVector<Index>(subjects.size() + 1)};
  result.starts[0] = 0;
  for (std::size_t rank = 0; rank < subjects.size(); ++rank) {
    __builtin_prefetch(&places[index_of(ahead(subjects, rank, kLead).term)]);
    const Index start = result.starts[rank];
    result.starts[rank + 1] = start + std::exchange(places[index_of(subjects[rank].term)], start);
  }
  for (Index index = 0; index < quads.size(); ++index) {
    __builtin_prefetch(&places[index_of(ahead(quads, index, 16 * kLead).subject)]);
    __builtin_prefetch(result.order.data() +
                       places[index_of(ahead(quads, index, 8 * kLead).subject)]);
    result.order[places[index_of(quads[index].subject)]++] = index;
  }
  return result;
}

// Finishes the sorting of quads that are in order of subject and predicate.
void sort_by_object(std::span<Quad> quads, Spellings spellings) {
  const auto is_tied_with_next = [&](std::size_t index) {
    return index + 1 < quads.size() && quads[index].predicate == quads[index + 1].predicate &&
           quads[index].subject == quads[index + 1].subject;
  };
  const auto object_at = [&](std::size_t index) {
    return &spellings[index_of(quads[index].object)];
  };
  std::size_t begin = 0;
  for (std::size_t index = 0; index < quads.size(); ++index) {
    if (const std::size_t far = index + 8 * kLead; is_tied_with_next(far)) {
      __builtin_prefetch(object_at(far));
      __builtin_prefetch(object_at(far + 1));
    }
    if (const std::size_t near = index + 4 * kLead; is_tied_with_next(near)) {
      prefetch_text(*object_at(near));
      prefetch_text(*object_at(near + 1));
    }
    if (!is_tied_with_next(index)) {
      if (index > begin) {
        std::sort(quads.data() + begin, quads.data() + index + 1, LineOrder{spellings});
      }
      begin = index + 1;
    }
  }
}

LargeVector<Quad> sorted_by_rank(std::span<const Quad> quads, Spellings spellings) {
  ASSAY_CHECK(quads.size() < std::numeric_limits<Index>::max());
  LargeVector<Index> by_term(spellings.size());
  const BySubject subjects = order_by_subject(quads, spellings, by_term);
  Index rank = 0;
  for (const Keyed& predicate : terms_in_order(quads, &Quad::predicate, spellings, by_term)) {
    by_term[index_of(predicate.term)] = rank++;
  }
  const auto predicate_rank = [&](const Quad& quad) { return by_term[index_of(quad.predicate)]; };

  LargeVector<Quad> sorted(quads.size());
  const auto quads_of = [&](std::size_t first, std::size_t last) {
    return std::span(sorted.data() + subjects.starts[first], sorted.data() + subjects.starts[last]);
  };
  for_each_slice(subjects.starts.size() - 1, kSliceTerms, [&](std::size_t first, std::size_t last) {
    for (Index place = subjects.starts[first]; place < subjects.starts[last]; ++place) {
      __builtin_prefetch(&quads[ahead(subjects.order, place, 4 * kLead)]);
      sorted[place] = quads[subjects.order[place]];
    }
    for (std::size_t subject = first; subject < last; ++subject) {
      std::ranges::sort(quads_of(subject, subject + 1), {}, predicate_rank);
    }
    sort_by_object(quads_of(first, last), spellings);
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
