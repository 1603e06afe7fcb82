#include "assay/containers/fragment_graph.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/text.hpp"
#include "assay/rdf/term.hpp"

namespace assay::containers {
namespace {

constexpr std::string_view kOpening = "(3:rdf";

void append_atom(Bytes& out, std::string_view text) {
  out.append(std::to_string(text.size())).append(":").append(text);
}

void append_term(Bytes& out, const GraphTerm& term) {
  if (term.kind == GraphTerm::Kind::iri) {
    append_atom(out, term.text);
    return;
  }
  out += term.kind == GraphTerm::Kind::fragment ? "(1:f" : "(1:l";
  append_atom(out, term.text);
  if (term.kind == GraphTerm::Kind::literal) {
    append_atom(out, term.datatype);
  }
  if (!term.language.empty()) {
    append_atom(out, term.language);
  }
  out += ')';
}

bool is_digit(char byte) {
  return byte >= '0' && byte <= '9';
}

bool is_letter(char byte) {
  return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

bool has_scheme(std::string_view iri) {
  const auto* end = std::ranges::find_if_not(iri, [](char byte) {
    return is_letter(byte) || is_digit(byte) || byte == '+' || byte == '.' || byte == '-';
  });
  return end != iri.end() && *end == ':' && is_letter(iri.front());
}

// After the first fault every step does nothing, so that callers need not test each.
class Reader {
 public:
  explicit Reader(ByteView bytes) : whole_(bytes), rest_(bytes) {}

  Result<std::vector<Statement>> graph() {
    std::vector<Statement> statements;
    statements.reserve(4);
    require(skip(kOpening), "it must begin with (3:rdf");
    for (ByteView previous; fault_.empty() && !skip(")");) {
      const ByteView start = rest_;
      statements.push_back(statement());
      const ByteView spelling = start.substr(0, start.size() - rest_.size());
      require(previous < spelling, "statements must be sorted, without repeats");
      previous = spelling;
    }
    require(rest_.empty(), "bytes follow its end");
    if (!fault_.empty()) {
      return fail(Errc::bad_syntax,
                  fmt::format("not a fragment graph: {} (at byte {})", fault_, fault_offset_));
    }
    // Lengths and brackets are ASCII, so this holds only if each atom is UTF-8 by itself.
    if (!is_utf8(whole_)) {
      return fail(Errc::bad_syntax, "not a fragment graph: it is not UTF-8");
    }
    return statements;
  }

 private:
  void require(bool condition, std::string_view fault) {
    if (!condition && fault_.empty()) {
      fault_ = fault;
      fault_offset_ = whole_.size() - rest_.size();
      rest_ = {};
    }
  }

  bool skip(std::string_view text) {
    const bool found = rest_.starts_with(text);
    rest_.remove_prefix(found ? text.size() : 0);
    return found;
  }

  std::string_view atom() {
    std::size_t length = 0;
    std::size_t digits = 0;
    for (; digits < rest_.size() && is_digit(rest_[digits]) && length <= rest_.size(); ++digits) {
      length = length * 10 + (rest_[digits] - '0');
    }
    require(digits == 1 || (digits > 1 && rest_[0] != '0'), "expected a length");
    require(digits + length < rest_.size(), "an atom runs past the end");
    require(fault_.empty() && rest_[digits] == ':', "expected a colon after the length");
    if (!fault_.empty()) {
      return {};
    }
    const std::string_view text = rest_.substr(digits + 1, length);
    rest_.remove_prefix(digits + 1 + length);
    return text;
  }

  std::string_view iri() {
    const std::string_view text = atom();
    require(has_scheme(text), "an IRI has no scheme");
    return text;
  }

  GraphTerm term() {
    GraphTerm term;
    if (skip("(1:f")) {
      term = {GraphTerm::Kind::fragment, atom()};
    } else if (skip("(1:l")) {
      term = {GraphTerm::Kind::literal, atom(), iri()};
      if (term.datatype == rdf::kRdfLangString) {
        term.language = atom();
        require(!term.language.empty(), "a language tag is empty");
      }
    } else {
      return GraphTerm::iri(iri());
    }
    require(skip(")"), "a term has too many parts");
    return term;
  }

  Statement statement() {
    Statement statement;
    if (skip("(2:fs")) {
      statement.fragment = atom();
      require(!statement.fragment.empty(), "a subject's fragment is empty");
    } else {
      require(skip("(1:s"), "expected a statement");
    }
    statement.predicate = term();
    require(statement.predicate.kind != GraphTerm::Kind::literal, "a predicate is a literal");
    statement.object = term();
    require(skip(")"), "a statement has too many parts");
    return statement;
  }

  ByteView whole_;
  ByteView rest_;
  std::string_view fault_;
  std::size_t fault_offset_ = 0;
};

}  // namespace

Bytes write_fragment_graph(std::span<const Statement> statements) {
  std::vector<Bytes> spellings;
  for (const Statement& statement : statements) {
    Bytes& out = spellings.emplace_back(statement.fragment.empty() ? "(1:s" : "(2:fs");
    if (!statement.fragment.empty()) {
      append_atom(out, statement.fragment);
    }
    append_term(out, statement.predicate);
    append_term(out, statement.object);
    out += ')';
  }
  std::ranges::sort(spellings);
  spellings.erase(std::unique(spellings.begin(), spellings.end()), spellings.end());
  Bytes out(kOpening);
  for (const Bytes& spelling : spellings) {
    out += spelling;
  }
  out += ')';
  return out;
}

Result<std::vector<Statement>> read_fragment_graph(ByteView bytes) {
  return Reader(bytes).graph();
}

}  // namespace assay::containers
