#include <algorithm>
#include <array>

#include "conformance/engine/sample.hpp"
#include "conformance/suites/proto/inputs.hpp"

namespace assay::conformance::prototypes {
namespace {

// All valid, and all distinct. Neighbours are what a careless comparison would take for equal.
constexpr auto kOddIris = std::to_array<std::string_view>({
    "ex:name",
    "ex:NAME",
    "EX:name",  // Case.
    "http://ex.org/a",
    "http://ex.org/a#",
    "http://ex.org/a#b",  // Fragments.
    "http://ex.org:80/a",
    "http://ex.org/./a",
    "http://[::1]/a?b=c&d",  // Normal forms.
    "ex:~",
    "ex:%7E",
    "ex:%7e",  // Escapes.
    "ex:\u00E9",
    "ex:e\u0301",
    "ex:%C3%A9",  // Composition.
    "ex:\uFF21",
    "ex:\U0001D11E",
    "ex:\u4E16\u754C",  // UTF-16 sorts otherwise.
    "proto:P_00",
    "proto:p_0",
    "proto:P_1",  // Not P_0.
    "proto:ADD",
    "proto:ALL",
    "proto:SEVERAL",  // Markers of the mapping.
    "value:integer#1",
    "value:string#a+b",
    "urn:x:1",  // Cochez's literals.
    "ex:*",
    "ex:x-mutable",
    "ex:ID:",  // Words of the format.
    "ex:a~b*c+d%20\u00E9",
    "ex:!$&'()=,;@_.-",
    "a+b.c-d:",  // Punctuation.
});

constexpr auto kNonIris = std::to_array<std::string_view>(
    {"name", "ex:a b", "", "*", "#a", "/ipns/a", "<ex:a>", "ex:a\"b", "ex:{a}", ":a", "1x:a"});

constexpr auto kPeers = std::to_array<std::string_view>({
    "12D3KooWBtg3aaRMjxwedh83aGiUkwSxDwUZkzuJcfaqUmo7R3pq",
    "QmYyQSo1c1Ym7orWxLYvCrM2EmxFTANf8wXmmE7DWjhx5N",
});

// Recursion in plain Python survives these depths, so only --large asks for more.
constexpr std::size_t kChainMax = 300;
constexpr std::size_t kPublishedChainMax = 100;
// The directory's block must stay below 2 MiB.
constexpr std::size_t kHugeMax = 30'000;

struct Proportions {
  std::size_t expressions_min = 0;
  std::size_t expressions_max = 0;
  std::size_t changes_max = 0;
  std::size_t properties = 0;
};

// Draws a consistent knowledge base, one expression after another.
class Author {
 public:
  Author(Draw& draw, Shape shape, Liberties liberties, bool for_import)
      : draw_(draw), shape_(shape), liberties_(liberties), for_import_(for_import) {}

  KnowledgeBase write() {
    const Proportions proportions = proportions_of_shape();
    for (std::size_t i = 0; i < proportions.properties; ++i) {
      properties_.push_back(name("ex:p" + std::to_string(i), properties_));
    }
    // The ids come first, so that a value can be any of them.
    const std::size_t count = expression_count(proportions);
    for (std::size_t i = 0; i < count; ++i) {
      ids_.push_back(name("ex:e" + std::to_string(i), ids_));
    }
    for (const std::string& id : ids_) {
      Expression expression{.id = id, .base = base()};
      draw_.repeat(0, proportions.changes_max, [&] { change(expression); });
      if (shape_ == Shape::wide && draw_.chance(15)) {
        add_every_value(expression);
      }
      if (shape_ == Shape::ladder && !written_.empty()) {
        expression.add[properties_[0]].insert({written_.back().id});
        expression.remove[properties_[1]].insert({written_.back().id});
      }
      if (!for_import_) {
        // Unlike a file, an expression names a property once among its removals.
        std::erase_if(expression.remove, [&](const auto& entry) {
          return expression.remove_all.contains(entry.first);
        });
      }
      written_.push_back(std::move(expression));
    }
    return std::move(written_);
  }

  // `plain`, or an odd IRI that is not yet taken.
  std::string name(std::string plain, const std::vector<std::string>& taken) {
    if (!liberties_.odd_iris || taken.size() > kOddIris.size() || !draw_.feature("odd IRIs") ||
        !draw_.chance(70)) {
      return plain;
    }
    if (draw_.chance(8)) {
      // Its length passes a varint's first byte and, once encoded, a link name's 255 characters.
      return plain + "/" + std::string(draw_.between(100, 300), 'x');
    }
    last_odd_ = draw_.chance(50) ? (last_odd_ + 1) % kOddIris.size() : draw_.below(kOddIris.size());
    const std::string odd(kOddIris[last_odd_]);
    return std::ranges::count(taken, odd) == 0 ? odd : plain;
  }

 private:
  Proportions proportions_of_shape() const {
    switch (shape_) {
      case Shape::small:
        return {for_import_ ? 1U : 0U, 12, 6, 3};
      case Shape::wide:
        return {8, 48, 24, draw_.feature("many properties") ? 24U : 2U};
      case Shape::deep:
        return {2, for_import_ ? kPublishedChainMax : kChainMax, 1, 2};
      case Shape::ladder:
        return {2, 70, 0, 2};
      default:
        return {kHugeMax / 20, kHugeMax, 1, 4};
    }
  }

  // The bigger shapes get few inputs, so theirs keep close to what the size allows.
  std::size_t expression_count(const Proportions& proportions) {
    const std::size_t limit =
        sized_limit(proportions.expressions_min, proportions.expressions_max, draw_.size());
    const std::size_t least = shape_ == Shape::small ? 0 : limit - limit / 4;
    return draw_.between(std::max(least, proportions.expressions_min), limit);
  }

  bool is_mutable() {
    return liberties_.mutable_links && draw_.feature("mutable links", 80) && draw_.chance(35);
  }

  Ref base() {
    const bool is_chain = shape_ == Shape::deep || shape_ == Shape::ladder ||
                          draw_.feature("one chain", shape_ == Shape::huge ? 70 : 20);
    const std::size_t choice = is_chain ? 1 : draw_.weighted({1, 2, 2});
    if (choice == 0 || written_.empty()) {
      return {std::string(kP0)};
    }
    const std::size_t index = choice == 1 ? written_.size() - 1 : draw_.below(written_.size());
    return {written_[index].id, is_mutable()};
  }

  // In a file, a link forwards may close a cycle, and so has to be mutable.
  std::optional<Ref> value() {
    const bool may_point_forwards = !for_import_ || liberties_.mutable_links;
    std::size_t choices = may_point_forwards ? ids_.size() : written_.size();
    if (shape_ == Shape::deep || shape_ == Shape::huge || draw_.feature("few values", 30)) {
      choices = std::min<std::size_t>(choices, 3);  // Or the fixpoint would grow as the square.
    }
    if (choices == 0) {
      return std::nullopt;
    }
    const std::size_t index = draw_.below(choices);
    return Ref{ids_[index], for_import_ && (index >= written_.size() || is_mutable())};
  }

  std::string property() {
    if (draw_.feature("ids as properties", 15) && draw_.chance(30)) {
      return ids_.front();
    }
    return draw_.pick(properties_);
  }

  void change(Expression& expression) {
    const std::size_t kind = draw_.weighted({8, 3, 2, 1, 1});
    const std::string chosen = property();
    const std::optional<Ref> ref = value();
    if (kind == 1 && draw_.feature("removals", 80)) {
      remove_something_added(expression);
    } else if (kind == 2 && draw_.feature("remove all", 70)) {
      expression.remove_all.insert(chosen);
    } else if (kind == 3 && !for_import_ && draw_.feature("removed strangers")) {
      expression.remove[chosen].insert({"ex:stranger"});
    } else if (kind == 4 && ref) {
      expression.remove[chosen].insert(*ref);
    } else if (ref) {
      expression.add[chosen].insert(*ref);
    }
  }

  void add_every_value(Expression& expression) {
    const std::string chosen = property();
    for (const Expression& earlier : written_) {
      expression.add[chosen].insert({earlier.id});
    }
  }

  // A removal drawn blindly would seldom meet its value. This one aims at a recent addition, which
  // may be the expression's own.
  void remove_something_added(Expression& expression) {
    const std::size_t back = draw_.between(0, std::min<std::size_t>(written_.size(), 3));
    const Changes& added = back == 0 ? expression.add : written_[written_.size() - back].add;
    if (!added.empty()) {
      const auto& [chosen, refs] = *nth(added);
      expression.remove[chosen].insert(*nth(refs));
    }
  }

  template <class Container>
  typename Container::const_iterator nth(const Container& container) {
    return std::next(container.begin(), static_cast<std::ptrdiff_t>(draw_.below(container.size())));
  }

  Draw& draw_;
  Shape shape_;
  Liberties liberties_;
  bool for_import_;
  std::vector<std::string> ids_;
  std::vector<std::string> properties_;
  KnowledgeBase written_;
  std::size_t last_odd_ = 0;
};

Expression& any_expression(Draw& draw, KnowledgeBase& all) {
  return all[draw.below(all.size())];
}

// An id that is no member, though it may look like one.
std::string stranger(Draw& draw, KnowledgeBase& all) {
  const std::string member = any_expression(draw, all).id;
  const std::string upper_case = "EX" + member.substr(member.find(':'));
  return draw.pick({"ex:missing", member + "0", upper_case, "value:integer#7", "value:string#a",
                    "proto:P_2", "proto:p_0"});
}

// The end of some expression's chain of bases is tied back to one of its links.
void close_a_cycle(Draw& draw, KnowledgeBase& all) {
  std::map<std::string, Expression*> by_id;
  for (Expression& expression : all) {
    by_id[expression.id] = &expression;
  }
  Expression* const start = &any_expression(draw, all);
  Expression* end = start;
  for (std::size_t steps = draw.below(all.size()); steps > 0 && end->base.id != kP0; --steps) {
    end = by_id.at(end->base.id);
  }
  end->base.id = start->id;
}

void malform(Draw& draw, KnowledgeBase& all) {
  Expression& victim = any_expression(draw, all);
  Changes& changes = draw.chance(50) ? victim.remove : victim.add;
  const std::string non_iri(draw.pick(kNonIris));
  switch (draw.below(7)) {
    case 0:
      all.push_back({non_iri, {std::string(kP0)}});
      break;
    case 1:
      victim.base.id = non_iri;
      break;
    case 2:
      changes[non_iri].insert({all.front().id});
      break;
    case 3:
      changes["ex:q"].insert({non_iri});
      break;
    case 4:
      victim.remove_all.insert(non_iri);
      break;
    case 5:
      changes["ex:q"] = {};
      break;
    default:
      victim.remove["ex:q"].insert({std::string(kP0)});
  }
}

void inflict(Damage damage, Draw& draw, KnowledgeBase& all);

void make_unimportable(Draw& draw, KnowledgeBase& all) {
  Expression& victim = any_expression(draw, all);
  switch (draw.weighted({4, 2, 2, 3, 1, 1, 1, 1})) {
    case 0:
      return inflict(Damage::any_inconsistency, draw, all);
    case 1:
      return malform(draw, all);
    case 2:
      victim.remove["ex:q"].insert({stranger(draw, all)});
      break;
    case 3:
      (draw.chance(50) ? victim.remove : victim.add)["ex:q"].insert({all.back().id});
      all.back().add["ex:q"].insert({victim.id});
      break;
    case 4:
      victim.add["ex:q"].insert({"*"});
      break;
    case 5:
      victim.remove["ex:q"].insert({"*", true});
      break;
    case 6:
      victim.base = {std::string(kP0), true};
      break;
    default:
      victim.add["ex:q"].insert({victim.id + " ex:more"});
  }
}

void inflict(Damage damage, Draw& draw, KnowledgeBase& all) {
  if (damage == Damage::none) {
    return;
  }
  if (all.empty()) {
    all.push_back({"ex:e0", {std::string(kP0)}});
  }
  Expression& victim = any_expression(draw, all);
  switch (damage) {
    case Damage::defines_p0:
      all.push_back({std::string(kP0), {draw.pick({kP0, victim.id})}});
      break;
    case Damage::duplicate_id:
      all.push_back(Expression(victim));
      all.back().remove_all.insert("ex:twin");
      break;
    case Damage::missing_base:
      victim.base.id = stranger(draw, all);
      break;
    case Damage::missing_value:
      victim.add["ex:p0"].insert({draw.chance(20) ? std::string(kP0) : stranger(draw, all)});
      break;
    case Damage::base_cycle:
      return close_a_cycle(draw, all);
    case Damage::malformation:
      return malform(draw, all);
    case Damage::unimportable:
      return make_unimportable(draw, all);
    default:
      inflict(draw.pick(std::array{Damage::missing_base, Damage::missing_value, Damage::base_cycle,
                                   Damage::duplicate_id, Damage::defines_p0}),
              draw, all);
  }
}

Json arranged(Draw& draw, KnowledgeBase all) {
  if (draw.feature("shuffled")) {
    draw.shuffle(all);
  } else if (draw.feature("reversed")) {
    std::ranges::reverse(all);
  }
  return {{"expressions", to_json(all)}};
}

Json draw_layout(Draw& draw) {
  Json layout = Json::object();
  for (const char* trait :
       {"crlf", "padded", "blank_lines", "no_last_line_end", "repeated_lines", "by_value"}) {
    if (draw.feature(trait, 35)) {
      layout[trait] = true;
    }
  }
  return layout;
}

Json draw_publication(Draw& draw, Shape shape, Liberties liberties, Damage damage) {
  Author author(draw, shape, liberties, true);
  KnowledgeBase all = author.write();
  Json members = Json::array();
  for (const Expression& expression : all) {
    if (liberties.mutable_links && draw.feature("mutable members") && draw.chance(40)) {
      members.push_back(expression.id);
    }
  }
  Json layout = liberties.layout ? draw_layout(draw) : Json::object();
  if (damage == Damage::unimportable && draw.chance(15)) {
    layout["omitted_header"] = draw.pick({"REMOVE:", "ADD:", "BASE:", "ID:"});
  } else {
    inflict(damage, draw, all);
  }
  Json input = arranged(draw, std::move(all));
  input["peer"] = draw.pick(kPeers);
  input["name"] = author.name("ex:kb", {});
  input["mutable_members"] = std::move(members);
  input["layout"] = std::move(layout);
  return input;
}

}  // namespace

Generator knowledge_bases(Shape shape, Damage damage) {
  const auto draw_input = [=](Draw& draw) {
    KnowledgeBase all = Author(draw, shape, {.odd_iris = true}, false).write();
    inflict(damage, draw, all);
    return arranged(draw, std::move(all));
  };
  return {draw_input, shrink_input};
}

Generator publications(Shape shape, Liberties liberties, Damage damage) {
  return {[=](Draw& draw) { return draw_publication(draw, shape, liberties, damage); },
          shrink_input};
}

}  // namespace assay::conformance::prototypes
