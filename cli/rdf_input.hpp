#pragma once

#include <optional>
#include <string>
#include <vector>

#include "assay/rdf/canonical.hpp"
#include "assay/rdf/syntax.hpp"
#include "cli/command.hpp"

// The options of every command that reads or canonicalizes RDF.
namespace assay::cli {

struct RdfInput {
  std::optional<std::string> from;
  std::string base;
  std::vector<std::string> contexts;
  std::optional<std::string> expand_context;
  std::optional<std::string> processing_mode;
  std::optional<std::string> rdf_direction;
  bool safe = false;
};

// All but --from, for a command that reads only JSON-LD.
void add_jsonld_options(Command& command, RdfInput& input);
void add_rdf_options(Command& command, RdfInput& input);

// Calls `read` with the options that the user gave. What JSON-LD drops on the way is a warning on
// stderr or, under --safe, an error.
Result<void> with_read_options(const RdfInput& input, const std::string& path,
                               const std::function<Result<void>(rdf::ReadOptions&)>& read);

// "-" is standard input. `declared` receives the prefixes of Turtle and TriG.
Result<rdf::Dataset> read_rdf(const RdfInput& input, const std::string& path,
                              rdf::Prefixes* declared = nullptr);

struct Canonicalization {
  std::string hash = "sha256";
  std::optional<std::string> max_work;
};

void add_canonicalization_options(Command& command, Canonicalization& settings);
Result<rdf::CanonicalOptions> canonical_options(const Canonicalization& settings);

// Names the file in an error of canonicalization, and says how to raise the work limit.
template <class T>
Result<T> with_work_advice(const std::string& name, Result<T> result) {
  if (!result && result.error().code == Errc::limit_exceeded) {
    result.error().message += "; if you trust the input, raise it with --max-work N|unlimited";
  }
  return in_file(name, std::move(result));
}

}  // namespace assay::cli
