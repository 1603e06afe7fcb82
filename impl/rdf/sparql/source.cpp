#include "assay/rdf/sparql/source.hpp"

#include <algorithm>
#include <array>
#include <mutex>
#include <numeric>
#include <span>

namespace assay::rdf::sparql {
namespace {

// Positions are numbered subject, predicate, object, graph.
using Order = std::array<std::uint8_t, 4>;
using Key = std::array<std::uint32_t, 4>;

// Any set of positions is a prefix of one of these.
constexpr std::array<Order, 6> kOrders = {
    {{3, 0, 1, 2}, {3, 1, 2, 0}, {3, 2, 0, 1}, {0, 1, 2, 3}, {1, 2, 0, 3}, {2, 0, 1, 3}}};

// Sorted copies of the quads, each made when it is first needed.
class DatasetSource : public Source {
 public:
  explicit DatasetSource(const Dataset& dataset) : dataset_(dataset) {
    std::vector<bool> is_graph(dataset.term_count());
    for (const Quad& quad : dataset.quads()) {
      is_graph[index_of(quad.graph)] = true;
    }
    for (TermId term = 1; term < is_graph.size(); ++term) {
      if (is_graph[term]) {
        named_graphs_.push_back(term);
      }
    }
  }

  std::optional<TermId> find(std::string_view spelling) const override {
    const std::optional<Term> term = dataset_.find(TermView(spelling));
    return term ? std::optional<TermId>(index_of(*term)) : std::nullopt;
  }

  std::string_view spelling(TermId term) const override {
    return dataset_.text(Term{static_cast<std::uint32_t>(term)});
  }

  bool scan(const IdQuad& pattern, const Visitor& visit) const override {
    const auto [order, keys] = matches(pattern);
    std::array<TermId, 4> terms{};
    for (const Key& key : keys) {
      for (std::size_t place = 0; place < key.size(); ++place) {
        terms[order[place]] = key[place];
      }
      if (!visit({terms[0], terms[1], terms[2], terms[3]})) {
        return false;
      }
    }
    return true;
  }

  std::size_t estimate(const IdQuad& pattern) const override {
    return matches(pattern).second.size();
  }

  std::vector<TermId> named_graphs() const override { return named_graphs_; }

 private:
  std::pair<Order, std::span<const Key>> matches(const IdQuad& pattern) const {
    const std::array terms = {pattern.subject, pattern.predicate, pattern.object, pattern.graph};
    std::size_t which = pattern.graph == kAny ? 3 : 0;
    if (pattern.subject == kAny && pattern.predicate != kAny) {
      which += 1;
    } else if (pattern.predicate == kAny && pattern.object != kAny) {
      which += 2;
    }
    Key low{};
    Key high{};
    for (std::size_t place = 0; place < low.size(); ++place) {
      const TermId term = terms[kOrders[which][place]];
      low[place] = term == kAny ? 0 : static_cast<std::uint32_t>(term);
      high[place] = static_cast<std::uint32_t>(term);
    }
    std::call_once(are_sorted_[which], [&] { sort(which); });
    const std::vector<Key>& keys = indexes_[which];
    const auto first = std::lower_bound(keys.begin(), keys.end(), low);
    // Most ranges are short, so the end is sought near the start.
    std::ptrdiff_t reach = 1;
    while (reach < keys.end() - first && first[reach] <= high) {
      reach *= 2;
    }
    const auto last = std::upper_bound(first, first + std::min(reach, keys.end() - first), high);
    return {kOrders[which], {first, last}};
  }

  // A counting sort by each position, from the last to the first.
  void sort(std::size_t which) const {
    const Order& order = kOrders[which];
    std::vector<Key>& keys = indexes_[which];
    keys.reserve(dataset_.quads().size());
    for (const Quad& quad : dataset_.quads()) {
      const Key terms = {index_of(quad.subject), index_of(quad.predicate), index_of(quad.object),
                         index_of(quad.graph)};
      keys.push_back({terms[order[0]], terms[order[1]], terms[order[2]], terms[order[3]]});
    }
    std::vector<Key> sorted(keys.size());
    for (std::size_t place = order.size(); place-- > 0;) {
      std::vector<std::size_t> starts(dataset_.term_count() + 1);
      for (const Key& key : keys) {
        ++starts[key[place] + 1];
      }
      std::partial_sum(starts.begin(), starts.end(), starts.begin());
      for (const Key& key : keys) {
        sorted[starts[key[place]]++] = key;
      }
      keys.swap(sorted);
    }
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  }

  const Dataset& dataset_;
  std::vector<TermId> named_graphs_;
  mutable std::array<std::once_flag, kOrders.size()> are_sorted_;
  mutable std::array<std::vector<Key>, kOrders.size()> indexes_;
};

}  // namespace

std::unique_ptr<Source> source_of(const Dataset& dataset) {
  return std::make_unique<DatasetSource>(dataset);
}

}  // namespace assay::rdf::sparql
