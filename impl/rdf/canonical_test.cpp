#include "assay/rdf/canonical.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <numeric>
#include <random>
#include <set>

#include "assay/base/file.hpp"
#include "assay/base/hash.hpp"
#include "assay/rdf/nquads.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"

namespace assay::rdf {
namespace {

using nlohmann::json;
using testing::fails;
using testing::must;

std::string clique(int size) {
  std::string text;
  for (int from = 0; from < size; ++from) {
    for (int to = 0; to < size; ++to) {
      text += from == to ? "" : fmt::format("_:n{} <urn:p> _:n{} .\n", from, to);
    }
  }
  return text;
}

std::string list_of_zeros(int size) {
  std::string text = "<urn:s> <urn:p> _:n0 .\n";
  for (int item = 0; item < size; ++item) {
    const std::string rest = item + 1 < size ? fmt::format("_:n{}", item + 1) : "<urn:nil>";
    text += fmt::format("_:n{0} <urn:first> \"0\" .\n_:n{0} <urn:rest> {1} .\n", item, rest);
  }
  return text;
}

json issued_identifiers(const Dataset& dataset, const CanonicalLabels& labels) {
  json map = json::object();
  for (std::size_t number = 0; number < labels.nodes.size(); ++number) {
    map[std::string(dataset.view(labels.nodes[number]).label())] = fmt::format("c14n{}", number);
  }
  return map;
}

TEST(Canonical, PassesTheW3cSuite) {
  ASSAY_NEED_VECTORS("rdf/rdf-canon");
  const auto read = [](const std::string& name) {
    return must(read_file(testing::vectors_path("rdf/rdf-canon/" + name)));
  };
  const json tests = json::parse(read("manifest.jsonld"))["entries"];
  EXPECT_EQ(tests.size(), 86);
  for (const json& test : tests) {
    SCOPED_TRACE(test.value("id", ""));
    const Dataset dataset = must(read_nquads(read(test["action"])));
    const CanonicalOptions options{
        .hash = must(parse_hash_algorithm(test.value("hashAlgorithm", "sha256")))};
    if (test["type"] == "rdfc:RDFC10EvalTest") {
      EXPECT_EQ(must(canonicalize(dataset, options)), read(test["result"]));
    } else if (test["type"] == "rdfc:RDFC10MapTest") {
      EXPECT_EQ(issued_identifiers(dataset, must(canonical_labels(dataset, options))),
                json::parse(read(test["result"])));
    } else {
      EXPECT_TRUE(fails(canonicalize(dataset, options), Errc::limit_exceeded));
    }
  }
}

TEST(Canonical, RelabelsSortsAndWritesEachQuadOnce) {
  EXPECT_EQ(
      must(canonicalize_nquads("_:x <urn:p> \"a\" .\n<urn:s> <urn:p> _:x .\n"
                               "_:x <urn:p> \"a\"^^<http://www.w3.org/2001/XMLSchema#string> .\n")),
      "<urn:s> <urn:p> _:c14n0 .\n_:c14n0 <urn:p> \"a\" .\n");
  EXPECT_EQ(must(canonicalize_nquads("")), "");
}

TEST(Canonical, SortsByCodePointAndNotByUtf16Unit) {
  EXPECT_EQ(must(canonicalize_nquads("<x:s> <x:p> \"\U0001F600\" .\n<x:s> <x:p> \"\uFF21\" .\n")),
            "<x:s> <x:p> \"\uFF21\" .\n<x:s> <x:p> \"\U0001F600\" .\n");
}

TEST(Canonical, HashesItsOwnText) {
  const Dataset dataset = must(read_nquads(list_of_zeros(5)));
  const CanonicalOptions longer{.hash = HashAlgorithm::sha384};
  EXPECT_EQ(must(canonical_hash(dataset)), to_hex(as_bytes(sha256(must(canonicalize(dataset))))));
  EXPECT_EQ(must(canonical_hash(dataset, longer)),
            to_hex(as_bytes(sha384(must(canonicalize(dataset, longer))))));
}

TEST(Canonical, RefusesABlankPredicate) {
  EXPECT_TRUE(fails(canonicalize(must(read_nquads("_:s _:p _:o .", {.generalized = true}))),
                    Errc::unsupported, "predicate"));
}

TEST(WorkLimit, AdmitsLongListsAndManyTwinsButNotALargeClique) {
  std::string twins;
  for (int twin = 0; twin < 10'000; ++twin) {
    twins += fmt::format("<urn:s> <urn:p> _:n{0} .\n_:n{0} <urn:q> _:m{0} _:g{0} .\n", twin);
  }
  EXPECT_TRUE(canonicalize_nquads(twins));
  EXPECT_TRUE(canonicalize_nquads(list_of_zeros(300)));
  EXPECT_TRUE(fails(canonicalize_nquads(clique(10)), Errc::limit_exceeded, "work limit"));
}

TEST(WorkLimit, IsExact) {
  const Dataset dataset = must(read_nquads(clique(4)));
  const std::uint64_t work = must(canonical_labels(dataset)).work;
  EXPECT_TRUE(canonical_labels(dataset, {.work_max = work}));
  EXPECT_TRUE(fails(canonical_labels(dataset, {.work_max = work - 1}), Errc::limit_exceeded));
}

TEST(WorkLimit, StopsAVeryLongListWithoutOverflowingTheStack) {
  EXPECT_TRUE(fails(canonicalize_nquads(list_of_zeros(100'000), {.work_max = 400'000}),
                    Errc::limit_exceeded));
}

TEST(Ties, AreBrokenAlikeWhereTheStandardLeavesAChoice) {
  EXPECT_EQ(must(canonicalize_nquads("_:n4 <urn:p> _:n2 _:n3 .\n_:n1 <urn:p> _:n4 .\n"
                                     "_:n1 <urn:p> _:n3 _:n2 .\n")),
            must(canonicalize_nquads("_:n4 <urn:p> _:n1 .\n_:n4 <urn:p> _:n2 _:n3 .\n"
                                     "_:n1 <urn:p> _:n3 _:n2 .\n")));
}

// Subject, object and graph as node numbers. A graph may also be one of kOtherGraphs.
using Shape = std::vector<std::array<std::size_t, 3>>;
constexpr std::size_t kNodesMax = 7;
constexpr std::array<std::string_view, 3> kOtherGraphs = {"", "<urn:g>", "<urn:h>"};

// Half of the shapes are closed under a permutation of their nodes, because near symmetry is what
// makes ties.
Shape random_shape(std::mt19937& random) {
  const std::size_t node_count = 2 + random() % (kNodesMax - 1);
  Shape shape(2 + random() % 5);
  for (auto& [subject, object, graph] : shape) {
    subject = random() % node_count;
    object = random() % node_count;
    const bool is_blank = &subject == shape.front().data() || random() % 3 != 0;
    graph = is_blank ? random() % node_count : kNodesMax + random() % kOtherGraphs.size();
  }
  if (random() % 2 == 0) {
    const auto turn = [&](std::size_t node) {
      return node < node_count ? (node + 1) % node_count : node;
    };
    shape.resize(2);
    while (shape.size() < 2 * node_count) {
      const auto [subject, object, graph] = shape[shape.size() - 2];
      shape.push_back({turn(subject), turn(object), turn(graph)});
    }
    std::swap(shape[random() % shape.size()][2], shape[random() % shape.size()][2]);
  }
  return shape;
}

std::string relabelled_and_shuffled(Shape shape, std::mt19937& random) {
  std::array<int, kNodesMax> labels{};
  std::iota(labels.begin(), labels.end(), 0);
  std::ranges::shuffle(labels, random);
  std::ranges::shuffle(shape, random);
  const auto spell = [&](std::size_t node) {
    return node < kNodesMax ? fmt::format("_:n{}", labels[node])
                            : std::string(kOtherGraphs[node - kNodesMax]);
  };
  std::string text;
  for (const auto& [subject, object, graph] : shape) {
    text += fmt::format("{} <urn:p> {} {} .\n", spell(subject), spell(object), spell(graph));
  }
  return text;
}

// ASSAY_RELABELLED_DATASETS=100000 makes this a long run.
TEST(Ties, LeaveOneOutputAndOneAmountOfWorkUnderEveryRelabelling) {
  constexpr int kRelabellings = 8;
  const char* asked = std::getenv("ASSAY_RELABELLED_DATASETS");
  const int dataset_count = asked == nullptr ? 3000 : std::stoi(asked);
  for (int seed = 0; seed < dataset_count; ++seed) {
    std::mt19937 random(seed);
    const Shape shape = random_shape(random);
    std::set<std::pair<std::string, std::uint64_t>> outcomes;
    for (int round = 0; round < kRelabellings; ++round) {
      const Dataset dataset = must(read_nquads(relabelled_and_shuffled(shape, random)));
      const CanonicalLabels labels = must(canonical_labels(dataset, {.work_max = kUnlimitedWork}));
      outcomes.emplace(write_canonical(dataset, labels), labels.work);
    }
    ASSERT_EQ(outcomes.size(), 1) << "seed " << seed << ":\n" << outcomes.begin()->first;
  }
}

// Large inputs take other paths, on several threads.
TEST(Canonical, SortsALargeInputAsItsLinesSort) {
  std::mt19937 random(1);
  const auto iri = [&](int spread) {
    return fmt::format("<http://example.org/{}{}>", std::string(random() % 3 * 7, 'a'),
                       random() % spread);
  };
  std::set<std::string> lines;
  std::string text;
  for (int count = 0; count < 60'000; ++count) {
    const std::string subject = count % 4 == 0 ? "<urn:hub>" : iri(3000);
    const std::string object =
        count % 3 == 0 ? iri(50) : fmt::format("\"{}\"{}", random() % 99, count % 2 ? "@en" : "");
    const std::string line =
        fmt::format("{} {} {} {}.\n", subject, iri(2), object, count % 5 == 0 ? iri(2) + " " : "");
    lines.insert(line);
    text += line;
  }
  std::string expected;
  for (const std::string& line : lines) {
    expected += line;
  }
  EXPECT_TRUE(must(canonicalize_nquads(text)) == expected);
  EXPECT_EQ(must(canonical_hash(must(read_nquads(text)))), to_hex(as_bytes(sha256(expected))));
}

}  // namespace
}  // namespace assay::rdf
