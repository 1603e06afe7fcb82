#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/rdf/dataset.hpp"

// RDF Dataset Canonicalization (RDFC-1.0, formerly URDNA2015).
//
//   const Result<std::string> text = canonicalize_nquads("_:x <urn:p> \"a\" .\n");
//   // "_:c14n0 <urn:p> \"a\" .\n"
//
// Two datasets get the same text if and only if they are isomorphic. Where RDFC-1.0 leaves a choice
// that changes the text, it is made from the quads alone (docs/rdf.md).
namespace assay::rdf {

enum class HashAlgorithm { sha256, sha384 };

// "sha256" or "sha384", in either case and with or without a hyphen.
Result<HashAlgorithm> parse_hash_algorithm(std::string_view name);

// Work is counted in steps of Hash N-Degree Quads: about one for each call and one for each related
// node. The count depends on the dataset alone, not on its labels or its order. By default a
// dataset may take kBaseWork, and kWorkPerMention more for each blank node of each distinct quad.
constexpr std::uint64_t kBaseWork = 1'000'000;
constexpr std::uint64_t kWorkPerMention = 50;
constexpr std::uint64_t kUnlimitedWork = std::numeric_limits<std::uint64_t>::max();

struct CanonicalOptions {
  HashAlgorithm hash = HashAlgorithm::sha256;
  std::optional<std::uint64_t> work_max;  // Replaces the default limit.
};

// The standard's issued identifiers map.
struct CanonicalLabels {
  std::vector<Term> nodes;  // nodes[i] is labelled c14n<i>.
  std::uint64_t work = 0;
};

// Fails with Errc::limit_exceeded past the work limit, and with Errc::unsupported if a predicate is
// a blank node. So do the three functions that follow.
Result<CanonicalLabels> canonical_labels(const Dataset& dataset,
                                         const CanonicalOptions& options = {});

// Canonical N-Quads.
Result<std::string> canonicalize(const Dataset& dataset, const CanonicalOptions& options = {});
// read_nquads, then canonicalize.
Result<std::string> canonicalize_nquads(std::string_view text,
                                        const CanonicalOptions& options = {});
// The digest of the canonical N-Quads by options.hash, in lower-case hexadecimal.
Result<std::string> canonical_hash(const Dataset& dataset, const CanonicalOptions& options = {});

// Receives text piece by piece, in order. An error ends the writing.
using TextSink = std::function<Result<void>(std::string_view)>;

// Canonical N-Quads without holding all of it in memory. `labels` must be those of `dataset`.
Result<void> write_canonical(const Dataset& dataset, const CanonicalLabels& labels,
                             const TextSink& sink);
std::string write_canonical(const Dataset& dataset, const CanonicalLabels& labels);

}  // namespace assay::rdf
