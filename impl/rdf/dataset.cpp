#include "assay/rdf/dataset.hpp"

#include <algorithm>
#include <numeric>

#include "assay/rdf/internal/line_sort.hpp"

namespace assay::rdf {

Term Dataset::iri(std::string_view text) {
  scratch_.assign(1, '<').append(text).push_back('>');
  return terms_.intern(scratch_);
}

Term Dataset::literal(std::string_view lexical_form, std::string_view datatype) {
  scratch_.clear();
  append_quoted(scratch_, lexical_form);
  if (datatype != kXsdString) {
    scratch_.append("^^<").append(datatype).push_back('>');
  }
  return terms_.intern(scratch_);
}

Term Dataset::language_literal(std::string_view lexical_form, std::string_view language) {
  scratch_.clear();
  append_quoted(scratch_, lexical_form);
  scratch_.append(1, '@').append(language);
  return terms_.intern(scratch_);
}

Term Dataset::blank(std::string_view label) {
  const Term term = terms_.intern(scratch_.assign("_:").append(label));
  if (std::ranges::binary_search(fresh_blanks_, term)) {
    return terms_.respell(term, unused_blank_spelling());
  }
  return term;
}

Term Dataset::fresh_blank() {
  return fresh_blanks_.emplace_back(terms_.intern(unused_blank_spelling()));
}

std::string Dataset::unused_blank_spelling() {
  while (true) {
    std::string spelling = "_:b" + std::to_string(next_fresh_number_++);
    if (!terms_.find(spelling)) {
      return spelling;
    }
  }
}

void Dataset::merge(const Dataset& other) {
  std::vector<Term> ours(other.term_count());
  for (std::uint32_t index = 0; index < ours.size(); ++index) {
    const TermView term = other.view(Term{index});
    ours[index] = term.is_blank() ? fresh_blank() : intern(term);
  }
  // By index, because `other` may be this dataset.
  const std::size_t count = other.quads_.size();
  for (std::size_t index = 0; index < count; ++index) {
    const Quad quad = other.quads_[index];
    add({ours[index_of(quad.subject)], ours[index_of(quad.predicate)], ours[index_of(quad.object)],
         ours[index_of(quad.graph)]});
  }
}

bool Dataset::has_named_graphs() const {
  return std::ranges::any_of(quads_, [](const Quad& quad) { return quad.graph != kDefaultGraph; });
}

void Dataset::sort() {
  quads_ = internal::sorted_quads(quads_, terms_.spellings());
}

void Dataset::remove_duplicates() {
  LargeVector<std::size_t> order(quads_.size());
  std::iota(order.begin(), order.end(), 0);
  const auto quad_at = [&](std::size_t index) { return quads_[index]; };
  std::ranges::stable_sort(order, {}, quad_at);
  order.erase(std::ranges::unique(order, {}, quad_at).begin(), order.end());
  std::ranges::sort(order);
  std::ranges::transform(order, quads_.begin(), quad_at);
  quads_.resize(order.size());
}

}  // namespace assay::rdf
