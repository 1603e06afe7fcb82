#include <filesystem>
#include <map>

#include "assay/base/file.hpp"
#include "conformance/suites/rdf/compare.hpp"
#include "conformance/suites/rdf/documents.hpp"
#include "conformance/suites/rdf/laws.hpp"

// The manifest.ttl files of w3c/rdf-canon, and of w3c/rdf-tests for RDF 1.1. A vector's input is
// {operation, args}, and `rejected`, `nquads` or `labels` for what is expected, if anything is.
namespace assay::conformance::rdf_suite {
namespace {

namespace fs = std::filesystem;

// Stands for the manifest's folder while it is read.
constexpr std::string_view kFolder = "manifest:/folder/";
constexpr std::string_view kCanonTests = "https://w3c.github.io/rdf-canon/tests/";

// A resource's properties by their local names. Each test has one of each.
using Properties = std::map<std::string, std::string>;

std::string local_name(const std::string& iri) {
  return iri.substr(iri.find_last_of("#/") + 1);
}

class Manifest {
 public:
  Manifest(const std::string& file, const Quads& quads) : folder_(fs::path(file).parent_path()) {
    for (const Quad& quad : quads) {
      const std::string property = local_name(quad.predicate.value);
      resources_[quad.subject.value][property] = quad.object.value;
      if (property == "first") {
        entries_.push_back(quad.object.value);
      } else if (property == "assumedTestBase") {
        published_ = quad.object.value;
      }
    }
    std::ranges::sort(entries_);
  }

  Result<std::vector<Vector>> vectors() {
    std::vector<Vector> all;
    for (const std::string& entry : entries_) {
      // RDF 1.2's tests have the same types, but these suites are for RDF 1.1.
      if ((entry + published_).find("/rdf12/") != std::string::npos) {
        continue;
      }
      const std::string type = local_name(resources_[entry]["type"]);
      if (type.starts_with("RDFC10")) {
        ASSAY_ASSIGN(all.emplace_back(), canonical_vector(entry, type));
      }
      for (const SyntaxInfo& info : syntaxes()) {
        std::string stem = "Test" + (info.syntax == Syntax::trig ? "Trig" : info.title);
        std::erase(stem, '-');
        if (type.starts_with(stem) && (type.ends_with("Syntax") || type.ends_with("Eval"))) {
          ASSAY_ASSIGN(all.emplace_back(), syntax_vector(entry, type, info));
        }
      }
    }
    return all;
  }

 private:
  static std::string relative(const std::string& iri) {
    return iri.starts_with(kFolder) ? iri.substr(kFolder.size()) : local_name(iri);
  }

  static std::string published(const std::string& iri, std::string_view folder) {
    return iri.starts_with(kFolder) ? std::string(folder) + relative(iri) : iri;
  }

  Result<std::string> content(const std::string& iri) const {
    return read_file(folder_ / relative(iri));
  }

  Result<Vector> canonical_vector(const std::string& entry, const std::string& type) {
    Properties& test = resources_[entry];
    Json input = {{"operation", "rdf.canonicalize"}};
    ASSAY_ASSIGN(input["args"]["nquads"], content(test["action"]));
    input["args"]["hash"] = test["hashAlgorithm"] == "SHA384" ? "sha384" : "sha256";
    if (type == "RDFC10NegativeEvalTest") {
      input["rejected"] = true;
    } else if (type == "RDFC10MapTest") {
      input["args"]["labels"] = true;
      ASSAY_ASSIGN(const std::string labels, content(test["result"]));
      ASSAY_ASSIGN(input["labels"],
                   in_file(folder_ / relative(test["result"]), parse_json(labels)));
    } else {
      ASSAY_ASSIGN(input["nquads"], content(test["result"]));
    }
    return Vector{
        {.id = "w3c/canon/" + local_name(entry),
         .title = test["name"],
         .clause = input.contains("rejected") ? poison_clause() : canonicalization_clause(),
         .iri = published(entry, kCanonTests)},
        input};
  }

  Result<Vector> syntax_vector(const std::string& entry, const std::string& type,
                               const SyntaxInfo& info) {
    Properties& test = resources_[entry];
    const std::string folder =
        published_.empty() ? "https://w3c.github.io/rdf-tests/rdf/rdf11/rdf-" +
                                 fs::path(info.grammar.url).parent_path().filename().string() + "/"
                           : published_;
    const std::string operation = "rdf.read_" + info.name;
    Json input = {{"operation", operation}};
    ASSAY_ASSIGN(input["args"]["text"], content(test["action"]));
    if (is_terse(info.syntax)) {
      input["args"]["base"] = published(test["action"], folder);
    }
    const std::string iri = published(entry, folder);
    CaseInfo about{.id = "w3c/" + info.name + "/" + local_name(entry),
                   .title = test["comment"].empty() ? test["name"] : test["comment"],
                   .clause = info.parsing,
                   .iri = iri};
    if (type.find("Negative") != std::string::npos) {
      input["rejected"] = true;
      about.clause = {"The W3C's " + info.title + " test suite", iri};
    } else if (test.contains("result")) {
      ASSAY_ASSIGN(input["nquads"], content(test["result"]));
    }
    return Vector{about, input, {operation}};
  }

  fs::path folder_;
  std::map<std::string, Properties> resources_;
  std::vector<std::string> entries_;
  std::string published_;
};

Result<std::vector<Vector>> read_manifest(const std::string& file) {
  if (fs::path(file).filename() != "manifest.ttl") {
    return std::vector<Vector>();
  }
  ASSAY_ASSIGN(const std::string text, read_text_file(file));
  const auto mentions = [&](const char* word) { return text.find(word) != std::string::npos; };
  if (!mentions("rdftest#") && !mentions("RDFC10")) {
    return std::vector<Vector>();
  }
  ASSAY_ASSIGN(const Quads quads,
               oracle::read_rdf(Syntax::turtle, text, {std::string(kFolder) + "manifest.ttl"}));
  return Manifest(file, quads).vectors();
}

// Where nodes are interchangeable, any map that gives the same quads is as good as the published.
void judge_label_map(const Json& input, const Json& reply, Trial& trial) {
  if (!reply.contains("labels")) {
    return trial.skip("the adapter gives no labels");
  }
  const Quads quads = quads_of(input.at("args").at("nquads"));
  const auto apply = [&](const Json& labels) {
    return oracle::write_sorted_nquads(oracle::relabel(quads, labels));
  };
  if (apply(reply.at("labels")) != apply(input.at("labels"))) {
    explain_canonical(trial, input.at("args"), apply(input.at("labels")),
                      apply(reply.at("labels")));
  }
}

void judge_canonical_vector(const Json& input, Trial& trial) {
  const Json& args = input.at("args");
  if (input.contains("rejected")) {
    if (const auto response = request_poison(trial, args); response && response->ok) {
      trial.fail({.cause = "accepts a poison dataset",
                  .expected = "rejected",
                  .actual = *response->ok,
                  .kind = FailureKind::wrongly_accepted});
    }
  } else if (const auto reply = ask_canonical(trial, args)) {
    if (input.contains("labels")) {
      judge_label_map(input, *reply, trial);
    } else if (reply->at("nquads") != input.at("nquads")) {
      explain_canonical(trial, args, input.at("nquads"), reply->at("nquads"));
    }
  }
}

void judge_vector(const Json& input, Trial& trial) {
  const std::string operation = input.at("operation");
  if (operation == "rdf.canonicalize") {
    return judge_canonical_vector(input, trial);
  }
  if (input.contains("rejected")) {
    return trial.must_reject(operation, input.at("args"), "a negative syntax test");
  }
  const auto reply = trial.ask(operation, input.at("args"));
  if (reply && input.contains("nquads")) {
    if (const auto actual = read_answer(trial, reply->at("nquads"))) {
      expect_dataset(trial, quads_of(input.at("nquads")), *actual);
    }
  }
}

}  // namespace

void add_vectors(Suite& suite) {
  suite.vectors(read_manifest, {{"rdf.canonicalize"}, judge_vector, [](const Json& input) {
                                  return show_json(input.at("args"));
                                }});
}

}  // namespace assay::conformance::rdf_suite
