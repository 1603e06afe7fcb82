#include "conformance/oracles/rdf_reader.hpp"

#include <algorithm>
#include <cctype>
#include <cstddef>
#include <optional>
#include <utility>

#include "assay/base/text.hpp"
#include "conformance/oracles/rdf_terminals.hpp"

namespace assay::conformance::oracle {
namespace {

// An adapter's reply must not be able to overflow the stack.
constexpr std::size_t kNestingDepthMax = 1000;

std::size_t scheme_length(const std::string& iri) {
  const auto end = std::find_if_not(iri.begin(), iri.end(), [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '+' || c == '-' || c == '.';
  });
  const bool found =
      end != iri.end() && *end == ':' && std::isalpha(static_cast<unsigned char>(iri[0])) != 0;
  return found ? end - iri.begin() + 1 : 0;
}

// Each part keeps its delimiter, so an absent part is empty.
struct IriParts {
  explicit IriParts(std::string rest) {
    const auto cut = [&](std::size_t length) {
      std::string head = rest.substr(0, length);
      rest.erase(0, length);
      return head;
    };
    scheme = cut(scheme_length(rest));
    authority = cut(rest.starts_with("//") ? rest.find_first_of("/?#", 2) : 0);
    path = cut(rest.find_first_of("?#"));
    query = cut(rest.find('#'));
    fragment = rest;
  }

  std::string scheme;
  std::string authority;
  std::string path;
  std::string query;
  std::string fragment;
};

// RFC 3986 section 5.2.4.
std::string remove_dot_segments(std::string input) {
  std::string output;
  while (!input.empty()) {
    if (input.starts_with("../") || input.starts_with("./")) {
      input.erase(0, input.find('/') + 1);
    } else if (input.starts_with("/./") || input == "/.") {
      input.replace(0, 3, "/");
    } else if (input.starts_with("/../") || input == "/..") {
      input.replace(0, 4, "/");
      output.erase(output.find('/') == std::string::npos ? 0 : output.rfind('/'));
    } else if (input == "." || input == "..") {
      input.clear();
    } else {
      output += input.substr(0, input.find('/', 1));
      input.erase(0, input.find('/', 1));
    }
  }
  return output;
}

class Reader {
 public:
  Reader(Syntax syntax, std::string_view text, const ReadOptions& options)
      : syntax_(syntax), options_(options), in_(text, options.productions), base_(options.base) {}

  Result<Quads> document() {
    for (in_.skip_space(true); in_.peek() != Terminals::kEnd; in_.skip_space(true)) {
      ASSAY_TRY(terse() ? statement() : line());
    }
    return name_fresh_nodes();
  }

 private:
  bool terse() const { return syntax_ == Syntax::turtle || syntax_ == Syntax::trig; }

  char32_t next() {
    in_.skip_space(terse());
    return in_.peek();
  }

  bool accept(std::u32string_view token) {
    next();
    return in_.accept(token);
  }

  Result<void> expect(std::u32string_view token, const char* otherwise) {
    if (!accept(token)) {
      return in_.flaw(otherwise);
    }
    return {};
  }

  Result<void> full_stop() { return expect(U".", "a statement that does not end with a dot"); }

  // Until name_fresh_nodes, these have labels that no text can hold.
  Term fresh_node() { return Term::blank(" " + std::to_string(fresh_count_++)); }

  Quads name_fresh_nodes() {
    if (fresh_count_ == 0) {
      return std::move(quads_);
    }
    const std::vector<std::string> used = blank_labels(quads_);
    std::string stem = "anon";
    while (std::any_of(used.begin(), used.end(), [&](auto& it) { return it.starts_with(stem); })) {
      stem += '_';
    }
    Labels labels;
    for (std::size_t i = 0; i < fresh_count_; ++i) {
      labels[" " + std::to_string(i)] = stem + std::to_string(i);
    }
    return relabel(std::move(quads_), labels);
  }

  Result<std::string> iriref() {
    if (next() != '<') {
      return in_.flaw("a directive without its IRI");
    }
    ASSAY_ASSIGN(std::string text, in_.iriref(options_.any_iri));
    if (scheme_length(text) > 0) {
      return text;
    }
    if (terse() && !base_.empty()) {
      in_.matched("IRIREF/relative");
      return resolve_reference(base_, text);
    }
    if (!options_.any_iri) {
      return in_.flaw("a relative IRI with no base");
    }
    return text;
  }

  Result<Term> iri(const char* otherwise) {
    if (next() == '<') {
      ASSAY_ASSIGN(std::string text, iriref());
      return Term::iri(std::move(text));
    }
    const std::optional<std::string> prefix = terse() ? in_.pname_ns() : std::nullopt;
    if (!prefix) {
      return in_.flaw(otherwise);
    }
    if (!prefixes_.contains(*prefix)) {
      return in_.flaw("a prefix that is not declared");
    }
    ASSAY_ASSIGN(const std::string local, in_.pn_local());
    return Term::iri(prefixes_[*prefix] + local);
  }

  Result<Term> iri_or_blank_node(const char* otherwise) {
    if (next() == '_') {
      ASSAY_ASSIGN(std::string label, in_.blank_node_label());
      return Term::blank(std::move(label));
    }
    if (terse() && in_.accept_anon()) {
      return fresh_node();
    }
    return iri(otherwise);
  }

  Result<Term> rdf_literal() {
    ASSAY_ASSIGN(std::string form, in_.string(terse()));
    if (next() == '@') {
      ASSAY_ASSIGN(std::string tag, in_.langtag());
      return Term::tagged(std::move(form), std::move(tag));
    }
    if (!accept(U"^^")) {
      return Term::literal(std::move(form));
    }
    in_.matched("literal/datatype");
    ASSAY_ASSIGN(const Term datatype, iri("a datatype that is not an IRI"));
    return Term::literal(std::move(form), datatype.value);
  }

  // N-Triples and N-Quads.
  Result<void> line() {
    Quad quad;
    ASSAY_ASSIGN(quad.subject, iri_or_blank_node(kBadSubject));
    ASSAY_ASSIGN(quad.predicate,
                 options_.generalized ? iri_or_blank_node(kBadPredicate) : iri(kBadPredicate));
    ASSAY_ASSIGN(quad.object, next() == '"' ? rdf_literal() : iri_or_blank_node(kBadObject));
    if (syntax_ == Syntax::nquads && (next() == '<' || next() == '_')) {
      in_.matched("graphLabel");
      ASSAY_ASSIGN(quad.graph, iri_or_blank_node(kBadGraph));
    }
    ASSAY_TRY(full_stop());
    if (next() != Terminals::kEnd && next() != '\n' && next() != '\r') {
      return in_.flaw("more text after a statement's dot");
    }
    in_.matched(next() == Terminals::kEnd ? "statement/last" : "EOL");
    quads_.push_back(std::move(quad));
    return {};
  }

  // Turtle and TriG from here on.
  Result<void> statement() {
    if (in_.peek() == '@') {
      // The longest match: "@prefix" and "@base" are spelled as language tags are.
      const Result<std::string> word = in_.langtag();
      if (!word || (*word != "prefix" && *word != "base")) {
        return in_.flaw("an unknown directive");
      }
      ASSAY_TRY(*word == "prefix" ? prefix("prefixID") : base("base"));
      return expect(U".", "a directive that does not end with a dot");
    }
    if (in_.accept_keyword(U"prefix", true)) {
      return prefix("sparqlPrefix");
    }
    if (in_.accept_keyword(U"base", true)) {
      return base("sparqlBase");
    }
    return syntax_ == Syntax::trig ? block() : triples_and_stop();
  }

  Result<void> prefix(const char* production) {
    in_.matched(production);
    next();
    const std::optional<std::string> name = in_.pname_ns();
    if (!name) {
      return in_.flaw("a malformed prefix in a directive");
    }
    ASSAY_ASSIGN(prefixes_[*name], iriref());
    return {};
  }

  Result<void> base(const char* production) {
    in_.matched(production);
    ASSAY_ASSIGN(base_, iriref());
    return {};
  }

  Result<void> block() {
    if (next() == '{') {
      in_.matched("block/wrappedGraph");
      return wrapped_graph({});
    }
    if (in_.accept_keyword(U"graph", true)) {
      in_.matched("block/GRAPH");
      ASSAY_ASSIGN(const Term name, iri_or_blank_node(kBadGraph));
      return wrapped_graph(name);
    }
    const bool anonymous = in_.accept_anon();
    if (!anonymous && (next() == '[' || next() == '(')) {
      in_.matched("triples2");
      return triples_and_stop();
    }
    ASSAY_ASSIGN(const Term first, anonymous ? fresh_node() : iri_or_blank_node(kBadSubject));
    if (next() == '{') {
      in_.matched("triplesOrGraph/wrappedGraph");
      return wrapped_graph(first);
    }
    in_.matched("triplesOrGraph/predicateObjectList");
    ASSAY_TRY(predicate_object_list(first));
    return full_stop();
  }

  Result<void> wrapped_graph(const Term& name) {
    ASSAY_TRY(expect(U"{", "a graph name without its graph"));
    graph_ = name;
    while (next() != '}') {
      in_.matched("triplesBlock");
      ASSAY_TRY(triples());
      if (!accept(U".")) {
        in_.matched("triplesBlock/no dot");
        break;
      }
    }
    graph_ = {};
    return expect(U"}", "a graph that is not closed");
  }

  Result<void> triples_and_stop() {
    ASSAY_TRY(triples());
    return full_stop();
  }

  Result<void> triples() {
    next();
    if (in_.accept_anon()) {
      return predicate_object_list(fresh_node());
    }
    if (next() == '[') {
      ASSAY_ASSIGN(const Term subject, object());
      const bool alone = next() == '.' || next() == '}';
      in_.matched(alone ? "triples/blankNodePropertyList alone" : "triples/blankNodePropertyList");
      return alone ? Result<void>() : predicate_object_list(subject);
    }
    in_.matched(next() == '(' ? "subject/collection" : "subject");
    ASSAY_ASSIGN(const Term subject, next() == '(' ? object() : iri_or_blank_node(kBadSubject));
    return predicate_object_list(subject);
  }

  Result<Term> verb() {
    next();
    if (in_.accept_keyword(U"a", false)) {
      in_.matched("verb/a");
      return Term::iri(kRdf + "type");
    }
    return iri(kBadPredicate);
  }

  Result<void> predicate_object_list(const Term& subject) {
    for (;;) {
      ASSAY_ASSIGN(const Term predicate, verb());
      ASSAY_TRY(object_list(subject, predicate));
      if (!accept(U";")) {
        return {};
      }
      while (accept(U";")) {
        in_.matched("predicateObjectList/repeated semicolon");
      }
      if (next() == '.' || next() == ']' || next() == '}') {
        in_.matched("predicateObjectList/last semicolon");
        return {};
      }
      in_.matched("predicateObjectList/semicolon");
    }
  }

  Result<void> object_list(const Term& subject, const Term& predicate) {
    for (;;) {
      ASSAY_ASSIGN(const Term value, object());
      quads_.push_back({subject, predicate, value, graph_});
      if (!accept(U",")) {
        return {};
      }
      in_.matched("objectList/comma");
    }
  }

  Result<Term> object() {
    if (next() == '"' || next() == '\'') {
      return rdf_literal();
    }
    if (std::optional<Term> number = in_.number()) {
      return std::move(*number);
    }
    if (const bool truth = in_.accept_keyword(U"true", false);
        truth || in_.accept_keyword(U"false", false)) {
      in_.matched("BooleanLiteral");
      return Term::literal(truth ? "true" : "false", kXsd + "boolean");
    }
    if (in_.accept_anon()) {
      return fresh_node();
    }
    if (next() != '[' && next() != '(') {
      return iri_or_blank_node(kBadObject);
    }
    if (++depth_ > kNestingDepthMax) {
      return in_.flaw("brackets that are nested too deeply");
    }
    Result<Term> nested = next() == '[' ? blank_node_property_list() : collection();
    --depth_;
    return nested;
  }

  Result<Term> blank_node_property_list() {
    in_.matched("blankNodePropertyList");
    accept(U"[");
    Term node = fresh_node();
    ASSAY_TRY(predicate_object_list(node));
    ASSAY_TRY(expect(U"]", "a property list that is not closed"));
    return node;
  }

  Result<Term> collection() {
    accept(U"(");
    std::vector<Term> items;
    while (!accept(U")")) {
      ASSAY_ASSIGN(items.emplace_back(), object());
    }
    in_.matched(items.empty() ? "collection/empty" : "collection");
    Term rest = Term::iri(kRdf + "nil");
    for (; !items.empty(); items.pop_back()) {
      const Term node = fresh_node();
      quads_.push_back({node, Term::iri(kRdf + "first"), items.back(), graph_});
      quads_.push_back({node, Term::iri(kRdf + "rest"), rest, graph_});
      rest = node;
    }
    return rest;
  }

  static constexpr const char* kBadSubject = "a statement without a proper subject";
  static constexpr const char* kBadPredicate = "a statement without a proper predicate";
  static constexpr const char* kBadObject = "a statement without a proper object";
  static constexpr const char* kBadGraph = "a graph without a proper name";

  Syntax syntax_;
  const ReadOptions& options_;
  Terminals in_;
  std::string base_;
  std::map<std::string, std::string> prefixes_;
  Term graph_;
  Quads quads_;
  std::size_t fresh_count_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace

Result<Quads> read_rdf(Syntax syntax, std::string_view text, const ReadOptions& options) {
  ASSAY_TRY(check_utf8(text));
  return Reader(syntax, text, options).document();
}

std::string resolve_reference(const std::string& base, const std::string& reference) {
  const IriParts from(base);
  IriParts target(reference);
  if (!target.scheme.empty()) {
    return reference;
  }
  if (target.authority.empty() && target.path.empty()) {
    target.path = from.path;
    target.query = target.query.empty() ? from.query : target.query;
  } else if (!target.authority.empty() || target.path.starts_with('/')) {
    target.path = remove_dot_segments(target.path);
  } else if (!from.authority.empty() && from.path.empty()) {
    target.path = remove_dot_segments("/" + target.path);
  } else {
    target.path = remove_dot_segments(from.path.substr(0, from.path.rfind('/') + 1) + target.path);
  }
  const std::string& authority = target.authority.empty() ? from.authority : target.authority;
  return from.scheme + authority + target.path + target.query + target.fragment;
}

}  // namespace assay::conformance::oracle
