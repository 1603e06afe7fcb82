#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "conformance/suites/rdf/terms.hpp"

// JSON as a generator builds it. Unlike a Json value it keeps the order of members and the spelling
// of numbers, and a context can still gain terms once it has its place in the document.
namespace assay::conformance::jsonld_suite {

using rdf_suite::Focus;
using rdf_suite::Terms;

struct TreeNode;
using Tree = std::shared_ptr<TreeNode>;
using Members = std::vector<std::pair<std::string, Tree>>;

struct TreeNode {
  enum class Kind { scalar, array, object };

  Tree find(const std::string& key) const;
  void push(Tree item) { members.emplace_back("", std::move(item)); }
  // A key that is there already gets an array of its old values and the new.
  void add(const std::string& key, const Tree& value);

  Kind kind = Kind::scalar;
  std::string text;  // A scalar, as it is spelled.
  Members members;   // An array's have no keys.
};

Tree token(std::string text);
Tree string(const std::string& content);
Tree array(const std::vector<Tree>& items = {});
Tree object(Members members = {});

std::string write(const Tree& tree);
// The same JSON with every character outside ASCII escaped, and every solidus.
std::string escape_more(const std::string& json);

// A whole number is always one that a double holds exactly, so that every processor reads the same.
Tree draw_number(Terms& terms);
Tree draw_json(Terms& terms, int depth = 0);

}  // namespace assay::conformance::jsonld_suite
