#include "conformance/suites/rdf/documents.hpp"

#include <map>
#include <set>

#include "conformance/oracles/rdf_terminals.hpp"
#include "conformance/suites/rdf/tokens.hpp"

namespace assay::conformance::rdf_suite {
namespace {

constexpr int kNestingDepthMax = 3;

// Spells what it draws as it draws it, so that shrinking can drop a part with its spelling.
class Author {
 public:
  Author(Draw& draw, Syntax syntax, Focus focus)
      : draw_(draw),
        syntax_(syntax),
        focus_(focus),
        terms_(draw, focus),
        out_(terms_, is_terse(syntax)),
        directives_(terms_, true) {
    terms_.dot_segments = !is_terse(syntax);
  }

  Document document(std::size_t statements_min, std::size_t statements_max) {
    if (is_terse(syntax_)) {
      document_.base = base_ = terms_.base();
    }
    draw_.repeat(statements_min, statements_max, [&] {
      if (is_terse(syntax_)) {
        statement();
      } else {
        document_.text += line(document_.quads.emplace_back(terms_.quad(has_graphs(syntax_))));
      }
    });
    if (terms_.risk(Focus::layout, "no last line end", 50) && document_.text.ends_with('\n')) {
      document_.text.pop_back();
    }
    return document_;
  }

  std::string line(const Quad& quad) {
    for (const auto position : oracle::kPositions) {
      spell(quad.*position);
    }
    out_.add(".");
    out_.end_line();
    return out_.take_text();
  }

 private:
  // The grammar's constructs are the subject of one focus, and the setting of the others.
  bool construct(std::string_view name, unsigned percent) {
    return terms_.risk(focus_ == Focus::everything ? Focus::structure : focus_, name,
                       focus_ == Focus::structure ? percent : percent / 2);
  }

  void spell(const Term& term) {
    if (term.is_blank()) {
      out_.add("_:" + term.value);
    } else if (term.is_literal()) {
      spell_literal(term);
    } else if (term.kind == Term::Kind::iri) {
      out_.add(iri_token(term.value));
    }
  }

  void spell_literal(const Term& term) {
    out_.add(out_.string(term.value));
    const bool explicit_string = terms_.risk(Focus::values, "xsd:string spelled out", 30);
    if (!term.language.empty()) {
      out_.attach("@" + term.language);
    } else if (!term.datatype.empty() || explicit_string) {
      out_.attach("^^");
      out_.attach(iri_token(term.datatype.empty() ? kXsd + "string" : term.datatype));
    }
  }

  std::string iri_token(const std::string& iri) {
    return terms_.scoped([&] {
      const bool prefixed = is_terse(syntax_) && construct("prefixed names", 100);
      const std::optional<std::string> name = prefixed ? prefixed_name(iri) : std::nullopt;
      return name ? *name : out_.iriref(iri);
    });
  }

  std::string prefix_name() {
    if (terms_.risk(Focus::labels, "prefixes like keywords")) {
      return draw_.pick({"a", "true", "base", "PREFIX", "graph", "a.b", "true.a", "constructor"});
    }
    return terms_.risk(Focus::labels, "any prefix") ? terms_.name(true)
                                                    : draw_.pick({"p", "", "q", "urn"});
  }

  // Declares the prefix before this statement, perhaps anew.
  std::optional<std::string> prefixed_name(const std::string& iri) {
    const std::size_t colon = iri.find(':');
    const std::size_t first = iri.compare(colon, 3, "://") == 0 ? iri.find('/', colon + 3) : colon;
    if (first == std::string::npos) {
      return std::nullopt;
    }
    const std::size_t cut = 1 + (draw_.chance(25) ? first : iri.find_last_of("/#:"));
    const std::string space = iri.substr(0, cut);
    const std::string prefix = terms_.scoped([&] { return prefix_name(); });
    const std::optional<std::string> local = out_.local_name(iri.substr(cut));
    if (!local || (prefixes_[prefix] != space && prefixes_in_use_.contains(prefix))) {
      return std::nullopt;
    }
    if (prefixes_[prefix] != space) {
      directive("prefix", prefix + ":", space);
      prefixes_[prefix] = space;
    }
    prefixes_in_use_.insert(prefix);
    return prefix + ":" + *local;
  }

  std::string in_any_case(std::string keyword) {
    const std::size_t capitals = keyword.size() - draw_.below(keyword.size() + 1);
    for (std::size_t i = 0; i < capitals; ++i) {
      keyword[i] = static_cast<char>(keyword[i] - 'a' + 'A');
    }
    return keyword;
  }

  void directive(const std::string& keyword, const std::string& prefix, const std::string& iri) {
    const bool sparql = construct("SPARQL directives", 60);
    directives_.add(sparql ? in_any_case(keyword) : "@" + keyword);
    if (!prefix.empty()) {
      directives_.add(prefix);
    }
    directives_.add(directives_.iriref(iri));
    if (!sparql) {
      directives_.add(".");
    }
    directives_.end_line();
  }

  void statement() {
    draw_.repeat(0, 1, [&] {
      if (construct("base directives", 60)) {
        const std::string reference =
            draw_.chance(50) ? terms_.relative_reference() : terms_.base();
        directive("base", "", reference);
        base_ = oracle::resolve_reference(base_, reference);
      }
    });
    if (syntax_ == Syntax::trig && draw_.chance(60)) {
      wrapped_graph();
    } else {
      triples();
      out_.add(".");
    }
    out_.end_line();
    document_.text += directives_.take_text();
    document_.text += out_.take_text();
    prefixes_in_use_.clear();
  }

  void wrapped_graph() {
    graph_ = terms_.scoped([&] {
      if (construct("braces around the default graph", 30)) {
        return Term();
      }
      if (construct("the keyword GRAPH", 60)) {
        out_.add(in_any_case("graph"));
      }
      return simple(terms_.node());
    });
    out_.add("{");
    bool open = false;
    draw_.repeat(0, 2, [&] {
      if (std::exchange(open, true)) {
        out_.add(".");
      }
      triples();
    });
    if (open && !construct("no dot before a brace", 60)) {
      out_.add(".");
    }
    out_.add("}");
    graph_ = {};
  }

  // Spells `term`, or another that needs no brackets around other terms.
  Term simple(const Term& term) {
    return terms_.scoped([&] {
      if (construct("anonymous nodes", 20)) {
        out_.add("[" + draw_.pick({"", " ", "\n\t"}) + "]");
        return fresh_node();
      }
      if (construct("relative IRIs", focus_ == Focus::iris ? 90 : 20)) {
        return relative_iri();
      }
      spell(term);
      return term;
    });
  }

  Term relative_iri() {
    const std::string reference = terms_.relative_reference();
    const std::string iri = oracle::resolve_reference(base_, reference);
    if (construct("relative prefixes", 30) && prefixes_in_use_.insert("r").second) {
      directive("prefix", "r:", reference);
      prefixes_["r"] = iri;
      out_.add("r:");
    } else {
      out_.add(out_.iriref(reference));
    }
    return Term::iri(iri);
  }

  // No drawn label is this long.
  Term fresh_node() { return Term::blank("anonymous" + std::to_string(fresh_count_++)); }

  void triples() {
    if (construct("property lists as subjects", 25)) {
      const Term subject = property_list(1);
      if (draw_.chance(50)) {
        predicate_object_list(subject, 1);
      }
      return;
    }
    const bool listed = construct("collections as subjects", 20);
    predicate_object_list(listed ? collection(1) : simple(terms_.node()), 0);
  }

  void predicate_object_list(const Term& subject, int depth) {
    bool open = false;
    draw_.repeat(1, construct("semicolons", 80) ? 3 : 1, [&] {
      if (std::exchange(open, true)) {
        semicolons();
      }
      object_list(subject, verb(), depth);
    });
    if (construct("last semicolons", 25)) {
      semicolons();
    }
  }

  void semicolons() {
    out_.add(";");
    if (construct("repeated semicolons", 25)) {
      out_.add(";");
    }
  }

  Term verb() {
    return terms_.scoped([&] {
      if (construct("the keyword a", 25)) {
        out_.add("a");
        return Term::iri(kRdf + "type");
      }
      Term predicate = terms_.predicate();
      spell(predicate);
      return predicate;
    });
  }

  void object_list(const Term& subject, const Term& predicate, int depth) {
    bool open = false;
    draw_.repeat(1, construct("commas", 60) ? 3 : 1, [&] {
      if (std::exchange(open, true)) {
        out_.add(",");
      }
      const Term value = object(depth);
      document_.quads.push_back({subject, predicate, value, graph_});
    });
  }

  Term object(int depth) {
    if (construct("property lists", 25) && depth < kNestingDepthMax) {
      return property_list(depth + 1);
    }
    if (construct("collections", 25) && depth < kNestingDepthMax) {
      return collection(depth + 1);
    }
    if (construct("bare values", focus_ == Focus::values ? 100 : 40)) {
      Term value = bare_value();
      out_.add(value.value);
      return value;
    }
    return simple(terms_.object());
  }

  Term bare_value() {
    if (draw_.chance(15)) {
      return Term::literal(draw_.pick({"true", "false"}), kXsd + "boolean");
    }
    const bool any = terms_.risk(Focus::values, "any number", 80);
    const auto digits = [&] {
      return any ? draw_.pick({"1", "0", "10", "007", "12345678901234567890123"}) : "1";
    };
    std::string text = any ? draw_.pick({"", "-", "+"}) : "";
    const std::size_t kind = draw_.below(3);
    if (kind == 0) {
      return Term::literal(text + digits(), kXsd + "integer");
    }
    // With both parts, no whole part, no fraction, or no point.
    const std::size_t form = any ? draw_.below(kind == 1 ? 2 : 4) : 0;
    text += form == 1 ? "" : digits();
    text += form == 3 ? "" : ".";
    text += form >= 2 ? "" : digits();
    if (kind == 1) {
      return Term::literal(text, kXsd + "decimal");
    }
    text += any ? draw_.pick({"E0", "e1", "e+01", "E-1", "e400"}) : "E0";
    return Term::literal(text, kXsd + "double");
  }

  Term property_list(int depth) {
    Term node = fresh_node();
    out_.add("[");
    predicate_object_list(node, depth);
    out_.add("]");
    return node;
  }

  Term collection(int depth) {
    std::vector<Term> items;
    out_.add("(");
    draw_.repeat(0, 3, [&] { items.push_back(object(depth)); });
    out_.add(")");
    Term rest = Term::iri(kRdf + "nil");
    for (; !items.empty(); items.pop_back()) {
      const Term cell = fresh_node();
      document_.quads.push_back({cell, Term::iri(kRdf + "first"), items.back(), graph_});
      document_.quads.push_back({cell, Term::iri(kRdf + "rest"), rest, graph_});
      rest = cell;
    }
    return rest;
  }

  Draw& draw_;
  Syntax syntax_;
  Focus focus_;
  Terms terms_;
  Tokens out_;
  Tokens directives_;  // Those that the statement in out_ needs before it.
  Document document_;
  std::string base_;
  std::map<std::string, std::string> prefixes_;
  std::set<std::string> prefixes_in_use_;
  Term graph_;
  std::size_t fresh_count_ = 0;
};

// None is RDF 1.2's, which a reader may well know.
const std::vector<std::string_view> kStrayCharacters = {
    " ", ".", "\"", "\\",     "\n",      "<",       ">",           "-",   "%",       "_",
    "@", "^", "{",  "`",      "\t",      "\\x41",   "\\u00",       "\\a", "\\u0020", "\\uD800",
    "1", "×", "\f", "\u00A0", "\\u003E", "\\u00G0", "\\U00110000", "'",   ",",       ";"};

const std::vector<std::string_view> kStrayTokens = {".",
                                                    "<urn:x>",
                                                    "\"x\"",
                                                    "_:x",
                                                    "<x>",
                                                    "1",
                                                    "a",
                                                    "true",
                                                    "x:y",
                                                    ";",
                                                    ",",
                                                    "[]",
                                                    "()",
                                                    "'x'",
                                                    "\"x\"@1",
                                                    "_:",
                                                    "\"x\"@en-",
                                                    "_:-x",
                                                    "?x",
                                                    "=",
                                                    "}",
                                                    "]",
                                                    ")",
                                                    "(",
                                                    "{",
                                                    "TRUE",
                                                    "1e",
                                                    "@base",
                                                    "+",
                                                    "A",
                                                    "\"x\"^^\"y\"",
                                                    "\"x\"^^_:y",
                                                    "\"x\"@en^^<urn:y>",
                                                    "\"\"\"x\"\"\""};

// `words` are the text's parts between spaces.
void damage(Draw& draw, std::vector<std::string>& words) {
  const std::size_t index = draw.below(words.size());
  std::string& word = words[index];
  const std::string end = word.ends_with('\n') ? "\n" : "";
  const std::size_t at = word.size() - draw.below(word.size() + 1);
  switch (draw.weighted({2, 3, 2, 6, 2, 1})) {
    case 0:
      word = end;
      break;
    case 1:
      word = std::string(draw.pick(kStrayTokens)) + end;
      break;
    case 2:
      word.insert(0, std::string(draw.pick(kStrayTokens)) + " ");
      break;
    case 3:
      word.insert(at, draw.pick(kStrayCharacters));
      break;
    case 4:
      word.erase(at, 1);
      break;
    default:
      word.resize(at);
      words.resize(index + 1);
  }
}

}  // namespace

Document draw_document(Draw& draw, Syntax syntax, Focus focus) {
  const std::size_t statements_max = is_terse(syntax) ? 4 : 8;
  return Author(draw, syntax, focus)
      .document(draw.feature("no statements", 3) ? 0 : 1, statements_max);
}

std::string respell_nquads(Draw& draw, const Quads& quads) {
  Author author(draw, Syntax::nquads, Focus::strings);
  std::string text;
  for (const Quad& quad : quads) {
    text += author.line(quad);
  }
  return text;
}

Document draw_damaged_document(Draw& draw, Syntax syntax) {
  // This focus writes ASCII alone, so the text can be cut anywhere.
  Document document;
  draw.repeat(1, 1, [&] { document = Author(draw, syntax, Focus::structure).document(1, 2); });
  std::vector<std::string> words(1);
  for (const char character : document.text) {
    if (character != ' ') {
      words.back() += character;
    }
    if (character == ' ' || character == '\n') {
      words.emplace_back();
    }
  }
  damage(draw, words);
  document.text.clear();
  for (const std::string& word : words) {
    document.text += (document.text.empty() || document.text.ends_with('\n') ? "" : " ") + word;
  }
  return document;
}

}  // namespace assay::conformance::rdf_suite
