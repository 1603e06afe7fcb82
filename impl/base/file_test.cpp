#include "assay/base/file.hpp"

#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay {
namespace {

using testing::fails;
using testing::must;

TEST(File, ReadsBackWhatWasWrittenAndLeavesNothingElse) {
  const testing::Scratch scratch;
  const std::string content(200'000, 'x');
  must(write_file(scratch.path("new folder/a"), "old"));
  must(write_file(scratch.path("new folder/a"), content));
  EXPECT_EQ(must(read_file(scratch.path("new folder/a"))), content);
  EXPECT_EQ(scratch.shell("ls -A 'new folder'").out, "a\n");
}

TEST(File, ErrorsNameTheFile) {
  const testing::Scratch scratch;
  EXPECT_TRUE(fails(read_file(scratch.path("absent")), Errc::not_found, "absent: cannot open"));
  EXPECT_TRUE(fails(read_file(scratch.path()), Errc::io, "directory"));
  EXPECT_TRUE(
      fails(read_text_file(scratch.write("latin", "a\n\xE9")), Errc::bad_syntax, "latin:2:1"));
  EXPECT_TRUE(fails(write_file("/dev/full", "a"), Errc::io, "/dev/full: cannot write"));
}

TEST(File, StopsReadingAtTheLimit) {
  const testing::Scratch scratch;
  EXPECT_EQ(must(read_file(scratch.write("a", "12345"), 5)), "12345");
  EXPECT_TRUE(fails(read_file(scratch.path("a"), 4), Errc::limit_exceeded));
  EXPECT_TRUE(fails(read_file("/dev/zero", 100), Errc::limit_exceeded));
}

}  // namespace
}  // namespace assay
