// Conversions and shrinking of the suite's inputs.
#include "conformance/suites/proto/inputs.hpp"

#include <algorithm>

#include "conformance/engine/sample.hpp"

namespace assay::conformance::prototypes {
namespace {

constexpr std::string_view kMutableMark = " -mutable";
// Only so small a knowledge base is worth trying in every detail.
constexpr std::size_t kFinelyShrunkMax = 40;

Ref read_ref(const std::string& text) {
  const bool is_mutable = text.ends_with(kMutableMark);
  return {text.substr(0, text.size() - (is_mutable ? kMutableMark.size() : 0)), is_mutable};
}

std::string write_ref(const Ref& ref) {
  return ref.id + std::string(ref.is_mutable ? kMutableMark : "");
}

Changes read_changes(const Json& object) {
  Changes changes;
  for (auto entry = object.begin(); entry != object.end(); ++entry) {
    std::set<Ref>& values = changes[entry.key()];
    for (const Json& value : *entry) {
      values.insert(read_ref(value));
    }
  }
  return changes;
}

Json write_changes(const Changes& changes) {
  Json object = Json::object();
  for (const auto& [property, refs] : changes) {
    Json& values = object[property] = Json::array();
    for (const Ref& ref : refs) {
      values.push_back(write_ref(ref));
    }
  }
  return object;
}

using Lines = std::vector<std::vector<std::string>>;

void append_section(Lines& lines, const char* header, const Changes& changes,
                    const std::set<std::string>& cleared, const Json& layout) {
  Lines section;
  for (const auto& [property, refs] : changes) {
    for (const Ref& ref : refs) {
      section.push_back({property, ref.id});
      if (ref.is_mutable) {
        section.back().emplace_back("-mutable");
      }
    }
  }
  for (const std::string& property : cleared) {
    section.push_back({property, "*"});
  }
  if (layout.value("by_value", false)) {
    std::ranges::stable_sort(section, {}, [](const auto& words) { return words[1]; });
  }
  if (layout.value("repeated_lines", false) && !section.empty()) {
    section.push_back(section.front());
  }
  lines.push_back({header});
  lines.insert(lines.end(), section.begin(), section.end());
}

Lines import_lines(const KnowledgeBase& expressions, const Json& layout) {
  const std::size_t gap = layout.value("blank_lines", false) ? 3 : 1;
  Lines lines(gap - 1);
  for (const Expression& expression : expressions) {
    lines.insert(lines.end(), {{"ID:"}, {expression.id}, {"BASE:"}, {write_ref(expression.base)}});
    append_section(lines, "ADD:", expression.add, {}, layout);
    append_section(lines, "REMOVE:", expression.remove, expression.remove_all, layout);
    lines.resize(lines.size() + gap);
  }
  lines.resize(std::max<std::size_t>(lines.size(), 1) - 1);
  const std::vector<std::string> omitted = {layout.value("omitted_header", "")};
  if (const auto header = std::ranges::find(lines, omitted); header != lines.end()) {
    lines.erase(header);
  }
  return lines;
}

// Shrinking

using Rewrite = std::function<void(KnowledgeBase&)>;

void offer(Shrinks& shrinks, Rewrite rewrite) {
  shrinks.edit([rewrite = std::move(rewrite)](Json& input) {
    KnowledgeBase expressions = from_json(input.at("expressions"));
    rewrite(expressions);
    input["expressions"] = to_json(expressions);
  });
}

// `map` gives each value's new id, or nothing to drop it.
void map_values(Expression& expression,
                const std::function<std::optional<std::string>(const std::string&)>& map) {
  for (Changes* changes : {&expression.add, &expression.remove}) {
    for (auto& [property, refs] : Changes(*changes)) {
      std::set<Ref> mapped;
      for (const Ref& ref : refs) {
        if (const std::optional<std::string> id = map(ref.id)) {
          mapped.insert({*id, ref.is_mutable});
        }
      }
      if (mapped.empty() && !refs.empty()) {
        changes->erase(property);
      } else {
        (*changes)[property] = std::move(mapped);
      }
    }
  }
}

// Children pass to the nearest ancestor that stays. Values become `stand_in`, or go too.
void drop_expressions(KnowledgeBase& expressions, Run run, std::optional<std::string> stand_in) {
  std::map<std::string, std::string> bases_of_dropped;
  for (std::size_t i = run.begin; i < run.end; ++i) {
    bases_of_dropped[expressions[i].id] = expressions[i].base.id;
  }
  expressions.erase(expressions.begin() + static_cast<std::ptrdiff_t>(run.begin),
                    expressions.begin() + static_cast<std::ptrdiff_t>(run.end));
  bases_of_dropped.erase(std::string(kP0));
  for (Expression& expression : expressions) {
    Ref& base = expression.base;
    for (std::size_t i = 0; i < bases_of_dropped.size() && bases_of_dropped.contains(base.id);
         ++i) {
      base.id = bases_of_dropped[base.id];
      base.is_mutable = base.is_mutable && base.id != kP0;
    }
    map_values(expression, [&](const std::string& id) {
      return bases_of_dropped.contains(id) ? stand_in : std::optional(id);
    });
  }
}

void rename(KnowledgeBase& expressions, const std::string& from, const std::string& to) {
  for (Expression& expression : expressions) {
    expression.id = expression.id == from ? to : expression.id;
    expression.base.id = expression.base.id == from ? to : expression.base.id;
    map_values(expression, [&](const std::string& id) { return id == from ? to : id; });
    for (Changes* changes : {&expression.add, &expression.remove}) {
      if (auto entry = changes->extract(from)) {
        (*changes)[to].merge(entry.mapped());
      }
    }
    if (expression.remove_all.erase(from) > 0) {
      expression.remove_all.insert(to);
    }
  }
}

void offer_simpler_changes(Shrinks& shrinks, std::size_t index, const Changes& changes,
                           Changes Expression::*section) {
  for (const auto& [name, refs] : changes) {
    const std::string& property = name;
    offer(shrinks, [=](KnowledgeBase& all) { (all[index].*section).erase(property); });
    for (const Ref& ref : refs) {
      if (refs.size() > 1) {
        offer(shrinks, [=](KnowledgeBase& all) { (all[index].*section)[property].erase(ref); });
      }
      if (ref.is_mutable) {
        offer(shrinks, [=](KnowledgeBase& all) {
          (all[index].*section)[property].erase(ref);
          (all[index].*section)[property].insert({ref.id});
        });
      }
    }
  }
}

void offer_simpler_expression(Shrinks& shrinks, const KnowledgeBase& expressions,
                              std::size_t index) {
  const Expression& expression = expressions[index];
  for (const Expression& other : expressions) {
    if (other.id != expression.id) {
      offer(shrinks, [index, id = other.id](KnowledgeBase& all) {
        drop_expressions(all, {index, index + 1}, id);
      });
    }
  }
  offer(shrinks, [index](KnowledgeBase& all) { all[index].base = {std::string(kP0)}; });
  offer(shrinks, [index](KnowledgeBase& all) { all[index].base.is_mutable = false; });
  offer_simpler_changes(shrinks, index, expression.add, &Expression::add);
  offer_simpler_changes(shrinks, index, expression.remove, &Expression::remove);
  for (const std::string& property : expression.remove_all) {
    offer(shrinks, [=](KnowledgeBase& all) { all[index].remove_all.erase(property); });
  }
}

// Ids become ex:a, ex:b, ... and properties ex:p, ex:q, ..., as far as those are free.
void offer_plain_names(Shrinks& shrinks, const KnowledgeBase& expressions) {
  std::map<std::string, char> first_letters;
  for (const Expression& expression : expressions) {
    first_letters[expression.id] = 'a';
    for (const Changes* changes : {&expression.add, &expression.remove}) {
      for (const auto& [property, refs] : *changes) {
        first_letters.emplace(property, 'p');
      }
    }
    for (const std::string& property : expression.remove_all) {
      first_letters.emplace(property, 'p');
    }
  }
  for (const auto& [name, first_letter] : first_letters) {
    std::string plain = std::string("ex:") + first_letter;
    while (plain != name && first_letters.contains(plain) && plain.back() < 'z') {
      ++plain.back();
    }
    if (name == kP0 || first_letters.contains(plain)) {
      continue;
    }
    shrinks.edit([from = name, plain](Json& input) {
      KnowledgeBase all = from_json(input.at("expressions"));
      rename(all, from, plain);
      input["expressions"] = to_json(all);
      if (input.contains("mutable_members")) {
        std::ranges::replace(input["mutable_members"], Json(from), Json(plain));
      }
    });
  }
}

}  // namespace

KnowledgeBase from_json(const Json& expressions) {
  KnowledgeBase all;
  for (const Json& each : expressions) {
    all.push_back({.id = each.at("id"),
                   .base = read_ref(each.at("base")),
                   .add = read_changes(each.at("add")),
                   .remove = read_changes(each.at("rem")),
                   .remove_all = each.at("remAll")});
  }
  return all;
}

Json to_json(const KnowledgeBase& expressions) {
  Json all = Json::array();
  for (const Expression& each : expressions) {
    Json& entry = all.emplace_back();
    entry["id"] = each.id;
    entry["base"] = write_ref(each.base);
    entry["add"] = write_changes(each.add);
    entry["rem"] = write_changes(each.remove);
    entry["remAll"] = each.remove_all;
  }
  return all;
}

std::string import_text(const Json& input) {
  const Json layout = input.value("layout", Json::object());
  const bool padded = layout.value("padded", false);
  const std::string line_end = layout.value("crlf", false) ? "\r\n" : "\n";
  std::string text;
  for (const auto& words : import_lines(from_json(input.at("expressions")), layout)) {
    for (std::size_t i = 0; i < words.size(); ++i) {
      text += (padded ? " \t" : (i > 0 ? " " : "")) + words[i];
    }
    text += (padded && !words.empty() ? "\t " : "") + line_end;
  }
  if (layout.value("no_last_line_end", false) && !text.empty()) {
    text.resize(text.size() - line_end.size());
  }
  return text;
}

void shrink_input(Shrinks& shrinks) {
  const KnowledgeBase expressions = from_json(shrinks.input().at("expressions"));
  for (const Run run : runs_to_drop(expressions.size())) {
    offer(shrinks, [run](KnowledgeBase& all) { drop_expressions(all, run, std::nullopt); });
  }
  offer(shrinks, [](KnowledgeBase& all) {
    for (Expression& expression : all) {
      expression = {expression.id, expression.base};
    }
  });
  shrinks.drop_parts("/mutable_members");
  shrinks.drop_parts("/layout");
  if (shrinks.input().contains("name")) {
    shrinks.replace("/name", "ex:kb");
  }
  if (expressions.size() <= kFinelyShrunkMax) {
    for (std::size_t index = 0; index < expressions.size(); ++index) {
      offer_simpler_expression(shrinks, expressions, index);
    }
    offer_plain_names(shrinks, expressions);
  }
}

}  // namespace assay::conformance::prototypes
