#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/underlay/query.hpp"

namespace assay::underlay::internal {

using Values = std::vector<std::string_view>;
using TripleView = std::array<std::string_view, 3>;

// Between the bindings of a query and the graphs that they give. It borrows the query.
class Instances {
 public:
  explicit Instances(const Query& query);

  // Sorted, and each triple once. `values` are by the query's variables.
  std::vector<TripleView> graph_of(std::span<const std::string_view> values) const;
  Values index_of(std::span<const std::string_view> values) const;

  // Visits each binding that gives exactly `graph`, until `visit` returns false. A symmetric query
  // has very many, so past a number of steps this fails with Errc::limit_exceeded.
  Result<void> bindings_of(std::span<const Triple> graph,
                           const std::function<bool(const Values&)>& visit);

 private:
  static constexpr std::size_t kConstant = -1;

  std::string_view term(std::span<const std::string_view> values, std::size_t pattern,
                        std::size_t part) const;
  std::size_t most_bound_pattern() const;
  bool try_triple(std::size_t pattern, std::size_t triple, std::size_t patterns_left);
  bool search(std::size_t patterns_left);

  const Query& query_;
  std::vector<std::array<std::size_t, 3>> columns_;  // Of each pattern's variables.
  std::vector<std::size_t> index_columns_;

  std::span<const Triple> graph_;
  const std::function<bool(const Values&)>* visit_ = nullptr;
  Values values_;  // Empty where unbound.
  std::vector<bool> is_matched_;
  std::vector<std::size_t> uses_;  // Of each triple.
  std::size_t unused_count_ = 0;
  std::int64_t steps_left_;
};

}  // namespace assay::underlay::internal
