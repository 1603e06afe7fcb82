#include "assay/rdf/internal/line_sort.hpp"

#include <endian.h>

#include <algorithm>
#include <cstring>
#include <limits>
#include <utility>
#include <vector>

#include "assay/base/check.hpp"
#include "assay/rdf/internal/radix_sort.hpp"

namespace assay::rdf::internal {
namespace {

// Fewer are best sorted by comparing their text.
constexpr std::size_t kLineSorterMinQuads = 256;
constexpr std::size_t kRunQuads = 4096;
constexpr std::size_t kLead = 16;  // How far ahead memory is asked for.

using Index = std::uint32_t;

// The element that comes `distance` after `index`, or else the last.
template <class Range>
const auto& ahead(const Range& range, std::size_t index, std::size_t distance) {
  return range[std::min(index + distance, range.size() - 1)];
}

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

// Finishes the sorting of quads that are in order of subject and predicate.
void sort_by_object(std::span<Quad> quads, Spellings spellings) {
  const auto is_tied_with_next = [&](std::size_t index) {
    return index + 1 < quads.size() && quads[index].predicate == quads[index + 1].predicate &&
           quads[index].subject == quads[index + 1].subject;
  };
  std::size_t begin = 0;
  for (std::size_t index = 0; index < quads.size(); ++index) {
    if (const std::size_t later = index + 4 * kLead; is_tied_with_next(later)) {
      prefetch_text(spellings[index_of(quads[later].object)]);
      prefetch_text(spellings[index_of(quads[later + 1].object)]);
    }
    if (!is_tied_with_next(index)) {
      if (index > begin) {
        std::sort(quads.data() + begin, quads.data() + index + 1, LineOrder{spellings});
      }
      begin = index + 1;
    }
  }
}

}  // namespace

LineSorter::LineSorter(std::span<const Quad> quads, Spellings spellings)
    : quads_(quads), spellings_(spellings), order_(quads.size()), by_term_(spellings.size()) {
  ASSAY_CHECK(quads.size() < std::numeric_limits<Index>::max());
  order_by_subject();
  Index rank = 0;
  for (const Keyed& predicate : terms_in_order(quads, &Quad::predicate, spellings, by_term_)) {
    by_term_[index_of(predicate.term)] = rank++;
  }
}

// A counting sort.
void LineSorter::order_by_subject() {
  const LargeVector<Keyed> subjects = terms_in_order(quads_, &Quad::subject, spellings_, by_term_);
  const auto place_of = [&](Term subject) -> Index& { return by_term_[index_of(subject)]; };
  starts_.resize(subjects.size() + 1);
  starts_[0] = 0;
  for (std::size_t rank = 0; rank < subjects.size(); ++rank) {
    __builtin_prefetch(&place_of(ahead(subjects, rank, kLead).term));
    starts_[rank + 1] = starts_[rank] + std::exchange(place_of(subjects[rank].term), starts_[rank]);
  }
  for (Index index = 0; index < quads_.size(); ++index) {
    __builtin_prefetch(&place_of(ahead(quads_, index, 16 * kLead).subject));
    __builtin_prefetch(order_.data() + place_of(ahead(quads_, index, 8 * kLead).subject));
    order_[place_of(quads_[index].subject)++] = index;
  }
}

std::span<const Quad> LineSorter::next_run() {
  const auto predicate_rank = [&](const Quad& quad) { return by_term_[index_of(quad.predicate)]; };
  run_.clear();
  for (; !is_done() && run_.size() < kRunQuads; ++next_subject_) {
    const std::size_t start = run_.size();
    for (Index place = starts_[next_subject_]; place < starts_[next_subject_ + 1]; ++place) {
      __builtin_prefetch(&quads_[ahead(order_, place, 4 * kLead)]);
      run_.push_back(quads_[order_[place]]);
      __builtin_prefetch(&spellings_[index_of(run_.back().object)]);
    }
    std::ranges::sort(std::span(run_).subspan(start), {}, predicate_rank);
  }
  sort_by_object(run_, spellings_);
  return {run_.begin(), std::unique(run_.begin(), run_.end())};
}

LargeVector<Quad> sorted_quads(std::span<const Quad> quads, Spellings spellings) {
  LargeVector<Quad> sorted;
  sorted.reserve(quads.size());
  if (quads.size() < kLineSorterMinQuads) {
    sorted.assign(quads.begin(), quads.end());
    std::ranges::sort(sorted, LineOrder{spellings});
    sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
    return sorted;
  }
  for (LineSorter sorter(quads, spellings); !sorter.is_done();) {
    const std::span<const Quad> run = sorter.next_run();
    sorted.insert(sorted.end(), run.begin(), run.end());
  }
  return sorted;
}

}  // namespace assay::rdf::internal
