#include "assay/prototypes/internal/other_mappings.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <set>

#include "assay/base/iri.hpp"
#include "assay/prototypes/fixpoint.hpp"
#include "assay/prototypes/internal/object_reader.hpp"

namespace assay::proto {
namespace {

using Json = nlohmann::json;

// These throw on JSON of another shape.
std::string iri_from(std::string text) {
  return is_iri(text) ? std::move(text) : throw std::invalid_argument("not an IRI");
}

std::vector<LinkedChange> changes_from(const Json& object, bool may_be_all) {
  std::vector<LinkedChange> changes;
  for (const auto& [property, paths] : object.get_ref<const Json::object_t&>()) {
    LinkedChange& change = changes.emplace_back(LinkedChange{iri_from(property)});
    for (const Json& path : paths.get_ref<const Json::array_t&>()) {
      change.values.push_back(parse_path(path.get_ref<const std::string&>()).value());
    }
    if (change.values.empty() && !may_be_all) {
      throw std::invalid_argument("no values");
    }
  }
  return changes;
}

LinkedExpression expression_from(const Json& object) {
  return {.iri = iri_from(object.at("id")),
          .base = parse_path(object.at("base").get_ref<const std::string&>()).value(),
          .added = changes_from(object.at("add"), false),
          .removed = changes_from(object.at("remove"), true)};
}

}  // namespace

std::optional<Mapping> parse_mapping(std::string_view name) {
  const auto* found = std::ranges::find(kMappingNames, name);
  return found == kMappingNames.end()
             ? std::nullopt
             : std::optional(static_cast<Mapping>(found - kMappingNames.begin()));
}

Result<KnowledgeBase> flattened(const KnowledgeBase& knowledge_base) {
  ASSAY_ASSIGN(const Fixpoint prototypes, fixpoint(knowledge_base));
  KnowledgeBase flat(KnowledgeBase::Origin::unmarked_text);
  for (Id id = 1; id < knowledge_base.ids().size(); ++id) {
    flat.intern_id(knowledge_base.ids()[id]);
  }
  for (PropertyId property = 0; property < knowledge_base.properties().size(); ++property) {
    flat.intern_property(knowledge_base.properties()[property]);
  }
  std::vector<Change> added;
  for (std::size_t index = 0; index < knowledge_base.size(); ++index) {
    added.clear();
    for (const Fact fact : prototypes[index]) {
      added.push_back({.property = fact.property, .value = {.target = fact.value}});
    }
    flat.append({.id = knowledge_base[index].id, .added = added});
  }
  return flat;
}

const std::string& JsonForms::light(Index index) {
  const auto path_text = [&](Link link) {
    return to_string(path_of_(lineage_.index_of[link.target], link.is_mutable));
  };
  const auto changes_of = [&](std::span<const Change> changes) {
    std::map<std::string, std::set<std::string>> paths;
    for (const auto& [property, value] : changes) {
      // Removing what nothing defines does nothing.
      if (value.target != kEveryValue && lineage_.index_of[value.target] != kNoIndex) {
        paths[std::string(base_.properties()[property])].insert(path_text(value));
      }
    }
    for (const auto& [property, value] : changes) {
      if (value.target == kEveryValue) {
        paths[std::string(base_.properties()[property])].clear();
      }
    }
    return paths;
  };
  const Expression expression = base_[index];
  const bool has_base = expression.base.target != kP0;
  const Json form = {{"id", base_.iri(expression.id)},
                     {"base", has_base ? path_text(expression.base) : std::string(kP0Iri)},
                     {"add", changes_of(expression.added)},
                     {"remove", changes_of(expression.removed)}};
  return light_[index] = form.dump();
}

std::string JsonForms::single(Index index) {
  std::map<std::string, Index> reached;  // By path, so that equal content gives equal text.
  std::vector<Index> pending = {index};
  std::size_t bytes = 0;
  const auto reach = [&](Link link) {
    const Index target = link.target == kEveryValue ? kNoIndex : lineage_.index_of[link.target];
    if (target != kNoIndex && !link.is_mutable &&
        reached.emplace(to_string(path_of_(target, false)), target).second) {
      pending.push_back(target);
      bytes += light_[target].size();
    }
  };
  while (!pending.empty() && bytes <= ipfs::kBlockMaxBytes) {
    const Expression expression = base_[pending.back()];
    pending.pop_back();
    reach(expression.base);
    std::ranges::for_each(expression.added, reach, &Change::value);
    std::ranges::for_each(expression.removed, reach, &Change::value);
  }
  std::string embedded;
  for (const auto& [path, target] : reached) {
    embedded += fmt::format(R"({}"{}":{})", embedded.empty() ? "" : ",", path, light_[target]);
  }
  return fmt::format(R"({{"embedded":{{{}}},"expression":{}}})", embedded, light(index));
}

std::optional<JsonExpressions> parse_json_form(ByteView data) {
  try {
    const Json form = Json::parse(data);
    if (!form.contains("embedded")) {
      return JsonExpressions{expression_from(form)};
    }
    JsonExpressions all = {expression_from(form.at("expression"))};
    for (const auto& [path, other] : form.at("embedded").get_ref<const Json::object_t&>()) {
      all.embedded.emplace(parse_immutable_path(path).value(), expression_from(other));
    }
    return all;
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

std::vector<Path> links_in_json_form(ByteView data) {
  const std::optional<JsonExpressions> form = parse_json_form(data);
  if (!form) {
    return {};
  }
  std::vector<Path> paths = {form->own.base};
  for (const auto* changes : {&form->own.added, &form->own.removed}) {
    for (const LinkedChange& change : *changes) {
      paths.insert(paths.end(), change.values.begin(), change.values.end());
    }
  }
  return paths;
}

Result<LinkedExpression> ExpressionReader::expression(const ipfs::Cid& cid) {
  if (cid == p0_cid()) {
    return LinkedExpression{std::string(kP0Iri)};
  }
  if (mapping_ == Mapping::standard) {
    return get_expression(blocks_, cid);
  }
  if (mapping_ == Mapping::fixpoints) {
    return get_stored_prototype(blocks_, cid);
  }
  if (const auto known = embedded_.find(cid); known != embedded_.end()) {
    return known->second;
  }
  ObjectReader reader(blocks_);
  ASSAY_ASSIGN(const ipfs::DagPbView* node, reader.load(cid, "an expression"));
  std::optional<JsonExpressions> parsed = parse_json_form(node->data.value_or(""));
  if (!parsed) {
    return reader.malformed("its data is not an expression in JSON");
  }
  embedded_.merge(parsed->embedded);
  return std::move(parsed->own);
}

Result<std::string> ExpressionReader::label(const ipfs::Cid& cid) {
  if (mapping_ == Mapping::standard) {
    return get_label(blocks_, cid);
  }
  if (mapping_ == Mapping::fixpoints) {
    ASSAY_ASSIGN(const std::string_view iri, ObjectReader(blocks_).label(cid));
    return std::string(iri);
  }
  ASSAY_ASSIGN(LinkedExpression read, expression(cid));
  return std::move(read.iri);
}

}  // namespace assay::proto
