#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"

namespace assay::rdf::jsonld {

// A JSON document in UTF-8.
struct Source {
  std::string name;  // How errors name it.
  std::string text;
};

enum class ProcessingMode { json_ld_1_0, json_ld_1_1 };

// How a string's base direction is kept in RDF, which has no place for one.
enum class RdfDirection { none, i18n_datatype, compound_literal };

struct Limits {
  // Of JSON values, of lists in lists, and of terms that are defined through one another.
  std::size_t nesting_depth_max = 500;
  // Of remote contexts that load one another.
  std::size_t context_depth_max = 32;
  // Scoped contexts can ask for exponential work. Applying a context or defining a term is a step,
  // and this many are allowed beyond one for each byte of input.
  std::size_t context_steps_max = 1'000'000;
  // Of the notices given to Options::on_dropped.
  std::size_t notices_max = 20;
};

// The standard's JsonLdOptions. Results always come as if `ordered` were set.
struct Options {
  // The document's IRI. With none, relative IRIs stay relative and make no triples.
  std::string base;
  // Remote contexts by URL. No other is ever loaded.
  std::map<std::string, Source> contexts;
  // A context that applies before the document's own.
  std::optional<Source> expand_context;
  ProcessingMode processing_mode = ProcessingMode::json_ld_1_1;
  RdfDirection rdf_direction = RdfDirection::none;

  // For to_rdf: keep triples whose predicate is a blank node.
  bool produce_generalized_rdf = false;

  // For from_rdf: write booleans, integers and doubles as JSON values where they fit.
  bool use_native_types = false;
  // For from_rdf: write rdf:type as a property, not as @type.
  bool use_rdf_type = false;

  // The standard drops undefined keys, relative or malformed IRIs and malformed language tags in
  // silence, so that a signature does not cover them. This is told of each, once.
  std::function<void(const Error& notice)> on_dropped;

  Limits limits;
};

// Reads the file of a "URL=FILE" argument into options.contexts. The last "=" divides the two.
Result<void> add_context_file(Options& options, std::string_view mapping);

// By the standard's names: "json-ld-1.0" or "json-ld-1.1"; "i18n-datatype" or "compound-literal".
Result<ProcessingMode> parse_processing_mode(std::string_view name);
Result<RdfDirection> parse_rdf_direction(std::string_view name);

}  // namespace assay::rdf::jsonld
