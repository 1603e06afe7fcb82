#include "assay/prototypes/text_format.hpp"

#include "assay/prototypes/check.hpp"
#include "testing/property.hpp"
#include "testing/results.hpp"

namespace assay::proto {
namespace {

using namespace std::string_literals;
using testing::fails;
using testing::must;

constexpr std::string_view kThesis =
    "ID:\nex:b\nBASE:\nex:a\nADD:\nex:p ex:a\nex:p ex:b\nREMOVE:\nex:p ex:a\nex:q *\n\n"
    "ID:\nex:a\nBASE:\nproto:P_0\nADD:\nREMOVE:\n";

std::string as_thesis(std::string_view text) {
  return write_knowledge_base(must(read_knowledge_base(text)), Format::thesis);
}

::testing::AssertionResult refused(std::string_view text, std::string_view message) {
  return fails(read_knowledge_base(text), Errc::bad_syntax, message);
}

TEST(TextFormat, TellsTheThreeFormatsApart) {
  EXPECT_EQ(as_thesis(kThesis), kThesis);
  EXPECT_EQ(
      as_thesis(
          "ex:b\nbase ex:a\nrem ex:p ex:a\nrem ex:q *\nadd ex:p ex:a ex:b\n\nex:a\nbase proto:P_0"),
      kThesis);
  EXPECT_EQ(
      as_thesis(
          R"( [{"rem":{"ex:p":["ex:a"]},"remAll":["ex:q"],"add":{"ex:p":["ex:a","ex:b"]},"id":"ex:b","base":"ex:a"},
                           {"id":"ex:a","base":"proto:P_0","add":{},"rem":{},"remAll":[]}])"),
      kThesis);
  EXPECT_EQ(detect_format("ID:\nbase proto:P_0\n"), Format::simple);
}

TEST(TextFormat, ReadsWhatItWrites) {
  for (const Format format : {Format::simple, Format::json}) {
    EXPECT_EQ(as_thesis(write_knowledge_base(must(read_knowledge_base(kThesis)), format)), kThesis);
  }
}

TEST(TextFormat, SpacingAndLineEndsMeanNothing) {
  const auto respaced = [] {
    const auto line_end = *rc::gen::element("\n"s, "\r\n"s, "\r"s, " \t\n\n  "s);
    const auto space = *rc::gen::element(" "s, "\t"s, "   "s);
    std::string text = line_end;
    for (const char character : kThesis) {
      text += character == '\n' ? line_end : (character == ' ' ? space : std::string(1, character));
    }
    RC_ASSERT(as_thesis(text) == kThesis);
  };
  EXPECT_TRUE(testing::holds(respaced));
}

TEST(TextFormat, AnEmptyTextIsAnEmptyKnowledgeBase) {
  EXPECT_EQ(must(read_knowledge_base(" \n")).size(), 0U);
  EXPECT_EQ(must(read_knowledge_base("[]")).size(), 0U);
}

TEST(TextFormat, ThesisErrorsGiveLineAndCause) {
  const std::string head = "ID:\r\nex:a\r\nBASE:\r\nproto:P_0\r\nADD:\r\n";
  EXPECT_TRUE(refused(head, "line 5: expected 'REMOVE:' on a line of its own, but the file ends"));
  EXPECT_TRUE(refused(head + "ex:p *\n", "line 6: '*' stands for every value"));
  EXPECT_TRUE(refused(head + "ex:p ex:a -mutabel\n", "line 6: expected 'PROPERTY VALUE'"));
  EXPECT_TRUE(refused(head + "knows ex:a\n", "line 6: the property 'knows' is not an IRI"));
  EXPECT_TRUE(refused(head + "ex:p ex:<a>\n", "line 6: the value 'ex:<a>' is not an IRI"));
  EXPECT_TRUE(
      refused(head + "REMOVE:\nex:p * -mutable", "line 7: a link to '*' cannot be mutable"));
  EXPECT_TRUE(refused(head + "REMOVE:\nex:p proto:P_0", "line 7: proto:P_0 can only be a base"));
  EXPECT_TRUE(refused("ID:\nex:a\nBASE:\nproto:P_0 -mutable\n", "line 4: a link to proto:P_0"));
  EXPECT_TRUE(
      refused("ID: ex:a\nBASE: proto:P_0\n", "line 1: expected 'ID:' on a line of its own"));
  EXPECT_TRUE(refused("ID:\nBASE:\n", "line 2: expected one IRI"));
}

TEST(TextFormat, SimpleErrorsGiveLineAndCause) {
  EXPECT_TRUE(refused("ex:a\nbase proto:P_0\nadd ex:p ex:a\nrem ex:p *",
                      "line 4: 'rem' lines must come before"));
  EXPECT_TRUE(
      refused("ex:a\nbase proto:P_0\nadd ex:p\n", "line 3: expected 'add PROPERTY VALUE...'"));
  EXPECT_TRUE(refused("ex:a\nadd ex:p ex:a\n", "line 2: expected 'base IRI'"));
}

TEST(TextFormat, JsonErrorsGiveLineAndCause) {
  EXPECT_TRUE(refused("{\n\"id\": \"a\"}", "line 2: the id 'a' is not an IRI"));
  EXPECT_TRUE(refused("{\"id\": \"ex:a\"\r\n}",
                      "line 2: the expression that ends here lacks the key 'base'"));
  EXPECT_TRUE(refused(R"({"add":{"ex:p":[]}})", "empty set of values"));
  EXPECT_TRUE(refused(R"({"rem":{"ex:p":["*"]}})", "under remAll"));
  EXPECT_TRUE(refused(R"({"id":"ex:a","id":"ex:b"})", "given twice"));
  EXPECT_TRUE(refused(R"({"remall":[]})", "unknown key 'remall'"));
  EXPECT_TRUE(refused("[\n\n{,]", "line 3, column 2: not JSON"));
  EXPECT_TRUE(refused("[]\0[1]"s, "NUL"));
  EXPECT_TRUE(refused(std::string(1'000'000, '['), "but found an array"));
}

TEST(TextFormat, OnlyTheThesisFormatMustDefineRemovedValues) {
  EXPECT_TRUE(fails(read_knowledge_base("ID:\nex:a\nBASE:\nproto:P_0\nADD:\nREMOVE:\nex:p ex:gone"),
                    Errc::inconsistent, "line 7: undefined-id: 'ex:a' removes 'ex:gone'"));
  EXPECT_TRUE(check(must(read_knowledge_base("ex:a\nbase proto:P_0\nrem ex:p ex:gone"))));
}

TEST(TextFormat, CochezsLiteralsAreDefinedUnlessTurnedOff) {
  constexpr std::string_view kText =
      "ex:a\nbase proto:P_0\nadd ex:p value:integer#7 value:string#a+b";
  EXPECT_EQ(must(read_knowledge_base(kText)).size(), 3U);
  EXPECT_EQ(must(read_knowledge_base(kText, {.define_literals = false})).size(), 1U);
}

TEST(TextFormat, DamagedTextIsRefusedOrReadsBackTheSame) {
  const KnowledgeBase original = must(read_knowledge_base(kThesis));
  const auto survives = [&] {
    std::string text = write_knowledge_base(
        original, *rc::gen::element(Format::thesis, Format::simple, Format::json));
    text[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, text.size()))] =
        *rc::gen::arbitrary<char>();
    const Result<KnowledgeBase> read = read_knowledge_base(text);
    if (!read) {
      RC_ASSERT(read.error().line != 0U);
      return;
    }
    const std::string written = write_knowledge_base(*read, Format::simple);
    RC_ASSERT(write_knowledge_base(must(read_knowledge_base(written)), Format::simple) == written);
  };
  EXPECT_TRUE(testing::holds(survives, 2000));
}

}  // namespace
}  // namespace assay::proto
