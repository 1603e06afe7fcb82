#include <gtest/gtest.h>

#include <filesystem>

#include "assay/base/file.hpp"
#include "fuzz/target.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"

namespace assay::fuzz {
namespace {

class Replay : public ::testing::TestWithParam<std::size_t> {};

// A target's own checks end the process if they fail.
TEST_P(Replay, SurvivesItsSeedsCutShortAndAllThatWasEverFound) {
  const Target& target = *targets()[GetParam()];
  const Seeds seeds = target.seeds();
  ASSERT_FALSE(seeds.empty());
  for (const ByteView seed : seeds) {
    target.run(seed);
    for (std::size_t size = 0; size < seed.size(); size += 1 + seed.size() / 50) {
      target.run(seed.substr(0, size));
    }
  }
  std::error_code absent;
  const std::string folder = testing::source_path("fuzz/findings/" + std::string(target.name));
  for (const auto& file : std::filesystem::directory_iterator(folder, absent)) {
    target.run(testing::must(read_file(file.path())));
  }
}

INSTANTIATE_TEST_SUITE_P(Fuzz, Replay, ::testing::Range(std::size_t{0}, targets().size()),
                         [](const auto& each) { return std::string(targets()[each.param]->name); });

}  // namespace
}  // namespace assay::fuzz
