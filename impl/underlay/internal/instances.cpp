#include "assay/underlay/internal/instances.hpp"

#include <algorithm>

#include "assay/underlay/internal/spelling.hpp"

namespace assay::underlay::internal {
namespace {

// A step is one pattern looked at or tried on one triple. Each graph adds enough for a few
// searches that never go back.
constexpr std::int64_t kBaseSteps = 20'000'000;
constexpr std::int64_t kSearchesPerGraph = 16;

}  // namespace

Instances::Instances(const Query& query) : query_(query), steps_left_(kBaseSteps) {
  const auto column_of = [&](const std::string& term) -> std::size_t {
    const auto found = std::ranges::find(query.variables, term);
    return found == query.variables.end() ? kConstant : found - query.variables.begin();
  };
  for (const auto& [subject, predicate, object] : query.patterns) {
    columns_.push_back({column_of(subject), column_of(predicate), column_of(object)});
  }
  std::ranges::transform(query.index, std::back_inserter(index_columns_), column_of);
  std::erase(index_columns_, kConstant);
}

std::string_view Instances::term(std::span<const std::string_view> values, std::size_t pattern,
                                 std::size_t part) const {
  const std::size_t column = columns_[pattern][part];
  return column == kConstant ? query_.patterns[pattern][part] : values[column];
}

std::vector<TripleView> Instances::graph_of(std::span<const std::string_view> values) const {
  std::vector<TripleView> graph;
  graph.reserve(columns_.size());
  for (std::size_t pattern = 0; pattern < columns_.size(); ++pattern) {
    graph.push_back({term(values, pattern, 0), term(values, pattern, 1), term(values, pattern, 2)});
  }
  std::ranges::sort(graph);
  graph.erase(std::unique(graph.begin(), graph.end()), graph.end());
  return graph;
}

Values Instances::index_of(std::span<const std::string_view> values) const {
  Values key;
  for (const std::size_t column : index_columns_) {
    key.push_back(values[column]);
  }
  return key;
}

Result<void> Instances::bindings_of(std::span<const Triple> graph,
                                    const std::function<bool(const Values&)>& visit) {
  const auto is_ground = [](const Triple& triple) {
    return std::ranges::none_of(triple, is_variable);
  };
  if (graph.size() > columns_.size() || !std::ranges::all_of(graph, is_ground)) {
    return {};
  }
  graph_ = graph;
  visit_ = &visit;
  values_.assign(query_.variables.size(), {});
  is_matched_.assign(columns_.size(), false);
  uses_.assign(graph.size(), 0);
  unused_count_ = graph.size();
  steps_left_ += kSearchesPerGraph * static_cast<std::int64_t>(columns_.size() * columns_.size());
  search(columns_.size());
  if (steps_left_ < 0) {
    return fail(Errc::limit_exceeded,
                "the query is too symmetric: matching its results to it takes too many steps");
  }
  return {};
}

std::size_t Instances::most_bound_pattern() const {
  std::size_t best = 0;
  int best_count = -1;
  for (std::size_t pattern = 0; pattern < columns_.size(); ++pattern) {
    int count = 0;
    for (std::size_t part = 0; part < 3; ++part) {
      count += term(values_, pattern, part).empty() ? 0 : 1;
    }
    if (!is_matched_[pattern] && count > best_count) {
      best = pattern;
      best_count = count;
    }
  }
  return best;
}

// NOLINTBEGIN(misc-no-recursion): one level a pattern, and their number is limited.
bool Instances::try_triple(std::size_t pattern, std::size_t triple, std::size_t patterns_left) {
  std::array<bool, 3> binds{};
  bool agrees = true;
  for (std::size_t part = 0; part < 3 && agrees; ++part) {
    binds[part] = columns_[pattern][part] != kConstant && term(values_, pattern, part).empty();
    if (binds[part]) {
      values_[columns_[pattern][part]] = graph_[triple][part];
    }
    agrees = term(values_, pattern, part) == graph_[triple][part];
  }
  bool goes_on = true;
  if (agrees) {
    unused_count_ -= uses_[triple]++ == 0 ? 1 : 0;
    goes_on = search(patterns_left - 1);
    unused_count_ += --uses_[triple] == 0 ? 1 : 0;
  }
  for (std::size_t part = 0; part < 3; ++part) {
    if (binds[part]) {
      values_[columns_[pattern][part]] = {};
    }
  }
  return goes_on;
}

// False to stop.
bool Instances::search(std::size_t patterns_left) {
  if (unused_count_ > patterns_left) {
    return true;
  }
  if (patterns_left == 0) {
    return (*visit_)(values_);
  }
  steps_left_ -= static_cast<std::int64_t>(columns_.size() + graph_.size());
  const std::size_t pattern = most_bound_pattern();
  is_matched_[pattern] = true;
  bool goes_on = steps_left_ >= 0;
  for (std::size_t triple = 0; goes_on && triple < graph_.size(); ++triple) {
    goes_on = try_triple(pattern, triple, patterns_left);
  }
  is_matched_[pattern] = false;
  return goes_on;
}
// NOLINTEND(misc-no-recursion)

}  // namespace assay::underlay::internal
