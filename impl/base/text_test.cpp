#include "assay/base/text.hpp"

#include "testing/property.hpp"
#include "testing/results.hpp"

namespace assay {
namespace {

using namespace std::string_literals;
using testing::fails;
using testing::must;

TEST(DecodeText, ReadsEveryUnicodeEncodingAlike) {
  const std::string clean = "a:\u00e9\U0001F600";
  EXPECT_EQ(must(decode_text("\xEF\xBB\xBF" + clean)), clean);
  EXPECT_EQ(must(decode_text("\xFF\xFE"
                             "a\0:\0\xE9\0\x3D\xD8\x00\xDE"s)),
            clean);
  EXPECT_EQ(must(decode_text("\xFE\xFF\0a\0:\0\xE9\xD8\x3D\xDE\x00"s)), clean);
  EXPECT_EQ(must(decode_text("a\0:\0\xE9\0\x3D\xD8\x00\xDE"s)), clean);
  EXPECT_EQ(must(decode_text("\xFF\xFE\0\0a\0\0\0:\0\0\0\xE9\0\0\0\0\xF6\x01\0"s)), clean);
}

TEST(DecodeText, NamesThePlaceOfALegacyByte) {
  EXPECT_TRUE(
      fails(decode_text("one\r\ncaf\xE9\n"), Errc::bad_syntax, "line 2, column 4: byte 0xE9"));
}

TEST(DecodeText, RefusesBrokenUtf16) {
  EXPECT_TRUE(fails(decode_text("\xFF\xFE\x3D\xD8z\0"s), Errc::bad_syntax, "0xD83D"));
  EXPECT_TRUE(fails(decode_text("\xFF\xFEz\0z"s), Errc::bad_syntax, "ends inside"));
}

TEST(Utf8, EveryScalarValueRoundTrips) {
  for (char32_t value = 0; value <= 0x10FFFF; value += value == 0xD7FF ? 0x801 : 1) {
    std::string text;
    append_utf8(text, value);
    std::size_t offset = 0;
    ASSERT_EQ(next_code_point(text, offset), value);
    ASSERT_EQ(offset, text.size());
  }
}

TEST(Utf8, OurDecoderAgreesWithTheValidator) {
  const auto bytes = rc::gen::resize(
      6, rc::gen::container<std::string>(
             rc::gen::elementOf("a\x80\x8F\x90\x9F\xA0\xBF\xC0\xC2\xE0\xED\xF0\xF4\xF5"s)));
  const auto agree = [&] {
    const std::string text = *bytes;
    std::size_t offset = 0;
    while (next_code_point(text, offset)) {
    }
    RC_ASSERT(is_utf8(text) == (offset == text.size()));
  };
  EXPECT_TRUE(testing::holds(agree, 5000));
}

TEST(Printable, ShowsWhatATerminalWouldHideOrObey) {
  EXPECT_EQ(printable("\u00e9\x1B[0m\n\u200B\xFF"), "\u00e9\\u{1B}[0m\\n\\u{200B}\\xFF");
  EXPECT_EQ(quote(std::string(500, 'a')), "'" + std::string(160, 'a') + "...'");
}

TEST(ShellQuote, QuotesOnlyWhatNeedsIt) {
  EXPECT_EQ(shell_quote("out/a.json"), "out/a.json");
  EXPECT_EQ(shell_quote("it's $HOME"), "'it'\\''s $HOME'");
  EXPECT_EQ(shell_quote(""), "''");
}

}  // namespace
}  // namespace assay
