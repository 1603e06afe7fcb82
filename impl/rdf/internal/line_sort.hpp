#pragma once

#include <cstdint>
#include <span>

#include "assay/base/large_vector.hpp"
#include "assay/rdf/internal/lines.hpp"

// Putting the distinct quads in LineOrder. No two terms in use may be spelled alike.
namespace assay::rdf::internal {

// Sorts many quads without comparing their text again and again: subjects and predicates are ranked
// once, and only quads that share both compare their objects. The result comes in runs, each of
// which is sorted as it is asked for and so is still in the processor's cache.
class LineSorter {
 public:
  // Borrows its arguments. `quads` must not be empty.
  LineSorter(std::span<const Quad> quads, Spellings spellings);

  bool is_done() const { return next_subject_ + 1 == starts_.size(); }
  // Valid until the next call.
  std::span<const Quad> next_run();

 private:
  void order_by_subject();

  std::span<const Quad> quads_;
  Spellings spellings_;
  LargeVector<std::uint32_t> order_;    // The quads by subject.
  LargeVector<std::uint32_t> starts_;   // Of each subject's quads in order_, and then the end.
  LargeVector<std::uint32_t> by_term_;  // Scratch, and then the rank of each predicate.
  LargeVector<Quad> run_;
  std::size_t next_subject_ = 0;
};

LargeVector<Quad> sorted_quads(std::span<const Quad> quads, Spellings spellings);

}  // namespace assay::rdf::internal
