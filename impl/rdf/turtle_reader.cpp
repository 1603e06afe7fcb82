// serd parses the statements, but never sees the document's own spelling of a term: version 0.30
// misreads some valid terms and accepts some invalid ones, often in silence. TurtleScanner reads
// each term, and serd gets its number in a form that it cannot get wrong: <7>, _:t8 or "9".

#include <fmt/core.h>
#include <serd/serd.h>

#include <array>
#include <charconv>
#include <cstdarg>
#include <memory>
#include <optional>
#include <vector>

#include "assay/base/text.hpp"
#include "assay/rdf/internal/grammar.hpp"
#include "assay/rdf/internal/turtle_scanner.hpp"
#include "assay/rdf/turtle.hpp"

namespace assay::rdf {
namespace {

using internal::TurtleToken;

std::uint32_t number_in(std::string_view digits) {
  std::uint32_t number = 0;
  std::from_chars(digits.begin(), digits.end(), number);
  return number;
}

// What serd wanted. Its own message would speak of the stand-ins for terms.
std::string expectation_of(const SerdError& error) {
  const std::string_view message = error.fmt;
  if (message.starts_with("expected `%c'")) {
    return fmt::format("'{}'", static_cast<char>(va_arg(*error.args, int)));
  }
  constexpr auto kExpectations = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"bad verb", "a predicate"},
      {"unexpected end of statement", "a predicate"},
      {"missing predicate", "a predicate"},
      {"expected object", "an object"},
      {"expected prefixed name", "an object"},
      {"expected digit", "an object"},
      {"missing ';'", "',', ';' or '.'"},
      {"unexpected end of file", "'.'"},
      {"bad subject", "a subject or '}'"},
      {"expected label", "a graph name"},
      {"invalid graph name", "a predicate"},
  });
  for (const auto& [start, expectation] : kExpectations) {
    if (message.starts_with(start)) {
      return std::string(expectation);
    }
  }
  return "";
}

class TurtleReader {
 public:
  TurtleReader(std::string_view text, std::string_view base, SerdSyntax syntax)
      : scanner_(text, base, dataset_), syntax_(syntax) {}

  Result<Dataset> read(Prefixes* declared) {
    const std::unique_ptr<SerdReader, decltype(&serd_reader_free)> reader(
        serd_reader_new(syntax_, this, nullptr, nullptr, nullptr, on_statement, nullptr),
        serd_reader_free);
    serd_reader_set_strict(reader.get(), true);
    serd_reader_set_error_sink(reader.get(), on_error, this);
    // With pages of one byte, the last token given to serd is the one that it complains of.
    const SerdStatus status = serd_reader_read_source(
        reader.get(), on_read, [](void* /*stream*/) { return 0; }, this, nullptr, 1);
    if (error_) {
      return fail(*error_);
    }
    if (status > SERD_FAILURE) {
      return unexpected("");
    }
    if (declared != nullptr) {
      *declared = scanner_.prefixes();
    }
    return std::move(dataset_);
  }

 private:
  static std::size_t on_read(void* byte, std::size_t /*size*/, std::size_t /*count*/, void* self) {
    return static_cast<TurtleReader*>(self)->next_byte(*static_cast<char*>(byte)) ? 1 : 0;
  }

  // serd carries on after some errors, even in strict mode; the first one ends its input.
  static SerdStatus on_error(void* self, const SerdError* error) {
    auto& reader = *static_cast<TurtleReader*>(self);
    if (!reader.error_) {
      reader.error_ = reader.unexpected(expectation_of(*error)).value();
    }
    return SERD_SUCCESS;
  }

  static SerdStatus on_statement(void* self, SerdStatementFlags /*flags*/, const SerdNode* graph,
                                 const SerdNode* subject, const SerdNode* predicate,
                                 const SerdNode* object, const SerdNode* /*datatype*/,
                                 const SerdNode* /*language*/) {
    auto& reader = *static_cast<TurtleReader*>(self);
    if (!reader.error_) {
      reader.dataset_.add({reader.term_of(subject), reader.term_of(predicate),
                           reader.term_of(object), reader.term_of(graph)});
    }
    return SERD_SUCCESS;
  }

  // serd makes some nodes itself: the IRIs behind "a" and lists, and blank nodes b1, b2 ...
  Term term_of(const SerdNode* node) {
    if (node == nullptr) {
      return kDefaultGraph;
    }
    const std::string_view text(reinterpret_cast<const char*>(node->buf), node->n_bytes);
    if (node->type != SERD_BLANK) {
      return internal::is_digit(text.front()) ? Term{number_in(text)} : dataset_.iri(text);
    }
    const std::uint32_t number = number_in(text.substr(1));
    if (text.front() == 't') {
      return Term{number};
    }
    while (anonymous_.size() < number) {
      anonymous_.push_back(dataset_.fresh_blank());
    }
    return anonymous_[number - 1];
  }

  bool next_byte(char& byte) {
    if (!error_ && sent_ == spelling_.size()) {
      if (Result<void> advanced = advance(); !advanced) {
        error_ = std::move(advanced.error());
      }
    }
    if (error_ || token_.kind == TurtleToken::Kind::end) {
      return false;
    }
    byte = spelling_[sent_++];
    return true;
  }

  // Moves to the next token that is not part of a directive.
  Result<void> advance() {
    const bool starts_statement = spelling_.empty() || token_.is_mark(".{}");
    ASSAY_ASSIGN(token_, scanner_.next());
    while (starts_statement && depth_ == 0 && is_directive()) {
      ASSAY_TRY(scanner_.read_directive(token_));
      ASSAY_ASSIGN(token_, scanner_.next());
    }
    ASSAY_TRY(check_token(starts_statement));
    opening_.resize(starts_statement ? 0 : opening_.size());
    if (opening_.size() < 3) {
      opening_ += token_.kind == TurtleToken::Kind::mark ? token_.text.front() : 't';
    }
    if (opening_ == "[]." || opening_ == "[]}") {
      return unexpected("a predicate");
    }
    spell_token();
    return {};
  }

  bool is_directive() const {
    return token_.is_keyword("@prefix") || token_.is_keyword("@base") ||
           token_.is_keyword("PREFIX") || token_.is_keyword("BASE");
  }

  // The rules that serd does not enforce.
  Result<void> check_token(bool starts_statement) {
    if (syntax_ == SERD_TURTLE && (token_.is_mark("{}") || token_.is_keyword("GRAPH"))) {
      return scanner_.refuse(token_.text.data(), "Turtle has no graphs, but TriG has");
    }
    if (is_directive()) {
      return unexpected(starts_statement ? "a subject or '}'" : "the rest of the statement");
    }
    const bool is_literal =
        token_.kind == TurtleToken::Kind::term && dataset_.view(token_.term).is_literal();
    if (starts_statement && (is_literal || token_.is_keyword("a") || token_.is_mark(".,;])"))) {
      return unexpected("a subject");
    }
    // serd recurses at each bracket.
    if (token_.is_mark("[({") && ++depth_ > kTurtleNestingDepthMax) {
      return scanner_.refuse(
          token_.text.data(),
          fmt::format("brackets are nested more than {} deep", kTurtleNestingDepthMax),
          Errc::limit_exceeded);
    }
    depth_ -= token_.is_mark("])}") && depth_ > 0 ? 1 : 0;
    return {};
  }

  void spell_token() {
    sent_ = 0;
    if (token_.kind != TurtleToken::Kind::term) {
      spelling_.assign(token_.text).append(" ");
      return;
    }
    const TermView term = dataset_.view(token_.term);
    const std::string number = std::to_string(index_of(token_.term));
    if (term.is_blank()) {
      spelling_.assign("_:t").append(number).append(" ");
    } else {
      spelling_.assign(term.is_iri() ? "<" : "\"")
          .append(number)
          .append(term.is_iri() ? "> " : "\" ");
    }
  }

  Failure unexpected(std::string_view expectation) const {
    const std::string found = token_.text.empty() ? "the end of the input" : quote(token_.text);
    return scanner_.refuse(token_.text.data(),
                           expectation.empty()
                               ? fmt::format("{} cannot stand here", found)
                               : fmt::format("expected {}, found {}", expectation, found));
  }

  Dataset dataset_;
  internal::TurtleScanner scanner_;
  SerdSyntax syntax_;
  TurtleToken token_;
  std::string spelling_;  // Of the token, for serd.
  std::size_t sent_ = 0;
  std::string opening_;  // The first three tokens of the statement, a character each.
  std::size_t depth_ = 0;
  std::vector<Term> anonymous_;
  std::optional<Error> error_;
};

Result<Dataset> read(std::string_view text, std::string_view base, SerdSyntax syntax,
                     Prefixes* declared) {
  if (!base.empty() && !(is_utf8(base) && is_absolute_iri(base))) {
    return fail(Errc::invalid, fmt::format("the base {} is not an absolute IRI", quote(base)));
  }
  ASSAY_TRY(check_utf8(text));
  return TurtleReader(text, base, syntax).read(declared);
}

}  // namespace

Result<Dataset> read_turtle(std::string_view text, std::string_view base, Prefixes* declared) {
  return read(text, base, SERD_TURTLE, declared);
}

Result<Dataset> read_trig(std::string_view text, std::string_view base, Prefixes* declared) {
  return read(text, base, SERD_TRIG, declared);
}

}  // namespace assay::rdf
