// Sections 7.2 and 8.1 to 8.3 of JSON-LD 1.1 Processing Algorithms. The standard gathers a node map
// and then reads triples off it. A dataset merges nodes and repeats by itself, so one walk of the
// expanded document gives the same triples.

#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cmath>

#include "assay/base/iri.hpp"
#include "assay/rdf/iri.hpp"
#include "assay/rdf/jsonld/internal/expansion.hpp"
#include "assay/rdf/jsonld/internal/lexical.hpp"
#include "assay/rdf/jsonld/jsonld.hpp"
#include "assay/rdf/vocabulary.hpp"

namespace assay::rdf::jsonld {
namespace {

// Nothing stands for what is not well-formed, and a quad that would hold it is left out.
using MaybeTerm = std::optional<Term>;

// Where a value is to be attached.
struct Slot {
  MaybeTerm subject;
  MaybeTerm predicate;
  MaybeTerm graph;

  // The graph for the triples that spell out a list or a compound literal: none if it is unused.
  MaybeTerm graph_if_used() const { return subject && predicate ? graph : std::nullopt; }
};

struct Literal {
  std::string form;
  std::string_view datatype;
};

std::string_view string_entry(const Json& map, std::string_view key) {
  const Json* value = find(map, key);
  return value != nullptr ? std::string_view(text_of(*value)) : "";
}

// Section 8.2, steps 8 to 12.
Literal literal_of(const Json& value, std::string_view datatype) {
  const auto typed = [&](std::string form, std::string_view native_type) {
    return Literal{std::move(form), datatype.empty() ? native_type : datatype};
  };
  if (datatype == "@json") {
    return {canonical_json(value), kRdfJson};
  }
  if (value.is_string()) {
    return typed(text_of(value), kXsdString);
  }
  if (value.is_boolean()) {
    return typed(value.dump(), kXsdBoolean);
  }
  const double number = value.get<double>();
  if (number != std::trunc(number) || std::abs(number) >= 1e21 || datatype == kXsdDouble) {
    return typed(canonical_double(number), kXsdDouble);
  }
  return typed(value.is_number_float() ? canonical_integer(number) : value.dump(), kXsdInteger);
}

class Converter {
 public:
  explicit Converter(Documents& documents) : documents_(documents), options_(documents.options()) {}

  Result<Dataset> convert(const Json& expanded) {
    ASSAY_TRY(add_nodes(expanded, kDefaultGraph));
    dataset_.remove_duplicates();
    return std::move(dataset_);
  }

 private:
  void add(const Slot& slot, MaybeTerm object) {
    if (slot.subject && slot.predicate && slot.graph && object) {
      dataset_.add({*slot.subject, *slot.predicate, *object, *slot.graph});
    }
  }

  MaybeTerm resource(const std::string& id) {
    const auto [entry, is_new] = resources_.try_emplace(id);
    if (!is_new) {
      return entry->second;
    }
    if (is_blank_identifier(id)) {
      entry->second = dataset_.fresh_blank();
    } else if (is_iri(id)) {
      entry->second = dataset_.iri(id);
    } else {
      documents_.note_dropped("IRI", id,
                              has_scheme(id) ? "it is malformed" : "it is relative, with no base");
    }
    return entry->second;
  }

  // An identifier that looked like a keyword has been expanded to null.
  MaybeTerm resource_if_string(const Json& id) {
    return id.is_string() ? resource(text_of(id)) : std::nullopt;
  }

  MaybeTerm predicate(const std::string& property) {
    if (is_blank_identifier(property) && !options_.produce_generalized_rdf) {
      documents_.note_dropped("property", property, "a predicate cannot be a blank node");
      return std::nullopt;
    }
    return resource(property);
  }

  Result<void> add_nodes(const Json& nodes, MaybeTerm graph) {
    for (const Json& node : Items(nodes)) {
      ASSAY_TRY(object_of(node, {.graph = graph}));
    }
    return {};
  }

  // Section 7.2, step 6.
  Result<MaybeTerm> add_node(const Json& node, MaybeTerm graph) {
    const Json* id = find(node, "@id");
    const MaybeTerm subject = id != nullptr ? resource_if_string(*id) : dataset_.fresh_blank();
    for (auto entry = node.begin(); entry != node.end(); ++entry) {
      if (is_keyword(entry.key())) {
        ASSAY_TRY(add_keyword_entry(subject, entry.key(), *entry, graph));
        continue;
      }
      const Slot slot{subject, predicate(entry.key()), graph};
      for (const Json& item : Items(*entry)) {
        ASSAY_ASSIGN(const MaybeTerm object, object_of(item, slot));
        add(slot, object);
      }
    }
    return subject;
  }

  Result<void> add_keyword_entry(MaybeTerm subject, std::string_view keyword, const Json& value,
                                 MaybeTerm graph) {
    if (keyword == "@graph" || keyword == "@included") {
      return add_nodes(value, keyword == "@graph" ? subject : graph);
    }
    if (keyword == "@reverse") {
      return add_reverse_map(subject, value, graph);
    }
    if (keyword == "@index" && subject && graph) {
      return check_index(*subject, text_of(value), *graph);
    }
    if (keyword == "@type") {
      for (const Json& type : Items(value)) {
        add({subject, dataset_.iri(kRdfType), graph}, resource_if_string(type));
      }
    }
    return {};
  }

  // Section 7.2, step 6.9.
  Result<void> add_reverse_map(MaybeTerm object, const Json& map, MaybeTerm graph) {
    for (auto entry = map.begin(); entry != map.end(); ++entry) {
      for (const Json& node : Items(*entry)) {
        ASSAY_ASSIGN(const MaybeTerm subject, add_node(node, graph));
        add({subject, predicate(entry.key()), graph}, object);
      }
    }
    return {};
  }

  // Section 7.2, step 6.8.
  Result<void> check_index(Term node, std::string_view index, Term graph) {
    const std::string_view first = indexes_.try_emplace({node, graph}, index).first->second;
    if (first == index) {
      return {};
    }
    return standard_error("conflicting indexes",
                          fmt::format("the node {} has both {} and {}", quote(dataset_.text(node)),
                                      quote(first), quote(index)));
  }

  // Section 8.2.
  Result<MaybeTerm> object_of(const Json& item, const Slot& slot) {
    if (has(item, "@value")) {
      return literal_object(item, slot);
    }
    if (const Json* list = find(item, "@list")) {
      return add_list(*list, slot);
    }
    return add_node(item, slot.graph);
  }

  // Section 8.3. The nodes in a list that is not used still have their own triples.
  Result<MaybeTerm> add_list(const Json& items, const Slot& slot) {
    const auto cell_before = [&](std::size_t index) -> MaybeTerm {
      if (!slot.graph_if_used()) {
        return std::nullopt;
      }
      return index < items.size() ? dataset_.fresh_blank() : dataset_.iri(kRdfNil);
    };
    const MaybeTerm head = cell_before(0);
    MaybeTerm cell = head;
    for (std::size_t index = 0; index < items.size(); ++index) {
      const Slot first{cell, dataset_.iri(kRdfFirst), slot.graph};
      ASSAY_ASSIGN(const MaybeTerm object, object_of(items[index], first));
      add(first, object);
      cell = cell_before(index + 1);
      add({first.subject, dataset_.iri(kRdfRest), slot.graph}, cell);
    }
    return head;
  }

  // Section 8.2, steps 4 to 15.
  MaybeTerm literal_object(const Json& item, const Slot& slot) {
    const std::string datatype(string_entry(item, "@type"));
    const std::string_view language = string_entry(item, "@language");
    if (!datatype.empty() && datatype != "@json" && !resource(datatype)) {
      return std::nullopt;
    }
    if (has(item, "@language") && !is_well_formed_language(language)) {
      documents_.note_dropped("strings in the language", language, "the tag is malformed");
      return std::nullopt;
    }
    const Literal literal = literal_of(*find(item, "@value"), datatype);
    const std::string_view direction = string_entry(item, "@direction");
    if (direction.empty() || options_.rdf_direction == RdfDirection::none) {
      return language.empty() ? dataset_.literal(literal.form, literal.datatype)
                              : dataset_.language_literal(literal.form, language);
    }
    if (options_.rdf_direction == RdfDirection::i18n_datatype) {
      return dataset_.literal(literal.form,
                              fmt::format("{}{}_{}", kI18nNamespace, language, direction));
    }
    return compound_literal(item, literal, slot);
  }

  // Section 8.2, step 13.3. The node map would hold equal values of one property only once.
  MaybeTerm compound_literal(const Json& item, const Literal& literal, const Slot& slot) {
    if (!slot.graph_if_used()) {
      return std::nullopt;
    }
    MaybeTerm& node = compounds_[{*slot.subject, *slot.predicate, *slot.graph, item.dump()}];
    node = node ? node : dataset_.fresh_blank();
    add({node, dataset_.iri(kRdfValue), slot.graph},
        dataset_.literal(literal.form, literal.datatype));
    for (const auto& [key, property] :
         {std::pair("@language", kRdfLanguage), std::pair("@direction", kRdfDirection)}) {
      if (has(item, key)) {
        add({node, dataset_.iri(property), slot.graph}, dataset_.literal(string_entry(item, key)));
      }
    }
    return node;
  }

  Documents& documents_;
  const Options& options_;
  Dataset dataset_;
  absl::flat_hash_map<std::string, MaybeTerm> resources_;
  std::map<std::pair<Term, Term>, std::string_view> indexes_;
  std::map<std::tuple<Term, Term, Term, std::string>, MaybeTerm> compounds_;
};

}  // namespace

Result<Dataset> to_rdf(std::string_view document, const Options& options) {
  Documents documents(options);
  ASSAY_ASSIGN(const Json expanded, expand_document(documents, document));
  return Converter(documents).convert(expanded);
}

}  // namespace assay::rdf::jsonld
