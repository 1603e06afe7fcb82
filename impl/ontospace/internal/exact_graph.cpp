#include "assay/ontospace/internal/exact_graph.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <bit>

#include "assay/base/quick_hash.hpp"
#include "assay/base/text.hpp"

namespace assay::ontospace::internal {
namespace {

using rdf::index_of;
using rdf::Quad;
using rdf::Term;
using rdf::TermKind;

constexpr std::string_view kNoncharacterEscape = "\\uFFF";

// Canonical N-Quads has no other escape that starts as these two do.
std::string unescape_noncharacters(std::string_view spelling) {
  std::string text;
  while (!spelling.empty()) {
    std::size_t length = spelling.front() == '\\' ? 2 : 1;
    if (spelling.starts_with(kNoncharacterEscape)) {
      append_utf8(text, spelling[kNoncharacterEscape.size()] == 'E' ? 0xFFFE : 0xFFFF);
      length = kNoncharacterEscape.size() + 1;
    } else {
      text += spelling.substr(0, length);
    }
    spelling.remove_prefix(length);
  }
  return text;
}

std::uint32_t hash_of(const Quad& triple) {
  return quick_hash({reinterpret_cast<const char*>(&triple), sizeof(triple)});
}

}  // namespace

std::optional<std::string> respell(rdf::TermView term) {
  if (!term.is_literal()) {
    return std::nullopt;
  }
  const std::string_view spelling = term.text();
  const std::string_view language = spelling.ends_with('>') ? "" : term.language();
  if (std::ranges::none_of(language, absl::ascii_isupper) &&
      spelling.find(kNoncharacterEscape) == std::string_view::npos) {
    return std::nullopt;
  }
  return unescape_noncharacters(spelling.substr(0, spelling.size() - language.size())) +
         absl::AsciiStrToLower(std::string(language));
}

Result<ExactGraph> ExactGraph::of(const rdf::Dataset& dataset) {
  ExactGraph graph(dataset);
  ASSAY_TRY(graph.check_positions());
  graph.remove_repeats();
  return graph;
}

ExactGraph::ExactGraph(const rdf::Dataset& dataset)
    : spellings_(dataset.terms().spellings()),
      kinds_(spellings_.size()),
      triples_(dataset.quads().begin(), dataset.quads().end()) {
  // Stays empty in the usual case, where nothing is respelled.
  std::vector<Term> replacements;
  for (std::size_t index = 0; index < spellings_.size(); ++index) {
    const rdf::TermView term(spellings_[index]);
    kinds_[index] = term.kind();
    if (const std::optional<std::string> exact = respell(term)) {
      const std::optional<Term> known = dataset.find(rdf::TermView(*exact));
      replacements.resize(spellings_.size());
      replacements[index] =
          known ? *known : static_cast<Term>(spellings_.size() + respelled_.intern(*exact));
    }
  }
  if (replacements.empty()) {
    return;
  }
  kinds_.resize(term_count(), TermKind::literal);
  for (Quad& triple : triples_) {
    if (const Term exact = replacements[index_of(triple.object)]; exact != Term{}) {
      triple.object = exact;
    }
  }
}

Result<void> ExactGraph::check_positions() const {
  for (const Quad& triple : triples_) {
    if (triple.graph != rdf::kDefaultGraph) {
      return fail(Errc::unsupported, "there are triples in the named graph " +
                                         quote(text(triple.graph)) +
                                         "; give one graph, with no name");
    }
    if (kinds_[index_of(triple.subject)] == TermKind::literal ||
        kinds_[index_of(triple.predicate)] != TermKind::iri) {
      return fail(Errc::unsupported, "a subject is a literal, or a predicate is not an IRI");
    }
  }
  return {};
}

// Dataset::remove_duplicates sorts, which would take longer than all the hashing.
void ExactGraph::remove_repeats() {
  struct Slot {
    std::uint32_t hash;
    std::uint32_t position;  // Counts from 1, and 0 marks a vacant slot.
  };
  constexpr std::size_t kPrefetchDistance = 16;
  const std::size_t mask = std::bit_ceil(2 * triples_.size() + 1) - 1;
  LargeVector<Slot> slots(mask + 1, Slot{0, 0});
  std::uint32_t kept = 0;
  for (std::size_t index = 0; index < triples_.size(); ++index) {
    if (index + kPrefetchDistance < triples_.size()) {
      __builtin_prefetch(&slots[hash_of(triples_[index + kPrefetchDistance]) & mask]);
    }
    const Quad triple = triples_[index];
    const std::uint32_t hash = hash_of(triple);
    std::size_t place = hash & mask;
    while (slots[place].position != 0 &&
           (slots[place].hash != hash || triples_[slots[place].position - 1] != triple)) {
      place = (place + 1) & mask;
    }
    if (slots[place].position == 0) {
      triples_[kept++] = triple;
      slots[place] = {hash, kept};
    }
  }
  triples_.resize(kept);
}

}  // namespace assay::ontospace::internal
