#include "datasets/prototypes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/text.hpp"
#include "assay/prototypes/text_format.hpp"
#include "datasets/java_random.hpp"
#include "datasets/registry.hpp"

namespace assay::datasets {
namespace {

using proto::Change;
using proto::Id;

constexpr std::string_view kPrefix = "http://www.example.com#";
constexpr std::uint32_t kPoolSize = 20;
constexpr std::uint32_t kProperties = 10;
constexpr std::uint32_t kChangeDrawsBound = 10;
constexpr std::uint32_t kThousand = 1000;

// The order of the draws is part of the data sets' definition. Ids are numbered in the order of
// creation, from 1, which lets a shape name an earlier expression by arithmetic.
class SetBuilder {
 public:
  explicit SetBuilder(const PrototypeRecipe& recipe)
      : recipe_(recipe), shape_random_(recipe.seed) {}

  PrototypeSet build() {
    switch (recipe_.shape) {
      case PrototypeShape::baseline:
        create_tree(/*with_changes=*/false);
        break;
      case PrototypeShape::propline:
        create_pool();
        create_tree(/*with_changes=*/true);
        break;
      case PrototypeShape::blocks:
        create_blocks();
        break;
      case PrototypeShape::random:
        create_pool();
        create_random();
        break;
      case PrototypeShape::chain:
        create_pool();
        create_chain();
        break;
    }
    mark_mutable_links();
    append_shuffled();
    return std::move(set_);
  }

 private:
  struct Created {
    Id id;
    proto::Link base;
    std::vector<Change> added;
    std::vector<Change> removed;
  };

  Id next_id() const { return static_cast<Id>(created_.size() + 1); }

  Created& create(const std::string& name, Id base) {
    const Id id = set_.knowledge_base.intern_id(std::string(kPrefix) + name);
    return created_.emplace_back(Created{.id = id, .base = {.target = base}});
  }

  proto::PropertyId property(const std::string& name) {
    return set_.knowledge_base.intern_property(std::string(kPrefix) + name);
  }

  void create_pool() {
    for (std::uint32_t i = 0; i < kPoolSize; ++i) {
      create(fmt::format("value{}", i), proto::kP0);
    }
  }

  std::vector<Change> draw_change_list() {
    std::vector<Change> changes;
    for (std::uint32_t draws = shape_random_.below(kChangeDrawsBound); draws > 0; --draws) {
      const auto knows = property(fmt::format("knows{}", shape_random_.below(kProperties)));
      const Id value = 1 + shape_random_.below(kPoolSize);
      const auto same = [&](const Change& change) {
        return change.property == knows && change.value.target == value;
      };
      if (std::ranges::none_of(changes, same)) {
        changes.push_back({.property = knows, .value = {.target = value}});
      }
    }
    return changes;
  }

  void draw_changes(Created& expression) {
    expression.added = draw_change_list();
    expression.removed = draw_change_list();
  }

  void create_tree(bool with_changes) {
    Id level_above = proto::kP0;
    for (std::uint32_t level = 0; level <= recipe_.size; ++level) {
      const Id first = next_id();
      for (std::uint32_t j = 0; j < (1U << level); ++j) {
        Created& expression = create(fmt::format("object{}_{}", level, j), level_above + j / 2);
        if (with_changes) {
          draw_changes(expression);
        }
      }
      level_above = first;
    }
  }

  void create_blocks() {
    const auto knows = property("knows");
    for (std::uint32_t level = 0; level < recipe_.size; ++level) {
      const Id first = next_id();
      for (std::uint32_t j = 0; j < kThousand; ++j) {
        const Id base =
            level == 0 ? proto::kP0 : first - kThousand + shape_random_.below(kThousand);
        const Id value = level == 0 ? first : first - kThousand + shape_random_.below(kThousand);
        Created& expression = create(fmt::format("object{}_{}", level, j), base);
        expression.added = {{.property = knows, .value = {.target = value}}};
      }
    }
  }

  void create_random() {
    const Id first = next_id();
    for (std::uint32_t i = 0; i < recipe_.size * kThousand; ++i) {
      const Id base = i == 0 ? proto::kP0 : first + shape_random_.below(i);
      draw_changes(create(fmt::format("object{}", i), base));
    }
  }

  // Each link replaces one property's value, so that the fixpoint grows only as the chain does.
  void create_chain() {
    for (std::uint32_t i = 0; i < recipe_.size * kThousand; ++i) {
      const auto knows = property(fmt::format("knows{}", shape_random_.below(kProperties)));
      const Id value = 1 + shape_random_.below(kPoolSize);
      Created& expression = create(fmt::format("object{}", i), i == 0 ? proto::kP0 : next_id() - 1);
      expression.added = {{.property = knows, .value = {.target = value}}};
      expression.removed = {{.property = knows, .value = {.target = proto::kEveryValue}}};
    }
  }

  void mark_mutable_links() {
    JavaRandom random(recipe_.seed + 1);
    const auto draw = [&] { return random.below(100) < recipe_.mutable_percent; };
    for (Created& expression : created_) {
      expression.base.is_mutable = expression.base.target != proto::kP0 && draw();
      for (Change& change : expression.added) {
        // A block cannot hold its own hash.
        change.value.is_mutable = draw() || change.value.target == expression.id;
      }
      for (Change& change : expression.removed) {
        change.value.is_mutable = change.value.target != proto::kEveryValue && draw();
      }
    }
    for (const Created& expression : created_) {
      if (draw()) {
        set_.mutable_members.emplace_back(set_.knowledge_base.iri(expression.id));
      }
    }
  }

  void append_shuffled() {
    JavaRandom random(recipe_.seed + 2);
    for (auto count = static_cast<std::uint32_t>(created_.size()); count > 1; --count) {
      std::swap(created_[count - 1], created_[random.below(count)]);
    }
    for (const Created& expression : created_) {
      set_.knowledge_base.append({.id = expression.id,
                                  .base = expression.base,
                                  .added = expression.added,
                                  .removed = expression.removed});
    }
  }

  PrototypeRecipe recipe_;
  JavaRandom shape_random_;
  std::vector<Created> created_;
  PrototypeSet set_;
};

template <PrototypeShape Shape>
Result<Generated> generate_text(const Request& request) {
  const std::optional<proto::Format> format =
      proto::parse_format(request.format.value_or("thesis"));
  if (!format) {
    return fail(Errc::invalid, fmt::format("prototype formats are thesis, simple and json, not {}",
                                           quote(*request.format)));
  }
  const std::uint64_t percent = request.mutable_percent.value_or(PrototypeRecipe().mutable_percent);
  if (percent > 100) {
    return fail(Errc::invalid, "the share of mutable links is a percentage, from 0 to 100");
  }
  PrototypeSet set = generate_prototypes({.shape = Shape,
                                          .size = static_cast<std::uint32_t>(request.size),
                                          .seed = request.seed,
                                          .mutable_percent = static_cast<std::uint32_t>(percent)});
  return Generated{.text = proto::write_knowledge_base(set.knowledge_base, *format),
                   .mutable_members = std::move(set.mutable_members)};
}

const Generator kBaseline("baseline", "prototypes: a binary tree of depth N, with no changes", 24,
                          generate_text<PrototypeShape::baseline>);
const Generator kPropline("propline", "prototypes: a binary tree of depth N, with random changes",
                          22, generate_text<PrototypeShape::propline>);
const Generator kBlocks("blocks", "prototypes: N layers of 1,000, each built on the one before",
                        20'000, generate_text<PrototypeShape::blocks>);
const Generator kRandom("random", "prototypes: N thousand, with random bases and changes", 10'000,
                        generate_text<PrototypeShape::random>);
const Generator kChain("chain", "prototypes: N thousand, each the base of the next", 10'000,
                       generate_text<PrototypeShape::chain>);

}  // namespace

PrototypeSet generate_prototypes(const PrototypeRecipe& recipe) {
  return SetBuilder(recipe).build();
}

}  // namespace assay::datasets
