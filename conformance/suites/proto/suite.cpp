#include "conformance/suite.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "conformance/suites/proto/inputs.hpp"
#include "conformance/suites/proto/vectors.hpp"

namespace assay::conformance::prototypes {
namespace {

// A wrong root tells little, so a counterexample lists this many of the CIDs below it.
constexpr std::size_t kCidsShownMax = 8;

const Clause kLanguage{"Prototypes on IPFS (Hüser 2017), section 2.1"};
const Clause kConsistency{"Prototypes on IPFS (Hüser 2017), section 2.1, definition 2"};
const Clause kInterpretation{"Prototypes on IPFS (Hüser 2017), section 2.1, definitions 7 to 9"};
const Clause kReplies{"the operation proto.fixpoint (docs/operations.md)", "", true};
const Clause kWellFormed{"the operation proto.check (docs/operations.md)", "", true};
const Clause kMapping{
    "the profile proto-v1 (docs/prototype-formats.md) of Prototypes on IPFS (Hüser 2017), section "
    "4",
    "", true};
const Clause kImport{
    "the import format (docs/prototype-formats.md) of Prototypes on IPFS (Hüser 2017), figure 19",
    "", true};

// The language does not say whether a list that repeats a whole expression is a set, nor what it is
// to name a property under both `rem` and `remAll`.
bool is_debatable(const KnowledgeBase& expressions) {
  std::map<std::string, const Expression*> by_id;
  return std::ranges::any_of(expressions, [&by_id](const Expression& expression) {
    const auto [first, is_new] = by_id.emplace(expression.id, &expression);
    return (!is_new && *first->second == expression) ||
           std::ranges::any_of(expression.remove_all, [&](const std::string& property) {
             return expression.remove.contains(property);
           });
  });
}

// The expressions, unless the input has been dealt with as debatable or as malformed.
std::optional<KnowledgeBase> well_formed(const Json& input, const char* operation, Trial& trial) {
  KnowledgeBase expressions = from_json(input.at("expressions"));
  if (is_debatable(expressions)) {
    trial.discard();
    return std::nullopt;
  }
  if (const Flaw flaw = malformation(expressions)) {
    trial.must_reject(operation, input, *flaw, kWellFormed);
    return std::nullopt;
  }
  return expressions;
}

void judge_check(const Json& input, Trial& trial) {
  const auto expressions = well_formed(input, "proto.check", trial);
  const auto reply = expressions ? trial.ask("proto.check", input) : std::nullopt;
  if (!reply) {
    return;
  }
  const Flaw flaw = inconsistency(*expressions);
  if (reply->at("consistent").get<bool>() == flaw.has_value()) {
    trial.fail(
        {.cause = flaw ? "overlooks " + *flaw : "calls a consistent knowledge base inconsistent",
         .expected = {{"consistent", !flaw}},
         .actual = {{"consistent", flaw.has_value()}},
         .clause = kConsistency});
  }
}

// Order means nothing in a reply, so values are sorted before anyone compares or shows them.
std::optional<Json> ask_fixpoint(const Json& input, Trial& trial) {
  const std::optional<Json> reply = trial.ask("proto.fixpoint", input);
  if (!reply) {
    return std::nullopt;
  }
  using Lists = std::map<std::string, std::map<std::string, std::vector<std::string>>>;
  auto prototypes = reply->at("prototypes").get<Lists>();
  for (auto& [id, prototype] : prototypes) {
    for (auto& [property, values] : prototype) {
      std::ranges::sort(values);
    }
  }
  return std::optional<Json>(std::in_place, prototypes);
}

bool names(const Changes& changes, const std::string& property, const std::string& value) {
  return changes.contains(property) && changes.at(property).contains({value});
}

Finding diagnose_values(const Expression& expression, const std::string& property,
                        const std::set<std::string>& right, const Json& values) {
  const std::set<std::string> given = values;
  if (given.size() != values.size()) {
    return {.cause = "lists a value twice", .clause = kReplies};
  }
  for (const std::string& value : right) {
    if (!given.contains(value)) {
      if (!names(expression.add, property, value)) {
        return {.cause = "loses an inherited value"};
      }
      const bool removed =
          names(expression.remove, property, value) || expression.remove_all.contains(property);
      return {.cause = removed ? "loses a value that is removed and then added"
                               : "loses an added value"};
    }
  }
  for (const std::string& value : given) {
    if (!right.contains(value)) {
      if (expression.remove_all.contains(property)) {
        return {.cause = "keeps a value although all are removed"};
      }
      return {.cause = names(expression.remove, property, value)
                           ? "keeps a removed value"
                           : "has a value that is neither added nor inherited"};
    }
  }
  return {.cause = "lists a property with no values", .clause = kReplies};
}

// Of the expressions with a wrong prototype, one whose base has the right one is where it began.
Finding diagnose(const KnowledgeBase& expressions, const Json& expected, const Json& actual) {
  for (const Expression& expression : expressions) {
    if (!actual.contains(expression.id)) {
      return {.cause = "leaves out a prototype", .detail = expression.id};
    }
  }
  const auto is_right = [&](const std::string& id) {
    return id == kP0 || expected.at(id) == actual.at(id);
  };
  for (const Expression& expression : expressions) {
    if (is_right(expression.id) || !is_right(expression.base.id)) {
      continue;
    }
    const Json& right = expected.at(expression.id);
    const Json& given = actual.at(expression.id);
    for (const Json* side : {&right, &given}) {
      for (auto entry = side->begin(); entry != side->end(); ++entry) {
        const std::string& property = entry.key();
        if (right.value(property, Json()) != given.value(property, Json())) {
          Finding finding =
              diagnose_values(expression, property, right.value(property, Json::array()),
                              given.value(property, Json::array()));
          finding.detail = fmt::format("the property {} of {}", property, expression.id);
          return finding;
        }
      }
    }
  }
  return {.cause = "gives a prototype for an id that is no member"};
}

void judge_fixpoint(const Json& input, Trial& trial) {
  const auto expressions = well_formed(input, "proto.fixpoint", trial);
  if (!expressions) {
    return;
  }
  if (const Flaw flaw = inconsistency(*expressions)) {
    return trial.must_reject("proto.fixpoint", input, *flaw, kConsistency);
  }
  const Json expected = fixpoint(*expressions);
  if (std::optional<Json> actual = ask_fixpoint(input, trial); actual && *actual != expected) {
    Finding finding = diagnose(*expressions, expected, *actual);
    finding.clause = finding.clause.value_or(kInterpretation);
    finding.expected = expected;
    finding.actual = std::move(*actual);
    trial.fail(std::move(finding));
  }
}

// Laws that compare an implementation with itself

// Changes the expressions, and turns the first answer into what the second must be.
using Transformation = void (*)(KnowledgeBase& expressions, Json& prototypes);

Law invariance(Transformation transform, const char* cause) {
  const auto judge = [transform, cause](const Json& input, Trial& trial) {
    KnowledgeBase expressions = from_json(input.at("expressions"));
    if (is_debatable(expressions) || malformation(expressions) || inconsistency(expressions)) {
      return trial.discard();
    }
    if (std::optional<Json> first = ask_fixpoint(input, trial)) {
      transform(expressions, *first);
      if (const auto second = ask_fixpoint({{"expressions", to_json(expressions)}}, trial)) {
        trial.expect_equal(*first, *second, cause);
      }
    }
  };
  return {.operations = {"proto.fixpoint"}, .judge = judge};
}

void reverse_order(KnowledgeBase& expressions, Json& /*prototypes*/) {
  std::ranges::reverse(expressions);
}

void put_bases_between(KnowledgeBase& expressions, Json& prototypes) {
  const std::size_t count = expressions.size();
  for (std::size_t i = 0; i < count; ++i) {
    const Expression between{fmt::format("between:{}", i), expressions[i].base};
    prototypes[between.id] = prototypes.value(between.base.id, Json::object());
    expressions[i].base.id = between.id;
    expressions.push_back(between);
  }
}

void give_each_a_stripped_child(KnowledgeBase& expressions, Json& prototypes) {
  const Fixpoint right = fixpoint(expressions);
  for (const auto& [id, prototype] : right) {
    Expression child{fmt::format("child:{}", expressions.size()), {id}};
    for (const auto& [property, values] : prototype) {
      child.remove_all.insert(property);
    }
    prototypes[child.id] = Json::object();
    expressions.push_back(std::move(child));
  }
}

void judge_check_order(const Json& input, Trial& trial) {
  const KnowledgeBase expressions = from_json(input.at("expressions"));
  if (is_debatable(expressions) || malformation(expressions)) {
    return trial.discard();
  }
  const Json reversed = {{"expressions", to_json({expressions.rbegin(), expressions.rend()})}};
  const auto first = trial.ask("proto.check", input);
  if (const auto second = first ? trial.ask("proto.check", reversed) : std::nullopt) {
    trial.expect_equal(first->at("consistent"), second->at("consistent"),
                       "decides otherwise when the expressions are reversed");
  }
}

// Publishing

// Shrinking may have dropped an expression that was listed through a tunnel.
Json publish_args(const Json& input) {
  std::set<std::string> ids;
  for (const Json& expression : input.at("expressions")) {
    ids.insert(expression.at("id").get<std::string>());
  }
  Json args = {
      {"text", import_text(input)}, {"peer", input.at("peer")}, {"name", input.at("name")}};
  for (const Json& member : input.at("mutable_members")) {
    if (ids.contains(member.get<std::string>())) {
      args["mutable_members"].push_back(member);
    }
  }
  return args;
}

std::string cids_below(const Publication& publication, const KnowledgeBase& expressions) {
  std::string text = "the knowledge base should be " + publication.knowledge_base;
  for (std::size_t i = 0; i < std::min(expressions.size(), kCidsShownMax); ++i) {
    text += fmt::format(", slot {} ({}) {}", i + 1, expressions[i].id, publication.expressions[i]);
  }
  return text;
}

void judge_publish(const Json& input, Trial& trial) {
  const Json args = publish_args(input);
  const Import import = read_import(args.at("text").get<std::string>());
  // The format does not say whether a file may be empty.
  if (import.expressions.empty()) {
    return trial.discard();
  }
  if (import.flaw) {
    return trial.must_reject("proto.publish", args, *import.flaw, kImport);
  }
  const Publication right = publish(import.expressions, args.at("peer"), args.at("name"),
                                    args.value("mutable_members", std::set<std::string>()));
  const auto reply = trial.ask("proto.publish", args);
  if (reply && reply->at("root").get<std::string>() != right.root) {
    trial.fail({.cause = "gives the wrong root",
                .expected = right.root,
                .actual = reply->at("root"),
                .detail = cids_below(right, import.expressions),
                .clause = kMapping});
  }
}

// The cases

// One expression to a line, with its keys in the order of the definition.
std::string show_expressions(const Json& input) {
  std::string text;
  for (const Json& each : input.at("expressions")) {
    std::string_view separator = "{";
    for (const char* key : {"id", "base", "add", "rem", "remAll"}) {
      text +=
          fmt::format("{}\"{}\":{}", std::exchange(separator, ","), key, dump_json(each.at(key)));
    }
    text += "}\n";
  }
  return text.empty() ? "(no expressions)" : text;
}

Law counted(Law law) {
  law.show = law.show ? law.show : show_expressions;
  law.size = [](const Json& input) { return input.at("expressions").size(); };
  law.size_unit = "expressions";
  return law;
}

CaseInfo rare(CaseInfo info, double share) {
  info.share = share;
  return info;
}

CaseInfo large(CaseInfo info) {
  info.large = true;
  return rare(std::move(info), 0.02);
}

void define_check(Suite& suite) {
  const Law law = counted({.operations = {"proto.check"}, .judge = judge_check});
  const auto add = [&](CaseInfo info, Shape shape, Damage damage) {
    suite.add(std::move(info), law, knowledge_bases(shape, damage));
  };
  suite.add({"check/empty", "No expressions at all are consistent", kConsistency}, law,
            Json{{"expressions", Json::array()}});
  add({"check/consistent", "Any consistent knowledge base", kConsistency}, Shape::small,
      Damage::none);
  add(rare({"check/defines-p0", "P_0 is no member", kConsistency}, 0.2), Shape::small,
      Damage::defines_p0);
  add(rare({"check/duplicate-id", "Ids are unique", kConsistency}, 0.3), Shape::small,
      Damage::duplicate_id);
  add(rare({"check/missing-base", "A base is P_0 or a member", kConsistency}, 0.5), Shape::small,
      Damage::missing_base);
  add(rare({"check/missing-value", "An added value is a member", kConsistency}, 0.5), Shape::small,
      Damage::missing_value);
  add(rare({"check/base-cycle", "Bases lead to P_0", kConsistency}, 0.5), Shape::small,
      Damage::base_cycle);
  add({"check/malformed", "What is no expression is rejected", kWellFormed}, Shape::small,
      Damage::malformation);
  add(rare({"check/long-chain", "A long chain is no cycle", kConsistency}, 0.05), Shape::deep,
      Damage::none);
  add(rare({"check/long-cycle", "A cycle of any length", kConsistency}, 0.05), Shape::deep,
      Damage::base_cycle);
  add(large({"check/huge", "Thousands of expressions", kConsistency}), Shape::huge, Damage::none);
  add(large({"check/huge-inconsistent", "One flaw among thousands", kConsistency}), Shape::huge,
      Damage::any_inconsistency);
  suite.add(rare({"check/order-independent", "Order does not change the verdict", kLanguage}, 0.3),
            counted({.operations = {"proto.check"}, .judge = judge_check_order}),
            knowledge_bases(Shape::small, Damage::any_inconsistency));
}

void define_fixpoint(Suite& suite) {
  const Law law = counted({.operations = {"proto.fixpoint"}, .judge = judge_fixpoint});
  const Generator small = knowledge_bases(Shape::small);
  suite.add({"fixpoint/matches-definition", "Any consistent knowledge base", kInterpretation}, law,
            small);
  suite.add(rare({"fixpoint/wide", "Many properties and values", kInterpretation}, 0.1), law,
            knowledge_bases(Shape::wide));
  suite.add(rare({"fixpoint/long-chain", "Inheritance through many bases", kInterpretation}, 0.05),
            law, knowledge_bases(Shape::deep));
  suite.add(large({"fixpoint/huge", "Thousands of expressions", kInterpretation}), law,
            knowledge_bases(Shape::huge));
  suite.add(rare({"fixpoint/inconsistent", "An inconsistency is rejected", kConsistency}, 0.5), law,
            knowledge_bases(Shape::small, Damage::any_inconsistency));
  suite.add(rare({"fixpoint/malformed", "What is no expression is rejected", kWellFormed}, 0.5),
            law, knowledge_bases(Shape::small, Damage::malformation));
  suite.add(
      rare({"fixpoint/order-independent", "Order does not matter", kLanguage}, 0.3),
      counted(invariance(reverse_order, "answers otherwise when the expressions are reversed")),
      small);
  suite.add(
      rare({"fixpoint/empty-base-is-neutral", "A base with no changes passes all on",
            kInterpretation},
           0.2),
      counted(invariance(put_bases_between, "answers otherwise with an empty base put between")),
      small);
  suite.add(
      rare({"fixpoint/child-leaves-base-alone", "Removals do not reach the base", kInterpretation},
           0.2),
      counted(invariance(give_each_a_stripped_child,
                         "answers otherwise once each has a child that removes everything")),
      small);
}

void define_publish(Suite& suite) {
  const auto show = [](const Json& input) { return show_json(publish_args(input)); };
  const Law law = counted({.operations = {"proto.publish"}, .judge = judge_publish, .show = show});
  const Liberties links{.mutable_links = true};
  suite.add(rare({"publish/immutable", "Immutable links alone", kMapping}, 0.4), law,
            publications(Shape::small, {}));
  suite.add(rare({"publish/tunnels", "Mutable links, members and cycles", kMapping}, 0.5), law,
            publications(Shape::small, links));
  suite.add(rare({"publish/link-names", "Any IRI as an id, property or name", kMapping}, 0.7), law,
            publications(Shape::small, {.odd_iris = true}));
  suite.add(rare({"publish/layout", "Line ends, white space and repeats", kImport}, 0.4), law,
            publications(Shape::small, {.mutable_links = true, .layout = true}));
  suite.add(rare({"publish/wide", "Numbering past 9, and many properties", kMapping}, 0.05), law,
            publications(Shape::wide, links));
  suite.add(rare({"publish/long-chain", "A long chain of bases", kMapping}, 0.03), law,
            publications(Shape::deep, links));
  suite.add(rare({"publish/tsize", "Tsize is cumulative, and stops at 2^53 - 1", kMapping}, 0.06),
            law, publications(Shape::ladder, {}));
  suite.add({"publish/unimportable", "A flawed file is rejected", kImport}, law,
            publications(Shape::small, links, Damage::unimportable));
  suite.add(large({"publish/huge", "Thousands of expressions", kMapping}), law,
            publications(Shape::huge, links));
}

void define(Suite& suite) {
  define_check(suite);
  define_fixpoint(suite);
  define_publish(suite);
  define_vectors(suite, kInterpretation, kMapping);
}

const SuiteRegistration kSuite("proto", "Prototype knowledge bases", define);

}  // namespace
}  // namespace assay::conformance::prototypes
