#include "assay/rdf/diff.hpp"

#include <algorithm>
#include <functional>
#include <map>

#include "assay/rdf/internal/blank_nodes.hpp"
#include "assay/rdf/internal/line_sort.hpp"

namespace assay::rdf {
namespace {

using internal::BlankNodes;
using internal::kNoNode;
using internal::Node;

// For each blank term of one dataset, the other's; the default graph if there is none.
using Partners = std::vector<Term>;

// A hash of something about a node that does not depend on labels.
using Trait = std::uint64_t;

constexpr int kRefinements = 8;
// Bounds the work spent on a node that has many neighbours and no partner.
constexpr int kOffersMax = 4;

Trait combine(Trait first, Trait second) {
  const Trait mixed = (first * 0x9E3779B97F4A7C15 + second) * 0xD6E8FEB86659FD93;
  return mixed ^ (mixed >> 32);
}

struct Offer {
  Trait trait;
  Node node;
  auto operator<=>(const Offer&) const = default;
};

// One dataset's blank nodes, as they are being paired.
class Side {
 public:
  explicit Side(const Dataset& dataset)
      : nodes_(dataset),
        partners_(dataset.term_count()),
        traits_(nodes_.size()),
        offer_counts_(nodes_.size()) {
    std::vector<Trait> colours(nodes_.size());
    for (int round = 0; round < kRefinements; ++round) {
      std::vector<Trait> refined(nodes_.size(), round + 1);
      for (Node node = 0; node < nodes_.size(); ++node) {
        for (const Quad& quad : nodes_.mentions(node)) {
          const Trait trait = trait_of(quad, node, [&](Node other) { return colours[other]; });
          refined[node] += trait;
          if (round == 0) {
            traits_[node].push_back(trait);
          }
        }
        traits_[node].push_back(refined[node]);
      }
      colours = std::move(refined);
    }
  }

  Term term(Node node) const { return nodes_.term(node); }
  bool is_paired(Node node) const { return partners_[index_of(term(node))] != kDefaultGraph; }
  void pair(Node node, Term partner) { partners_[index_of(term(node))] = partner; }
  const Partners& partners() const { return partners_; }

  std::vector<Offer> offer_all() const {
    std::vector<Offer> offers;
    for (Node node = 0; node < nodes_.size(); ++node) {
      offer(node, 0, offers);
    }
    return offers;
  }

  // The unpaired nodes next to `centre`. Only those that are linked to it alike share a trait.
  std::vector<Offer> offer_neighbours(Node centre) {
    std::vector<Offer> offers;
    for (const Quad& quad : nodes_.mentions(centre)) {
      for (const Term part : {quad.subject, quad.object, quad.graph}) {
        const Node node = nodes_.node(part);
        if (node != kNoNode && !is_paired(node) && offer_counts_[node]++ < kOffersMax) {
          const Trait link = trait_of(quad, node, [&](Node other) { return other == centre; });
          offers.push_back({link, node});
          offer(node, link, offers);
        }
      }
    }
    return offers;
  }

 private:
  // The quad as `node` sees it, when other blank nodes show only their colours.
  template <class Colour>
  Trait trait_of(const Quad& quad, Node node, Colour colour_of) const {
    Trait trait = 1;
    for (const Term part : {quad.subject, quad.predicate, quad.object, quad.graph}) {
      if (const Node other = nodes_.node(part); other == kNoNode) {
        trait = combine(trait, std::hash<std::string_view>()(nodes_.dataset().text(part)));
      } else {
        trait = combine(trait, other == node ? ~Trait{0} : Trait{colour_of(other)});
      }
    }
    return trait;
  }

  void offer(Node node, Trait link, std::vector<Offer>& offers) const {
    for (const Trait trait : traits_[node]) {
      offers.push_back({combine(link, trait), node});
    }
  }

  BlankNodes nodes_;
  Partners partners_;
  // Each of a node's quads, and its surroundings out to each distance.
  std::vector<std::vector<Trait>> traits_;
  std::vector<int> offer_counts_;
};

using Pair = std::pair<Node, Node>;

// Pairs that share traits, the likeliest first. The fewer nodes have a trait, the more it counts.
std::vector<Pair> likely_pairs(std::vector<Offer> left, std::vector<Offer> right) {
  for (std::vector<Offer>* offers : {&left, &right}) {
    std::ranges::sort(*offers);
    offers->erase(std::unique(offers->begin(), offers->end()), offers->end());
  }
  std::map<Pair, double> scores;
  for (auto next = left.begin(); next != left.end();) {
    const auto ours = std::ranges::equal_range(left, next->trait, {}, &Offer::trait);
    const auto theirs = std::ranges::equal_range(right, next->trait, {}, &Offer::trait);
    const auto [fewer, more] = std::minmax({std::ssize(ours), std::ssize(theirs)});
    for (std::ptrdiff_t index = 0; index < fewer; ++index) {
      scores[{ours[index].node, theirs[index].node}] += 1.0 / static_cast<double>(more);
    }
    next = ours.end();
  }
  std::vector<std::pair<double, Pair>> ranked;
  ranked.reserve(scores.size());
  for (const auto& [pair, score] : scores) {
    ranked.emplace_back(-score, pair);
  }
  std::ranges::sort(ranked);
  std::vector<Pair> pairs(ranked.size());
  std::ranges::transform(ranked, pairs.begin(), &std::pair<double, Pair>::second);
  return pairs;
}

// Takes the likeliest pair that is still free, spreads from it to its neighbours, and so on.
void pair_nodes(Side& left, Side& right) {
  std::vector<Pair> to_spread;
  const auto take_if_free = [&](Pair pair) {
    if (!left.is_paired(pair.first) && !right.is_paired(pair.second)) {
      left.pair(pair.first, right.term(pair.second));
      right.pair(pair.second, left.term(pair.first));
      to_spread.push_back(pair);
    }
  };
  for (const Pair& seed : likely_pairs(left.offer_all(), right.offer_all())) {
    take_if_free(seed);
    while (!to_spread.empty()) {
      const auto [ours, theirs] = to_spread.back();
      to_spread.pop_back();
      std::ranges::for_each(
          likely_pairs(left.offer_neighbours(ours), right.offer_neighbours(theirs)), take_if_free);
    }
  }
}

std::vector<Quad> missing_from(const Dataset& other, const Dataset& dataset,
                               const Partners& partners) {
  constexpr Term kAbsent{~std::uint32_t{0}};
  std::vector<Term> translated(dataset.term_count());
  for (std::uint32_t index = 0; index < translated.size(); ++index) {
    if (const TermView term = dataset.view(Term{index}); !term.is_blank()) {
      translated[index] = other.find(term).value_or(kAbsent);
    } else {
      translated[index] = partners[index] == kDefaultGraph ? kAbsent : partners[index];
    }
  }
  std::vector<Quad> present(other.quads().begin(), other.quads().end());
  std::ranges::sort(present);
  std::vector<Quad> missing;
  for (const Quad& quad : dataset.quads()) {
    const Quad theirs{translated[index_of(quad.subject)], translated[index_of(quad.predicate)],
                      translated[index_of(quad.object)], translated[index_of(quad.graph)]};
    if (!std::ranges::binary_search(present, theirs)) {
      missing.push_back(quad);
    }
  }
  const LargeVector<Quad> sorted = internal::sorted_quads(missing, dataset.terms().spellings());
  return {sorted.begin(), sorted.end()};
}

}  // namespace

Result<Difference> diff(const Dataset& left, const Dataset& right,
                        const CanonicalOptions& options) {
  ASSAY_ASSIGN(const std::string left_hash, canonical_hash(left, options));
  ASSAY_ASSIGN(const std::string right_hash, canonical_hash(right, options));
  if (left_hash == right_hash) {
    return Difference{};
  }
  Side ours(left);
  Side theirs(right);
  pair_nodes(ours, theirs);
  return Difference{missing_from(right, left, ours.partners()),
                    missing_from(left, right, theirs.partners())};
}

}  // namespace assay::rdf
