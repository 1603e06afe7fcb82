#pragma once

#include <compare>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/large_vector.hpp"
#include "assay/rdf/term.hpp"
#include "assay/rdf/term_table.hpp"

namespace assay::rdf {

// `Quad{s, p, o}` is in the default graph. Quads compare by term number, not by spelling.
struct Quad {
  Term subject;
  Term predicate;
  Term object;
  Term graph;

  auto operator<=>(const Quad&) const = default;
};

// An RDF 1.1 dataset in memory: interned terms, and quads of their numbers.
//
//   Dataset dataset;
//   dataset.add({dataset.blank("a"), dataset.iri("urn:name"), dataset.literal("Ada")});
//   for (const Quad& quad : dataset.quads()) {
//     use(dataset.view(quad.object).lexical_form());
//   }
//
// It means the set of its quads, but lists them as they were added, repeats included, until sort()
// or remove_duplicates() is called. Any term may stand in any position, as in generalized RDF:
// readers enforce the rules of their syntax. Const members may be called from several threads.
class Dataset {
 public:
  // Making terms. Arguments are UTF-8 with no escapes, and a reader must first check them with
  // is_absolute_iri, is_blank_label and is_language_tag.
  Term iri(std::string_view text);
  Term literal(std::string_view lexical_form, std::string_view datatype = kXsdString);
  // The tag's case is kept.
  Term language_literal(std::string_view lexical_form, std::string_view language);
  // The same label gives the same node.
  Term blank(std::string_view label);
  // A node unlike any other, earlier or later. It is labelled b0, b1 ..., and gets another label if
  // blank() is later asked for its own.
  Term fresh_blank();

  // By canonical spelling, such as that of another dataset's term.
  Term intern(TermView term) { return terms_.intern(term.text()); }
  std::optional<Term> find(TermView term) const { return terms_.find(term.text()); }

  // Views stay valid for as long as the dataset lives, even when it is moved.
  TermView view(Term term) const { return TermView(terms_.spelling(term)); }
  std::string_view text(Term term) const { return terms_.spelling(term); }
  // Includes the default graph, and terms that no quad uses.
  std::size_t term_count() const { return terms_.size(); }

  void add(const Quad& quad) { quads_.push_back(quad); }
  // Adds the quads of `other`, keeping its blank nodes apart from ours.
  void merge(const Dataset& other);
  std::span<const Quad> quads() const { return quads_; }
  bool has_named_graphs() const;

  // Removes repeats, and orders the quads as their N-Quads lines sort by code point.
  void sort();
  // Removes repeats, keeping the order of first appearance.
  void remove_duplicates();

  // For bulk loading.
  void reserve_quads(std::size_t count) { quads_.reserve(count); }
  TermTable& terms() { return terms_; }
  const TermTable& terms() const { return terms_; }

 private:
  std::string unused_blank_spelling();

  TermTable terms_;
  LargeVector<Quad> quads_;
  std::vector<Term> fresh_blanks_;  // Ascending.
  std::size_t next_fresh_number_ = 0;
  std::string scratch_;
};

}  // namespace assay::rdf
