// Graph patterns, triples and property paths (section 18.2.2).
#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <utility>

#include "assay/base/text.hpp"
#include "assay/rdf/sparql/internal/functions.hpp"
#include "assay/rdf/sparql/internal/parser.hpp"
#include "assay/rdf/vocabulary.hpp"

namespace assay::rdf::sparql::internal {
namespace {

using Kind = Token::Kind;

Path around(Path::Kind kind, Path inner) {
  Path path{.kind = kind};
  path.parts.push_back(std::move(inner));
  return path;
}

Path simplified(Path list) {
  if (list.parts.size() == 1) {
    return std::move(list.parts[0]);
  }
  return list;
}

std::size_t size_of(const Path& path) {
  std::size_t size = 1;
  for (const Path& part : path.parts) {
    size += size_of(part);
  }
  return size;
}

}  // namespace

Pattern Parser::group() {
  Group group = unfiltered_group();
  for (Expression& condition : group.filters) {
    apply_filter(group.pattern, std::move(condition));
  }
  return std::move(group.pattern);
}

// FILTER(?x = <iri>) also gives the join a place to start.
void Parser::apply_filter(Pattern& pattern, Expression condition) const {
  if (condition.function == find_function("=")) {
    const Expression& left = condition.arguments[0];
    const Expression& right = condition.arguments[1];
    const bool are_terms = left.kind == Expression::Kind::term && right.kind == left.kind;
    if (are_terms && left.slot.is_variable && has(pattern.certain, left.slot.index) &&
        !right.slot.is_variable &&
        query_.constants.spelling(Term{right.slot.index}).starts_with('<')) {
      join_into(pattern, make_values({left.slot.index}, {right.slot}, 1));
      return;
    }
  }
  filter(pattern, std::move(condition));
}

Parser::Group Parser::unfiltered_group() {
  const Nested nested(*this);
  count_part();
  expect("{");
  Group group;
  if (is("SELECT")) {
    Selection selection = select_clause();
    group.pattern = finish_select(std::move(selection), where_clause());
    expect("}");
    return group;
  }
  block_ = ++block_count_;
  for (bool may_be_triples = true; !is("}") && !is(Kind::end);) {
    if (group_element(group)) {
      accept(".");
      may_be_triples = true;
    } else if (may_be_triples) {
      Triples triples{.allows_paths = true};
      same_subject(triples);
      join_triples(group.pattern, std::move(triples));
      may_be_triples = accept(".");
    } else {
      expected("'.' or '}'");
    }
  }
  expect("}");
  return group;
}

bool Parser::group_element(Group& group) {
  const std::size_t offset = token_.offset;
  Pattern& pattern = group.pattern;
  if (accept("FILTER")) {
    count_part();
    group.filters.push_back(constraint());
    return true;
  }
  if (is("{")) {
    join_into(pattern, group_or_union());
  } else if (accept("OPTIONAL")) {
    Group right = unfiltered_group();
    pattern =
        make_left_join(std::move(pattern), std::move(right.pattern), std::move(right.filters));
  } else if (accept("MINUS")) {
    pattern = make_minus(std::move(pattern), this->group());
  } else if (accept("GRAPH")) {
    const Slot name = variable_or_iri();
    join_into(pattern, make_graph(name, this->group()));
  } else if (accept("VALUES")) {
    join_into(pattern, data_block());
  } else if (accept("BIND")) {
    expect("(");
    Expression value = expression();
    expect("AS");
    bind(pattern, variable(), std::move(value), offset);
    expect(")");
  } else if (accept("SERVICE")) {
    refuse(Errc::unsupported, "SERVICE (federated query) is not supported", offset);
    accept("SILENT");
    variable_or_iri();
    join_into(pattern, this->group());
  } else {
    return false;
  }
  block_ = ++block_count_;
  return true;
}

Pattern Parser::group_or_union() {
  std::vector<Pattern> parts;
  do {
    parts.push_back(group());
  } while (accept("UNION"));
  return parts.size() == 1 ? std::move(parts[0]) : make_union(std::move(parts));
}

Pattern Parser::data_block() {
  count_part();
  std::vector<Variable> columns;
  const bool is_bracketed = accept("(");
  while (is_bracketed ? is(Kind::variable) : columns.empty()) {
    const std::size_t offset = token_.offset;
    const Variable column = variable();
    if (std::find(columns.begin(), columns.end(), column) != columns.end()) {
      refuse(Errc::bad_syntax, "this variable is listed twice", offset);
    }
    columns.push_back(column);
  }
  const auto bracket = [&](std::string_view symbol) {
    if (is_bracketed) {
      expect(symbol);
    }
  };
  bracket(")");
  expect("{");
  std::vector<std::optional<Slot>> cells;
  std::size_t row_count = 0;
  for (; !is("}") && !is(Kind::end); ++row_count) {
    bracket("(");
    for (std::size_t column = 0; column < columns.size(); ++column) {
      cells.push_back(accept("UNDEF") ? std::nullopt : std::optional(constant()));
    }
    bracket(")");
  }
  expect("}");
  return make_values(std::move(columns), std::move(cells), row_count);
}

void Parser::join_triples(Pattern& pattern, Triples triples) {
  for (Triple& triple : triples.plain) {
    count_part();
    if (error_) {
      return;
    }
    triple.object = in_any_case(triple.object, pattern);
    join_into(pattern, make_triple(triple));
  }
  for (Pattern& path : triples.paths) {
    join_into(pattern, std::move(path));
  }
}

// Language tags are stored as they were written but compare without regard to case, so a pattern
// looks for each usual way to write its tag.
Slot Parser::in_any_case(Slot object, Pattern& pattern) {
  const TermView term(object.is_variable ? "" : query_.constants.spelling(Term{object.index}));
  if (!term.is_literal() || term.language().empty()) {
    return object;
  }
  const std::string lower = absl::AsciiStrToLower(std::string(term.language()));
  // RFC 5646, section 2.1.1: as in zh-Hant-TW.
  std::string conventional = lower;
  for (std::size_t dash = 0; (dash = lower.find('-', dash)) != std::string::npos;) {
    ++dash;
    const std::size_t length = std::min(lower.find('-', dash), lower.size()) - dash;
    const std::size_t capitals = length == 2 ? 2 : static_cast<std::size_t>(length == 4);
    conventional.replace(dash, capitals, absl::AsciiStrToUpper(lower.substr(dash, capitals)));
  }
  std::vector<std::optional<Slot>> spellings = {object};
  for (const std::string& tag : {lower, conventional, absl::AsciiStrToUpper(lower)}) {
    const Slot spelling = constant(fmt::format("{}@{}", term.quoted(), tag));
    if (std::find(spellings.begin(), spellings.end(), spelling) == spellings.end()) {
      spellings.emplace_back(spelling);
    }
  }
  const Variable found = new_variable();
  join_into(pattern, make_values({found}, spellings, spellings.size()));
  return {true, found};
}

std::vector<Triple> Parser::triples_template() {
  expect("{");
  Triples triples;
  while (!is("}") && !is(Kind::end)) {
    same_subject(triples);
    if (!accept(".")) {
      break;
    }
  }
  expect("}");
  return std::move(triples.plain);
}

void Parser::same_subject(Triples& out) {
  bool has_triples = false;
  const Slot subject = node(out, &has_triples);
  if (!has_triples || is_verb()) {
    property_list(subject, out);
  }
}

bool Parser::is_verb() const {
  return is(Kind::variable) || is_iri() || token_.text == "a" || is("^") || is("!") || is("(");
}

void Parser::property_list(Slot subject, Triples& out) {
  for (bool has_more = true; has_more;) {
    Path verb;
    if (is(Kind::variable)) {
      verb.predicate = {true, variable()};
    } else {
      verb = out.allows_paths ? path() : link();
    }
    do {
      add_path(subject, verb, node(out), out);
    } while (accept(","));
    has_more = false;
    while (accept(";")) {
      has_more = is_verb();
    }
  }
}

Slot Parser::node(Triples& out, bool* has_triples) {
  if (is(Kind::variable)) {
    return {true, variable()};
  }
  if (is(Kind::blank)) {
    return labelled_blank();
  }
  if (is_constant()) {
    return constant();
  }
  if (is("<") && text_.substr(token_.offset).starts_with("<<")) {
    refuse(Errc::bad_syntax, "triple terms (SPARQL 1.2) are not supported", token_.offset);
  }
  if (!is("[") && !is("(")) {
    expected("a variable, an IRI, a literal or a blank node");
    return {};
  }
  const Nested nested(*this);
  const bool is_collection = take() == "(";
  if (has_triples != nullptr) {
    *has_triples = !is(is_collection ? ")" : "]");
  }
  if (is_collection) {
    return collection(out);
  }
  const Slot blank{true, new_variable()};
  if (!is("]")) {
    property_list(blank, out);
  }
  expect("]");
  return blank;
}

Slot Parser::labelled_blank() {
  const std::size_t offset = token_.offset;
  const auto [entry, is_new] = labels_.try_emplace(take());
  if (is_new) {
    entry->second = {new_variable(), block_};
  } else if (entry->second.block != block_) {
    refuse(Errc::bad_syntax,
           fmt::format("the blank node {} is used in another basic graph pattern; use a variable",
                       quote("_:" + entry->first)),
           offset);
  }
  return {true, entry->second.variable};
}

Slot Parser::collection(Triples& out) {
  const auto next_cell = [this] {
    return accept(")") || is(Kind::end) ? iri_constant(kRdfNil) : Slot{true, new_variable()};
  };
  const Slot head = next_cell();
  for (Slot cell = head; cell.is_variable;) {
    const Slot member = node(out);
    const Slot rest = next_cell();
    out.plain.push_back({cell, iri_constant(kRdfFirst), member});
    out.plain.push_back({cell, iri_constant(kRdfRest), rest});
    cell = rest;
  }
  return head;
}

// Section 18.2.2.4.
void Parser::add_path(Slot subject, const Path& path, Slot object, Triples& out) {
  if (error_) {
    return;
  }
  if (path.kind == Path::Kind::link) {
    out.plain.push_back({subject, path.predicate, object});
  } else if (path.kind == Path::Kind::inverse) {
    add_path(object, path.parts[0], subject, out);
  } else if (path.kind == Path::Kind::sequence) {
    for (const Path& step : path.parts) {
      const Slot reached = &step == &path.parts.back() ? object : Slot{true, new_variable()};
      add_path(subject, step, reached, out);
      subject = reached;
    }
  } else {
    // Each use of a path takes its own frames.
    part_count_ += size_of(path);
    count_part();
    out.paths.push_back(make_path(subject, path, object));
  }
}

Path Parser::path() {
  const Nested nested(*this);
  Path either{.kind = Path::Kind::either};
  do {
    either.parts.push_back(path_sequence());
  } while (accept("|"));
  return simplified(std::move(either));
}

Path Parser::path_sequence() {
  Path sequence{.kind = Path::Kind::sequence};
  do {
    sequence.parts.push_back(accept("^") ? around(Path::Kind::inverse, path_element())
                                         : path_element());
  } while (accept("/"));
  return simplified(std::move(sequence));
}

Path Parser::path_element() {
  Path primary;
  if (accept("(")) {
    primary = path();
    expect(")");
  } else {
    primary = accept("!") ? negated_set() : link();
  }
  if (accept("*")) {
    return around(Path::Kind::any_count, std::move(primary));
  }
  if (accept("+")) {
    return around(Path::Kind::some, std::move(primary));
  }
  if (accept("?")) {
    return around(Path::Kind::optional, std::move(primary));
  }
  return primary;
}

Path Parser::negated_set() {
  Path forward{.kind = Path::Kind::other_than};
  Path backward = forward;
  const bool is_bracketed = accept("(");
  if (!is_bracketed || !is(")")) {
    do {
      Path& side = accept("^") ? backward : forward;
      side.parts.push_back(link());
    } while (is_bracketed && accept("|"));
  }
  if (is_bracketed) {
    expect(")");
  }
  if (backward.parts.empty()) {
    return forward;
  }
  Path either = around(Path::Kind::either, around(Path::Kind::inverse, std::move(backward)));
  if (!forward.parts.empty()) {
    either.parts.push_back(std::move(forward));
  }
  return either;
}

Path Parser::link() {
  // The one keyword whose case matters.
  if (token_.text == "a") {
    take();
    return {.predicate = iri_constant(kRdfType)};
  }
  if (!is_iri()) {
    expected("a predicate");
  }
  return {.predicate = iri_constant(iri())};
}

}  // namespace assay::rdf::sparql::internal
