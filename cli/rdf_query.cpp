#include <fmt/core.h>

#include <algorithm>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/rdf/sparql/results.hpp"
#include "cli/command.hpp"
#include "cli/rdf_input.hpp"

namespace assay::cli {
namespace {

namespace sparql = rdf::sparql;

struct Settings {
  std::vector<std::string> files;
  std::vector<std::string> named;
  std::optional<std::string> query;
  std::optional<std::string> query_file;
  std::optional<std::string> format;
  bool as_json = false;
  bool is_union = false;
  std::uint64_t timeout_seconds = 600;
  std::uint64_t memory_max_mib = 4096;
  RdfInput input;
};

// The user's own query needs no limits but those that protect the machine.
sparql::Limits limits_of(const Settings& settings) {
  constexpr std::uint64_t kVast = std::uint64_t{1} << 32;
  return {.steps_max = UINT64_MAX / 2,
          .time_max = std::chrono::seconds(std::min(settings.timeout_seconds, kVast)),
          .rows_max = SIZE_MAX,
          .memory_max_bytes = std::min(settings.memory_max_mib, kVast) << 20};
}

Result<sparql::Query> read_query(const Settings& settings) {
  if (settings.query.has_value() == settings.query_file.has_value()) {
    return fail(Errc::invalid, "give either --query TEXT or --query-file FILE");
  }
  if (settings.query) {
    return in_file("--query", sparql::Query::parse(*settings.query, settings.input.base));
  }
  // UTF-32 takes four bytes for one.
  ASSAY_ASSIGN(const std::string text,
               read_text_file(*settings.query_file, 4 * sparql::Limits{}.query_max_bytes));
  return in_file(input_name(*settings.query_file), sparql::Query::parse(text, settings.input.base));
}

Result<std::string> format_for(const Settings& settings, sparql::Form form) {
  const bool is_graph = form == sparql::Form::construct || form == sparql::Form::describe;
  const std::string_view plain = is_graph ? "turtle" : "tsv";
  const std::string_view json = is_graph ? "jsonld" : "json";
  std::string format = settings.format.value_or(std::string(settings.as_json ? json : plain));
  ASSAY_TRY(sparql::write_answer({.form = form}, format));
  return format;
}

struct Input {
  std::string path;
  std::string graph;  // Empty for the default graph.
};

Result<std::vector<Input>> inputs_of(const Settings& settings) {
  std::vector<Input> inputs;
  inputs.reserve(settings.files.size() + settings.named.size());
  for (const std::string& file : settings.files) {
    inputs.push_back({file});
  }
  for (const std::string& pair : settings.named) {
    const std::size_t equals = pair.rfind('=');
    const std::string iri = pair.substr(0, equals);
    if (equals == std::string::npos || !is_utf8(iri) || !rdf::is_absolute_iri(iri)) {
      return fail(Errc::invalid, fmt::format("--named takes IRI=FILE, not {}", quote(pair)));
    }
    inputs.push_back({pair.substr(equals + 1), iri});
  }
  if (inputs.empty()) {
    inputs.push_back({"-"});
  }
  if (std::ranges::count(inputs, "-", &Input::path) + (settings.query_file == "-" ? 1 : 0) > 1) {
    return fail(Errc::invalid, "standard input can be read only once; name a file");
  }
  return inputs;
}

// Each file's blank nodes are its own.
Result<rdf::Dataset> read_inputs(const Settings& settings) {
  ASSAY_ASSIGN(const std::vector<Input> inputs, inputs_of(settings));
  rdf::Dataset all;
  for (const Input& input : inputs) {
    ASSAY_ASSIGN(rdf::Dataset dataset, read_rdf(settings.input, input.path));
    if (!input.graph.empty()) {
      rdf::Dataset placed;
      const rdf::Term graph = dataset.iri(input.graph);
      placed.terms() = std::move(dataset.terms());
      for (rdf::Quad quad : dataset.quads()) {
        quad.graph = quad.graph == rdf::kDefaultGraph ? graph : quad.graph;
        placed.add(quad);
      }
      all.merge(placed);
    } else if (&input == inputs.data()) {
      all = std::move(dataset);
    } else {
      all.merge(dataset);
    }
  }
  return all;
}

void add_named_graphs_to_default(rdf::Dataset& dataset) {
  const std::size_t count = dataset.quads().size();
  for (std::size_t index = 0; index < count; ++index) {
    if (const rdf::Quad quad = dataset.quads()[index]; quad.graph != rdf::kDefaultGraph) {
      dataset.add({quad.subject, quad.predicate, quad.object});
    }
  }
}

// An empty answer would not tell the user that nothing is fetched.
Result<void> check_graphs(const sparql::Query& query, const sparql::Source& source) {
  const std::vector<sparql::TermId> graphs = source.named_graphs();
  for (const auto* iris : {&query.from(), &query.from_named()}) {
    for (const std::string& iri : *iris) {
      if (std::ranges::count(graphs, source.find('<' + iri + '>').value_or(0)) == 0) {
        return fail(Errc::not_found,
                    fmt::format("the query reads FROM {}, which no file has as a named graph; give "
                                "it with --named IRI=FILE",
                                quote(iri)));
      }
    }
  }
  return {};
}

Result<Exit> run(const Settings& settings) {
  ASSAY_ASSIGN(const sparql::Query query, read_query(settings));
  ASSAY_ASSIGN(const std::string format, format_for(settings, query.form()));
  ASSAY_ASSIGN(rdf::Dataset dataset, read_inputs(settings));
  if (settings.is_union) {
    add_named_graphs_to_default(dataset);
  }
  const std::unique_ptr<sparql::Source> source = sparql::source_of(dataset);
  ASSAY_TRY(check_graphs(query, *source));
  ASSAY_ASSIGN(const sparql::Answer answer,
               query.evaluate(*source, {.limits = limits_of(settings)}));
  ASSAY_ASSIGN(const std::string text, write_answer(answer, format));
  ASSAY_TRY(write_stdout(text));
  const bool is_denied = answer.form == sparql::Form::ask && !answer.is_true;
  return is_denied ? Exit::negative_verdict : Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"FILE", &settings.files, "The data; - or none is standard input"});
  command.add({"-q,--query", &settings.query, "The query. A false ASK exits with 1", "TEXT"});
  command.add({"--query-file", &settings.query_file, "Read the query from a file", "FILE"});
  command.add({"--named", &settings.named, "Load a file as a named graph", "IRI=FILE"});
  command.add({"--union", &settings.is_union, "Let the default graph include the named graphs"});
  command.add({"--format", &settings.format,
               "tsv (the default), csv, json or xml; for a graph, turtle (the default), ntriples "
               "or jsonld",
               "FORMAT"});
  command.add({"--json", &settings.as_json, "Print SPARQL's JSON results, or JSON-LD for a graph"});
  command.add({"--timeout", &settings.timeout_seconds, "Give up after this long", "SECONDS"});
  command.add(
      {"--max-memory", &settings.memory_max_mib, "Give up on holding more than this", "MIB"});
  add_rdf_options(command, settings.input);
  command.example("assay rdf query people.ttl --query 'SELECT * { ?s ?p ?o } LIMIT 10'");
  command.example("assay rdf query a.ttl --named urn:b=b.jsonld --query-file q.rq --format csv");
  command.on_run([&settings] { return run(settings); });
}

const Registration kQuery("rdf query", "Answer a SPARQL query over files", define);

}  // namespace
}  // namespace assay::cli
