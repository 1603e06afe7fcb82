#include "conformance/suites/jsonld/documents.hpp"

#include "conformance/oracles/jsonld.hpp"
#include "conformance/oracles/rdf_reader.hpp"
#include "conformance/suites/jsonld/contexts.hpp"

namespace assay::conformance::jsonld_suite {
namespace {

using oracle::kRdf;
using oracle::kXsd;
using oracle::Term;

constexpr int kDepthMax = 3;

// A part of the document, and the term that it stands for.
struct Value {
  Tree tree;
  Term term;
};

struct Place {
  Scope scope;
  Term graph;
  int depth = 0;
};

// One property of one node object.
struct Slot {
  Place place;
  Tree entries;
  Term subject;
  Term predicate;
};

// Draws a document and, as it goes, the quads that each part of it means.
class Author {
 public:
  Author(Draw& draw, Focus focus)
      : draw_(draw), terms_(draw, focus), base_(terms_.base()), contexts_(terms_, base_) {}

  Json document() {
    Place place;
    const Tree context = contexts_.open(place.scope);
    Tree root = object();
    if (construct("a top-level @graph", 40)) {
      root->add(keyword(place, "@graph"), nodes(place));
    } else {
      root = node(place, {.is_root = true}).tree;
    }
    const bool last = contexts_.spelling("@context last", 30);
    root->members.emplace(last ? root->members.end() : root->members.begin(), "@context", context);
    Json remote = contexts_.publish_remote_contexts();
    const std::string text = write(root);
    Json input = {{"base", base_}, {"nquads", oracle::write_nquads(quads_)}};
    input["document"] = terms_.risk(Focus::strings, "JSON escapes") ? escape_more(text) : text;
    if (!remote.empty()) {
      input["contexts"] = std::move(remote);
    }
    return input;
  }

 private:
  struct NodeOptions {
    bool is_root = false;
    std::optional<Term> self;  // If set, the node gets no @id.
  };

  bool construct(std::string_view name, unsigned percent) {
    const Focus focus = terms_.focus();
    return terms_.risk(focus, name, focus == Focus::structure ? percent : percent / 2);
  }

  std::string keyword(const Place& place, const std::string& name) {
    return contexts_.keyword(place.scope, name);
  }

  Term fresh_node() { return Term::blank("anonymous" + std::to_string(fresh_count_++)); }

  void state(const Slot& slot, const Term& value) {
    quads_.push_back({slot.subject, slot.predicate, value, slot.place.graph});
  }

  // The one item alone, where that may be.
  Tree some(const std::function<Tree()>& item) {
    const Tree items = array();
    const bool wrapped = construct("arrays of one", 30);
    draw_.repeat(construct("empty arrays", 10) ? 0 : 1, 2, [&] { items->push(item()); });
    return items->members.size() == 1 && !wrapped ? items->members.front().second : items;
  }

  Tree nodes(const Place& place) {
    Tree items = array();
    draw_.repeat(1, 2, [&] { items->push(node(place, {}).tree); });
    return items;
  }

  Value reference(const Place& place) {
    return terms_.scoped([&] {
      if (terms_.risk(Focus::iris, "relative IRIs", 50)) {
        const std::string text = terms_.relative_reference();
        return Value{string(text),
                     Term::iri(oracle::resolve_reference(place.scope.innermost().base, text))};
      }
      const Term term = terms_.node();
      return Value{string(contexts_.identifier(place.scope, term)), term};
    });
  }

  Value node(Place place, const NodeOptions& options) {
    Value self{object(), options.self.value_or(fresh_node())};
    ++place.depth;
    place.scope = place.scope.nested();
    Tree context;
    if (contexts_.spelling("embedded contexts", 40) && !options.is_root) {
      context = contexts_.open(place.scope);
    }
    if (draw_.chance(70) && !options.self) {
      const Value id = reference(place);
      self.tree->add(keyword(place, "@id"), id.tree);
      self.term = id.term;
    }
    types(place, self);
    // At least one, so that the node is never a mere reference or a mere graph.
    draw_.repeat(1, place.depth < kDepthMax ? 3 : 1, [&] {
      property({place, self.tree, self.term, terms_.predicate()});
    });
    extras(place, self);
    if (contexts_.spelling("expired terms", 70) && place.scope.innermost().vocabulary.empty()) {
      if (const auto term = contexts_.expired_term(place.scope)) {
        self.tree->add(*term, string("a"));
      }
    }
    if (construct("keys in any order", 50)) {
      draw_.repeat(1, 1, [&] { draw_.shuffle(self.tree->members); });
    }
    if (context) {
      self.tree->members.emplace(self.tree->members.begin(), "@context", context);
    }
    return self;
  }

  // May add a type-scoped context to `place`.
  void types(Place& place, const Value& self) {
    const Slot slot{place, self.tree, self.term, Term::iri(kRdf + "type")};
    draw_.repeat(0, 1, [&] {
      if (contexts_.spelling("type-scoped contexts", 80)) {
        const bool propagates = contexts_.spelling("@propagate", 40);
        const Tree context = contexts_.open_plain(place.scope, propagates);
        if (propagates) {
          context->add("@propagate", token("true"));
        }
        const std::string name =
            contexts_.define(slot.place.scope, "urn:T", {{"@context", context}});
        self.tree->add(keyword(slot.place, "@type"), string(name));
        state(slot, Term::iri("urn:T"));
      } else if (construct("types", 80)) {
        const std::string key = keyword(place, "@type");
        self.tree->add(key, some([&] {
                         const Term type = terms_.node();
                         state(slot, type);
                         return string(contexts_.vocabulary_item(place.scope, type));
                       }));
      }
    });
  }

  void extras(const Place& place, const Value& self) {
    draw_.repeat(0, 1, [&] {
      const Place inner{place.scope.nested(), place.graph, place.depth};
      if (construct("named graphs", 40) && place.depth < kDepthMax) {
        const Tree graph = nodes({inner.scope, self.term, place.depth});
        self.tree->add(keyword(place, "@graph"), graph);
      } else if (construct("@included", 30) && place.depth < kDepthMax) {
        const Tree included = nodes(inner);
        self.tree->add(keyword(place, "@included"), included);
      } else if (construct("null values", 30)) {
        self.tree->add("urn:nothing", token(draw_.pick({"null", "[null]", "{\"@value\": null}"})));
      } else if (contexts_.spelling("terms mapped to null", 40)) {
        self.tree->add(contexts_.define_as(place.scope, token("null")), string("a"));
      } else if (construct("unknown keys", 50)) {
        const bool has_vocabulary = !place.scope.innermost().vocabulary.empty();
        self.tree->add(has_vocabulary || draw_.chance(50) ? "@unknown" : "unknown", string("a"));
      }
    });
  }

  Tree scalar() {
    return terms_.scoped([&] {
      if (terms_.focus() == Focus::strings ||
          !draw_.chance(terms_.focus() == Focus::values ? 80 : 20)) {
        return string(terms_.text());
      }
      return draw_.chance(15) ? token(draw_.pick({"true", "false"})) : draw_number(terms_);
    });
  }

  static Term meaning(const Tree& scalar, const std::string& type, const std::string& language) {
    const Json value = *parse_json(scalar->text);
    return value.is_string() && type.empty() && !language.empty()
               ? Term::tagged(value, language)
               : oracle::native_literal(value, type);
  }

  // A scalar that suits `datatype`, which it draws.
  Value typed_scalar(std::string& datatype) {
    if (terms_.risk(Focus::values, "typed numbers", 30)) {
      datatype = kXsd + draw_.pick({"double", "integer", "decimal"});
      // The standard does not say whether -0 as a double keeps its sign.
      Tree number = draw_number(terms_);
      number = *parse_json(number->text) == 0 ? token("0") : number;
      return {number, meaning(number, datatype, "")};
    }
    const Term literal = terms_.typed_literal();
    datatype = literal.datatype.empty() ? kXsd + "string" : literal.datatype;
    return {string(literal.value), literal};
  }

  Value value_object(const Place& place) {
    Value value{scalar()};
    Members members;
    if (terms_.risk(Focus::values, "JSON literals", 25)) {
      value.tree = draw_json(terms_);
      value.term = oracle::json_literal(*parse_json(write(value.tree)));
      members.emplace_back(keyword(place, "@type"), string("@json"));
    } else if (draw_.chance(40)) {
      std::string datatype;
      value = typed_scalar(datatype);
      const Tree type = string(contexts_.vocabulary_item(place.scope, Term::iri(datatype)));
      members.emplace_back(keyword(place, "@type"), type);
    } else if (draw_.chance(40) && value.tree->text.starts_with('"')) {
      const std::string language = terms_.language();
      value.term = meaning(value.tree, "", language);
      members.emplace_back(keyword(place, "@language"), string(language));
    } else {
      value.term = meaning(value.tree, "", "");
    }
    members.emplace(members.begin(), keyword(place, "@value"), value.tree);
    if (construct("@index", 15)) {
      members.emplace_back(keyword(place, "@index"), string("i"));
    }
    return {object(members), value.term};
  }

  // A value of a term with no coercion.
  Value any_value(const Place& place) {
    const Place inner{place.scope.nested(), place.graph, place.depth + 1};
    if (construct("lists", 20) && place.depth < kDepthMax) {
      const Value items = list(inner, false);
      return {object({{keyword(inner, "@list"), items.tree}}), items.term};
    }
    const bool literals = terms_.focus() == Focus::strings || terms_.focus() == Focus::values;
    const std::size_t kind = literals ? draw_.weighted({8, 8, 1, 1}) : draw_.weighted({2, 1, 2, 3});
    if (kind == 0) {
      const Tree tree = scalar();
      return {tree, meaning(tree, "", place.scope.innermost().language)};
    }
    if (kind == 1) {
      return value_object(place);
    }
    if (kind == 2 || place.depth >= kDepthMax) {
      const Value id = reference(place);
      return {object({{keyword(place, "@id"), id.tree}}), id.term};
    }
    return node(place, {});
  }

  // Under a list container an inner array is a list too.
  Value list(const Place& place, bool nests_arrays) {
    std::vector<Term> items;
    Value result{array(), Term::iri(kRdf + "nil")};
    draw_.repeat(0, 3, [&] {
      const bool nested =
          construct("arrays in lists", 30) && nests_arrays && place.depth < kDepthMax;
      const Value item =
          nested ? list({place.scope, place.graph, place.depth + 1}, true) : any_value(place);
      result.tree->push(item.tree);
      items.push_back(item.term);
    });
    for (; !items.empty(); items.pop_back()) {
      const Term cell = fresh_node();
      quads_.push_back({cell, Term::iri(kRdf + "first"), items.back(), place.graph});
      quads_.push_back({cell, Term::iri(kRdf + "rest"), result.term, place.graph});
      result.term = cell;
    }
    return result;
  }

  Tree stated(const Slot& slot, const Value& value) {
    state(slot, value.term);
    return value.tree;
  }

  // Adds the slot's property under a new term.
  void add_term(const Slot& slot, Members definition, const Tree& value) {
    slot.entries->add(
        contexts_.define(slot.place.scope, slot.predicate.value, std::move(definition)), value);
  }

  void property(const Slot& slot) {
    // How a context that does not propagate meets maps and scoped contexts is left to the vectors.
    const bool deep = slot.place.depth < kDepthMax && slot.place.scope.innermost().propagates;
    const auto uses = [&](std::string_view name, unsigned percent) {
      return construct(name, percent) && deep;
    };
    if (contexts_.spelling("coercion", 30)) {
      coerced(slot);
    } else if (contexts_.spelling("property-scoped contexts", 30) && deep) {
      Place inner = slot.place;
      const Tree context = contexts_.open_plain(inner.scope, true);
      add_term(slot, {{"@context", context}}, stated(slot, node(inner, {})));
    } else if (uses("list containers", 15)) {
      add_term(slot, {{"@container", string("@list")}}, stated(slot, list(slot.place, true)));
    } else if (uses("maps", 35)) {
      map(slot);
    } else if (uses("graph containers", 15)) {
      graph_container(slot);
    } else if (uses("reverse properties", 20) && reverse_count_++ == 0) {
      reversed(slot);
    } else if (uses("@nest", 15)) {
      const Tree nest = object();
      property({{slot.place.scope, slot.place.graph, slot.place.depth + 1},
                nest,
                slot.subject,
                slot.predicate});
      slot.entries->add(keyword(slot.place, "@nest"), nest);
    } else {
      Tree values = some([&] { return stated(slot, any_value(slot.place)); });
      values = uses("@set", 20) ? object({{keyword(slot.place, "@set"), values}}) : values;
      slot.entries->add(contexts_.vocabulary_item(slot.place.scope, slot.predicate), values);
    }
  }

  void coerced(const Slot& slot) {
    const Scope& scope = slot.place.scope;
    const std::size_t kind = draw_.below(5);
    if (kind == 0) {
      add_term(slot, {{"@type", string("@id")}},
               some([&] { return stated(slot, reference(slot.place)); }));
    } else if (kind == 1) {
      const Term value = terms_.node();
      add_term(slot, {{"@type", string("@vocab")}},
               stated(slot, {string(contexts_.vocabulary_item(scope, value)), value}));
    } else if (kind == 2) {
      std::string datatype;
      const Tree value = stated(slot, typed_scalar(datatype));
      add_term(slot, {{"@type", string(contexts_.identifier(scope, Term::iri(datatype)))}}, value);
    } else if (kind == 3) {
      const std::string language = draw_.chance(50) ? terms_.language() : "";
      const Tree value = scalar();
      add_term(slot, {{"@language", language.empty() ? token("null") : string(language)}},
               stated(slot, {value, meaning(value, "", language)}));
    } else {
      const Tree value = draw_json(terms_);
      add_term(slot, {{"@type", string("@json")}},
               stated(slot, {value, oracle::json_literal(*parse_json(write(value)))}));
    }
  }

  Tree container(const std::string& kind) {
    return construct("@set in containers", 30) ? array({string(kind), string("@set")})
                                               : string(kind);
  }

  void map(const Slot& slot) {
    const std::string kind = draw_.pick({"@language", "@index", "@id", "@type"});
    Members definition = {{"@container", container(kind)}};
    const bool by_property = construct("indexes by property", 50) && kind == "@index";
    if (by_property) {
      definition.emplace_back("@index", string("urn:index"));
    }
    const Tree entries = object();
    draw_.repeat(1, 2, [&] {
      const bool none = construct("@none", 30);
      const auto [key, value] = map_entry(slot.place, kind, by_property, none);
      entries->add(none ? keyword(slot.place, "@none") : key, stated(slot, value));
    });
    add_term(slot, definition, entries);
  }

  std::pair<std::string, Value> map_entry(const Place& place, const std::string& kind,
                                          bool by_property, bool none) {
    if (kind == "@language") {
      const std::string language = none ? "" : terms_.language();
      const Tree text = string(terms_.text());
      return {language, {text, meaning(text, "", language)}};
    }
    if (kind == "@id" && !none) {
      const Term self = terms_.node();
      return {contexts_.identifier(place.scope, self), node(place, {.self = self})};
    }
    // Two indexes for one node would be an error, so each of these is a new node.
    const Value value = node(place, {.self = fresh_node()});
    if (kind == "@type" && !none) {
      const Term type = terms_.node();
      quads_.push_back({value.term, Term::iri(kRdf + "type"), type, place.graph});
      return {contexts_.vocabulary_item(place.scope, type), value};
    }
    const std::string key = draw_.pick({"i", "j"});
    if (by_property && !none) {
      const Term index = meaning(string(key), "", place.scope.innermost().language);
      quads_.push_back({value.term, Term::iri("urn:index"), index, place.graph});
    }
    return {key, value};
  }

  void graph_container(const Slot& slot) {
    const std::string kind = draw_.pick({"", "@id", "@index"});
    const Term name = kind == "@id" ? terms_.node() : fresh_node();
    Tree value = node({slot.place.scope, name, slot.place.depth}, {}).tree;
    if (!kind.empty()) {
      value = draw_.chance(50) || value->members.size() > 1 ? object({{"@graph", value}}) : value;
      value = object({{kind == "@id" ? contexts_.identifier(slot.place.scope, name) : "i", value}});
    }
    const Tree kinds = kind.empty() ? container("@graph") : array({string("@graph"), string(kind)});
    add_term(slot, {{"@container", kinds}}, stated(slot, {value, name}));
  }

  void reversed(const Slot& slot) {
    const Tree subjects = some([&] {
      const Value subject = node(slot.place, {});
      quads_.push_back({subject.term, slot.predicate, slot.subject, slot.place.graph});
      return subject.tree;
    });
    const Scope& scope = slot.place.scope;
    if (draw_.chance(50)) {
      const Tree properties =
          object({{contexts_.vocabulary_item(scope, slot.predicate), subjects}});
      slot.entries->add(keyword(slot.place, "@reverse"), properties);
    } else {
      slot.entries->add(contexts_.define(scope, slot.predicate.value, {}, "@reverse"), subjects);
    }
  }

  Draw& draw_;
  Terms terms_;
  std::string base_;
  Contexts contexts_;
  oracle::Quads quads_;
  std::size_t fresh_count_ = 0;
  std::size_t reverse_count_ = 0;  // Two could collide, so a document has one at most.
};

}  // namespace

Json draw_document(Draw& draw, Focus focus) {
  return Author(draw, focus).document();
}

}  // namespace assay::conformance::jsonld_suite
