#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/rdf/diff.hpp"
#include "assay/rdf/jsonld/jsonld.hpp"
#include "assay/rdf/nquads.hpp"
#include "cli/command.hpp"
#include "cli/rdf_input.hpp"

namespace assay::cli {
namespace {

using nlohmann::json;

struct Settings {
  std::string file = "-";
  std::string other_file;
  std::vector<std::string> files;
  RdfInput input;
  Canonicalization canonicalization;
  std::optional<std::string> to;
  std::vector<std::string> prefixes;
  bool native_types = false;
  bool rdf_type = false;
  bool labels = false;
  bool as_json = false;
};

Result<Exit> print(std::string_view text, Exit exit = Exit::success) {
  ASSAY_TRY(write_stdout(text));
  return exit;
}

// A file's name need not be UTF-8.
std::string json_text(const json& value) {
  return value.dump(2, ' ', false, json::error_handler_t::replace) + "\n";
}

Settings& settings_for(Command& command, Result<Exit> (*run)(const Settings&)) {
  auto& settings = command.settings<Settings>();
  command.on_run([&settings, run] { return run(settings); });
  return settings;
}

json issued_identifiers(const rdf::Dataset& dataset, const rdf::CanonicalLabels& labels) {
  json map = json::object();
  for (std::size_t number = 0; number < labels.nodes.size(); ++number) {
    map[std::string(dataset.view(labels.nodes[number]).label())] = fmt::format("c14n{}", number);
  }
  return map;
}

Result<Exit> run_canon(const Settings& settings) {
  ASSAY_ASSIGN(const auto options, canonical_options(settings.canonicalization));
  ASSAY_ASSIGN(const rdf::Dataset dataset, read_rdf(settings.input, settings.file));
  ASSAY_ASSIGN(const rdf::CanonicalLabels labels,
               with_work_advice(input_name(settings.file), canonical_labels(dataset, options)));
  if (settings.labels) {
    return print(json_text(issued_identifiers(dataset, labels)));
  }
  if (settings.as_json) {
    return print(json_text({{"nquads", write_canonical(dataset, labels)},
                            {"labels", issued_identifiers(dataset, labels)},
                            {"work", labels.work}}));
  }
  ASSAY_TRY(write_canonical(dataset, labels, write_stdout));
  return Exit::success;
}

void define_canon(Command& command) {
  Settings& settings = settings_for(command, run_canon);
  command.add({"FILE", &settings.file, "The dataset; - is standard input"});
  add_canonicalization_options(command, settings.canonicalization);
  command.add({"--labels", &settings.labels, "Print only each blank node's new label, as JSON"});
  command.add({"--json", &settings.as_json, "Print the N-Quads, the labels and the work as JSON"});
  add_rdf_options(command, settings.input);
  command.example("assay rdf canon people.ttl");
  command.example("assay rdf canon credential.json --context https://example.org/v1=v1.jsonld");
}

Result<Exit> run_hash(const Settings& settings) {
  ASSAY_ASSIGN(const auto options, canonical_options(settings.canonicalization));
  const std::vector<std::string> files =
      settings.files.empty() ? std::vector<std::string>{"-"} : settings.files;
  if (std::ranges::count(files, "-") > 1) {
    return fail(Errc::invalid, "standard input can be read only once");
  }
  std::string lines;
  json entries = json::array();
  for (const std::string& file : files) {
    ASSAY_ASSIGN(const rdf::Dataset dataset, read_rdf(settings.input, file));
    ASSAY_ASSIGN(const std::string hash,
                 with_work_advice(input_name(file), canonical_hash(dataset, options)));
    lines += files.size() == 1 ? hash + "\n" : fmt::format("{}  {}\n", hash, printable(file));
    entries.push_back({{"file", file}, {"hash", hash}});
  }
  return print(settings.as_json ? json_text(entries) : lines);
}

void define_hash(Command& command) {
  Settings& settings = settings_for(command, run_hash);
  command.add({"FILE", &settings.files, "The datasets; - or none is standard input"});
  add_canonicalization_options(command, settings.canonicalization);
  command.add({"--json", &settings.as_json, "Print each file's name and hash as JSON"});
  add_rdf_options(command, settings.input);
  command.example("assay rdf hash people.ttl people.jsonld");
}

Result<void> add_prefix(rdf::Prefixes& prefixes, const std::string& mapping) {
  const std::size_t mark = mapping.find('=');
  const std::string name = mapping.substr(0, mark);
  const std::string iri = mark == std::string::npos ? "" : mapping.substr(mark + 1);
  if (!is_utf8(mapping) || !rdf::is_absolute_iri(iri) || !rdf::is_prefix_name(name)) {
    return fail(Errc::invalid, "a prefix is given as NAME=IRI, not as " + quote(mapping));
  }
  prefixes[name] = iri;
  return {};
}

Result<Exit> run_convert(const Settings& settings) {
  ASSAY_ASSIGN(const rdf::Syntax syntax, rdf::parse_syntax(settings.to.value_or("nquads")));
  rdf::WriteOptions options;
  options.jsonld.use_native_types = settings.native_types;
  options.jsonld.use_rdf_type = settings.rdf_type;
  ASSAY_ASSIGN(rdf::Dataset dataset, read_rdf(settings.input, settings.file, &options.prefixes));
  for (const std::string& mapping : settings.prefixes) {
    ASSAY_TRY(add_prefix(options.prefixes, mapping));
  }
  if (settings.input.rdf_direction) {
    ASSAY_ASSIGN(options.jsonld.rdf_direction,
                 rdf::jsonld::parse_rdf_direction(*settings.input.rdf_direction));
  }
  dataset.remove_duplicates();
  ASSAY_ASSIGN(const std::string text,
               in_file(input_name(settings.file), write_dataset(dataset, syntax, options)));
  return print(text);
}

void define_convert(Command& command) {
  Settings& settings = settings_for(command, run_convert);
  command.add({"FILE", &settings.file, "The dataset; - is standard input"});
  command.add(
      {"--to", &settings.to, "nquads (the default), ntriples, turtle, trig or jsonld", "SYNTAX"});
  command.add({"--prefix", &settings.prefixes,
               "Writing Turtle or TriG: use this prefix as well as the input's", "NAME=IRI"});
  command.add({"--native-types", &settings.native_types,
               "Writing JSON-LD: use JSON's own numbers and booleans"});
  command.add({"--rdf-type", &settings.rdf_type, "Writing JSON-LD: use rdf:type and not @type"});
  add_rdf_options(command, settings.input);
  command.example("assay rdf convert people.nt --to turtle --prefix schema=http://schema.org/");
}

std::vector<std::string> lines_of(const rdf::Dataset& dataset, std::span<const rdf::Quad> quads) {
  std::vector<std::string> lines;
  for (const rdf::Quad& quad : quads) {
    append_nquad(lines.emplace_back(), dataset, quad);
    lines.back().pop_back();
  }
  return lines;
}

std::string report(const Settings& settings, const std::vector<std::string>& only_left,
                   const std::vector<std::string>& only_right) {
  const bool isomorphic = only_left.empty() && only_right.empty();
  if (settings.as_json) {
    return json_text(
        {{"isomorphic", isomorphic}, {"only_first", only_left}, {"only_second", only_right}});
  }
  if (isomorphic) {
    return "isomorphic\n";
  }
  std::string text = "not isomorphic\n";
  const auto add = [&](char sign, const std::string& file, const std::vector<std::string>& lines) {
    text +=
        fmt::format("{0}{0}{0} {1} only in {2}\n", sign, lines.size(), printable(input_name(file)));
    for (const std::string& line : lines) {
      text += fmt::format("{} {}\n", sign, printable(line));
    }
  };
  add('-', settings.file, only_left);
  add('+', settings.other_file, only_right);
  return text;
}

Result<Exit> run_diff(const Settings& settings) {
  ASSAY_ASSIGN(const auto options, canonical_options(settings.canonicalization));
  if (input_name(settings.file) == input_name("-") &&
      input_name(settings.other_file) == input_name("-")) {
    return fail(Errc::invalid, "standard input can be read only once");
  }
  ASSAY_ASSIGN(const rdf::Dataset left, read_rdf(settings.input, settings.file));
  ASSAY_ASSIGN(const rdf::Dataset right, read_rdf(settings.input, settings.other_file));
  const std::string both = input_name(settings.file) + " or " + input_name(settings.other_file);
  ASSAY_ASSIGN(const rdf::Difference difference,
               with_work_advice(both, rdf::diff(left, right, options)));
  return print(report(settings, lines_of(left, difference.only_left),
                      lines_of(right, difference.only_right)),
               difference.is_isomorphic() ? Exit::success : Exit::negative_verdict);
}

void define_diff(Command& command) {
  Settings& settings = settings_for(command, run_diff);
  command.add({"FIRST", &settings.file, "A dataset; - is standard input", "", true});
  command.add({"SECOND", &settings.other_file, "Another, in any syntax", "", true});
  add_canonicalization_options(command, settings.canonicalization);
  command.add({"--json", &settings.as_json, "Print the verdict and the quads as JSON"});
  add_rdf_options(command, settings.input);
  command.example("assay rdf diff before.ttl after.jsonld");
}

Result<Exit> run_expand(const Settings& settings) {
  std::string expanded;
  const auto expand = [&](const rdf::ReadOptions& options) -> Result<void> {
    ASSAY_ASSIGN(const std::string text, read_text_file(settings.file));
    ASSAY_ASSIGN(expanded, rdf::jsonld::expand(text, options.jsonld));
    return {};
  };
  ASSAY_TRY(with_read_options(settings.input, settings.file, expand));
  return print(expanded);
}

void define_expand(Command& command) {
  Settings& settings = settings_for(command, run_expand);
  command.add({"FILE", &settings.file, "The JSON-LD document; - is standard input"});
  add_jsonld_options(command, settings.input);
  command.example("assay rdf expand credential.json --context https://example.org/v1=v1.jsonld");
}

const Registration kRdf("rdf", "Canonicalize, hash, convert and compare RDF");
const Registration kCanon("rdf canon", "Print a dataset as canonical N-Quads (RDFC-1.0)",
                          define_canon);
const Registration kHash("rdf hash", "Print the hash of a dataset's canonical N-Quads",
                         define_hash);
const Registration kConvert("rdf convert", "Print a dataset in another syntax", define_convert);
const Registration kDiff("rdf diff", "Say whether two datasets are isomorphic, and how they differ",
                         define_diff);
const Registration kExpand("rdf expand", "Print a JSON-LD document in expanded form",
                           define_expand);

}  // namespace
}  // namespace assay::cli
