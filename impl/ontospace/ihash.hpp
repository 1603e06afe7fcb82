#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/hash.hpp"
#include "assay/base/result.hpp"
#include "assay/rdf/dataset.hpp"

// The Interwoven Hash of an RDF graph (Sopek et al., 2022): a sum of the hashes of its triples.
//
//   const Result<Sha256Digest> hash = ihash(*rdf::read_ntriples("_:x <urn:p> <urn:o> .\n"));
//
// Isomorphic graphs have equal hashes, but so do some others, of as few as two triples. It is a
// name and a checksum: never accept, compare or deduplicate data by it alone.
namespace assay::ontospace {

enum class Weave {
  alg3,  // The paper's Algorithm 3.
  both,  // What its authors' code does: triples that share a subject or an object count too.
};

std::string_view name_of(Weave weave);
Result<Weave> parse_weave(std::string_view name);

struct HashOptions {
  Weave weave = Weave::alg3;
  // The sum is defined for a graph with a vicious circle too, though the paper excludes those.
  bool allow_circles = false;
};

// In linear time. Repeated triples count once, and language tags in lower case. Fails with
// Errc::unsupported for named graphs and generalized RDF, and with Errc::inconsistent, naming the
// circle, for a vicious circle.
Result<Sha256Digest> ihash(const rdf::Dataset& graph, const HashOptions& options = {});

// Triples that lead from a blank node back to it through blank nodes alone, in the order walked.
// Empty if the graph has no such circle.
std::vector<rdf::Quad> find_vicious_circle(const rdf::Dataset& graph);

// The iHash of a graph that changes, at one SHA-256 a change. It makes no circle test.
class IncrementalHash {
 public:
  explicit IncrementalHash(Weave weave = Weave::alg3);
  IncrementalHash(IncrementalHash&&) noexcept;
  IncrementalHash& operator=(IncrementalHash&&) noexcept;
  ~IncrementalHash();

  // Both return whether the graph changed. Blank nodes are told apart by their labels.
  bool insert(rdf::TermView subject, rdf::TermView predicate, rdf::TermView object);
  bool erase(rdf::TermView subject, rdf::TermView predicate, rdf::TermView object);

  Sha256Digest digest() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace assay::ontospace
