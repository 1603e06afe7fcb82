#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/bytes.hpp"
#include "conformance/json.hpp"

// How a suite makes inputs. The engine turns a Generator into a RapidCheck Gen, so that suites need
// not compile RapidCheck's templates.
namespace assay::conformance {

// The random source of one input. Every draw is simplest at its low end (0, false, the first
// option, the shortest list): put the plainest choice there.
//
// C++ leaves the order of a call's arguments and of `a + b` open. Draw once in a statement, or
// within braces, so that a seed gives the same inputs under every compiler.
class Draw {
 public:
  virtual ~Draw() = default;

  // Grows from 0 to 100 over a property's inputs, and starts again in a long run.
  virtual std::size_t size() const = 0;

  // From `low` to `high`, both included, each as likely.
  virtual std::uint64_t between(std::uint64_t low, std::uint64_t high) = 0;

  // Calls `element` from `low` to `high` times, fewer while size() is small. Prefer this to a loop
  // over a drawn count: shrinking can then drop any one element.
  virtual void repeat(std::size_t low, std::size_t high, const std::function<void()>& element) = 0;

  // True for about `percent` in 100 inputs, and the same throughout one input. Guard each risky
  // construct with one, so that a fault in a common construct leaves inputs that can show other
  // faults (Groce et al., "Swarm Testing", 2012).
  virtual bool feature(std::string_view name, unsigned percent = 50) = 0;

  // From 0 to `count` - 1.
  std::size_t below(std::size_t count) { return between(0, count - 1); }
  bool chance(unsigned percent) { return below(100) + percent >= 100; }
  // Like `between`, but never far above `low` while size() is small.
  std::size_t sized(std::size_t low, std::size_t high);
  // An index into `weights`, as likely as its weight.
  std::size_t weighted(std::initializer_list<unsigned> weights);
  // Up to `high`, with every bit length as likely and the neighbours of powers of two favoured.
  std::uint64_t edgy(std::uint64_t high = UINT64_MAX);
  Bytes bytes(std::size_t count);
  // A JSON array made through `repeat`.
  Json list(std::size_t low, std::size_t high, const std::function<Json()>& element);

  template <class Options>
  auto pick(const Options& options) {
    return options[below(std::size(options))];
  }
  std::string pick(std::initializer_list<std::string_view> options);

  template <class Items>
  void shuffle(Items& items) {
    for (std::size_t i = 0; i + 1 < items.size(); ++i) {
      std::swap(items[i], items[i + below(items.size() - i)]);
    }
  }
};

// Collects the inputs that are one step simpler than input(), boldest first. `pointer` is a JSON
// pointer into it, such as "/quads/0"; "" is the whole. Candidates are built only when tried.
class Shrinks {
 public:
  explicit Shrinks(const Json& input) : input_(input) {}

  const Json& input() const { return input_; }

  // Drops runs of an array's elements, an object's members or a string's characters.
  void drop_parts(const std::string& pointer);
  void replace(const std::string& pointer, Json value);
  // `change` gets a copy of the input. It runs later: it may refer to input(), but not to locals.
  void edit(std::function<void(Json&)> change);

  struct Freedom {
    bool members = false;  // Drop members of objects.
    bool strings = false;  // Drop characters.
    bool hoist = false;    // Put a child in its parent's place.
  };
  // At every depth: drops array elements, moves numbers towards 0 and true to false, and does what
  // `freedom` allows.
  void structure(const std::string& pointer, Freedom freedom);

  std::size_t count() const { return changes_.size(); }
  Json candidate(std::size_t index) const;

 private:
  const Json& input_;
  std::vector<std::function<void(Json&)>> changes_;
};

struct Generator {
  std::function<Json(Draw&)> draw;

  // Optional. Without it the engine simplifies the draws and calls `draw` again, so every candidate
  // is an input that `draw` could have made. That is always sound and often enough. With it,
  // counterexamples get smaller, but the law must call Trial::discard on a candidate outside its
  // domain: otherwise it would blame a library for refusing nonsense.
  std::function<void(Shrinks&)> shrink;
};

// The input that a seed and a size give: for tests of a generator's reach.
Json sample(const Generator& generator, std::uint64_t seed, std::size_t size);

}  // namespace assay::conformance
