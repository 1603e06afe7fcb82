#include "assay/rdf/internal/nquads_scanner.hpp"

#include <fmt/core.h>

#include "assay/base/text.hpp"
#include "assay/rdf/internal/grammar.hpp"
#include "assay/rdf/internal/runs.hpp"
#include "assay/rdf/term.hpp"

namespace assay::rdf::internal {
namespace {

std::string describe_character(char32_t value) {
  if (value == ' ') {
    return "a space";
  }
  if (value > ' ' && value < 0x7F) {
    return fmt::format("'{}'", static_cast<char>(value));
  }
  return fmt::format("U+{:04X}", std::uint32_t{value});
}

std::string barred_from_iri(char32_t value) {
  return fmt::format("an IRI cannot hold {}; write it as %{:02X}", describe_character(value),
                     std::uint32_t{value});
}

// For the mistakes that people really make: a file in a neighbouring syntax.
std::string_view hint_for(std::string_view found) {
  if (found.starts_with("@prefix") || found.starts_with("@base") || found.starts_with("PREFIX") ||
      found.starts_with(';') || found.starts_with(',')) {
    return " (this looks like Turtle or TriG)";
  }
  return found.starts_with("--") ? " (a text direction is RDF 1.2, which is not supported)" : "";
}

}  // namespace

bool NQuadsScanner::next(Statement& statement) {
  while (true) {
    skip_spaces();
    skip_comment();
    if (cursor_ == end_) {
      return false;
    }
    if (!at_line_end()) {
      break;
    }
    ++cursor_;
  }
  // The processor's own prefetching stops at the end of each page.
  constexpr std::size_t kPrefetchBytes = 2048;
  if (rest().size() > kPrefetchBytes) {
    __builtin_prefetch(cursor_ + kPrefetchBytes - 64);
    __builtin_prefetch(cursor_ + kPrefetchBytes);
  }
  auto& [subject, predicate, object, graph] = statement;
  return scan_subject(subject) && scan_predicate(predicate) &&
         (peek() == '"' ? scan_literal(object)
                        : scan_node(object, "an IRI, a blank node or a literal as object")) &&
         scan_graph_and_end(graph);
}

inline void NQuadsScanner::skip_spaces() {
  while (peek() == ' ' || peek() == '\t') {
    ++cursor_;
  }
}

inline void NQuadsScanner::skip_comment() {
  if (peek() == '#') {
    while (!at_line_end()) {
      ++cursor_;
    }
  }
}

inline bool NQuadsScanner::scan_node(std::string_view& term, std::string_view role) {
  if (peek() == '<') {
    return scan_iri(term);
  }
  return peek() == '_' ? scan_blank(term) : refuse_unexpected(role);
}

// Most statements repeat the subject of the one before, which needs no second check.
inline bool NQuadsScanner::scan_subject(std::string_view& term) {
  const char* start = cursor_;
  if (!last_subject_.empty() && rest().starts_with(last_subject_)) {
    term = last_subject_.substr(0, last_subject_.size() - 1);
    cursor_ += last_subject_.size();
    skip_spaces();
    return true;
  }
  if (!scan_node(term, "an IRI or a blank node as subject")) {
    return false;
  }
  const bool is_plain = term.data() == start && cursor_ > start + term.size();
  last_subject_ = {start, is_plain ? term.size() + 1 : 0};
  return true;
}

inline bool NQuadsScanner::scan_predicate(std::string_view& term) {
  if (peek() == '<') {
    return scan_iri(term);
  }
  if (peek() == '_' && dialect_ == Dialect::generalized_nquads) {
    return scan_blank(term);
  }
  return refuse_unexpected("an IRI as predicate");
}

inline bool NQuadsScanner::scan_graph_and_end(std::string_view& term) {
  term = {};
  if (peek() != '.') {
    if (dialect_ == Dialect::ntriples) {
      return peek() == '<' || peek() == '_'
                 ? refuse(cursor_, "expected '.': N-Triples has no graph names, but N-Quads has")
                 : refuse_unexpected("'.'");
    }
    if (!scan_node(term, "'.' or a graph name")) {
      return false;
    }
    if (peek() != '.') {
      return refuse_unexpected("'.'");
    }
  }
  ++cursor_;
  skip_spaces();
  skip_comment();
  return at_line_end() || refuse_unexpected("the end of the line after '.'");
}

// Like the other terms, this also takes the spaces that follow.
[[gnu::always_inline]] inline bool NQuadsScanner::scan_iri(std::string_view& term) {
  const char* start = cursor_++;
  cursor_ += iri_run_length(rest());
  if (peek() == '>') {
    ++cursor_;
    term = since(start);
  } else if (!scan_escaped_iri(start, term)) {
    return false;
  }
  if (!term.starts_with("<http:") && !term.starts_with("<https:") && !has_scheme(term.substr(1))) {
    return refuse_relative(start, term);
  }
  skip_spaces();
  return true;
}

bool NQuadsScanner::scan_escaped_iri(const char* start, std::string_view& term) {
  if (since(start) == "<" && peek() == '<') {
    return refuse(start, "triple terms ('<<') are RDF 1.2, which is not supported");
  }
  std::string& spelling = respelled_.emplace_front(since(start));
  while (peek() != '>') {
    const char* place = cursor_;
    if (at_line_end()) {
      return refuse(start, "this IRI has no closing '>'");
    }
    if (peek() != '\\') {
      return refuse(place, barred_from_iri(peek()));
    }
    if (!rest().starts_with("\\u") && !rest().starts_with("\\U")) {
      return refuse(place, "the only escapes in an IRI are \\uXXXX and \\UXXXXXXXX");
    }
    const std::optional<char32_t> value = scan_numeric_escape();
    if (!value) {
      return false;
    }
    if (is_barred_from_iri(*value)) {
      return refuse(place, barred_from_iri(*value));
    }
    append_utf8(spelling, *value);
    const std::size_t run = iri_run_length(rest());
    spelling.append(cursor_, run);
    cursor_ += run;
  }
  spelling += *cursor_++;
  term = spelling;
  return true;
}

bool NQuadsScanner::scan_blank(std::string_view& term) {
  const char* start = cursor_++;
  if (peek() != ':') {
    return refuse_unexpected("':' after '_'");
  }
  ++cursor_;
  const std::size_t length = blank_label_length(rest());
  if (length == 0) {
    return refuse_unexpected("a blank node label");
  }
  cursor_ += length;
  term = since(start);
  if (peek() == ':') {
    return refuse(cursor_, "a blank node label cannot hold ':'");
  }
  skip_spaces();
  return true;
}

bool NQuadsScanner::scan_literal(std::string_view& term) {
  const char* start = cursor_++;
  cursor_ += literal_run_length(rest());
  if (peek() == '"') {
    ++cursor_;
    term = since(start);
  } else if (!scan_escaped_string(start, term)) {
    return false;
  }
  skip_spaces();

  std::string_view marker;
  std::string_view suffix;
  if (peek() == '@') {
    marker = {cursor_++, 1};
    if (!scan_language(suffix)) {
      return false;
    }
  } else if (rest().starts_with("^^")) {
    marker = {cursor_, 2};
    cursor_ += 2;
    skip_spaces();
    if (!(peek() == '<' ? scan_iri(suffix) : refuse_unexpected("an IRI as datatype"))) {
      return false;
    }
    if (TermView(suffix).iri() == kXsdString) {
      return true;
    }
  } else {
    return true;
  }
  const bool is_one_piece = term.data() == start && start + term.size() == marker.data() &&
                            marker.data() + marker.size() == suffix.data();
  term = is_one_piece ? std::string_view(start, term.size() + marker.size() + suffix.size())
                      : respelled_.emplace_front(term).append(marker).append(suffix);
  return true;
}

bool NQuadsScanner::scan_escaped_string(const char* start, std::string_view& quoted) {
  std::string form(since(start + 1));
  while (peek() != '"') {
    if (at_line_end()) {
      return refuse(start,
                    "this literal has no closing '\"' on its line; write a line break as \\n");
    }
    if (peek() != '\\') {
      form += *cursor_++;
    } else if (rest().starts_with("\\u") || rest().starts_with("\\U")) {
      const std::optional<char32_t> value = scan_numeric_escape();
      if (!value) {
        return false;
      }
      append_utf8(form, *value);
    } else {
      ++cursor_;
      const std::optional<char> meaning = unescape_letter(peek());
      if (!meaning) {
        return refuse_unexpected(R"(one of t b n r f " ' \ u U after '\')");
      }
      form += *meaning;
      ++cursor_;
    }
    const std::size_t run = literal_run_length(rest());
    form.append(cursor_, run);
    cursor_ += run;
  }
  ++cursor_;
  std::string& spelling = respelled_.emplace_front();
  spelling.reserve(cursor_ - start);
  append_quoted(spelling, form);
  quoted = spelling;
  return true;
}

bool NQuadsScanner::scan_language(std::string_view& tag) {
  tag = {cursor_, language_tag_length(rest())};
  if (tag.empty()) {
    return refuse_unexpected("a language tag");
  }
  cursor_ += tag.size();
  if (peek() == '-' || is_digit(peek()) || (peek() == '_' && !rest().starts_with("_:"))) {
    return refuse_unexpected("a language tag of the form 'en' or 'en-GB'");
  }
  skip_spaces();
  return true;
}

std::optional<char32_t> NQuadsScanner::scan_numeric_escape() {
  const std::size_t digit_count = cursor_[1] == 'u' ? 4 : 8;
  const std::string_view escape = rest().substr(0, 2 + digit_count);
  const std::optional<char32_t> value = parse_hex(escape.substr(2));
  if (!value || escape.size() != 2 + digit_count) {
    refuse(cursor_, fmt::format("\\{} needs {} hexadecimal digits", cursor_[1], digit_count));
  } else if (*value >= 0xD800 && *value <= 0xDFFF) {
    refuse(cursor_, fmt::format("{} is a surrogate, not a character; write \\UXXXXXXXX", escape));
  } else if (*value > 0x10FFFF) {
    refuse(cursor_, fmt::format("{} is beyond U+10FFFF, the last character", escape));
  } else {
    cursor_ += escape.size();
    return value;
  }
  return std::nullopt;
}

bool NQuadsScanner::refuse(const char* place, std::string message) {
  problem_ = {place, std::move(message)};
  return false;
}

bool NQuadsScanner::refuse_relative(const char* place, std::string_view term) {
  return refuse(place, fmt::format("the IRI {} is relative, and this syntax has no base",
                                   quote(TermView(term).iri())));
}

bool NQuadsScanner::refuse_unexpected(std::string_view expected) {
  std::string found = cursor_ == end_ ? "the end of the input" : "the end of the line";
  if (!at_line_end()) {
    std::size_t offset = 0;
    found = describe_character(next_code_point(rest(), offset).value_or(0));
  }
  return refuse(cursor_, fmt::format("expected {}, found {}{}", expected, found, hint_for(rest())));
}

}  // namespace assay::rdf::internal
