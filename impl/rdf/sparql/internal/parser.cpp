#include "assay/rdf/sparql/internal/parser.hpp"

#include <fmt/core.h>

#include <utility>

#include "assay/base/text.hpp"
#include "assay/rdf/iri.hpp"
#include "assay/rdf/sparql/internal/value.hpp"
#include "assay/rdf/vocabulary.hpp"

namespace assay::rdf::sparql::internal {

using Kind = Token::Kind;

Parser::Parser(std::string_view text, std::string_view base, const Limits& limits)
    : text_(text), limits_(limits), lexer_(text) {
  query_.base = base;
  take();
}

Parser::Nested::Nested(Parser& parser) : parser_(parser) {
  if (++parser.depth_ > parser.limits_.nesting_depth_max) {
    parser.refuse(Errc::limit_exceeded,
                  fmt::format("the query nests deeper than the limit of {}",
                              parser.limits_.nesting_depth_max),
                  parser.token_.offset);
  }
}

std::string Parser::take() {
  std::string value = std::move(token_.value);
  token_ = error_ ? Token{} : lexer_.next();
  if (is(Kind::invalid)) {
    refuse(Errc::bad_syntax, token_.value, token_.offset);
  }
  return value;
}

bool Parser::is(std::string_view word_or_symbol) const {
  return (is(Kind::word) || is(Kind::symbol)) && token_.value == word_or_symbol;
}

bool Parser::accept(std::string_view word_or_symbol) {
  if (!is(word_or_symbol)) {
    return false;
  }
  take();
  return true;
}

void Parser::expect(std::string_view word_or_symbol) {
  if (!accept(word_or_symbol)) {
    expected(quote(word_or_symbol));
  }
}

void Parser::expected(std::string_view what) {
  const std::string found = is(Kind::end) ? "the end of the query" : quote(token_.text);
  refuse(Errc::bad_syntax, fmt::format("expected {}, but found {}", what, found), token_.offset);
}

void Parser::refuse(Errc code, std::string message, std::size_t offset) {
  std::optional<Error>& kept = code == Errc::unsupported ? unsupported_ : error_;
  if (!kept) {
    const TextPosition position = position_of(text_, offset);
    kept = Error{code, std::move(message), position.line, position.column};
  }
  if (error_) {
    token_ = {};
  }
}

void Parser::count_part() {
  if (++part_count_ > limits_.parts_max) {
    refuse(Errc::limit_exceeded,
           fmt::format("the query has more than the limit of {} patterns, operators and variables; "
                       "put long lists in VALUES or IN",
                       limits_.parts_max),
           token_.offset);
  }
}

bool Parser::is_number() const {
  return is(Kind::integer) || is(Kind::decimal) || is(Kind::floating);
}

bool Parser::is_constant() const {
  return is_iri() || is_number() || is(Kind::string) || is("TRUE") || is("FALSE");
}

std::string Parser::iri() {
  if (!is_iri()) {
    expected("an IRI");
    return {};
  }
  const std::size_t offset = token_.offset;
  const bool is_prefixed = is(Kind::prefixed_name);
  std::string text = take();
  if (is_prefixed) {
    const std::string prefix = text.substr(0, text.find(':'));
    const auto declared = query_.prefixes.find(prefix);
    if (declared == query_.prefixes.end()) {
      refuse(Errc::bad_syntax,
             fmt::format("the prefix {} is not declared; add a PREFIX line", quote(prefix + ':')),
             offset);
      return {};
    }
    text.replace(0, prefix.size() + 1, declared->second);
  } else if (!has_scheme(text)) {
    if (query_.base.empty()) {
      refuse(
          Errc::bad_syntax,
          fmt::format("the IRI {} is relative; write it in full or add a BASE line", quote(text)),
          offset);
    }
    text = resolve_iri(query_.base, text);
  }
  // A long prefix that is used often would make a short query huge.
  constexpr std::size_t kExpansionMax = 32;
  constant_bytes_ += text.size();
  if (constant_bytes_ / kExpansionMax > limits_.query_max_bytes) {
    refuse(Errc::limit_exceeded, "the query is too long once its IRIs are written in full", offset);
  }
  return text;
}

Slot Parser::constant(std::string_view spelling) {
  return {false, index_of(query_.constants.intern(spelling))};
}

Slot Parser::iri_constant(std::string_view iri) {
  return constant(spell_iri(iri));
}

Slot Parser::constant() {
  if (is_iri()) {
    return iri_constant(iri());
  }
  if (is("TRUE") || is("FALSE")) {
    return constant(spell_literal(take() == "TRUE" ? "true" : "false", kXsdBoolean));
  }
  if (is_number()) {
    const std::string_view inexact = is(Kind::decimal) ? kXsdDecimal : kXsdDouble;
    const std::string_view datatype = is(Kind::integer) ? kXsdInteger : inexact;
    return constant(spell_literal(take(), datatype));
  }
  if (!is(Kind::string)) {
    expected("an IRI or a literal");
    return {};
  }
  const std::string text = take();
  if (is(Kind::language)) {
    return constant(spell_literal(text, kXsdString) + '@' + take());
  }
  return constant(accept("^^") ? spell_literal(text, iri()) : spell_literal(text, kXsdString));
}

Variable Parser::new_variable(std::string name) {
  count_part();
  query_.names.push_back(std::move(name));
  return static_cast<Variable>(query_.names.size() - 1);
}

Variable Parser::variable() {
  if (!is(Kind::variable)) {
    expected("a variable");
    return new_variable();
  }
  const auto [entry, is_new] = variables_.try_emplace(take());
  if (is_new) {
    entry->second = new_variable(entry->first);
  }
  return entry->second;
}

Slot Parser::variable_or_iri() {
  return is(Kind::variable) ? Slot{true, variable()} : iri_constant(iri());
}

}  // namespace assay::rdf::sparql::internal
