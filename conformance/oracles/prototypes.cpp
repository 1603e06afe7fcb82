#include "conformance/oracles/prototypes.hpp"

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <functional>
#include <sstream>

#include "conformance/oracles/prototype_blocks.hpp"

namespace assay::conformance::prototypes {
namespace {

using Index = std::map<std::string, const Expression*, std::less<>>;
using Needs = std::function<std::vector<std::string>(const Expression&)>;

Index index_of(const KnowledgeBase& expressions) {
  Index index;
  for (const Expression& expression : expressions) {
    index[expression.id] = &expression;
  }
  return index;
}

std::vector<Ref> values_of(const Changes& changes) {
  std::vector<Ref> values;
  for (const auto& [property, refs] : changes) {
    values.insert(values.end(), refs.begin(), refs.end());
  }
  return values;
}

std::vector<std::string> base_alone(const Expression& expression) {
  return {expression.base.id};
}

std::vector<std::string> immutable_targets(const Expression& expression) {
  std::vector<std::string> targets;
  for (const auto& refs :
       {std::vector{expression.base}, values_of(expression.add), values_of(expression.remove)}) {
    for (const Ref& ref : refs) {
      if (!ref.is_mutable) {
        targets.push_back(ref.id);
      }
    }
  }
  return targets;
}

// Each expression after those that it needs. Whatever needs a cycle is left out.
std::vector<const Expression*> in_order_of(const Needs& needs, const KnowledgeBase& expressions) {
  std::map<std::string, std::vector<const Expression*>> needed_by;
  std::map<const Expression*, std::size_t> unmet;
  std::vector<const Expression*> order;
  for (const Expression& expression : expressions) {
    for (const std::string& id : needs(expression)) {
      if (id != kP0) {
        needed_by[id].push_back(&expression);
        ++unmet[&expression];
      }
    }
    if (unmet[&expression] == 0) {
      order.push_back(&expression);
    }
  }
  for (std::size_t next = 0; next < order.size(); ++next) {
    for (const Expression* waiting : needed_by[order[next]->id]) {
      if (--unmet[waiting] == 0) {
        order.push_back(waiting);
      }
    }
  }
  return order;
}

bool is_iri(const std::string& text) {
  const std::string scheme = text.substr(0, text.find(':'));
  const auto in_scheme = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '+' || c == '-' || c == '.';
  };
  const auto in_no_iri = [](unsigned char c) {
    return c <= ' ' || c == 0x7F ||
           std::string_view("<>\"{}|\\^`").find(static_cast<char>(c)) != std::string_view::npos;
  };
  return scheme != text && std::isalpha(static_cast<unsigned char>(text[0])) != 0 &&
         std::ranges::all_of(scheme, in_scheme) && std::ranges::none_of(text, in_no_iri);
}

Flaw malformation(const Changes& changes) {
  for (const auto& [property, values] : changes) {
    if (!is_iri(property)) {
      return "a property that is not an IRI";
    }
    if (values.empty()) {
      return "an empty value set";
    }
    if (!std::ranges::all_of(values, is_iri, &Ref::id)) {
      return "a value that is not an IRI";
    }
  }
  return std::nullopt;
}

Flaw malformation(const Expression& expression) {
  if (!is_iri(expression.id)) {
    return "an id that is not an IRI";
  }
  if (!is_iri(expression.base.id)) {
    return "a base that is not an IRI";
  }
  if (!std::ranges::all_of(expression.remove_all, is_iri)) {
    return "a property that is not an IRI";
  }
  if (std::ranges::count(values_of(expression.remove), kP0, &Ref::id) > 0) {
    return "P_0 as a removed value";
  }
  const Flaw in_add = malformation(expression.add);
  return in_add ? in_add : malformation(expression.remove);
}

// The import format

using Line = std::vector<std::string>;

std::vector<Line> lines_of(std::string_view text) {
  std::vector<Line> lines;
  std::istringstream stream{std::string(text)};
  for (std::string characters; std::getline(stream, characters);) {
    std::istringstream words(characters);
    Line line;
    for (std::string word; words >> word;) {
      line.push_back(word);
    }
    if (!line.empty()) {
      lines.push_back(line);
    }
  }
  return lines;
}

class ImportReader {
 public:
  explicit ImportReader(std::string_view text) : lines_(lines_of(text)) {}

  Import read() {
    while (next_ < lines_.size() && !result_.flaw) {
      Expression& expression = result_.expressions.emplace_back();
      read_header("ID:");
      const Line id = take_line();
      require(id.size() == 1, "a line with the wrong number of words");
      expression.id = id.front();
      read_header("BASE:");
      expression.base = read_ref(take_line(), 0);
      read_header("ADD:");
      read_changes(expression.add);
      read_header("REMOVE:");
      read_changes(expression.remove);
      for (const auto& [property, values] : Changes(expression.remove)) {
        if (values.contains({"*"})) {
          require(std::ranges::count_if(values, is_iri, &Ref::id) + 1 == std::ssize(values),
                  "a value that is not an IRI");
          swallowed_.insert(swallowed_.end(), std::next(values.begin()), values.end());
          expression.remove_all.insert(property);
          expression.remove.erase(property);
        }
      }
    }
    return result_;
  }

  // The removed values that a `*` made needless.
  const std::vector<Ref>& swallowed() const { return swallowed_; }

 private:
  void require(bool condition, const char* flaw) {
    if (!condition && !result_.flaw) {
      result_.flaw = flaw;
    }
  }

  Line take_line() { return next_ < lines_.size() ? lines_[next_++] : Line{""}; }

  void read_header(const std::string& header) {
    require(take_line() == Line{header}, "a record that lacks a header");
  }

  Ref read_ref(const Line& line, std::size_t position) {
    const bool is_mutable = line.size() == position + 2 && line.back() == "-mutable";
    require(is_mutable || line.size() == position + 1, "a line with the wrong number of words");
    const std::string& id = line[std::min(position, line.size() - 1)];
    require(!is_mutable || (id != "*" && id != kP0), "-mutable on * or on P_0");
    return {id, is_mutable};
  }

  void read_changes(Changes& changes) {
    const std::set<Line> headers = {{"ID:"}, {"BASE:"}, {"ADD:"}, {"REMOVE:"}};
    while (next_ < lines_.size() && !headers.contains(lines_[next_])) {
      const Line line = take_line();
      changes[line.front()].insert(read_ref(line, 1));
    }
  }

  std::vector<Line> lines_;
  std::size_t next_ = 0;
  Import result_;
  std::vector<Ref> swallowed_;
};

// The mapping

class Mapping {
 public:
  Mapping(const KnowledgeBase& expressions, const std::string& peer) {
    for (std::size_t i = 0; i < expressions.size(); ++i) {
      objects_[{expressions[i].id, true}] =
          object("/ipns/" + peer + "/prototypes/" + std::to_string(i + 1));
    }
    objects_[{std::string(kP0)}] = object(
        std::string(kP0), {{"add", object("proto:ADD")}, {"remove", object("proto:REMOVE")}});
    for (const Expression* expression : in_order_of(immutable_targets, expressions)) {
      Links removals = value_sets(expression->remove);
      for (const std::string& property : expression->remove_all) {
        removals[link_name(property)] = object("proto:ALL");
      }
      objects_[{expression->id}] =
          object(expression->id, {{"add", object("proto:ADD", value_sets(expression->add))},
                                  {"base", target(expression->base)},
                                  {"remove", object("proto:REMOVE", removals)}});
    }
  }

  // The expression itself, or for a mutable link its tunnel.
  const Object& target(const Ref& ref) const { return objects_.at(ref); }

 private:
  Links value_sets(const Changes& changes) const {
    Links links;
    for (const auto& [property, refs] : changes) {
      std::set<Object> targets;
      for (const Ref& ref : refs) {
        targets.insert(target(ref));
      }
      links[link_name(property)] = object("proto:SEVERAL", numbered(targets));
    }
    return links;
  }

  std::map<Ref, Object> objects_;
};

}  // namespace

Flaw malformation(const KnowledgeBase& expressions) {
  for (const Expression& expression : expressions) {
    if (Flaw flaw = malformation(expression)) {
      return flaw;
    }
  }
  return std::nullopt;
}

Flaw inconsistency(const KnowledgeBase& expressions) {
  const Index members = index_of(expressions);
  if (members.contains(kP0)) {
    return "a definition of P_0";
  }
  if (members.size() != expressions.size()) {
    return "an id that is defined twice";
  }
  for (const Expression& expression : expressions) {
    if (expression.base.id != kP0 && !members.contains(expression.base.id)) {
      return "a base that is not a member";
    }
  }
  for (const Expression& expression : expressions) {
    for (const Ref& value : values_of(expression.add)) {
      if (!members.contains(value.id)) {
        return value.id == kP0 ? "P_0 as an added value" : "an added value that is not a member";
      }
    }
  }
  if (in_order_of(base_alone, expressions).size() != expressions.size()) {
    return "a base cycle";
  }
  return std::nullopt;
}

// V(e, p) = (V(base(e), p) - Removed(e, p)) + Added(e, p), and V(P_0, p) is empty.
Fixpoint fixpoint(const KnowledgeBase& expressions) {
  Fixpoint prototypes;
  for (const Expression* expression : in_order_of(base_alone, expressions)) {
    Prototype values =
        expression->base.id == kP0 ? Prototype() : prototypes.at(expression->base.id);
    for (const std::string& property : expression->remove_all) {
      values[property].clear();
    }
    for (const auto& [property, removed] : expression->remove) {
      for (const Ref& value : removed) {
        values[property].erase(value.id);
      }
    }
    for (const auto& [property, added] : expression->add) {
      for (const Ref& value : added) {
        values[property].insert(value.id);
      }
    }
    std::erase_if(values, [](const auto& entry) { return entry.second.empty(); });
    prototypes[expression->id] = values;
  }
  return prototypes;
}

Import read_import(std::string_view text) {
  ImportReader reader(text);
  Import import = reader.read();
  const KnowledgeBase& expressions = import.expressions;
  import.flaw = import.flaw ? import.flaw : malformation(expressions);
  import.flaw = import.flaw ? import.flaw : inconsistency(expressions);
  if (import.flaw) {
    return import;
  }
  const Index members = index_of(expressions);
  const auto is_member = [&members](const Ref& ref) { return members.contains(ref.id); };
  bool is_closed = std::ranges::all_of(reader.swallowed(), is_member);
  for (const Expression& expression : expressions) {
    is_closed = is_closed && std::ranges::all_of(values_of(expression.remove), is_member);
  }
  if (!is_closed) {
    import.flaw = "a removed value that the file does not define";
  } else if (in_order_of(immutable_targets, expressions).size() != expressions.size()) {
    import.flaw = "a cycle of immutable links";
  }
  return import;
}

Publication publish(const KnowledgeBase& expressions, const std::string& peer,
                    const std::string& name, const std::set<std::string>& mutable_members) {
  const Mapping mapping(expressions, peer);
  Publication publication;
  std::vector<Object> slots;
  std::set<Object> members;
  for (const Expression& expression : expressions) {
    slots.push_back(mapping.target({expression.id}));
    members.insert(mapping.target({expression.id, mutable_members.contains(expression.id)}));
    publication.expressions.push_back(cid(slots.back()));
  }
  const Object knowledge_base = object(name, numbered(members));
  publication.knowledge_base = cid(knowledge_base);
  publication.root =
      cid(object("", {{"knowledgebases", object("", {{link_name(name), knowledge_base}})},
                      {"prototypes", object("", numbered(slots))}}));
  return publication;
}

}  // namespace assay::conformance::prototypes
