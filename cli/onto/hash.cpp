#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/ontospace/document.hpp"
#include "assay/ontospace/names.hpp"
#include "assay/rdf/nquads.hpp"
#include "cli/rdf_input.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::string file = "-";
  RdfInput input;
  std::string weave = "alg3";
  std::optional<std::uint64_t> time_ms;
  bool allow_circles = false;
  bool as_document = false;
  bool as_json = false;
};

// All of it, where the library's message gives only the start.
Failure refuse_circle(const rdf::Dataset& graph) {
  std::string message =
      "these triples form a vicious circle of blank nodes; give one of the nodes an IRI, or pass "
      "--allow-circles for a hash that no Ontonode accepts";
  for (const rdf::Quad& triple : ontospace::find_vicious_circle(graph)) {
    message += printable(fmt::format("; {} {} {}", graph.text(triple.subject),
                                     graph.text(triple.predicate), graph.text(triple.object)));
  }
  return fail(Errc::inconsistent, message);
}

Result<std::string> describe(const Settings& settings, const rdf::Dataset& graph) {
  ASSAY_ASSIGN(const ontospace::Weave weave, ontospace::parse_weave(settings.weave));
  const Result<Sha256Digest> hash = ontospace::ihash(graph, {weave, settings.allow_circles});
  if (!hash) {
    return hash.error().code == Errc::inconsistent ? refuse_circle(graph) : fail(hash.error());
  }
  nlohmann::json facts = {{"ihash", to_hex(as_bytes(*hash))}, {"weave", settings.weave}};
  if (settings.time_ms) {
    facts["version"] = ontospace::VersionName{*hash, *settings.time_ms}.to_string();
    ASSAY_TRY(ontospace::VersionName::parse(facts["version"].get<std::string>()));
  }
  if (!settings.as_document && !settings.as_json) {
    return facts[settings.time_ms ? "version" : "ihash"].get<std::string>() + "\n";
  }
  const Result<ontospace::Document> document =
      ontospace::make_document(graph, weave, kFileMaxBytes);
  if (settings.as_document) {
    return document ? Result<std::string>(document->text) : fail(document.error());
  }
  // A graph with a circle has no document.
  if (document) {
    facts["content_digest"] = to_hex(as_bytes(document->content_digest));
  }
  return facts.dump(2) + "\n";
}

Result<Exit> run(const Settings& settings) {
  if (settings.as_document && (settings.as_json || settings.time_ms)) {
    return fail(Errc::invalid, "--document prints the document alone; drop --json and --time");
  }
  ASSAY_ASSIGN(const rdf::Dataset graph, read_rdf(settings.input, settings.file));
  ASSAY_ASSIGN(const std::string text,
               in_file(input_name(settings.file), describe(settings, graph)));
  ASSAY_TRY(write_stdout(text));
  return Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"FILE", &settings.file, "The graph; - is standard input"});
  command.add({.names = "--weave",
               .target = &settings.weave,
               .help = "The paper's Algorithm 3, or what its authors' code computes",
               .choices = {"alg3", "both"}});
  command.add({"--time", &settings.time_ms,
               "Print the did:ihash name of a version made at this Unix time", "MILLISECONDS"});
  command.add({"--allow-circles", &settings.allow_circles, "Skip the vicious-circle test"});
  command.add({"--document", &settings.as_document,
               "Print the version document that an Ontonode would store"});
  command.add({"--json", &settings.as_json, "Print the hash and the content digest as JSON"});
  add_rdf_options(command, settings.input);
  command.example("assay onto hash people.ttl");
  command.on_run([&settings] { return run(settings); });
}

const Registration kOnto("onto", "Ontospace: versioned graphs replicated through a chain");
const Registration kHash("onto hash",
                         "Print a graph's Interwoven Hash, which other graphs can share", define);

}  // namespace
}  // namespace assay::cli
