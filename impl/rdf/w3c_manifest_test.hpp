#pragma once

#include <map>
#include <string>
#include <vector>

#include "assay/base/file.hpp"
#include "assay/rdf/turtle.hpp"
#include "testing/results.hpp"

namespace assay::rdf {

// One entry of a manifest of the W3C's rdf-tests. Files are named within its folder.
struct W3cTest {
  std::string action;
  std::string result;  // Empty for a syntax test.
  bool is_negative = false;
};

inline std::vector<W3cTest> read_w3c_manifest(const std::string& folder) {
  using testing::must;
  const Dataset manifest = must(read_turtle(must(read_file(folder + "manifest.ttl")), "x:/"));
  const auto last_part = [&](Term term) {
    const std::string_view iri = manifest.view(term).iri();
    return std::string(iri.substr(iri.find_last_of("#/") + 1));
  };
  std::map<Term, std::map<std::string, std::string>> entries;
  for (const Quad& quad : manifest.quads()) {
    entries[quad.subject][last_part(quad.predicate)] = last_part(quad.object);
  }
  std::vector<W3cTest> tests;
  for (auto& [subject, entry] : entries) {
    if (entry.contains("action")) {
      tests.push_back(
          {entry["action"], entry["result"], entry["type"].find("Negative") != std::string::npos});
    }
  }
  return tests;
}

}  // namespace assay::rdf
