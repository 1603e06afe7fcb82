// The grammar of RDF 1.1 Turtle (section 6.5) and TriG (section 4.5), by recursive descent.

#include <fmt/core.h>

#include "assay/base/text.hpp"
#include "assay/rdf/internal/grammar.hpp"
#include "assay/rdf/internal/turtle_scanner.hpp"
#include "assay/rdf/turtle.hpp"
#include "assay/rdf/vocabulary.hpp"

namespace assay::rdf {
namespace {

using internal::TurtleToken;

enum class Graphs { refused, allowed };

// NOLINTBEGIN(misc-no-recursion): one level a bracket, up to kTurtleNestingDepthMax.
class TurtleReader {
 public:
  TurtleReader(std::string_view text, std::string_view base, Graphs graphs)
      : scanner_(text, base, dataset_), graphs_(graphs) {}

  Result<Dataset> read(Prefixes* declared) {
    ASSAY_TRY(advance());
    while (token_.kind != TurtleToken::Kind::end) {
      ASSAY_TRY(read_statement());
    }
    if (declared != nullptr) {
      *declared = scanner_.prefixes();
    }
    return std::move(dataset_);
  }

 private:
  struct Subject {
    Term term;
    bool may_name_graph = false;
    bool may_stand_alone = false;
  };

  Result<void> read_statement() {
    if (token_.is_keyword("@prefix") || token_.is_keyword("@base") || token_.is_keyword("PREFIX") ||
        token_.is_keyword("BASE")) {
      ASSAY_TRY(scanner_.read_directive(token_));
      return advance();
    }
    if (at('{')) {
      return read_graph(kDefaultGraph);
    }
    if (token_.is_keyword("GRAPH")) {
      return read_named_graph();
    }
    ASSAY_ASSIGN(const Subject subject, read_subject("a subject"));
    if (subject.may_name_graph && at('{')) {
      return read_graph(subject.term);
    }
    ASSAY_TRY(read_properties_of(subject));
    return expect('.', token_.kind == TurtleToken::Kind::end ? "'.'" : "',', ';' or '.'");
  }

  Result<void> read_named_graph() {
    ASSAY_TRY(advance());
    const TurtleToken first = token_;
    ASSAY_ASSIGN(const Subject name, read_subject("a graph name"));
    if (!name.may_name_graph) {
      return unexpected("a graph name", first);
    }
    return at('{') ? read_graph(name.term) : unexpected("'{'", token_);
  }

  Result<void> read_graph(Term name) {
    graph_ = name;
    ASSAY_TRY(open_bracket());
    while (!at('}')) {
      ASSAY_ASSIGN(const Subject subject, read_subject("a subject or '}'"));
      ASSAY_TRY(read_properties_of(subject));
      if (!at('}')) {
        ASSAY_TRY(expect('.', "',', ';', '.' or '}'"));
      }
    }
    graph_ = kDefaultGraph;
    return close_bracket('}', "'}'");
  }

  Result<Subject> read_subject(std::string_view expectation) {
    if (at('(')) {
      ASSAY_TRY(open_bracket());
      const Term head = next_list_node();
      ASSAY_TRY(read_items(head));
      return Subject{head};
    }
    if (at('[')) {
      const Term node = dataset_.fresh_blank();
      ASSAY_ASSIGN(const bool has_properties, read_bracketed(node));
      return Subject{node, !has_properties, has_properties};
    }
    if (token_.kind != TurtleToken::Kind::term || dataset_.view(token_.term).is_literal()) {
      return unexpected(expectation, token_);
    }
    const Term term = token_.term;
    ASSAY_TRY(advance());
    return Subject{term, true};
  }

  Result<void> read_properties_of(const Subject& subject) {
    return subject.may_stand_alone && (at('.') || at('}')) ? Result<void>()
                                                           : read_properties(subject.term);
  }

  Result<void> read_properties(Term subject) {
    for (bool has_more = true; has_more;) {
      if (!at_predicate()) {
        return unexpected("a predicate", token_);
      }
      const bool is_a = token_.kind == TurtleToken::Kind::keyword;
      const Term predicate = is_a ? known(type_, kRdfType) : token_.term;
      do {
        ASSAY_TRY(advance());
        ASSAY_TRY(read_object(subject, predicate));
      } while (at(','));
      has_more = false;
      while (at(';')) {
        ASSAY_TRY(advance());
        has_more = token_.kind != TurtleToken::Kind::end && !token_.is_mark(";.]}");
      }
    }
    return {};
  }

  // A statement comes before those that are nested in its object.
  Result<void> read_object(Term subject, Term predicate) {
    if (token_.kind == TurtleToken::Kind::term) {
      dataset_.add({subject, predicate, token_.term, graph_});
      return advance();
    }
    if (at('[')) {
      const Term node = dataset_.fresh_blank();
      dataset_.add({subject, predicate, node, graph_});
      ASSAY_TRY(read_bracketed(node));
      return {};
    }
    if (!at('(')) {
      return unexpected("an object", token_);
    }
    ASSAY_TRY(open_bracket());
    const Term head = next_list_node();
    dataset_.add({subject, predicate, head, graph_});
    return read_items(head);
  }

  // Returns whether anything stood between the brackets.
  Result<bool> read_bracketed(Term node) {
    ASSAY_TRY(open_bracket());
    const bool has_properties = !at(']');
    if (has_properties) {
      ASSAY_TRY(read_properties(node));
    }
    ASSAY_TRY(close_bracket(']', "',', ';' or ']'"));
    return has_properties;
  }

  Term next_list_node() { return at(')') ? known(nil_, kRdfNil) : dataset_.fresh_blank(); }

  Result<void> read_items(Term node) {
    while (!at(')')) {
      ASSAY_TRY(read_object(node, known(first_, kRdfFirst)));
      const Term next = next_list_node();
      dataset_.add({node, known(rest_, kRdfRest), next, graph_});
      node = next;
    }
    return close_bracket(')', "')'");
  }

  Result<void> open_bracket() {
    if (++depth_ > kTurtleNestingDepthMax) {
      return scanner_.refuse(
          token_.text.data(),
          fmt::format("brackets are nested more than {} deep", kTurtleNestingDepthMax),
          Errc::limit_exceeded);
    }
    return advance();
  }

  Result<void> close_bracket(char mark, std::string_view expectation) {
    --depth_;
    return expect(mark, expectation);
  }

  Result<void> expect(char mark, std::string_view expectation) {
    return at(mark) ? advance() : unexpected(expectation, token_);
  }

  Result<void> advance() {
    ASSAY_TRY(scanner_.next(token_));
    if (graphs_ == Graphs::refused && (at('{') || at('}') || token_.is_keyword("GRAPH"))) {
      return scanner_.refuse(token_.text.data(), "Turtle has no graphs, but TriG has");
    }
    return {};
  }

  bool at(char mark) const {
    return token_.kind == TurtleToken::Kind::mark && token_.text.front() == mark;
  }

  bool at_predicate() const {
    return token_.kind == TurtleToken::Kind::term ? dataset_.view(token_.term).is_iri()
                                                  : token_.is_keyword("a");
  }

  Term known(std::optional<Term>& term, std::string_view iri) {
    if (!term) {
      term = dataset_.iri(iri);
    }
    return *term;
  }

  Failure unexpected(std::string_view expectation, const TurtleToken& token) const {
    const std::string found = token.text.empty() ? "the end of the input" : quote(token.text);
    return scanner_.refuse(token.text.data(),
                           fmt::format("expected {}, found {}", expectation, found));
  }

  Dataset dataset_;
  internal::TurtleScanner scanner_;
  Graphs graphs_;
  TurtleToken token_;
  Term graph_ = kDefaultGraph;
  std::size_t depth_ = 0;
  std::optional<Term> type_;
  std::optional<Term> first_;
  std::optional<Term> rest_;
  std::optional<Term> nil_;
};
// NOLINTEND(misc-no-recursion)

Result<Dataset> read(std::string_view text, std::string_view base, Graphs graphs,
                     Prefixes* declared) {
  if (!base.empty() && !(is_utf8(base) && is_absolute_iri(base))) {
    return fail(Errc::invalid, fmt::format("the base {} is not an absolute IRI", quote(base)));
  }
  ASSAY_TRY(check_utf8(text));
  return TurtleReader(text, base, graphs).read(declared);
}

}  // namespace

Result<Dataset> read_turtle(std::string_view text, std::string_view base, Prefixes* declared) {
  return read(text, base, Graphs::refused, declared);
}

Result<Dataset> read_trig(std::string_view text, std::string_view base, Prefixes* declared) {
  return read(text, base, Graphs::allowed, declared);
}

}  // namespace assay::rdf
