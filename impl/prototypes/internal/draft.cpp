#include "assay/prototypes/internal/draft.hpp"

#include <fmt/core.h>

#include "assay/base/iri.hpp"
#include "assay/base/text.hpp"

namespace assay::proto {

Failure Draft::syntax_error(std::string message) const {
  return fail(Errc::bad_syntax, std::move(message), line_);
}

Result<void> Draft::set_id(std::string_view iri) {
  expression_.line = line_;
  if (!intern_id(iri, expression_.id)) {
    return not_an_iri("id", iri);
  }
  return {};
}

Result<void> Draft::set_base(std::string_view iri, bool is_mutable) {
  expression_.base = {.line = line_ & INT32_MAX, .is_mutable = is_mutable};
  if (!intern_id(iri, expression_.base.target)) {
    return not_an_iri("base", iri);
  }
  if (is_mutable && expression_.base.target == kP0) {
    return syntax_error("a link to proto:P_0 cannot be mutable");
  }
  return {};
}

Result<void> Draft::add_change(Section section, std::string_view property, std::string_view value,
                               bool is_mutable) {
  Change change = {
      .value = {.target = kEveryValue, .line = line_ & INT32_MAX, .is_mutable = is_mutable}};
  if (!intern_property(property, change.property)) {
    return not_an_iri("property", property);
  }
  if (value == "*") {
    if (section == Section::add) {
      return syntax_error("'*' stands for every value, and can only be removed");
    }
  } else if (!intern_id(value, change.value.target)) {
    return not_an_iri("value", value);
  }
  if (is_mutable && (change.value.target == kEveryValue || change.value.target == kP0)) {
    return syntax_error(fmt::format("a link to {} cannot be mutable", quote(value)));
  }
  // An added P_0 is left to the consistency check, as a value that is not a member.
  if (section == Section::remove && change.value.target == kP0) {
    return syntax_error("proto:P_0 can only be a base, not a removed value");
  }
  (section == Section::add ? added_ : removed_).push_back(change);
  return {};
}

void Draft::finish_expression() {
  expression_.added = added_;
  expression_.removed = removed_;
  knowledge_base_.append(expression_);
  added_.clear();
  removed_.clear();
}

bool Draft::intern_id(std::string_view iri, Id& id) {
  const Id next = knowledge_base_.ids().size();
  id = knowledge_base_.intern_id(iri);
  return id != next || is_iri(iri);
}

bool Draft::intern_property(std::string_view iri, PropertyId& id) {
  const PropertyId next = knowledge_base_.properties().size();
  id = knowledge_base_.intern_property(iri);
  return id != next || (is_iri(iri) && iri != kP0Iri);
}

Failure Draft::not_an_iri(std::string_view role, std::string_view word) const {
  if (word == kP0Iri) {
    return syntax_error(fmt::format("proto:P_0 can only be a base, not a {}", role));
  }
  const bool has_scheme = word.find(':') != std::string_view::npos;
  return syntax_error(
      fmt::format("the {} {} is not an IRI{}", role, quote(word),
                  has_scheme ? " (RFC 3987)" : ": it needs a scheme, as in 'ex:name'"));
}

}  // namespace assay::proto
