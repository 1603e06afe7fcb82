#include <absl/strings/ascii.h>

#include <filesystem>

#include "assay/base/file.hpp"
#include "conformance/oracles/rdf_reader.hpp"
#include "conformance/suites/jsonld/laws.hpp"
#include "conformance/suites/rdf/compare.hpp"

// The toRdf, expand and fromRdf manifests of w3c/json-ld-api. A vector's input is {operation,
// args}, and `error` or `expect` for what is expected, if anything is.
namespace assay::conformance::jsonld_suite {
namespace {

namespace fs = std::filesystem;

class Manifest {
 public:
  Manifest(const fs::path& file, std::string published, std::string operation)
      : file_(file), published_(std::move(published)), operation_(std::move(operation)) {}

  Result<Vector> vector(const Json& test) const {
    Json input = {{"operation", operation_}};
    ASSAY_ASSIGN(input["args"], arguments(test));
    if (test.contains("expectErrorCode")) {
      input["error"] = test.at("expectErrorCode");
    } else if (test.contains("expect")) {
      ASSAY_ASSIGN(input["expect"], content(test.at("expect")));
    }
    const std::string stem = file_.stem();
    const std::string fragment = test.at("@id");
    const bool normative = test.value("option", Json::object()).value("normative", true);
    return Vector{{.id = "w3c/" + stem.substr(0, stem.find('-')) + "/" + fragment.substr(1),
                   .title = test.at("name"),
                   .clause = clause_of(operation_),
                   .level = normative ? Level::must : Level::should,
                   .iri = published_ + stem + fragment},
                  input,
                  {operation_}};
  }

 private:
  Result<std::string> content(const std::string& name) const {
    return read_text_file(file_.parent_path() / name);
  }

  Result<Json> arguments(const Json& test) const {
    const std::string url = published_ + test.at("input").get<std::string>();
    ASSAY_ASSIGN(const std::string text, content(test.at("input")));
    Json options = test.value("option", Json::object());
    Json args;
    if (operation_ == "jsonld.from_rdf") {
      args["nquads"] = text;
    } else {
      args = {{"document", text}, {"base", options.value("base", url)}};
      add_documents(text, url, args);
    }
    if (options.contains("expandContext")) {
      ASSAY_ASSIGN(const std::string context, content(options.at("expandContext")));
      ASSAY_ASSIGN(options["expandContext"], parse_json(context));
    }
    for (const char* key : {"base", "specVersion", "normative", "useJCS"}) {
      options.erase(key);
    }
    if (!options.empty()) {
      args["options"] = options;
    }
    return args;
  }

  // Every file of the suite that a string in `text` names, and those that they name.
  void add_documents(const std::string& text, const std::string& url, Json& args) const {
    constexpr std::string_view kEnding = ".jsonld\"";
    for (auto end = text.find(kEnding); end != text.npos; end = text.find(kEnding, end + 1)) {
      const std::size_t start = text.rfind('"', end) + 1;
      const std::string target =
          oracle::resolve_reference(url, text.substr(start, end - start) + ".jsonld");
      if (!target.starts_with(published_) ||
          (args.contains("contexts") && args["contexts"].contains(target))) {
        continue;
      }
      // Some tests name a file that is not there.
      if (const Result<std::string> document = content(target.substr(published_.size()))) {
        args["contexts"][target] = *document;
        add_documents(*document, target, args);
      }
    }
  }

  fs::path file_;
  std::string published_;
  std::string operation_;
};

Result<std::vector<Vector>> read_manifest(const std::string& file) {
  static const std::map<std::string, std::string> kOperations = {
      {"toRdf-manifest.jsonld", "jsonld.to_rdf"},
      {"expand-manifest.jsonld", "jsonld.expand"},
      {"fromRdf-manifest.jsonld", "jsonld.from_rdf"}};
  std::vector<Vector> vectors;
  const auto operation = kOperations.find(fs::path(file).filename());
  if (operation == kOperations.end()) {
    return vectors;
  }
  ASSAY_ASSIGN(const std::string text, read_text_file(file));
  ASSAY_ASSIGN(const Json json, parse_json(text));
  const Manifest manifest(file, json.at("baseIri"), operation->second);
  for (const Json& test : json.at("sequence")) {
    // These are for processors of JSON-LD 1.0 alone.
    if (test.value("option", Json::object()).value("specVersion", "") != "json-ld-1.0") {
      ASSAY_ASSIGN(vectors.emplace_back(), manifest.vector(test));
    }
  }
  return vectors;
}

// The suite's "JSON-LD object comparison": only lists and JSON literals have an order, and language
// tags have no case.
Json comparable(Json value, const std::string& key = "") {
  if (key == "@language" && value.is_string()) {
    return absl::AsciiStrToLower(value.get<std::string>());
  }
  if (key != "@value" && value.is_structured()) {
    for (auto item = value.begin(); item != value.end(); ++item) {
      *item = comparable(std::move(*item), value.is_object() ? item.key() : "");
    }
    if (value.is_array() && key != "@list") {
      std::sort(value.begin(), value.end());
    }
  }
  return value;
}

Json comparable_document(const std::string& text) {
  Result<Json> document = parse_json(text);
  return document ? comparable(std::move(*document)) : Json(text);
}

void judge_vector(const Json& input, Trial& trial) {
  const std::string operation = input.at("operation");
  if (input.contains("error")) {
    return trial.must_reject(operation, input.at("args"),
                             "a document with the error '" + input.value("error", "") + "'");
  }
  const auto reply = trial.ask(operation, input.at("args"));
  if (!reply || !input.contains("expect")) {
    return;
  }
  if (operation != "jsonld.to_rdf") {
    trial.expect_equal(comparable_document(input.at("expect")),
                       comparable_document(reply->at("document")), "gives another document");
  } else if (const auto actual = rdf_suite::read_answer(trial, reply->at("nquads"))) {
    expect_quads(trial, oracle::lower_language_tags(rdf_suite::quads_of(input.at("expect"))),
                 *actual);
  }
}

}  // namespace

void add_vectors(Suite& suite) {
  const auto show = [](const Json& input) { return show_json(input.at("args")); };
  suite.vectors(read_manifest, {{"jsonld.to_rdf"}, judge_vector, show});
}

}  // namespace assay::conformance::jsonld_suite
