// Sections 8.4 and 8.5 of JSON-LD 1.1 Processing Algorithms. Where the standard builds objects and
// then rewrites them, this first decides which blank nodes fold into lists and compound literals.

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <charconv>
#include <set>
#include <span>

#include "assay/rdf/jsonld/internal/documents.hpp"
#include "assay/rdf/jsonld/internal/lexical.hpp"
#include "assay/rdf/jsonld/jsonld.hpp"
#include "assay/rdf/vocabulary.hpp"

namespace assay::rdf::jsonld {
namespace {

// Section 8.5, step 2.4. An integer that a JSON reader might round stays a string.
Json native_value(std::string_view form, std::string_view datatype) {
  if (datatype == kXsdBoolean &&
      (form == "true" || form == "1" || form == "false" || form == "0")) {
    return form == "true" || form == "1";
  }
  const std::optional<double> number = parse_double(form);
  if (number && datatype == kXsdDouble) {
    return *number;
  }
  if (number && datatype == kXsdInteger && form.find_first_of(".eE") == std::string_view::npos &&
      std::abs(*number) < 0x1p53) {
    return static_cast<std::int64_t>(*number);
  }
  return nullptr;
}

// Section 8.5, step 2.5.3. False unless the datatype names a direction and, if any, a language.
bool add_i18n_entries(std::string_view datatype, Json& value) {
  if (!datatype.starts_with(kI18nNamespace) ||
      !(datatype.ends_with("_ltr") || datatype.ends_with("_rtl"))) {
    return false;
  }
  const std::size_t mark = datatype.rfind('_');
  if (mark > kI18nNamespace.size()) {
    value["@language"] = datatype.substr(kI18nNamespace.size(), mark - kI18nNamespace.size());
  }
  value["@direction"] = datatype.substr(mark + 1);
  return true;
}

// What is known of a blank node.
struct Node {
  std::vector<const Quad*> description;
  const Quad* reference = nullptr;  // The quad of which it is the object.
  // It can lose its label only if it has one reference, and all is said of it in that graph.
  bool needs_label = false;
  enum class Role { node, list_cell, compound_literal } role = Role::node;
};

class Serializer {
 public:
  Serializer(Dataset dataset, const Options& options)
      : dataset_(std::move(dataset)), options_(options) {
    dataset_.remove_duplicates();
  }

  Result<Json> serialize() {
    index_blank_nodes();
    find_lists();
    find_compound_literals();
    // Node objects by graph and then by identifier.
    std::map<std::string, std::map<std::string, Json>> graphs;
    for (const Quad& quad : dataset_.quads()) {
      if (role_of(quad.subject) == Node::Role::node) {
        ASSAY_TRY(add_entry(graphs[id_of(quad.graph)][id_of(quad.subject)], quad));
      }
    }
    std::map<std::string, Json>& top = graphs[""];
    for (auto& [name, nodes] : graphs) {
      if (!name.empty()) {
        top[name]["@graph"] = node_array(nodes);
      }
    }
    return node_array(top);
  }

 private:
  static Json node_array(std::map<std::string, Json>& nodes) {
    Json array = Json::array();
    for (auto& [id, node] : nodes) {
      node["@id"] = id;
      array.push_back(std::move(node));
    }
    return array;
  }

  std::string id_of(Term term) const {
    const TermView view = dataset_.view(term);
    return std::string(view.is_iri() ? view.iri() : view.text());
  }

  bool is(Term term, std::string_view iri) const {
    return dataset_.view(term).is_iri() && dataset_.view(term).iri() == iri;
  }

  Node* blank_node(Term term) { return dataset_.view(term).is_blank() ? &nodes_[term] : nullptr; }

  Node::Role role_of(Term term) {
    const Node* node = blank_node(term);
    return node != nullptr ? node->role : Node::Role::node;
  }

  // The object of the first quad of `node` with this predicate.
  std::optional<Term> value_of(const Node& node, std::string_view predicate) const {
    for (const Quad* quad : node.description) {
      if (is(quad->predicate, predicate)) {
        return quad->object;
      }
    }
    return std::nullopt;
  }

  bool is_type_entry(const Quad& quad) const {
    return !options_.use_rdf_type && is(quad.predicate, kRdfType) &&
           !dataset_.view(quad.object).is_literal();
  }

  // Step 5.7. The standard's "referenced once" overlooks a node's uses as a type, as a graph name
  // and as a subject in another graph, and so would lose them.
  void index_blank_nodes() {
    for (const Quad& quad : dataset_.quads()) {
      if (Node* subject = blank_node(quad.subject)) {
        subject->description.push_back(&quad);
      }
      if (Node* object = blank_node(quad.object)) {
        object->needs_label = object->needs_label || object->reference || is_type_entry(quad);
        object->reference = &quad;
      }
      for (const Term term : {quad.predicate, quad.graph}) {
        if (Node* named = blank_node(term)) {
          named->needs_label = true;
        }
      }
    }
    for (auto& [term, node] : nodes_) {
      for (const Quad* quad : node.description) {
        node.needs_label =
            node.needs_label || !node.reference || quad->graph != node.reference->graph;
      }
    }
  }

  // Step 6.4.3.
  bool is_list_cell(const Node& node) const {
    const std::optional<Term> type = value_of(node, kRdfType);
    const bool is_typed = type && is(*type, kRdfList) && !options_.use_rdf_type;
    return !node.needs_label && node.description.size() == (is_typed ? 3 : 2) &&
           value_of(node, kRdfFirst) && value_of(node, kRdfRest);
  }

  // Step 6.4: walks back from each rdf:nil.
  void find_lists() {
    for (const Quad& end : dataset_.quads()) {
      for (const Quad* link = &end; is(end.object, kRdfNil) && is(link->predicate, kRdfRest);) {
        Node* cell = blank_node(link->subject);
        if (cell == nullptr || !is_list_cell(*cell)) {
          break;
        }
        cell->role = Node::Role::list_cell;
        link = cell->reference;
      }
    }
    unfold_lists_that_hold_themselves();
  }

  // No node object would lead to such a list, so folding it would lose it.
  void unfold_lists_that_hold_themselves() {
    std::set<const Node*> seen;
    for (auto& [term, start] : nodes_) {
      std::set<const Node*> path;
      Node* cell = &start;
      while (cell != nullptr && cell->role == Node::Role::list_cell && seen.insert(cell).second) {
        path.insert(cell);
        cell = blank_node(cell->reference->subject);
      }
      while (path.contains(cell) && cell->role == Node::Role::list_cell) {
        cell->role = Node::Role::node;
        cell = blank_node(cell->reference->subject);
      }
    }
  }

  // Step 6.1, for the nodes that say nothing more than a value object can.
  void find_compound_literals() {
    if (options_.rdf_direction != RdfDirection::compound_literal) {
      return;
    }
    for (auto& [term, node] : nodes_) {
      const auto has_literal = [this, &described = node](std::string_view predicate) {
        const std::optional<Term> value = value_of(described, predicate);
        return value && dataset_.view(*value).is_literal();
      };
      if (!node.needs_label && has_literal(kRdfDirection) && has_literal(kRdfValue) &&
          node.description.size() == (has_literal(kRdfLanguage) ? 3 : 2)) {
        node.role = Node::Role::compound_literal;
      }
    }
  }

  Result<void> add_entry(Json& node, const Quad& quad) {
    if (is_type_entry(quad)) {
      node["@type"].push_back(id_of(quad.object));
      return {};
    }
    ASSAY_ASSIGN(Json value, object_of(quad.object, 0));
    // Step 5.7.8: different literals may give the same native or JSON value.
    const bool may_repeat =
        has(value, "@value") && (!value["@value"].is_string() || has(value, "@type"));
    if (!may_repeat ||
        values_.emplace(quad.subject, quad.predicate, quad.graph, canonical_json(value)).second) {
      node[id_of(quad.predicate)].push_back(std::move(value));
    }
    return {};
  }

  Result<Json> object_of(Term term, std::size_t depth) {
    if (dataset_.view(term).is_literal()) {
      return value_object(dataset_.view(term));
    }
    if (role_of(term) == Node::Role::compound_literal) {
      return compound_value_object(nodes_[term]);
    }
    if (role_of(term) == Node::Role::list_cell || is(term, kRdfNil)) {
      return list_object(term, depth);
    }
    return map_of("@id", id_of(term));
  }

  Result<Json> list_object(Term cell, std::size_t depth) {
    if (depth >= options_.limits.nesting_depth_max) {
      return fail(Errc::limit_exceeded, fmt::format("lists are nested more than {} deep", depth));
    }
    Json items = Json::array();
    for (; !is(cell, kRdfNil); cell = *value_of(nodes_[cell], kRdfRest)) {
      ASSAY_ASSIGN(Json item, object_of(*value_of(nodes_[cell], kRdfFirst), depth + 1));
      items.push_back(std::move(item));
    }
    return map_of("@list", std::move(items));
  }

  // Step 6.1.6.
  Result<Json> compound_value_object(const Node& node) const {
    const auto form_of = [&](std::string_view predicate) {
      return dataset_.view(*value_of(node, predicate)).lexical_form();
    };
    Json value = map_of("@value", form_of(kRdfValue));
    if (value_of(node, kRdfLanguage)) {
      const std::string language = form_of(kRdfLanguage);
      if (!is_well_formed_language(language)) {
        return standard_error("invalid language-tagged string",
                              quote(language) + " is not a language tag");
      }
      value["@language"] = language;
    }
    const std::string direction = form_of(kRdfDirection);
    if (direction != "ltr" && direction != "rtl") {
      return standard_error("invalid base direction", quote(direction) + " is not 'ltr' or 'rtl'");
    }
    value["@direction"] = direction;
    return value;
  }

  // Section 8.5, step 2.
  Result<Json> value_object(TermView literal) const {
    const std::string form = literal.lexical_form();
    const std::string_view datatype = literal.datatype();
    if (Json native = options_.use_native_types ? native_value(form, datatype) : Json();
        !native.is_null()) {
      return map_of("@value", std::move(native));
    }
    Json value = map_of("@value", form);
    if (datatype == kRdfJson && options_.processing_mode != ProcessingMode::json_ld_1_0) {
      Result<Json> parsed = parse_json(form, options_.limits.nesting_depth_max);
      if (!parsed) {
        return standard_error("invalid JSON literal", quote(form) + ": " + parsed.error().message);
      }
      value["@value"] = std::move(*parsed);
      value["@type"] = "@json";
    } else if (!literal.language().empty()) {
      value["@language"] = literal.language();
    } else if (datatype != kXsdString && (options_.rdf_direction != RdfDirection::i18n_datatype ||
                                          !add_i18n_entries(datatype, value))) {
      value["@type"] = datatype;
    }
    return value;
  }

  Dataset dataset_;
  const Options& options_;
  std::map<Term, Node> nodes_;
  std::set<std::tuple<Term, Term, Term, std::string>> values_;
};

}  // namespace

Result<std::string> from_rdf(const Dataset& dataset, const Options& options) {
  ASSAY_ASSIGN(const Json document, Serializer(dataset, options).serialize());
  return indented_json(document);
}

}  // namespace assay::rdf::jsonld
