#include <algorithm>
#include <map>

#include "assay/prototypes/text_format.hpp"

namespace assay::proto {
namespace {

std::string_view name_of(const KnowledgeBase& base, Id id) {
  return id == kEveryValue ? "*" : base.iri(id);
}

void write_thesis_link(const KnowledgeBase& base, Link link, std::string& text) {
  text.append(name_of(base, link.target)).append(link.is_mutable ? " -mutable\n" : "\n");
}

void write_thesis_changes(const KnowledgeBase& base, std::span<const Change> changes,
                          std::string& text) {
  for (const Change& change : changes) {
    text.append(base.properties()[change.property]).append(" ");
    write_thesis_link(base, change.value, text);
  }
}

void write_thesis(const KnowledgeBase& base, const Expression& expression, std::string& text) {
  text.append("ID:\n").append(base.iri(expression.id)).append("\nBASE:\n");
  write_thesis_link(base, expression.base, text);
  text.append("ADD:\n");
  write_thesis_changes(base, expression.added, text);
  text.append("REMOVE:\n");
  write_thesis_changes(base, expression.removed, text);
}

void write_simple_changes(const KnowledgeBase& base, std::string_view keyword,
                          std::span<const Change> changes, std::string& text) {
  for (const Change& change : changes) {
    text.append(keyword).append(" ").append(base.properties()[change.property]).append(" ");
    text.append(name_of(base, change.value.target)).append("\n");
  }
}

void write_simple(const KnowledgeBase& base, const Expression& expression, std::string& text) {
  text.append(base.iri(expression.id)).append("\nbase ");
  text.append(base.iri(expression.base.target)).append("\n");
  write_simple_changes(base, "rem", expression.removed, text);
  write_simple_changes(base, "add", expression.added, text);
}

// An IRI holds nothing that JSON escapes.
void append_json_element(std::string& list, std::string_view iri) {
  list.append(list.empty() ? "\"" : ",\"").append(iri).append("\"");
}

// The members of the object that maps each property to its values, leaving out every `*`.
std::string json_changes(const KnowledgeBase& base, std::span<const Change> changes) {
  std::map<std::string_view, std::string> values_of;
  for (const Change& change : changes) {
    if (change.value.target != kEveryValue) {
      append_json_element(values_of[base.properties()[change.property]],
                          base.iri(change.value.target));
    }
  }
  std::string members;
  for (const auto& [property, values] : values_of) {
    append_json_element(members, property);
    members.append(":[").append(values).append("]");
  }
  return members;
}

void write_json(const KnowledgeBase& base, const Expression& expression, std::string& text) {
  std::string cleared;
  for (const Change& change : expression.removed) {
    if (change.value.target == kEveryValue) {
      append_json_element(cleared, base.properties()[change.property]);
    }
  }
  text.append(R"({"id":")").append(base.iri(expression.id));
  text.append(R"(","base":")").append(base.iri(expression.base.target));
  text.append(R"(","add":{)").append(json_changes(base, expression.added));
  text.append(R"(},"rem":{)").append(json_changes(base, expression.removed));
  text.append(R"(},"remAll":[)").append(cleared).append("]}");
}

using ExpressionWriter = void (*)(const KnowledgeBase&, const Expression&, std::string&);

void write_all(const KnowledgeBase& base, ExpressionWriter write, std::string_view separator,
               std::string& text) {
  for (std::size_t index = 0; index < base.size(); ++index) {
    text.append(index == 0 ? "" : separator);
    write(base, base[index], text);
  }
}

}  // namespace

std::string write_knowledge_base(const KnowledgeBase& knowledge_base, Format format) {
  std::string text;
  if (format == Format::json) {
    text = "[\n";
    write_all(knowledge_base, write_json, ",\n", text);
    text += "\n]\n";
  } else {
    write_all(knowledge_base, format == Format::thesis ? write_thesis : write_simple, "\n", text);
  }
  return text;
}

}  // namespace assay::proto
