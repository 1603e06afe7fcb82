#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

// The prototype language and its mapping to dag-pb (docs/prototypes.md), transcribed as plainly as
// can be. It uses nothing of the reference implementation but SHA-256.
namespace assay::conformance::prototypes {

inline constexpr std::string_view kP0 = "proto:P_0";

struct Ref {
  std::string id;
  bool is_mutable = false;

  auto operator<=>(const Ref&) const = default;
};

// Values by property.
using Changes = std::map<std::string, std::set<Ref>>;

struct Expression {
  std::string id;
  Ref base;
  Changes add;
  Changes remove;
  std::set<std::string> remove_all;

  bool operator==(const Expression&) const = default;
};

using KnowledgeBase = std::vector<Expression>;
using Prototype = std::map<std::string, std::set<std::string>>;
using Fixpoint = std::map<std::string, Prototype>;

// What is wrong, as a phrase such as "a base cycle"; or nothing.
using Flaw = std::optional<std::string>;

// What keeps these from being expressions at all. Of RFC 3987 it knows the scheme and the
// characters that no IRI holds, and the generators stay clear of the finer points.
Flaw malformation(const KnowledgeBase& expressions);

// Definition 2.
Flaw inconsistency(const KnowledgeBase& expressions);

// Definitions 7 to 9, for a consistent knowledge base.
Fixpoint fixpoint(const KnowledgeBase& expressions);

// The import format of figure 19.
struct Import {
  KnowledgeBase expressions;
  Flaw flaw;  // Any reason to refuse the file.
};
Import read_import(std::string_view text);

struct Publication {
  std::string root;
  std::string knowledge_base;
  std::vector<std::string> expressions;  // In the order of their slots.
};

// The CIDs from importing a flawless file into an empty directory.
Publication publish(const KnowledgeBase& expressions, const std::string& peer,
                    const std::string& name, const std::set<std::string>& mutable_members);

}  // namespace assay::conformance::prototypes
