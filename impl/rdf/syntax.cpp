#include "assay/rdf/syntax.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/rdf/internal/mapped_text.hpp"
#include "assay/rdf/jsonld/jsonld.hpp"
#include "assay/rdf/nquads.hpp"

namespace assay::rdf {
namespace {

struct Names {
  Syntax syntax;
  std::string_view name;
  std::string_view title;
  std::string_view extension;
  std::string_view media_type;
};

constexpr std::array<Names, 5> kNames = {{
    {Syntax::ntriples, "ntriples", "n-triples", "nt", "application/n-triples"},
    {Syntax::nquads, "nquads", "n-quads", "nq", "application/n-quads"},
    {Syntax::turtle, "turtle", "turtle", "ttl", "text/turtle"},
    {Syntax::trig, "trig", "trig", "trig", "application/trig"},
    {Syntax::jsonld, "jsonld", "json-ld", "json", "application/ld+json"},
}};

std::string_view skip_space(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
}

// TriG can start with a bracket too, but not with one that a string or another brace follows.
// "{}" and "[]" alone are JSON.
bool looks_like_json(std::string_view text) {
  text = skip_space(text);
  if (!text.starts_with('{') && !text.starts_with('[')) {
    return false;
  }
  const std::string_view rest = skip_space(text.substr(1));
  if (rest.starts_with('}') || rest.starts_with(']')) {
    return skip_space(rest.substr(1)).empty();
  }
  return rest.starts_with('"') || rest.starts_with('{');
}

bool looks_like_xml(std::string_view text) {
  text = skip_space(text);
  return text.starts_with("<?xml") || text.starts_with("<!") || text.starts_with("<rdf:RDF ") ||
         text.starts_with("<rdf:RDF\n") || text.starts_with("<rdf:RDF\r");
}

Result<Dataset> read_as(Syntax syntax, std::string_view text, const ReadOptions& options) {
  switch (syntax) {
    case Syntax::ntriples:
      return read_ntriples(text);
    case Syntax::nquads:
      return read_nquads(text);
    case Syntax::turtle:
      return read_turtle(text, options.base, options.declared);
    case Syntax::trig:
      return read_trig(text, options.base, options.declared);
    case Syntax::jsonld:
      break;
  }
  ASSAY_TRY(check_utf8(text));
  jsonld::Options based = options.jsonld;
  if (!options.base.empty()) {
    based.base = options.base;
  }
  return jsonld::to_rdf(text, based);
}

// N-Quads covers N-Triples and TriG covers Turtle, and text that is valid in both means the same in
// both. If neither reads it, the one that got further knows best what is wrong.
Result<Dataset> read_by_content(std::string_view text, const ReadOptions& options) {
  if (looks_like_json(text)) {
    return read_as(Syntax::jsonld, text, options);
  }
  Result<Dataset> lines = read_nquads(text);
  if (lines) {
    return lines;
  }
  Result<Dataset> trig = read_as(Syntax::trig, text, options);
  const auto reach = [](const Error& error) { return std::tie(error.line, error.column); };
  return trig || reach(trig.error()) > reach(lines.error()) ? std::move(trig) : std::move(lines);
}

Result<Dataset> read(std::optional<Syntax> syntax, std::string_view text,
                     const ReadOptions& options) {
  if (!options.base.empty() && !(is_utf8(options.base) && is_absolute_iri(options.base))) {
    return fail(Errc::invalid,
                fmt::format("the base {} is not an absolute IRI", quote(options.base)));
  }
  Result<Dataset> dataset =
      syntax ? read_as(*syntax, text, options) : read_by_content(text, options);
  if (!dataset && looks_like_xml(text)) {
    return fail(Errc::unsupported,
                "this looks like RDF/XML or HTML, which is not supported; convert it to N-Quads, "
                "Turtle, TriG or JSON-LD",
                1, 1);
  }
  return dataset;
}

}  // namespace

std::string_view name_of(Syntax syntax) {
  return std::ranges::find(kNames, syntax, &Names::syntax)->name;
}

Result<Syntax> parse_syntax(std::string_view name) {
  const std::string lower = absl::AsciiStrToLower(std::string(name));
  for (const Names& names : kNames) {
    if (lower == names.name || lower == names.title || lower == names.extension ||
        lower == names.media_type) {
      return names.syntax;
    }
  }
  return fail(
      Errc::invalid,
      fmt::format("unknown syntax {}; use nquads, ntriples, turtle, trig or jsonld", quote(name)));
}

std::optional<Syntax> syntax_of_path(std::string_view path) {
  const std::size_t dot = path.rfind('.');
  if (dot == std::string_view::npos || path.find('/', dot) != std::string_view::npos) {
    return std::nullopt;
  }
  const Result<Syntax> syntax = parse_syntax(path.substr(dot + 1));
  return syntax ? std::optional(*syntax) : std::nullopt;
}

Result<Dataset> read_dataset(std::string_view text, const ReadOptions& options) {
  return read(options.syntax, text, options);
}

Result<Dataset> read_dataset_file(const std::string& path, const ReadOptions& options) {
  internal::MappedText file;
  ASSAY_ASSIGN(const std::string_view text, file.open(path));
  const std::optional<Syntax> syntax = options.syntax ? options.syntax : syntax_of_path(path);
  return in_file(input_name(path), read(syntax, text, options));
}

Result<std::string> write_dataset(const Dataset& dataset, Syntax syntax,
                                  const WriteOptions& options) {
  switch (syntax) {
    case Syntax::ntriples:
      if (dataset.has_named_graphs()) {
        return fail(Errc::invalid, "N-Triples cannot hold named graphs; write N-Quads instead");
      }
      break;
    case Syntax::nquads:
      break;
    case Syntax::turtle:
      return write_turtle(dataset, options.prefixes);
    case Syntax::trig:
      return write_trig(dataset, options.prefixes);
    case Syntax::jsonld:
      return jsonld::from_rdf(dataset, options.jsonld);
  }
  return write_nquads(dataset);
}

}  // namespace assay::rdf
