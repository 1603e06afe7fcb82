#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/peer_id.hpp"
#include "assay/prototypes/fixpoint.hpp"
#include "bench/prototypes/patch.hpp"
#include "datasets/prototypes.hpp"

namespace assay::bench {

// Stands for a set of facts, whatever their order and however they are numbered.
struct FactDigest {
  std::uint64_t count = 0;
  std::uint64_t sum = 0;

  static std::uint64_t hash(std::string_view iri);
  // Each argument is the hash of an IRI.
  void add(std::uint64_t id, std::uint64_t property, std::uint64_t value);

  bool operator==(const FactDigest&) const = default;
};

FactDigest digest_of(const proto::KnowledgeBase& base, const proto::Fixpoint& prototypes);

// Of each expression's IRI with its base's.
FactDigest digest_of_bases(const proto::KnowledgeBase& base);

// A generated data set, with the right answers worked out apart from the code that is timed.
struct Source {
  static Source make(const datasets::PrototypeRecipe& recipe) {
    return of(generate_prototypes(recipe));
  }
  static Source of(const datasets::PrototypeSet& set);

  std::string text;  // In the thesis's format.
  std::vector<std::string> mutable_members;
  FactDigest bases;
  FactDigest facts;
};

// The same with its CIDs, for a set too small to be sharded.
struct Workload : Source {
  static constexpr std::string_view kName = "example:kb";

  static Result<std::shared_ptr<const Workload>> make(const datasets::PrototypeRecipe& recipe);

  ipfs::PrivateKey key = ipfs::PrivateKey({1});
  proto::KnowledgeBase loaded;  // From the text.
  std::vector<bool> tunnelled;  // The mutable members, by expression.
  ExpectedObjects objects;
};

}  // namespace assay::bench
