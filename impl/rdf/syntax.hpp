#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/rdf/dataset.hpp"
#include "assay/rdf/jsonld/options.hpp"
#include "assay/rdf/turtle.hpp"

// Reading and writing RDF in any of our syntaxes.
//
//   const Result<Dataset> dataset = read_dataset_file("people.ttl");
namespace assay::rdf {

enum class Syntax { ntriples, nquads, turtle, trig, jsonld };

// "ntriples", "nquads", "turtle", "trig" or "jsonld".
std::string_view name_of(Syntax syntax);
// By name ("N-Quads" will do), extension or media type, in either case.
Result<Syntax> parse_syntax(std::string_view name);
// By the extension of `path`, in either case.
std::optional<Syntax> syntax_of_path(std::string_view path);

struct ReadOptions {
  // If none is given, the file's extension decides, and failing that the content.
  std::optional<Syntax> syntax;
  // For relative IRIs in Turtle, TriG and JSON-LD. It never defaults to the file's own place, lest
  // a hash depend on where the file lies.
  std::string base;
  jsonld::Options jsonld;        // Its base is used only if the one above is empty.
  Prefixes* declared = nullptr;  // Receives the prefixes of Turtle and TriG.
};

// `text` is UTF-8 with no byte-order mark. Fails as the syntax's own reader does.
Result<Dataset> read_dataset(std::string_view text, const ReadOptions& options = {});
// "-" is standard input. The file may be in any encoding that read_text_file takes. Errors name it.
Result<Dataset> read_dataset_file(const std::string& path, const ReadOptions& options = {});

struct WriteOptions {
  Prefixes prefixes;
  jsonld::Options jsonld;
};

// Keeps the dataset's labels where the syntax needs them. Fails if there are named graphs and the
// syntax has none.
Result<std::string> write_dataset(const Dataset& dataset, Syntax syntax,
                                  const WriteOptions& options = {});

}  // namespace assay::rdf
