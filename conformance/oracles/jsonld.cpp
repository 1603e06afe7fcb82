#include "conformance/oracles/jsonld.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "assay/base/text.hpp"

namespace assay::conformance::oracle {
namespace {

std::string double_form(double number) {
  const std::string text = fmt::format("{:.15E}", number);
  std::string mantissa = text.substr(0, text.find('E'));
  while (mantissa.ends_with('0') && !mantissa.ends_with(".0")) {
    mantissa.pop_back();
  }
  return mantissa + "E" + std::to_string(std::stoi(text.substr(text.find('E') + 1)));
}

// ECMAScript's Number::toString.
std::string ecmascript_form(double number) {
  if (number <= 0) {
    return number == 0 ? "0" : "-" + ecmascript_form(-number);
  }
  char buffer[32];
  const std::string shortest(
      buffer, std::to_chars(buffer, std::end(buffer), number, std::chars_format::scientific).ptr);
  const std::string mantissa = shortest.substr(0, shortest.find('e'));
  const int exponent = std::stoi(shortest.substr(mantissa.size() + 1));
  if (exponent < -6 || exponent >= 21) {
    return fmt::format("{}e{:+}", mantissa, exponent);
  }
  std::string digits = mantissa;
  std::erase(digits, '.');
  if (exponent < 0) {
    return "0." + std::string(-exponent - 1, '0') + digits;
  }
  const std::size_t whole = exponent + 1;
  return digits.size() <= whole ? digits.append(whole - digits.size(), '0')
                                : digits.insert(whole, ".");
}

std::u16string utf16(std::string_view text) {
  std::u16string units;
  for (std::size_t offset = 0; const auto character = next_code_point(text, offset);) {
    if (*character > 0xFFFF) {
      units += static_cast<char16_t>(0xD800 + ((*character - 0x10000) >> 10));
    }
    units +=
        static_cast<char16_t>(*character > 0xFFFF ? 0xDC00 + (*character & 0x3FF) : *character);
  }
  return units;
}

std::string canonical_json(const Json& value) {
  if (!value.is_structured()) {
    return value.is_number() ? ecmascript_form(value.get<double>()) : dump_json(value);
  }
  std::multimap<std::u16string, std::string> parts;
  for (auto item = value.begin(); item != value.end(); ++item) {
    if (value.is_object()) {
      parts.emplace(utf16(item.key()), dump_json(item.key()) + ":" + canonical_json(*item));
    } else {
      parts.emplace(u"", canonical_json(*item));
    }
  }
  std::string text;
  for (const auto& [order, part] : parts) {
    text += (text.empty() ? "" : ",") + part;
  }
  return value.is_object() ? "{" + text + "}" : "[" + text + "]";
}

// Throws on a value of the wrong type.
class ExpandedReader {
 public:
  Quads read(const Json& document) {
    nodes(document, {});
    return quads_;
  }

 private:
  static const Json::array_t& items(const Json& array) {
    return array.get_ref<const Json::array_t&>();
  }

  Term blank_node(const std::string& name) {
    return Term::blank("b" + std::to_string(labels_.emplace(name, labels_.size()).first->second));
  }

  Term fresh_node() { return blank_node(std::to_string(labels_.size())); }

  Term identified(const std::string& id) {
    return id.starts_with("_:") ? blank_node(id) : Term::iri(id);
  }

  void nodes(const Json& array, const Term& graph) {
    for (const Json& item : items(array)) {
      object(item, graph);
    }
  }

  Term node(const Json& entries, const Term& graph) {
    Term self = entries.contains("@id") ? identified(entries.at("@id")) : fresh_node();
    for (const auto& [key, values] : entries.get_ref<const Json::object_t&>()) {
      if (key == "@graph" || key == "@included") {
        nodes(values, key == "@graph" ? self : graph);
      } else if (key == "@reverse") {
        reversed(self, values, graph);
      } else if (key == "@type") {
        for (const Json& type : items(values)) {
          quads_.push_back({self, Term::iri(kRdf + "type"), identified(type), graph});
        }
      } else if (key != "@id" && key != "@index") {
        for (const Json& value : items(values)) {
          quads_.push_back({self, Term::iri(key), object(value, graph), graph});
        }
      }
    }
    return self;
  }

  void reversed(const Term& self, const Json& properties, const Term& graph) {
    for (const auto& [key, subjects] : properties.get_ref<const Json::object_t&>()) {
      for (const Json& subject : items(subjects)) {
        quads_.push_back({node(subject, graph), Term::iri(key), self, graph});
      }
    }
  }

  Term object(const Json& item, const Term& graph) {
    if (item.contains("@list")) {
      return list(items(item.at("@list")), graph);
    }
    if (!item.contains("@value")) {
      return node(item, graph);
    }
    if (item.contains("@language")) {
      return Term::tagged(item.at("@value"), item.at("@language"));
    }
    const std::string type = item.value("@type", "");
    return type == "@json" ? json_literal(item.at("@value"))
                           : native_literal(item.at("@value"), type);
  }

  Term list(const Json::array_t& members, const Term& graph) {
    Term rest = Term::iri(kRdf + "nil");
    for (std::size_t left = members.size(); left > 0; --left) {
      const Term cell = fresh_node();
      quads_.push_back({cell, Term::iri(kRdf + "first"), object(members[left - 1], graph), graph});
      quads_.push_back({cell, Term::iri(kRdf + "rest"), rest, graph});
      rest = cell;
    }
    return rest;
  }

  std::map<std::string, std::size_t> labels_;
  Quads quads_;
};

}  // namespace

Term native_literal(const Json& value, const std::string& datatype) {
  const auto typed = [&](std::string form, const char* otherwise) {
    return Term::literal(std::move(form), datatype.empty() ? kXsd + otherwise : datatype);
  };
  if (value.is_string()) {
    return typed(value, "string");
  }
  if (value.is_boolean()) {
    return typed(dump_json(value), "boolean");
  }
  // Adding zero turns -0 into 0.
  const double number = value.get<double>() + 0.0;
  if (std::trunc(number) != number || std::abs(number) >= 1e21 || datatype == kXsd + "double") {
    return typed(double_form(number), "double");
  }
  return typed(fmt::format("{:.0f}", number), "integer");
}

Term json_literal(const Json& value) {
  return Term::literal(canonical_json(value), kRdf + "JSON");
}

Result<Quads> quads_of_expanded(const Json& document) {
  try {
    return ExpandedReader().read(document);
  } catch (const Json::exception& error) {
    return fail(Errc::bad_syntax, error.what());
  }
}

}  // namespace assay::conformance::oracle
