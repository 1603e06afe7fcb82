#include "assay/rdf/term.hpp"

#include "assay/base/text.hpp"
#include "assay/rdf/internal/grammar.hpp"
#include "assay/rdf/internal/runs.hpp"

namespace assay::rdf {
namespace {

void append_escape(std::string& out, char32_t value) {
  constexpr std::string_view kShortForms = "\b\t\n\f\r\"\\";
  constexpr std::string_view kLetters = "btnfr\"\\";
  constexpr std::string_view kHexDigits = "0123456789ABCDEF";
  out += '\\';
  if (value < 0x80 && kShortForms.find(static_cast<char>(value)) != std::string_view::npos) {
    out += kLetters[kShortForms.find(static_cast<char>(value))];
    return;
  }
  out += 'u';
  for (int shift = 12; shift >= 0; shift -= 4) {
    out += kHexDigits[(value >> shift) & 0xF];
  }
}

}  // namespace

std::string_view TermView::quoted() const {
  return text_.substr(0, text_.rfind('"') + 1);
}

std::string TermView::lexical_form() const {
  std::string_view rest = text_.substr(1, quoted().size() - 2);
  std::string form;
  for (std::size_t slash = 0; (slash = rest.find('\\')) != std::string_view::npos;) {
    form += rest.substr(0, slash);
    rest.remove_prefix(slash + 1);
    if (rest.front() == 'u') {
      append_utf8(form, *internal::parse_hex(rest.substr(1, 4)));
      rest.remove_prefix(5);
    } else {
      form += *internal::unescape_letter(rest.front());
      rest.remove_prefix(1);
    }
  }
  form += rest;
  return form;
}

std::string_view TermView::datatype() const {
  const std::string_view suffix = text_.substr(quoted().size());
  if (suffix.starts_with("^^")) {
    return TermView(suffix.substr(2)).iri();
  }
  return suffix.empty() ? kXsdString : kRdfLangString;
}

std::string_view TermView::language() const {
  const std::string_view suffix = text_.substr(quoted().size());
  return suffix.starts_with('@') ? suffix.substr(1) : std::string_view();
}

bool is_absolute_iri(std::string_view text) {
  return internal::has_scheme(text) && internal::iri_run_length(text) == text.size();
}

bool is_blank_label(std::string_view text) {
  return !text.empty() && internal::blank_label_length(text) == text.size();
}

bool is_language_tag(std::string_view text) {
  return !text.empty() && internal::language_tag_length(text) == text.size();
}

void append_quoted(std::string& out, std::string_view lexical_form) {
  out += '"';
  std::string_view rest = lexical_form;
  while (true) {
    const std::size_t run = internal::literal_run_length(rest);
    out += rest.substr(0, run);
    rest.remove_prefix(run);
    if (rest.empty()) {
      break;
    }
    // U+FFFE and U+FFFF are the only characters beyond ASCII that XML's Char production leaves out.
    if (rest.starts_with("\xEF\xBF\xBE") || rest.starts_with("\xEF\xBF\xBF")) {
      append_escape(out, rest[2] == '\xBE' ? 0xFFFE : 0xFFFF);
      rest.remove_prefix(3);
    } else if (rest.front() == '\xEF') {
      out += rest.front();
      rest.remove_prefix(1);
    } else {
      append_escape(out, rest.front());
      rest.remove_prefix(1);
    }
  }
  out += '"';
}

}  // namespace assay::rdf
