#include "assay/rdf/sparql/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "assay/base/text.hpp"
#include "assay/base/xml.hpp"
#include "assay/rdf/sparql/internal/number.hpp"
#include "assay/rdf/syntax.hpp"

namespace assay::rdf::sparql {
namespace {

constexpr auto kSolutionFormats = std::to_array<Format>({
    {"json", "application/sparql-results+json"},
    {"xml", "application/sparql-results+xml"},
    {"csv", "text/csv"},
    {"tsv", "text/tab-separated-values"},
});
constexpr auto kGraphFormats = std::to_array<Format>({
    {"ntriples", "application/n-triples"},
    {"turtle", "text/turtle"},
    {"jsonld", "application/ld+json"},
});

// Each distinct term is written once, and then copied. The first is the unbound one.
using Cells = std::vector<std::string>;

Cells write_terms(const Answer& answer, std::string (*write)(TermView)) {
  Cells cells(answer.dataset.term_count());
  for (std::uint32_t index = 1; index < cells.size(); ++index) {
    cells[index] = write(answer.dataset.view(Term{index}));
  }
  return cells;
}

// The canonical escapes of N-Quads are all escapes of JSON, and an IRI or a label needs none.
std::string json_term(TermView term) {
  if (!term.is_literal()) {
    return fmt::format(R"({{"type":"{}","value":"{}"}})", term.is_iri() ? "uri" : "bnode",
                       term.is_iri() ? term.iri() : term.label());
  }
  std::string text = std::string(R"({"type":"literal","value":)").append(term.quoted());
  if (!term.language().empty()) {
    text += fmt::format(R"(,"xml:lang":"{}")", term.language());
  } else if (term.datatype() != kXsdString) {
    text += fmt::format(R"(,"datatype":"{}")", term.datatype());
  }
  return text + '}';
}

std::string write_json(const Answer& answer) {
  if (answer.form == Form::ask) {
    return fmt::format("{{\"head\":{{}},\"boolean\":{}}}\n", answer.is_true);
  }
  const Cells cells = write_terms(answer, json_term);
  std::string out = R"({"head":{"vars":[)";
  for (const std::string& variable : answer.variables) {
    out.append(out.ends_with('[') ? "\"" : ",\"").append(variable).push_back('"');
  }
  out += R"(]},"results":{"bindings":[)";
  for (std::size_t row = 0; row < answer.row_count; ++row) {
    out += row == 0 ? "\n{" : ",\n{";
    for (std::size_t column = 0; column < answer.variables.size(); ++column) {
      if (const Term term = answer.at(row, column); term != kUnbound) {
        out.append(out.ends_with('{') ? "\"" : ",\"").append(answer.variables[column]);
        out.append("\":").append(cells[index_of(term)]);
      }
    }
    out += '}';
  }
  return out.append("\n]}}\n");
}

std::string xml_term(TermView term) {
  if (!term.is_literal()) {
    return fmt::format("<{0}>{1}</{0}>", term.is_iri() ? "uri" : "bnode",
                       escape_xml(term.is_iri() ? term.iri() : term.label()));
  }
  std::string attribute;
  if (!term.language().empty()) {
    attribute = fmt::format(R"( xml:lang="{}")", term.language());
  } else if (term.datatype() != kXsdString) {
    attribute = fmt::format(R"( datatype="{}")", escape_xml(term.datatype()));
  }
  return fmt::format("<literal{}>{}</literal>", attribute, escape_xml(term.lexical_form()));
}

bool fits_xml(std::string_view text) {
  const auto is_control = [](unsigned char byte) {
    return byte < ' ' && byte != '\t' && byte != '\n';
  };
  return std::none_of(text.begin(), text.end(), is_control) &&
         text.find("\xEF\xBF\xBE") == std::string_view::npos &&
         text.find("\xEF\xBF\xBF") == std::string_view::npos;
}

Result<std::string> write_xml(const Answer& answer) {
  const Cells cells = write_terms(answer, xml_term);
  if (!std::all_of(cells.begin(), cells.end(), fits_xml)) {
    return fail(Errc::unsupported,
                "the answer has a control character, which XML cannot hold; ask for JSON");
  }
  std::string out =
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<sparql xmlns=\"http://www.w3.org/2005/sparql-results#\">\n<head>";
  for (const std::string& variable : answer.variables) {
    out += fmt::format(R"(<variable name="{}"/>)", variable);
  }
  if (answer.form == Form::ask) {
    return out + fmt::format("</head>\n<boolean>{}</boolean>\n</sparql>\n", answer.is_true);
  }
  out += "</head>\n<results>\n";
  for (std::size_t row = 0; row < answer.row_count; ++row) {
    out += "<result>";
    for (std::size_t column = 0; column < answer.variables.size(); ++column) {
      if (const Term term = answer.at(row, column); term != kUnbound) {
        out.append("<binding name=\"").append(answer.variables[column]).append("\">");
        out.append(cells[index_of(term)]).append("</binding>");
      }
    }
    out += "</result>\n";
  }
  out += "</results>\n</sparql>\n";
  return out;
}

std::string csv_term(TermView term) {
  std::string text = term.is_literal() ? term.lexical_form()
                                       : std::string(term.is_iri() ? term.iri() : term.text());
  if (text.find_first_of("=+-@\t\r") == 0 && !parse_number(text, internal::Numeric::float64)) {
    text.insert(0, "'");
  }
  if (text.find_first_of("\",\r\n") == std::string::npos) {
    return text;
  }
  std::string quoted = "\"";
  for (const char byte : text) {
    quoted.append(byte == '"' ? 2 : 1, byte);
  }
  return quoted + '"';
}

// Neither format has a form for ASK, so that is one line.
std::string write_separated(const Answer& answer, bool is_csv) {
  const std::string_view line_end = is_csv ? "\r\n" : "\n";
  const std::string_view separator = is_csv ? "," : "\t";
  if (answer.form == Form::ask) {
    return fmt::format("{}{}", answer.is_true, line_end);
  }
  const Cells cells = write_terms(
      answer, is_csv ? csv_term : [](TermView term) { return std::string(term.text()); });
  std::string out;
  for (const std::string& variable : answer.variables) {
    out.append(out.empty() ? "" : separator).append(is_csv ? "" : "?").append(variable);
  }
  out += line_end;
  for (std::size_t row = 0; row < answer.row_count; ++row) {
    for (std::size_t column = 0; column < answer.variables.size(); ++column) {
      out.append(column == 0 ? "" : separator).append(cells[index_of(answer.at(row, column))]);
    }
    out += line_end;
  }
  return out;
}

}  // namespace

std::span<const Format> formats_of(Form form) {
  if (form == Form::select || form == Form::ask) {
    return kSolutionFormats;
  }
  return kGraphFormats;
}

Result<std::string> write_answer(const Answer& answer, std::string_view format) {
  std::string names;
  bool is_known = false;
  for (const Format& each : formats_of(answer.form)) {
    names.append(names.empty() ? "" : ", ").append(each.name);
    is_known = is_known || each.name == format;
  }
  if (!is_known) {
    return fail(Errc::invalid,
                fmt::format("this query's answer cannot be written as {}; use one of {}",
                            quote(format), names));
  }
  if (format == "json") {
    return write_json(answer);
  }
  if (format == "xml") {
    return write_xml(answer);
  }
  if (format == "csv" || format == "tsv") {
    return write_separated(answer, format == "csv");
  }
  ASSAY_ASSIGN(const Syntax syntax, parse_syntax(format));
  return write_dataset(answer.dataset, syntax, {.prefixes = answer.prefixes});
}

}  // namespace assay::rdf::sparql
