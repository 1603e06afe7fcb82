#include "conformance/engine/sample.hpp"

#include <rapidcheck/Gen.h>
#include <rapidcheck/Random.h>
#include <rapidcheck/seq/Create.h>
#include <rapidcheck/seq/Transform.h>
#include <rapidcheck/shrinkable/Create.h>

#include <algorithm>
#include <map>
#include <optional>
#include <stdexcept>
#include <unordered_map>

#include "assay/base/hash.hpp"

// An input is shrunk through the draws that made it (MacIver and Donaldson, "Test-Case Reduction
// via Test-Case Generation", 2020). The draws are kept as a tree with a branch for each element of
// a `repeat`, so that an edit in one element leaves the meaning of the others alone.
namespace assay::conformance {
namespace {

// A generator that redraws until it gets something new never ends on a tape that has run out.
constexpr std::size_t kDrawsPastTheTapeMax = 100'000;
// With a shrinker of the suite's own to follow, simplifying the draws gets this much of the budget.
constexpr double kDrawsBudgetShare = 0.3;

struct Choice;
using Scope = std::vector<Choice>;

struct Choice {
  bool is_list = false;
  std::uint64_t offset = 0;  // Above the low end.
  std::vector<Scope> elements;
};

struct Tape {
  Scope choices;
  std::map<std::string, bool, std::less<>> features;
  std::size_t size = 0;
  std::size_t draws = 0;
  long double offset_sum = 0;

  bool simpler_than(const Tape& other) const {
    return std::tie(draws, offset_sum) < std::tie(other.draws, other.offset_sum);
  }
};

// One simplification, made while the tape is read.
struct Edit {
  const Choice* choice = nullptr;
  std::uint64_t offset = 0;  // What a plain choice becomes.
  Run dropped;               // The elements that a list loses.
  const Scope* cleared = nullptr;
  std::string_view feature_off;
};

// Writes down the draws that its subclasses decide.
class RecordingDraw : public Draw {
 public:
  explicit RecordingDraw(std::size_t size) { tape_.size = size; }

  std::size_t size() const final { return tape_.size; }

  std::uint64_t between(std::uint64_t low, std::uint64_t high) final {
    if (low > high) {
      throw std::logic_error("a generator drew from an empty range");
    }
    const std::uint64_t offset = next_offset(high - low);
    scope_->push_back({.offset = offset});
    ++tape_.draws;
    tape_.offset_sum += static_cast<long double>(offset);
    return low + offset;
  }

  bool feature(std::string_view name, unsigned percent) final {
    auto known = tape_.features.find(name);
    if (known == tape_.features.end()) {
      known = tape_.features.emplace(name, decide_feature(name, percent)).first;
      tape_.offset_sum += known->second ? 1 : 0;
    }
    return known->second;
  }

  Tape take_tape() { return std::move(tape_); }

 protected:
  void record_list(std::size_t count, const std::function<void(std::size_t)>& element) {
    Choice list{.is_list = true, .elements = std::vector<Scope>(count)};
    Scope* const outer = scope_;
    for (std::size_t i = 0; i < count; ++i) {
      scope_ = &list.elements[i];
      element(i);
    }
    scope_ = outer;
    scope_->push_back(std::move(list));
    tape_.draws += count;
  }

 private:
  virtual std::uint64_t next_offset(std::uint64_t offset_max) = 0;
  virtual bool decide_feature(std::string_view name, unsigned percent) = 0;

  Tape tape_;
  Scope* scope_ = &tape_.choices;
};

class RandomDraw final : public RecordingDraw {
 public:
  RandomDraw(const rc::Random& random, std::size_t size) : RecordingDraw(size), random_(random) {}

  void repeat(std::size_t low, std::size_t high, const std::function<void()>& element) override {
    const std::size_t count = low + next_offset(sized_limit(low, high, size()) - low);
    record_list(count, [&element](std::size_t /*index*/) { element(); });
  }

 private:
  std::uint64_t next_offset(std::uint64_t offset_max) override {
    return offset_max == UINT64_MAX ? random_.next() : random_.next() % (offset_max + 1);
  }
  bool decide_feature(std::string_view /*name*/, unsigned percent) override {
    return next_offset(99) < percent;
  }

  rc::Random random_;
};

// Where the edited tape has no draw to give, the simplest one stands in.
class EditedDraw final : public RecordingDraw {
 public:
  EditedDraw(const Tape& source, const Edit& edit)
      : RecordingDraw(source.size), source_(source), edit_(edit), cursor_{&source.choices} {}

  void repeat(std::size_t low, std::size_t high, const std::function<void()>& element) override {
    std::vector<const Scope*> kept = elements_of_next_list();
    kept.resize(std::clamp(kept.size(), low, std::max(low, high)), nullptr);
    const Cursor outer = cursor_;
    record_list(kept.size(), [&](std::size_t index) {
      cursor_ = {kept[index] == edit_.cleared ? nullptr : kept[index]};
      element();
    });
    cursor_ = outer;
  }

 private:
  struct Cursor {
    const Scope* scope = nullptr;
    std::size_t next = 0;

    const Choice* peek() const {
      return scope != nullptr && next < scope->size() ? &(*scope)[next] : nullptr;
    }
  };

  std::vector<const Scope*> elements_of_next_list() {
    while (cursor_.peek() != nullptr && !cursor_.peek()->is_list) {
      ++cursor_.next;
    }
    std::vector<const Scope*> kept;
    if (const Choice* list = cursor_.peek()) {
      ++cursor_.next;
      for (std::size_t i = 0; i < list->elements.size(); ++i) {
        if (list != edit_.choice || i < edit_.dropped.begin || i >= edit_.dropped.end) {
          kept.push_back(&list->elements[i]);
        }
      }
    }
    return kept;
  }

  std::uint64_t next_offset(std::uint64_t offset_max) override {
    const Choice* choice = cursor_.peek();
    if (choice == nullptr || choice->is_list) {
      if (++draws_past_the_tape_ > kDrawsPastTheTapeMax) {
        throw std::length_error("the tape has run out");
      }
      return 0;
    }
    ++cursor_.next;
    return std::min(offset_max, choice == edit_.choice ? edit_.offset : choice->offset);
  }

  bool decide_feature(std::string_view name, unsigned percent) override {
    const auto known = source_.features.find(name);
    return percent >= 100 ||
           (known != source_.features.end() && known->second && name != edit_.feature_off);
  }

  const Tape& source_;
  const Edit& edit_;
  Cursor cursor_;
  std::size_t draws_past_the_tape_ = 0;
};

// Boldest first: dropped elements, features, cleared elements, then single draws.
std::vector<Edit> edits_of(const Tape& tape) {
  std::vector<Edit> edits;
  std::vector<Edit> finer;
  std::vector<const Scope*> scopes = {&tape.choices};
  for (std::size_t next = 0; next < scopes.size(); ++next) {
    for (const Choice& choice : *scopes[next]) {
      for (const Run run : runs_to_drop(choice.elements.size())) {
        edits.push_back({.choice = &choice, .dropped = run});
      }
      for (const Scope& element : choice.elements) {
        scopes.push_back(&element);
      }
      for (const std::uint64_t offset : lower_values(choice.offset)) {
        finer.push_back({.choice = &choice, .offset = offset});
      }
    }
  }
  for (const auto& [name, on] : tape.features) {
    if (on) {
      edits.push_back({.feature_off = name});
    }
  }
  for (std::size_t i = 1; i < scopes.size(); ++i) {
    edits.push_back({.cleared = scopes[i]});
  }
  edits.insert(edits.end(), finer.begin(), finer.end());
  return edits;
}

struct Point {
  Json input;
  Tape tape;
  // Which candidate of its parent this was. Its own candidates start there and wrap around, for
  // the earlier ones have just been tried in vain.
  std::size_t resume = 0;
};

// Null for a candidate that came to nothing.
using PointRef = std::shared_ptr<const Point>;
using Candidates = rc::Seq<PointRef>;

Candidates candidates(const Point& parent, std::size_t count,
                      const std::function<std::optional<Point>(std::size_t)>& build) {
  const auto nth = [build, count, first = parent.resume](std::size_t n) -> PointRef {
    const std::size_t index = (first + n) % count;
    try {
      if (std::optional<Point> point = build(index)) {
        point->resume = index;
        return std::make_shared<const Point>(std::move(*point));
      }
    } catch (const std::exception&) {
      // Shrinking may lead a generator where chance never does. That is no candidate.
      return nullptr;
    }
    return nullptr;
  };
  return rc::seq::map(rc::seq::range<std::size_t>(0, count), nth);
}

Candidates simpler_draws(const Generator& generator, const PointRef& parent) {
  const auto edits = std::make_shared<const std::vector<Edit>>(edits_of(parent->tape));
  return candidates(*parent, edits->size(), [&generator, parent, edits](std::size_t index) {
    EditedDraw draw(parent->tape, (*edits)[index]);
    Point point{.input = generator.draw(draw), .tape = draw.take_tape()};
    return point.tape.simpler_than(parent->tape) ? std::optional(std::move(point)) : std::nullopt;
  });
}

Candidates simpler_inputs(const Generator& generator, const PointRef& parent) {
  const auto shrinks = std::make_shared<Shrinks>(parent->input);
  generator.shrink(*shrinks);
  return candidates(*parent, shrinks->count(), [parent, shrinks](std::size_t index) {
    return std::optional(Point{.input = shrinks->candidate(index)});
  });
}

using Simplifier = Candidates (*)(const Generator&, const PointRef&);

rc::Shrinkable<PointRef> shrinkable(const Generator& generator, Point root, Simplifier simplify) {
  return rc::shrinkable::shrinkRecur(
      std::make_shared<const Point>(std::move(root)),
      [&generator, simplify](const PointRef& point) { return simplify(generator, point); });
}

rc::Gen<PointRef> to_gen(const Generator& generator) {
  return [&generator](const rc::Random& random, int size) {
    RandomDraw draw(random, static_cast<std::size_t>(size));
    return shrinkable(generator, {.input = generator.draw(draw), .tape = draw.take_tape()},
                      simpler_draws);
  };
}

// Descends to the first candidate that `accept` takes, until there is none.
PointRef descend(rc::Shrinkable<PointRef> best, const std::function<bool(const Json&)>& accept,
                 const std::function<bool()>& exhausted) {
  auto shrinks = best.shrinks();
  while (!exhausted()) {
    auto candidate = shrinks.next();
    if (!candidate) {
      break;
    }
    if (const PointRef point = candidate->value(); point && accept(point->input)) {
      best = std::move(*candidate);
      shrinks = best.shrinks();
    }
  }
  return best.value();
}

std::uint64_t fingerprint(std::string_view text) {
  const Sha256Digest digest = sha256(text);
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < sizeof value; ++i) {
    value = value << 8 | digest[i];
  }
  return value;
}

}  // namespace

struct Sample::Tree {
  const Generator* generator;
  rc::Shrinkable<PointRef> root;
  PointRef point = root.value();
};

Sample::Sample(const Generator& generator, const SampleKey& key, std::size_t size) {
  const rc::Random random(rc::Random::Key{key.seed, fingerprint(key.case_id), key.index, 0});
  tree_ = std::make_shared<const Tree>(
      Tree{&generator, to_gen(generator)(random, static_cast<int>(size))});
}

const Json& Sample::input() const {
  return tree_->point->input;
}

Json Sample::shrink(const ShrinkSearch& search) const {
  const Generator& generator = *tree_->generator;
  std::unordered_map<std::uint64_t, bool> fails = {{fingerprint(dump_json(input())), true}};
  const auto still_fails = [&](const Json& candidate) {
    const auto [entry, is_new] = fails.try_emplace(fingerprint(dump_json(candidate)));
    if (is_new) {
      entry->second = search.still_fails(candidate);
    }
    return entry->second;
  };
  const double share = generator.shrink ? kDrawsBudgetShare : 1;
  const PointRef drawn =
      descend(tree_->root, still_fails, [&] { return search.budget_spent() >= share; });
  if (!generator.shrink) {
    return drawn->input;
  }
  // Nothing proves that a suite's steps lead downhill, so no input is taken twice.
  std::unordered_map<std::uint64_t, bool> taken = {{fingerprint(dump_json(drawn->input)), true}};
  const auto is_progress = [&](const Json& candidate) {
    return taken.try_emplace(fingerprint(dump_json(candidate))).second && still_fails(candidate);
  };
  return descend(shrinkable(generator, {.input = drawn->input}, simpler_inputs), is_progress,
                 [&] { return search.budget_spent() >= 1; })
      ->input;
}

std::size_t sized_limit(std::size_t low, std::size_t high, std::size_t size) {
  const std::size_t span = std::max(low, high) - low;
  const std::size_t grown = span / kSizeMax * size + span % kSizeMax * size / kSizeMax;
  return low + (span - std::min(span, grown) <= 2 ? span : grown + 2);
}

std::vector<Run> runs_to_drop(std::size_t count) {
  std::vector<Run> runs;
  for (std::size_t length = count; length > 0; length = length == 1 ? 0 : (length + 1) / 2) {
    for (std::size_t begin = 0; begin < count; begin += length) {
      runs.push_back({begin, std::min(count, begin + length)});
    }
  }
  return runs;
}

std::vector<std::uint64_t> lower_values(std::uint64_t value) {
  std::vector<std::uint64_t> values;
  for (const std::uint64_t lower : {std::uint64_t{0}, std::uint64_t{1}, value / 16, value / 2,
                                    value - value / 4, value - value / 16, value - 1}) {
    if (lower < value && (values.empty() || lower > values.back())) {
      values.push_back(lower);
    }
  }
  return values;
}

}  // namespace assay::conformance
