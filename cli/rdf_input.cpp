#include "cli/rdf_input.hpp"

#include <charconv>
#include <cstdio>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"

namespace assay::cli {
namespace {

Result<rdf::ReadOptions> read_options(const RdfInput& input) {
  rdf::ReadOptions options;
  if (input.from) {
    ASSAY_ASSIGN(options.syntax, rdf::parse_syntax(*input.from));
  }
  options.base = input.base;
  rdf::jsonld::Options& jsonld = options.jsonld;
  jsonld.base = input.base;
  for (const std::string& mapping : input.contexts) {
    ASSAY_TRY(rdf::jsonld::add_context_file(jsonld, mapping));
  }
  if (input.expand_context) {
    ASSAY_ASSIGN(std::string text, read_text_file(*input.expand_context));
    jsonld.expand_context = {input_name(*input.expand_context), std::move(text)};
  }
  if (input.processing_mode) {
    ASSAY_ASSIGN(jsonld.processing_mode,
                 rdf::jsonld::parse_processing_mode(*input.processing_mode));
  }
  if (input.rdf_direction) {
    ASSAY_ASSIGN(jsonld.rdf_direction, rdf::jsonld::parse_rdf_direction(*input.rdf_direction));
  }
  return options;
}

}  // namespace

void add_jsonld_options(Command& command, RdfInput& input) {
  command.add({"--base", &input.base, "Resolve relative IRIs against this", "IRI"});
  command.add({"--context", &input.contexts,
               "JSON-LD: read the remote context URL from FILE; none is ever fetched", "URL=FILE"});
  command.add({"--expand-context", &input.expand_context,
               "JSON-LD: apply this context before the document's own", "FILE"});
  command.add({"--processing-mode", &input.processing_mode,
               "JSON-LD: json-ld-1.1 (the default) or json-ld-1.0", "MODE"});
  command.add({"--safe", &input.safe, "JSON-LD: fail, rather than warn, when data is dropped"});
}

void add_rdf_options(Command& command, RdfInput& input) {
  command.advise(Errc::bad_syntax,
                 "correct it, or if the syntax was mistaken, name it with --from");
  command.add({"--from", &input.from,
               "nquads, ntriples, turtle, trig or jsonld (default: by extension, then content)",
               "SYNTAX"});
  add_jsonld_options(command, input);
  command.add({"--rdf-direction", &input.rdf_direction,
               "JSON-LD: keep text direction as i18n-datatype or compound-literal", "FORM"});
}

Result<void> with_read_options(const RdfInput& input, const std::string& path,
                               const std::function<Result<void>(rdf::ReadOptions&)>& read) {
  ASSAY_ASSIGN(rdf::ReadOptions options, read_options(input));
  std::vector<Error> notices;
  options.jsonld.on_dropped = [&](const Error& notice) { notices.push_back(notice); };
  ASSAY_TRY(in_file(input_name(path), read(options)));
  for (Error& notice : notices) {
    if (notice.file.empty()) {
      notice.file = input_name(path);
    }
    if (input.safe) {
      notice.message += " (an error under --safe)";
      return fail(notice);
    }
    tell("warning: " + notice.describe());
  }
  return {};
}

Result<rdf::Dataset> read_rdf(const RdfInput& input, const std::string& path,
                              rdf::Prefixes* declared) {
  rdf::Dataset dataset;
  ASSAY_TRY(with_read_options(input, path, [&](rdf::ReadOptions& options) -> Result<void> {
    options.declared = declared;
    ASSAY_ASSIGN(dataset, rdf::read_dataset_file(path, options));
    return {};
  }));
  return dataset;
}

void add_canonicalization_options(Command& command, Canonicalization& settings) {
  command.add({"--hash", &settings.hash, "sha256 or sha384", "NAME"});
  command.add({"--max-work", &settings.max_work,
               "Refuse a dataset whose blank nodes take more steps than this to tell apart "
               "(default: a million, and more for large inputs)",
               "N|unlimited"});
}

Result<rdf::CanonicalOptions> canonical_options(const Canonicalization& settings) {
  rdf::CanonicalOptions options;
  ASSAY_ASSIGN(options.hash, rdf::parse_hash_algorithm(settings.hash));
  if (settings.max_work == "unlimited") {
    options.work_max = rdf::kUnlimitedWork;
  } else if (settings.max_work) {
    const std::string& text = *settings.max_work;
    const char* end = text.data() + text.size();
    const auto [stop, problem] = std::from_chars(text.data(), end, options.work_max.emplace());
    if (problem != std::errc() || stop != end) {
      return fail(Errc::invalid,
                  "--max-work takes a whole number or 'unlimited', not " + quote(text));
    }
  }
  return options;
}

}  // namespace assay::cli
