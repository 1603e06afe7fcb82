#include <string>

#include "assay/rdf/canonical.hpp"
#include "assay/rdf/jsonld/jsonld.hpp"
#include "assay/rdf/nquads.hpp"
#include "assay/rdf/syntax.hpp"
#include "conformance/operation.hpp"

// The operations of the suites `rdf` and `jsonld`.
namespace assay::conformance {
namespace {

using rdf::Syntax;
namespace jsonld = rdf::jsonld;

const std::string& text_at(const Json& args, const char* key) {
  return args.at(key).get_ref<const std::string&>();
}

Json reply_with(const char* key, std::string text) {
  Json reply;
  reply[key] = std::move(text);
  return reply;
}

Result<Json> canonicalize(const Json& args) {
  rdf::CanonicalOptions options;
  ASSAY_ASSIGN(options.hash, rdf::parse_hash_algorithm(args.value("hash", "sha256")));
  if (args.value("benchmark", false)) {
    options.work_max = rdf::kUnlimitedWork;
  }
  ASSAY_ASSIGN(const rdf::Dataset dataset, rdf::read_nquads(text_at(args, "nquads")));
  ASSAY_ASSIGN(const rdf::CanonicalLabels labels, rdf::canonical_labels(dataset, options));
  Json reply = reply_with("nquads", rdf::write_canonical(dataset, labels));
  if (args.value("labels", false)) {
    Json& issued = reply["labels"] = Json::object();
    for (std::size_t i = 0; i < labels.nodes.size(); ++i) {
      issued[std::string(dataset.view(labels.nodes[i]).label())] = "c14n" + std::to_string(i);
    }
  }
  return reply;
}

template <Syntax kSyntax>
Result<Json> read(const Json& args) {
  const rdf::ReadOptions options{.syntax = kSyntax, .base = args.value("base", "")};
  ASSAY_ASSIGN(const rdf::Dataset dataset, rdf::read_dataset(text_at(args, "text"), options));
  return reply_with("nquads", rdf::write_nquads(dataset));
}

template <Syntax kSyntax>
Result<Json> write(const Json& args) {
  ASSAY_ASSIGN(const rdf::Dataset dataset, rdf::read_nquads(text_at(args, "nquads")));
  rdf::WriteOptions options;
  const Json prefixes = args.value("prefixes", Json::object());
  for (const auto& [prefix, iri] : prefixes.items()) {
    options.prefixes[prefix] = iri.template get<std::string>();
  }
  ASSAY_ASSIGN(std::string text, rdf::write_dataset(dataset, kSyntax, options));
  return reply_with("text", std::move(text));
}

Result<jsonld::Options> jsonld_options(const Json& args) {
  jsonld::Options options;
  options.base = args.value("base", "");
  const Json contexts = args.value("contexts", Json::object());
  for (const auto& [url, text] : contexts.items()) {
    options.contexts[url] = {url, text.get<std::string>()};
  }
  const Json given = args.value("options", Json::object());
  ASSAY_ASSIGN(options.processing_mode,
               jsonld::parse_processing_mode(given.value("processingMode", "json-ld-1.1")));
  if (given.contains("rdfDirection")) {
    ASSAY_ASSIGN(options.rdf_direction,
                 jsonld::parse_rdf_direction(text_at(given, "rdfDirection")));
  }
  if (given.contains("expandContext")) {
    options.expand_context = {"expandContext", dump_json(given.at("expandContext"))};
  }
  options.produce_generalized_rdf = given.value("produceGeneralizedRdf", false);
  options.use_native_types = given.value("useNativeTypes", false);
  options.use_rdf_type = given.value("useRdfType", false);
  return options;
}

Result<Json> to_rdf(const Json& args) {
  ASSAY_ASSIGN(const jsonld::Options options, jsonld_options(args));
  ASSAY_ASSIGN(const rdf::Dataset dataset, jsonld::to_rdf(text_at(args, "document"), options));
  return reply_with("nquads", rdf::write_nquads(dataset));
}

Result<Json> expand(const Json& args) {
  ASSAY_ASSIGN(const jsonld::Options options, jsonld_options(args));
  ASSAY_ASSIGN(std::string document, jsonld::expand(text_at(args, "document"), options));
  return reply_with("document", std::move(document));
}

Result<Json> from_rdf(const Json& args) {
  ASSAY_ASSIGN(const jsonld::Options options, jsonld_options(args));
  ASSAY_ASSIGN(const rdf::Dataset dataset, rdf::read_nquads(text_at(args, "nquads")));
  ASSAY_ASSIGN(std::string document, jsonld::from_rdf(dataset, options));
  return reply_with("document", std::move(document));
}

constexpr std::string_view kQuads = "`nquads`, with any labels and in any order";
constexpr std::string_view kTextAndBase = "`text`; `base`, for relative IRIs";
constexpr std::string_view kQuadsAndPrefixes =
    "`nquads`; `prefixes` (`{prefix: IRI}`), which the writer may use or ignore";

const OperationRegistration kOperations[] = {
    {"rdf.canonicalize",
     canonicalize,
     {"RDFC-1.0. Rejects text that is not N-Quads, and a dataset past the work limit.",
      "`nquads`; `hash` (`sha256` or `sha384`); optional `labels` (true asks for the issued "
      "labels) and `benchmark` (true: lift the work limit and use the fastest parser)",
      "`nquads`; if asked and able, `labels`: `{input label: canonical label}`, without `_:`"}},
    {"rdf.read_ntriples",
     read<Syntax::ntriples>,
     {"Reads RDF 1.1 N-Triples, and rejects anything else.", "`text`", kQuads}},
    {"rdf.read_nquads",
     read<Syntax::nquads>,
     {"Reads RDF 1.1 N-Quads, and rejects anything else.", "`text`", kQuads}},
    {"rdf.read_turtle",
     read<Syntax::turtle>,
     {"Reads RDF 1.1 Turtle, and rejects anything else.", kTextAndBase, kQuads}},
    {"rdf.read_trig",
     read<Syntax::trig>,
     {"Reads RDF 1.1 TriG, and rejects anything else.", kTextAndBase, kQuads}},
    {"rdf.write_ntriples",
     write<Syntax::ntriples>,
     {"Writes a graph as N-Triples.", "`nquads`, with no graph names", "`text`"}},
    {"rdf.write_nquads",
     write<Syntax::nquads>,
     {"Writes a dataset as N-Quads.", "`nquads`", "`text`"}},
    {"rdf.write_turtle",
     write<Syntax::turtle>,
     {"Writes a graph as Turtle that needs no base.", kQuadsAndPrefixes, "`text`"}},
    {"rdf.write_trig",
     write<Syntax::trig>,
     {"Writes a dataset as TriG that needs no base.", kQuadsAndPrefixes, "`text`"}},
    {"jsonld.to_rdf",
     to_rdf,
     {"JSON-LD 1.1 to RDF. Rejects a document for which the standard names an error. A remote "
      "context comes from `contexts` or fails to load: nothing is fetched.",
      "`document` (JSON text); optional `base`, `contexts` (`{url: JSON text}`) and `options` "
      "(the standard's `processingMode`, `expandContext`, `rdfDirection`, `produceGeneralizedRdf`)",
      kQuads}},
    {"jsonld.expand",
     expand,
     {"JSON-LD 1.1 expansion.", "As for `jsonld.to_rdf`", "`document` (JSON text)"}},
    {"jsonld.from_rdf",
     from_rdf,
     {"Serializes RDF as JSON-LD 1.1.",
      "`nquads`; optional `options` (`useNativeTypes`, `useRdfType`, `rdfDirection`)",
      "`document` (JSON text), in expanded form"}},
};

}  // namespace
}  // namespace assay::conformance
