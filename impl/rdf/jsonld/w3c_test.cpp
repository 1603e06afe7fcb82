#include <absl/strings/ascii.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <cstdlib>
#include <filesystem>

#include "assay/base/file.hpp"
#include "assay/rdf/canonical.hpp"
#include "assay/rdf/jsonld/jsonld.hpp"
#include "assay/rdf/nquads.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"

namespace assay::rdf::jsonld {
namespace {

using nlohmann::json;
using testing::must;

constexpr const char* kPublished = "https://w3c.github.io/json-ld-api/tests/";

std::string read_vector(const std::string& name) {
  return must(read_file(testing::vectors_path("rdf/json-ld/" + name)));
}

// JSON-LD object comparison: only lists and JSON literals have an order, and tags have no case.
json comparable(json value, const std::string& key = "") {
  if (key == "@language") {
    return absl::AsciiStrToLower(value.get<std::string>());
  }
  if (key != "@value" && value.is_structured()) {
    for (auto item = value.begin(); item != value.end(); ++item) {
      *item = comparable(*item, value.is_object() ? item.key() : "");
    }
    if (value.is_array() && key != "@list") {
      std::sort(value.begin(), value.end());
    }
  }
  return value;
}

void set_options(const json& test, Options& options) {
  const json given = test.value("option", json::object());
  options.base = given.value("base", kPublished + test.value("input", ""));
  options.processing_mode =
      must(parse_processing_mode(given.value("processingMode", "json-ld-1.1")));
  options.rdf_direction =
      parse_rdf_direction(given.value("rdfDirection", "")).value_or(RdfDirection::none);
  options.produce_generalized_rdf = given.value("produceGeneralizedRdf", false);
  options.use_native_types = given.value("useNativeTypes", false);
  options.use_rdf_type = given.value("useRdfType", false);
  options.expand_context.reset();
  if (given.contains("expandContext")) {
    options.expand_context = {"", read_vector(given["expandContext"])};
  }
}

// Both `run` and `expected` turn a file's text into an answer. Returns the number of tests run.
std::size_t run_manifest(const std::string& name,
                         Result<json> (*run)(const std::string&, const Options&),
                         json (*expected)(const std::string&)) {
  Options options;
  for (const auto& file :
       std::filesystem::recursive_directory_iterator(testing::vectors_path("rdf/json-ld"))) {
    const std::string path = file.path().lexically_relative(testing::vectors_path("rdf/json-ld"));
    if (file.is_regular_file()) {
      options.contexts[kPublished + path] = {path, read_vector(path)};
    }
  }
  std::size_t count = 0;
  const json manifest = json::parse(read_vector(name + "-manifest.jsonld"));
  for (const json& test : manifest["sequence"]) {
    if (test.value("/option/specVersion"_json_pointer, "") == "json-ld-1.0") {
      continue;
    }
    ++count;
    SCOPED_TRACE(test.value("input", ""));
    set_options(test, options);
    const Result<json> answer = run(read_vector(test["input"]), options);
    const std::string message = answer ? "" : answer.error().message;
    EXPECT_EQ(message.substr(0, message.find(':')), test.value("expectErrorCode", "")) << message;
    if (answer && test.contains("expect")) {
      EXPECT_TRUE(*answer == expected(read_vector(test["expect"]))) << *answer;
    }
  }
  return count;
}

json parse_comparable(const std::string& text) {
  return comparable(json::parse(text));
}

// RDFC-1.0 takes no blank predicate, so such a quad is described by a node of its own.
json canonical_generalized(Dataset source) {
  Dataset dataset;
  source.remove_duplicates();
  dataset.terms() = source.terms();
  for (const Quad& quad : source.quads()) {
    if (!source.view(quad.predicate).is_blank()) {
      dataset.add(quad);
      continue;
    }
    const Term statement = dataset.fresh_blank();
    dataset.add({statement, dataset.iri("test:subject"), quad.subject, quad.graph});
    dataset.add({statement, dataset.iri("test:predicate"), quad.predicate, quad.graph});
    dataset.add({statement, dataset.iri("test:object"), quad.object, quad.graph});
  }
  return must(canonicalize(dataset));
}

TEST(JsonLd, PassesTheW3cExpandTests) {
  ASSAY_NEED_VECTORS("rdf/json-ld");
  const auto run = [](const std::string& text, const Options& options) -> Result<json> {
    ASSAY_ASSIGN(const std::string expanded, expand(text, options));
    return parse_comparable(expanded);
  };
  EXPECT_EQ(run_manifest("expand", run, parse_comparable), 376);
}

TEST(JsonLd, PassesTheW3cToRdfTests) {
  ASSAY_NEED_VECTORS("rdf/json-ld");
  const auto run = [](const std::string& text, const Options& options) -> Result<json> {
    ASSAY_ASSIGN(const Dataset dataset, to_rdf(text, options));
    return canonical_generalized(dataset);
  };
  const auto expected = [](const std::string& text) {
    return canonical_generalized(must(read_nquads(text, {.generalized = true})));
  };
  EXPECT_EQ(run_manifest("toRdf", run, expected), 456);
}

TEST(JsonLd, PassesTheW3cFromRdfTests) {
  ASSAY_NEED_VECTORS("rdf/json-ld");
  const auto run = [](const std::string& text, const Options& options) -> Result<json> {
    ASSAY_ASSIGN(const std::string document, from_rdf(must(read_nquads(text)), options));
    return parse_comparable(document);
  };
  EXPECT_EQ(run_manifest("fromRdf", run, parse_comparable), 53);
}

// The credential of the W3C's EdDSA cryptosuites, whose first context is `credentials_context`.
void expect_published_alumni_credential(const std::string& credentials_context) {
  const auto read = [](const std::string& extension) {
    return must(read_file(testing::vectors_path("rdf/real/vc-di-eddsa/alumni." + extension)));
  };
  Options options;
  options.contexts["https://www.w3.org/ns/credentials/v2"].text = credentials_context;
  options.contexts["https://www.w3.org/ns/credentials/examples/v2"].text =
      R"({"@context": {"@vocab": "https://www.w3.org/ns/credentials/examples#"}})";
  const Dataset dataset = must(to_rdf(read("jsonld"), options));
  EXPECT_EQ(must(canonicalize(dataset)), read("canon.nq"));
  EXPECT_EQ(must(canonical_hash(dataset)), read("sha256").substr(0, 64));
}

TEST(AlumniCredential, HasItsPublishedFormUnderTheTermsThatItUses) {
  ASSAY_NEED_VECTORS("rdf/real/vc-di-eddsa");
  expect_published_alumni_credential(R"({"@context": {
    "id": "@id", "type": "@type", "vc": "https://www.w3.org/2018/credentials#",
    "name": "https://schema.org/name", "description": "https://schema.org/description",
    "VerifiableCredential": {"@id": "vc:VerifiableCredential", "@context": {
      "credentialSubject": "vc:credentialSubject",
      "issuer": {"@id": "vc:issuer", "@type": "@id"},
      "validFrom": {"@id": "vc:validFrom", "@type": "http://www.w3.org/2001/XMLSchema#dateTime"}
    }}}})");
}

TEST(AlumniCredential, HasItsPublishedFormUnderThePublishedContext) {
  ASSAY_NEED_VECTORS("rdf/real/vc-di-eddsa");
  const char* path = std::getenv("ASSAY_CREDENTIALS_CONTEXT");
  if (path == nullptr) {
    GTEST_SKIP() << "set ASSAY_CREDENTIALS_CONTEXT to contexts/v2.jsonld of the npm package "
                    "@digitalbazaar/credentials-context";
  }
  expect_published_alumni_credential(must(read_file(path)));
}

}  // namespace
}  // namespace assay::rdf::jsonld
