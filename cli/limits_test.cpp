// Input past a limit is refused by name, and within caps that unbounded work would break.

#include <gmock/gmock.h>

#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

struct Excess {
  std::string name;
  std::string make_input;  // Shell that writes the file `in`.
  std::string arguments;
  std::string refusal;
};

std::ostream& operator<<(std::ostream& out, const Excess& excess) {
  return out << excess.name;
}

const std::string kBrackets = "repeat '[' 1000000 > in";
const std::string kHuge = "truncate -s 9G in";
const std::string kTriples = "seq -f '<urn:a> <urn:p> %g .' 3000 > in";
const std::string kCube = "{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }";

const std::vector<Excess> kExcesses = {
    {"turtle_depth", "repeat '(' 1000000 > in", "rdf canon in --from turtle", "1000 deep"},
    {"jsonld_depth", kBrackets, "rdf expand in", "500 deep"},
    {"context_circle", R"(echo '{"@context": "urn:c"}' > in)", "rdf expand in --context urn:c=in",
     "32 deep"},
    {"blank_nodes", "for a in $(seq 40); do seq -f \"_:n$a <urn:p> _:n%g .\" 40; done > in",
     "rdf canon in", "work limit"},
    {"file_size", kHuge, "rdf canon in", "limit of 8589934592 bytes"},
    {"query_depth", "(echo ASK; repeat '{' 100000) > in", "rdf query /dev/null --query-file in",
     "limit of 64"},
    {"query_memory", kTriples,
     "rdf query in --max-memory 20 --query 'SELECT * " + kCube + " ORDER BY ?c'", "of memory"},
    {"car_header", R"(printf '\200\200\200\200\200\040' > in)", "ipfs import in",
     "limit of 1048576"},
    {"facts", "assay generate propline 8 > in", "proto fixpoint in --max-facts 10", "10 facts"},
    {"scenario_size", kHuge, "simulate in", "limit of 32768 bytes"},
    {"sweep_runs", ":", "simulate prototypes --seeds 999999999", "10000 runs"},
    {"latency_size", kHuge, "latency in", "limit of 67108864 bytes"},
    {"results_depth", kBrackets, "report in", "64 deep"},
    {"counterexample_depth", kBrackets, "replay in", "512 deep"},
};

// A sanitizer's shadow memory would count against the cap.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr const char* kCaps = "ulimit -t 120";
#else
constexpr const char* kCaps = "ulimit -t 20; ulimit -d 500000";
#endif

class Limit : public ::testing::TestWithParam<Excess> {};

TEST_P(Limit, RefusesWhatPassesIt) {
  const testing::Outcome outcome = testing::Scratch().shell(
      "repeat() { head -c \"$2\" /dev/zero | tr '\\0' \"$1\"; }\n" + GetParam().make_input + "\n" +
      kCaps + "\nassay " + GetParam().arguments);
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, ::testing::HasSubstr(GetParam().refusal));
}

INSTANTIATE_TEST_SUITE_P(Input, Limit, ::testing::ValuesIn(kExcesses),
                         [](const auto& each) { return each.param.name; });

}  // namespace
}  // namespace assay::cli
