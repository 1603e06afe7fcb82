#include "datasets/rdf.hpp"

#include <gtest/gtest.h>

#include "assay/rdf/canonical.hpp"
#include "assay/rdf/nquads.hpp"
#include "datasets/registry.hpp"
#include "testing/results.hpp"

namespace assay::datasets {
namespace {

using testing::fails;
using testing::must;

using Counts = std::pair<std::size_t, std::size_t>;

Counts quads_and_blank_nodes(std::string_view name, std::uint64_t size) {
  rdf::Dataset dataset = must(rdf::read_nquads(must(generate(name, {.size = size})).text));
  dataset.remove_duplicates();
  return {dataset.quads().size(), dataset.terms().blank_count()};
}

TEST(RdfDataSets, HaveTheSizesAskedFor) {
  EXPECT_EQ(quads_and_blank_nodes("ground", 1001), Counts(1001, 0));
  EXPECT_EQ(quads_and_blank_nodes("trees", 1000), Counts(1000, 200));
  EXPECT_EQ(quads_and_blank_nodes("trees", 1), Counts(1, 1));
  EXPECT_EQ(quads_and_blank_nodes("twins", 10), Counts(20, 10));
  EXPECT_EQ(quads_and_blank_nodes("messages", 10), Counts(120, 40));
  EXPECT_EQ(quads_and_blank_nodes("clique", 7), Counts(42, 7));
  EXPECT_EQ(quads_and_blank_nodes("grid", 3), Counts(12, 9));
  EXPECT_EQ(quads_and_blank_nodes("list", 300), Counts(601, 300));
}

TEST(RdfDataSets, MayBeEmpty) {
  for (const char* name : {"ground", "trees", "twins", "messages", "clique", "grid"}) {
    EXPECT_EQ(quads_and_blank_nodes(name, 0), Counts(0, 0)) << name;
  }
  EXPECT_EQ(quads_and_blank_nodes("list", 0), Counts(1, 0));
}

TEST(RdfDataSets, DependOnTheSeed) {
  EXPECT_EQ(ground_quads(100, 1), ground_quads(100, 1));
  EXPECT_NE(ground_quads(100, 1), ground_quads(100, 2));
  EXPECT_NE(grid(4, 1), grid(4, 2));
  EXPECT_EQ(must(rdf::canonicalize_nquads(grid(4, 1))), must(rdf::canonicalize_nquads(grid(4, 2))));
}

TEST(RdfDataSets, RefuseOptionsOfOtherSets) {
  EXPECT_TRUE(fails(generate("grid", {.size = 1, .mutable_percent = 5}), Errc::invalid));
  EXPECT_TRUE(fails(generate("grid", {.size = 1, .format = "thesis"}), Errc::invalid));
}

}  // namespace
}  // namespace assay::datasets
