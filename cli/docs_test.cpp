// The manual's commands. Those in an `sh` block are run. Those in a `bash` block need something
// that a test lacks, or take too long, so only their words are checked.

#include <gmock/gmock.h>

#include <filesystem>
#include <regex>

#include "assay/base/file.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> pages() {
  std::vector<std::string> all = {"README.md"};
  for (const auto& file : fs::directory_iterator(testing::source_path("docs"))) {
    if (file.path().extension() == ".md") {
      all.push_back("docs" / file.path().filename());
    }
  }
  std::ranges::sort(all);
  return all;
}

std::string text_of(const std::string& page) {
  return testing::must(read_file(testing::source_path(page)));
}

std::string blocks_of(const std::string& text, const std::string& language) {
  const std::string fence = "\n```" + language + "\n";
  std::string lines;
  for (std::size_t at = text.find(fence); at != std::string::npos; at = text.find(fence, at)) {
    at += fence.size();
    lines += text.substr(at, text.find("```", at) - at);
  }
  return lines;
}

std::vector<std::smatch> matches_of(const std::string& text, const char* pattern) {
  const std::regex expression(pattern);
  return {std::sregex_iterator(text.begin(), text.end(), expression), std::sregex_iterator()};
}

// As GitHub makes them.
std::vector<std::string> anchors_of(const std::string& text) {
  std::vector<std::string> anchors;
  for (const std::smatch& heading : matches_of(text, "\n#+ (.*)")) {
    std::string& anchor =
        anchors.emplace_back(std::regex_replace(heading.str(1), std::regex("[^\\w -]"), ""));
    std::ranges::transform(anchor, anchor.begin(),
                           [](char c) { return c == ' ' ? '-' : std::tolower(c); });
  }
  return anchors;
}

class Page : public ::testing::TestWithParam<std::string> {};

TEST_P(Page, HasCommandsAndLinksThatWork) {
  const std::string text = text_of(GetParam());
  const testing::Scratch scratch;
  fs::create_directory_symlink(testing::source_path("examples"), scratch.path("examples"));
  const testing::Outcome outcome = scratch.shell("set -e\n" + blocks_of(text, "sh"));
  EXPECT_EQ(outcome.status, 0) << outcome.err;

  const std::string unrun = blocks_of(text, "bash");
  for (const std::smatch& line :
       matches_of(unrun, "(?:^|[\n(| ])assay ([a-z]+(?: [a-z][a-z-]*(?=\\s))?)([^\n|&#)]*)")) {
    const testing::Outcome help = scratch.shell("assay " + line.str(1) + " --help");
    const std::string rest = line.str(2);
    EXPECT_THAT(help.out, ::testing::HasSubstr("Usage: assay " +
                                               line.str(1).substr(0, line.str(1).find(' '))));
    for (const std::smatch& option : matches_of(rest, " (--[a-z-]+)")) {
      EXPECT_THAT(help.out, ::testing::HasSubstr(option.str(1))) << line.str();
    }
  }

  const fs::path page = testing::source_path(GetParam());
  for (const std::smatch& link :
       matches_of(text, R"(\]\(([\w./-]*[./][\w./-]*)?(?:#([\w-]+))?\))")) {
    const fs::path target = link.length(1) == 0 ? page : page.parent_path() / link.str(1);
    ASSERT_TRUE(fs::exists(target)) << link.str();
    if (link.length(2) > 0) {
      EXPECT_THAT(anchors_of(testing::must(read_file(target))), ::testing::Contains(link.str(2)));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Manual, Page, ::testing::ValuesIn(pages()), [](const auto& each) {
  return std::regex_replace(fs::path(each.param).stem().string(), std::regex("-"), "_");
});

}  // namespace
}  // namespace assay::cli
