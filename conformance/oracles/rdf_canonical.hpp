#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "conformance/oracles/rdf_model.hpp"

// RDFC-1.0, transcribed step by step with no thought for speed.
namespace assay::conformance::oracle {

// The points on which conforming implementations differ. The defaults are Assay's.
struct Reading {
  bool counts_each_mention = false;  // A quad that holds a node twice is listed twice for it.
  bool lowers_language_tags = false;
  bool raw_noncharacters = false;  // U+FFFE and U+FFFF are not escaped.
};

struct CanonicalOptions {
  std::string hash = "sha256";
  Reading reading;
  std::uint32_t tie_seed = 0;  // Decides wherever the standard leaves a choice.
};

struct Canonical {
  std::string nquads;
  bool recursed = false;  // Hash N-Degree Quads called itself, which a work limit may forbid.
  bool tied = false;      // There was a choice, though it may not have mattered.
};

// Of calls and permutations: as many as plain Python gets through in a fraction of a second.
constexpr std::size_t kCanonicalStepsMax = 3000;

// Nothing if it would take more than kCanonicalStepsMax.
std::optional<Canonical> canonicalize(const Quads& quads, const CanonicalOptions& options = {});

// N-Quads with each \uFFFE and \uFFFF replaced by the character itself.
std::string unescape_noncharacters(const std::string& nquads);

}  // namespace assay::conformance::oracle
