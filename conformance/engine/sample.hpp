#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "conformance/generator.hpp"

// Drawing and shrinking. Only sample.cpp knows RapidCheck.
namespace assay::conformance {

constexpr std::size_t kSizeMax = 100;

// Each key gives its own stream, so that choosing cases or jobs changes no input.
struct SampleKey {
  std::uint64_t seed = 0;
  std::string_view case_id;
  std::uint64_t index = 0;
};

struct ShrinkSearch {
  std::function<bool(const Json& candidate)> still_fails;  // Asked once for each input at most.
  std::function<double()> budget_spent;                    // The search ends at 1.
};

// A drawn input, with what it takes to shrink it. The generator must outlive it.
class Sample {
 public:
  Sample(const Generator& generator, const SampleKey& key, std::size_t size);

  const Json& input() const;

  // The simplest input found that still fails, which may be input() itself.
  Json shrink(const ShrinkSearch& search) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

// The upper end of a range that grows with `size`.
std::size_t sized_limit(std::size_t low, std::size_t high, std::size_t size);

struct Run {
  std::size_t begin = 0;
  std::size_t end = 0;
};

// All of `count` parts, then halves, quarters and so on, down to single parts.
std::vector<Run> runs_to_drop(std::size_t count);

// 0, then values ever closer to `value` from below.
std::vector<std::uint64_t> lower_values(std::uint64_t value);

}  // namespace assay::conformance
