#include "conformance/suites/jsonld/tree.hpp"

#include <fmt/core.h>

namespace assay::conformance::jsonld_suite {
namespace {

using Kind = TreeNode::Kind;

std::vector<Tree> items_of(const Tree& value) {
  if (value->kind != Kind::array) {
    return {value};
  }
  std::vector<Tree> items;
  for (const auto& [key, item] : value->members) {
    items.push_back(item);
  }
  return items;
}

std::string draw_magnitude(Terms& terms) {
  Draw& draw = terms.draw;
  const auto risk = [&](std::string_view name) { return terms.risk(Focus::values, name, 30); };
  std::string digits = std::to_string(1 + draw.edgy(9998));
  if (risk("fractions")) {
    return draw.pick({"0", "1", "12"}) + "." + digits;
  }
  if (risk("whole numbers in other spellings")) {
    return digits + draw.pick({".0", "e0", ".00", "E+2", "0e-1", ".5e1"});
  }
  if (risk("small numbers")) {
    const std::string exponent = std::to_string(draw.between(1, 25));
    return digits + "e-" + exponent;
  }
  if (risk("large numbers")) {
    return draw.pick({"2147483648", "9007199254740992", "18446744073709551616", "1e20", "1e21",
                      "1000000000000000000000", "1.5e300", "1e100", "4294967296.5"});
  }
  if (risk("long fractions")) {
    return draw.pick({"0.30000000000000004", "0.3333333333333333", "1.0000000000000002"});
  }
  return risk("zero") ? draw.pick({"0", "0.0"}) : digits;
}

}  // namespace

Tree TreeNode::find(const std::string& key) const {
  for (const auto& [name, value] : members) {
    if (name == key) {
      return value;
    }
  }
  return nullptr;
}

void TreeNode::add(const std::string& key, const Tree& value) {
  for (auto& [name, present] : members) {
    if (name == key) {
      present = array(items_of(present));
      for (const Tree& item : items_of(value)) {
        present->push(item);
      }
      return;
    }
  }
  members.emplace_back(key, value);
}

Tree token(std::string text) {
  return std::make_shared<TreeNode>(TreeNode{Kind::scalar, std::move(text)});
}

Tree string(const std::string& content) {
  return token(dump_json(content));
}

Tree array(const std::vector<Tree>& items) {
  Tree tree = std::make_shared<TreeNode>(TreeNode{Kind::array});
  for (const Tree& item : items) {
    tree->push(item);
  }
  return tree;
}

Tree object(Members members) {
  return std::make_shared<TreeNode>(TreeNode{Kind::object, "", std::move(members)});
}

std::string write(const Tree& tree) {
  if (tree->kind == Kind::scalar) {
    return tree->text;
  }
  std::string text;
  for (const auto& [key, value] : tree->members) {
    // A context that gained no terms is noise.
    if (key == "@context" && value->kind == Kind::object && value->members.empty()) {
      continue;
    }
    text += text.empty() ? "" : ", ";
    text += (tree->kind == Kind::object ? dump_json(key) + ": " : "") + write(value);
  }
  return tree->kind == Kind::object ? "{" + text + "}" : "[" + text + "]";
}

std::string escape_more(const std::string& json) {
  std::string text;
  for (const std::uint32_t c : rdf_suite::code_points(json)) {
    if (c > 0xFFFF) {
      text += fmt::format("\\u{:x}\\u{:X}", 0xD800 + ((c - 0x10000) >> 10), 0xDC00 + (c & 0x3FF));
    } else if (c > 0x7F) {
      text += fmt::format("\\u{:04x}", c);
    } else {
      text += c == '/' ? "\\/" : rdf_suite::utf8(c);
    }
  }
  return text;
}

Tree draw_number(Terms& terms) {
  return terms.scoped([&] {
    const bool negative = terms.risk(Focus::values, "negative numbers", 25);
    return token((negative ? "-" : "") + draw_magnitude(terms));
  });
}

Tree draw_json(Terms& terms, int depth) {
  Draw& draw = terms.draw;
  const std::size_t kind = draw.below(depth < 2 ? 6 : 3);
  if (kind < 3) {
    return kind == 0   ? draw_number(terms)
           : kind == 1 ? string(terms.text())
                       : token(draw.pick({"true", "false", "null"}));
  }
  Tree tree = kind == 3 ? array() : object();
  draw.repeat(0, 3, [&] {
    // Keys that engines order in their own ways, and keys that mean something outside a literal.
    const std::string key = draw.pick(
        {"b", "a", "10", "9", "", "é", "\U0001F600", "@id", "@value", "toJSON", "__proto__", "A"});
    if (kind == 3 || !tree->find(key)) {
      tree->members.emplace_back(kind == 3 ? "" : key, draw_json(terms, depth + 1));
    }
  });
  return tree;
}

}  // namespace assay::conformance::jsonld_suite
