#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <algorithm>
#include <functional>
#include <map>
#include <set>

#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

constexpr const char* kP0 = "proto:P_0";

// The request with each expression changed.
Json edited(Json args, const std::function<void(Json&)>& edit) {
  for (Json& expression : args.at("expressions")) {
    edit(expression);
  }
  return args;
}

std::map<std::string, Json> by_id(const Json& args) {
  std::map<std::string, Json> index;
  for (const Json& expression : args.at("expressions")) {
    index[expression.at("id")] = expression;
  }
  return index;
}

Json empty_expression(const Json& id) {
  return {{"id", id},
          {"base", kP0},
          {"add", Json::object()},
          {"rem", Json::object()},
          {"remAll", Json::array()}};
}

Json consistent(bool verdict) {
  return {{"consistent", verdict}};
}

void for_each_value(const Json& args, const char* section,
                    const std::function<void(const Json& id, const std::string& value)>& visit) {
  for (const Json& expression : args.at("expressions")) {
    for (const Json& values : expression.at(section)) {
      for (const Json& value : values) {
        visit(expression.at("id"), value);
      }
    }
  }
}

// How many bases lie above an expression, counting no further than `limit`.
std::size_t depth_of(const std::map<std::string, Json>& index, std::string id, std::size_t limit) {
  std::size_t depth = 0;
  for (; depth < limit && index.contains(id) && index.at(id).at("base") != kP0; ++depth) {
    id = index.at(id).at("base");
  }
  return depth;
}

// proto.check

Result<Json> last_duplicate_wins(const Json& args, Reference reference) {
  Json unique = Json::array();
  for (const auto& [id, expression] : by_id(args)) {
    unique.push_back(expression);
  }
  return reference({{"expressions", unique}});
}

Result<Json> sees_only_self_cycles(const Json& args, Reference reference) {
  const auto index = by_id(args);
  return reference(edited(args, [&index](Json& expression) {
    if (expression["base"] != expression["id"] && index.contains(expression["base"])) {
      expression["base"] = kP0;
    }
  }));
}

Result<Json> takes_depth_for_a_cycle(const Json& args, Reference reference) {
  constexpr std::size_t kLimit = 100;
  const auto index = by_id(args);
  const bool too_deep = std::ranges::any_of(index, [&index](const auto& entry) {
    return depth_of(index, entry.first, kLimit) == kLimit;
  });
  return too_deep ? consistent(false) : reference(args);
}

Result<Json> wants_removed_values_defined(const Json& args, Reference reference) {
  ASSAY_ASSIGN(const Json answer, reference(args));
  const auto index = by_id(args);
  bool defined = true;
  for_each_value(args, "rem", [&](const Json& /*id*/, const std::string& value) {
    defined = defined && index.contains(value);
  });
  return defined ? answer : consistent(false);
}

Result<Json> forbids_self_reference(const Json& args, Reference reference) {
  ASSAY_ASSIGN(const Json answer, reference(args));
  bool refers_to_itself = false;
  for_each_value(args, "add", [&](const Json& id, const std::string& value) {
    refers_to_itself = refers_to_itself || id == value;
  });
  return refers_to_itself ? consistent(false) : answer;
}

Result<Json> predefines_literals(const Json& args, Reference reference) {
  auto index = by_id(args);
  Json extended = args;
  for_each_value(args, "add", [&](const Json& /*id*/, const std::string& value) {
    if (value.starts_with("value:") && index.emplace(value, Json()).second) {
      extended["expressions"].push_back(empty_expression(value));
    }
  });
  return reference(extended);
}

Result<Json> allows_p0_as_a_value(const Json& args, Reference reference) {
  return reference(edited(args, [](Json& expression) {
    for (Json& values : expression["add"]) {
      std::ranges::replace(values, Json(kP0), expression["id"]);
    }
  }));
}

Result<Json> folds_case(const Json& args, Reference reference) {
  const std::string lower = absl::AsciiStrToLower(dump_json(args));
  ASSAY_ASSIGN(const Json folded, parse_json(absl::StrReplaceAll(
                                      lower, {{"proto:p_0", kP0}, {"\"remall\"", "\"remAll\""}})));
  return reference(folded);
}

Result<Json> skips_empty_value_sets(const Json& args, Reference reference) {
  return reference(edited(args, [](Json& expression) {
    for (const char* section : {"add", "rem"}) {
      std::erase_if(expression[section].get_ref<Json::object_t&>(),
                    [](const auto& entry) { return entry.second.empty(); });
    }
  }));
}

// proto.fixpoint

Result<Json> ignores_remove_all(const Json& args, Reference reference) {
  ASSAY_TRY(reference(args));
  return reference(edited(args, [](Json& expression) { expression["remAll"].clear(); }));
}

Result<Json> removes_only_the_first_value(const Json& args, Reference reference) {
  ASSAY_TRY(reference(args));
  return reference(edited(args, [](Json& expression) {
    for (Json& values : expression["rem"]) {
      values = Json::array({values.front()});
    }
  }));
}

Result<Json> removes_after_adding(const Json& args, Reference reference) {
  ASSAY_TRY(reference(args));
  return reference(edited(args, [](Json& expression) {
    for (const auto& [property, removed] : expression["rem"].get_ref<Json::object_t&>()) {
      Json kept = Json::array();
      for (const Json& value : expression["add"].value(property, Json::array())) {
        if (std::ranges::count(removed, value) == 0) {
          kept.push_back(value);
        }
      }
      expression["add"].erase(property);
      if (!kept.empty()) {
        expression["add"][property] = kept;
      }
    }
  }));
}

Result<Json> adding_replaces(const Json& args, Reference reference) {
  return reference(edited(args, [](Json& expression) {
    for (const auto& entry : expression["add"].get_ref<Json::object_t&>()) {
      expression["remAll"].push_back(entry.first);
    }
  }));
}

Result<Json> inherits_from_the_base_alone(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json answer, reference(args));
  const auto index = by_id(args);
  for (const auto& [id, expression] : index) {
    if (expression.at("base") != kP0) {
      Json& prototype = answer["prototypes"][id];
      const Json& from_base = index.at(expression.at("base")).at("add");
      std::erase_if(
          prototype.get_ref<Json::object_t&>(), [&, &own = expression](const auto& entry) {
            return !own.at("add").contains(entry.first) && !from_base.contains(entry.first);
          });
    }
  }
  return answer;
}

Result<Json> needs_bases_first(const Json& args, Reference reference) {
  ASSAY_TRY(reference(args));
  std::set<std::string> seen;
  return reference(edited(args, [&seen](Json& expression) {
    expression["base"] = seen.contains(expression["base"]) ? expression["base"] : Json(kP0);
    seen.insert(expression["id"].get<std::string>());
  }));
}

Result<Json> keeps_empty_sets(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json answer, reference(args));
  Json& prototypes = answer["prototypes"];
  for (const Json& expression : args.at("expressions")) {
    const Json inherited =
        prototypes.value(expression.at("base").get<std::string>(), Json::object());
    for (auto entry = inherited.begin(); entry != inherited.end(); ++entry) {
      prototypes[expression.at("id").get<std::string>()].emplace(entry.key(), Json::array());
    }
  }
  return answer;
}

Result<Json> omits_empty_prototypes(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json answer, reference(args));
  std::erase_if(answer["prototypes"].get_ref<Json::object_t&>(),
                [](const auto& entry) { return entry.second.empty(); });
  return answer;
}

Result<Json> keeps_sixteen_values(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json answer, reference(args));
  for (Json& prototype : answer["prototypes"]) {
    for (Json& values : prototype) {
      values.get_ref<Json::array_t&>().resize(std::min<std::size_t>(values.size(), 16));
    }
  }
  return answer;
}

Result<Json> takes_a_missing_base_for_p0(const Json& args, Reference reference) {
  const auto index = by_id(args);
  return reference(edited(args, [&index](Json& expression) {
    expression["base"] = index.contains(expression["base"]) ? expression["base"] : Json(kP0);
  }));
}

// proto.publish

Json with_text_replaced(Json args, const char* from, const char* to) {
  args["text"] = absl::StrReplaceAll(args.at("text").get<std::string>(), {{from, to}});
  return args;
}

Result<Json> lists_every_member_directly(const Json& args, Reference reference) {
  Json direct = args;
  direct.erase("mutable_members");
  return reference(direct);
}

Result<Json> freezes_bases(const Json& args, Reference reference) {
  return reference(with_text_replaced(args, " -mutable\nADD:", "\nADD:"));
}

Result<Json> drops_the_names_fragment(const Json& args, Reference reference) {
  Json changed = args;
  const std::string name = args.at("name");
  changed["name"] = name.substr(0, name.find('#'));
  return reference(changed);
}

Result<Json> normalizes_escapes(const Json& args, Reference reference) {
  return reference(with_text_replaced(args, "%7e", "%7E"));
}

Result<Json> refuses_crlf(const Json& args, Reference reference) {
  return reference(with_text_replaced(args, "\r", "\x01"));
}

Result<Json> loses_an_unended_line(const Json& args, Reference reference) {
  Json changed = args;
  const std::string text = args.at("text");
  changed["text"] = text.substr(0, text.rfind('\n') + 1);
  return reference(changed);
}

Result<Json> allows_a_mutable_p0(const Json& args, Reference reference) {
  return reference(with_text_replaced(args, "proto:P_0 -mutable", kP0));
}

const SeededFault kFaults[] = {
    {"proto/last-duplicate-wins", "Keeps expressions in a map by id", "proto.check",
     last_duplicate_wins},
    {"proto/sees-only-self-cycles", "Finds a base cycle only of length one", "proto.check",
     sees_only_self_cycles},
    {"proto/takes-depth-for-a-cycle", "Gives up on a chain of 100 bases", "proto.check",
     takes_depth_for_a_cycle},
    {"proto/wants-removed-values-defined", "Checks removed values as it does added ones",
     "proto.check", wants_removed_values_defined},
    {"proto/forbids-self-reference", "Takes a cycle through a value for an inconsistency",
     "proto.check", forbids_self_reference},
    {"proto/predefines-literals", "Takes every value: IRI for a member", "proto.check",
     predefines_literals},
    {"proto/allows-p0-as-a-value", "Counts P_0 among the members", "proto.check",
     allows_p0_as_a_value},
    {"proto/folds-case", "Compares IRIs without regard to case", "proto.check", folds_case},
    {"proto/skips-empty-value-sets", "Passes over a property with no values", "proto.check",
     skips_empty_value_sets},
    {"proto/ignores-remove-all", "Takes * for an empty removal", "proto.fixpoint",
     ignores_remove_all},
    {"proto/removes-only-the-first-value", "Stops after one removed value of a property",
     "proto.fixpoint", removes_only_the_first_value},
    {"proto/removes-after-adding", "Applies the removals last", "proto.fixpoint",
     removes_after_adding},
    {"proto/adding-replaces", "Overwrites a property's inherited values", "proto.fixpoint",
     adding_replaces},
    {"proto/inherits-from-the-base-alone", "Loses the properties of further ancestors",
     "proto.fixpoint", inherits_from_the_base_alone},
    {"proto/needs-bases-first", "Computes in one pass, in the order given", "proto.fixpoint",
     needs_bases_first},
    {"proto/keeps-empty-sets", "Lists a property whose values were all removed", "proto.fixpoint",
     keeps_empty_sets},
    {"proto/omits-empty-prototypes", "Leaves out a prototype with no properties", "proto.fixpoint",
     omits_empty_prototypes},
    {"proto/keeps-sixteen-values", "Holds a value set in a buffer of fixed size", "proto.fixpoint",
     keeps_sixteen_values},
    {"proto/takes-a-missing-base-for-p0", "Computes without checking the bases", "proto.fixpoint",
     takes_a_missing_base_for_p0},
    {"proto/lists-every-member-directly", "Ignores mutable_members", "proto.publish",
     lists_every_member_directly},
    {"proto/freezes-bases", "Ignores -mutable on a base", "proto.publish", freezes_bases},
    {"proto/drops-the-names-fragment", "Names a knowledge base without its fragment",
     "proto.publish", drops_the_names_fragment},
    {"proto/normalizes-escapes", "Puts an IRI's percent escapes in upper case", "proto.publish",
     normalizes_escapes},
    {"proto/refuses-crlf", "Keeps the carriage return as part of a line", "proto.publish",
     refuses_crlf},
    {"proto/loses-an-unended-line", "Drops a last line that has no line end", "proto.publish",
     loses_an_unended_line},
    {"proto/allows-a-mutable-p0", "Accepts -mutable on P_0", "proto.publish", allows_a_mutable_p0},
};

}  // namespace
}  // namespace assay::conformance
