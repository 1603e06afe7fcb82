#include "reports/render.hpp"

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <sstream>

#include "assay/rdf/turtle.hpp"
#include "reports/diff.hpp"
#include "reports/format.hpp"
#include "reports/html/charts.hpp"
#include "reports/sample_test.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::reports {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

const std::string kHostile = "<img src=x>\"' onload=\"x ]]> &c | ``` [a](b) \\\x1b[2J\x01\r\n# {}";

// What Python's own XML parser finds at `expression`, in which `root` is the document's element.
std::string query_xml(const std::string& xml, const std::string& expression) {
  const testing::Outcome outcome = testing::Scratch().shell(
      "python3 -c 'import sys, xml.etree.ElementTree as tree; root = tree.parse(sys.stdin.buffer)"
      ".getroot(); print(" +
          expression + ")'",
      xml);
  return outcome.out + outcome.err;
}

TEST(Page, OpensWithVerdictsThenAnswersTheThreeQuestions) {
  const std::string page = to_html(sample_results());
  std::size_t position = 0;
  for (const char* part :
       {"The reference passes all 2 cases", "library 2 fails 1 of 1 case",
        "1 of 1 speed target met", "Is it right?", "2 quads, shrunk from 14", "⟨TAB⟩",
        "assay replay sort.json", "How fast is it?", "Time (log scale", "from other hardware",
        "in a swarm?", "Simulated latency (log scale)", "How this was run"}) {
    position = page.find(part, position);
    ASSERT_NE(position, std::string::npos) << part;
  }
}

TEST(Page, KeepsOthersTextAsText) {
  const std::string page = to_html(sample_results(kHostile)) + to_html(sample_sweep(kHostile));
  EXPECT_THAT(page, HasSubstr("&lt;img src=x&gt;"));
  for (const char* live : {"<img", "\"' onload", "\x1b", "\x01", "<script"}) {
    EXPECT_THAT(page, Not(HasSubstr(live)));
  }
}

TEST(Page, LinksOnlyToTheWeb) {
  Results results = sample_results();
  results.conformance->cases[0].clause.url = "javascript:run()";
  EXPECT_THAT(to_html(results), Not(HasSubstr("href=\"javascript")));
  EXPECT_THAT(to_html(results), HasSubstr("href=\"https://example.org/spec\""));
}

TEST(Page, EndsACurveAtTheShareThatFinished) {
  // Two of three attempts finished, at 2 s and 4 s, on an axis from 1 s to 10 s.
  EXPECT_THAT(to_html(sample_results()), HasSubstr("H30.10V66.67H60.21V33.33H100"));
}

TEST(Page, DrawsTimesOfZero) {
  Results results = sample_results();
  results.benchmarks->groups[0].benchmarks[0].timings[0].samples_s = {0, 0};
  results.simulations[0].operations[0].samples = {{.total_s = 0, .phases_s = {0, 0}}};
  EXPECT_THAT(to_html(results), Not(HasSubstr("nan%")));
  EXPECT_THAT(to_html(results), HasSubstr("1 ns"));
}

TEST(Page, AnAxisReachesAsFarAsTheRangesOnIt) {
  const html::Dot dot = {.seconds = 30, .low_s = 10, .high_s = 1000};
  EXPECT_THAT(html::dot_chart("", html::series_named({"a"}), {{"row", {dot}}}),
              HasSubstr(">1,000 s<"));
}

TEST(Page, SetsPublishedFiguresBesideOursAndSaysWhyAttemptsFailed) {
  const std::string page = to_html(sample_results());
  for (const char* part : {"2.00 s vs 2.50 s (-20%)", "A study", "timed out", "dial"}) {
    EXPECT_THAT(page, HasSubstr(part));
  }
}

TEST(Csv, GivesAMeanOverSeedsWithStudentsMarginAndNoPercentileThatFailed) {
  // 4.303 * 4 / sqrt(3). One attempt in three failed, so there is no p90.
  EXPECT_THAT(to_sweep_csv(sample_sweep()), HasSubstr("\nsmall,3,a,fetch,3,9,3,0,0,8,9.93735"));
  EXPECT_THAT(to_sweep_csv(sample_sweep()), ::testing::ContainsRegex(",20,9.93[0-9]*,,,,,"));
}

TEST(Csv, KeepsEverySampleAndLetsNoSpreadsheetRunText) {
  Results results = sample_results();
  results.simulations[0].operations[0].samples[2].error = "=1+1,\"x\"\n";
  EXPECT_EQ(to_samples_csv(results),
            "scenario,peers,seed,operation,strategy,region,outcome,start_s,total_s,lookup_s,"
            "transfer_s,error\r\n"
            "small,3,0,fetch,,north,ok,0,2,0.5,1.5,\r\n"
            "small,3,0,fetch,,,ok,0,4,1,3,\r\n"
            "small,3,0,fetch,,,failed,0,60,60,0,\"'=1+1,\"\"x\"\"\n\"\r\n");
}

TEST(Terminal, PassesOnNoEscapeSequence) {
  const std::string summary = to_terminal(sample_results(kHostile));
  EXPECT_THAT(summary, HasSubstr("the lines are out of order<img"));
  EXPECT_THAT(summary, Not(HasSubstr("\x1b")));
  EXPECT_THAT(summary, Not(HasSubstr("\r")));
}

TEST(Markdown, EscapesTextAndLengthensFences) {
  const std::string text = to_markdown(sample_results(kHostile));
  EXPECT_THAT(text, HasSubstr("| library\\<img src=x\\>"));
  EXPECT_THAT(text, HasSubstr("\\| \\`\\`\\` \\[a\\](b)"));
  EXPECT_THAT(text, HasSubstr("\n``````diff\n"));
}

// Every string of a results file may be anyone's. Those that must be one of a few words stay.
Results with_every_string_hostile(const Results& results, const std::string& suffix) {
  nlohmann::json json = nlohmann::json::parse(to_json_text(results));
  const nlohmann::json leaves = json.flatten();
  for (const auto& [pointer, value] : leaves.items()) {
    if (value.is_string()) {
      nlohmann::json& text = json[nlohmann::json::json_pointer(pointer)];
      text = value.get<std::string>() + suffix;
      if (!parse_results(json.dump())) {
        text = value;
      }
    }
  }
  return testing::must(parse_results(json.dump()));
}

std::string outside_fences(const std::string& markdown) {
  std::string text;
  bool is_fenced = false;
  std::istringstream lines(markdown);
  for (std::string line; std::getline(lines, line);) {
    is_fenced = is_fenced != line.starts_with("```");
    text += is_fenced ? "" : line + "\n";
  }
  return text;
}

TEST(EveryReport, ShowsEveryStringAsText) {
  const Results results = with_every_string_hostile(sample_results(), "\"><evil>\x1b[2J");
  for (const auto render : {to_html, to_junit, to_badge, to_markdown, to_earl, to_benchmarks_csv,
                            to_samples_csv, to_sweep_csv}) {
    EXPECT_THAT(render(results), Not(HasSubstr("\x1b")));
  }
  EXPECT_THAT(to_terminal(results), Not(HasSubstr("\x1b")));
  for (const std::string& markup : {to_html(results), to_junit(results), to_badge(results),
                                    outside_fences(to_markdown(results))}) {
    EXPECT_THAT(markup, Not(HasSubstr("<evil>")));
  }
  EXPECT_THAT(to_html(results), HasSubstr("&lt;evil&gt;"));
  EXPECT_TRUE(rdf::read_turtle(to_earl(results), "urn:base"));
}

TEST(JUnit, IsWellFormedAndCountsFailuresAndSkips) {
  const std::string counts = R"([len(root.findall(".//" + t)) for t in ("failure", "skipped")])";
  Results results = sample_results(kHostile);
  EXPECT_EQ(query_xml(to_junit(results), counts), "[1, 2]\n");
  results.conformance->cases[0].outcomes[1].known = true;
  EXPECT_EQ(query_xml(to_junit(results), counts), "[0, 3]\n");
  results.conformance->cases[0].outcomes[0].known = true;  // Listed, yet it passes.
  EXPECT_EQ(query_xml(to_junit(results), counts), "[1, 3]\n");
}

TEST(Earl, IsTurtleWithAnAssertionForEachOutcome) {
  Results results = sample_results(kHostile);
  results.conformance->cases[1].iri = "https://example.org/manifest#t 1>";
  const std::string turtle = to_earl(results);
  EXPECT_GT(testing::must(rdf::read_turtle(turtle)).quads().size(), 4U * 8);
  EXPECT_THAT(turtle, HasSubstr("earl:test <https://example.org/manifest#t%201%3E>"));
  for (const char* outcome : {"earl:passed", "earl:failed", "earl:untested"}) {
    EXPECT_THAT(turtle, HasSubstr(outcome));
  }
}

TEST(Badge, CountsWhatIsUnderTestAndNeverASkip) {
  Results results = sample_results();
  EXPECT_EQ(query_xml(to_badge(results), "root[0].text"), "assay: 0/1 pass\n");
  results.conformance->cases.erase(results.conformance->cases.begin());
  EXPECT_THAT(to_badge(results), HasSubstr("not judged"));
}

TEST(Diff, MarksOnlyWhatChanged) {
  const std::vector<DiffLine> lines = diff("same\nab\n",
                                           "same\na\xE2\x80\x8B"
                                           "b\n");
  ASSERT_EQ(lines.size(), 3U);
  EXPECT_EQ(lines[0].kind, DiffLine::Kind::same);
  EXPECT_EQ(lines[2].kind, DiffLine::Kind::actual);
  EXPECT_EQ(lines[2].changed, "⟨U+200B⟩");
}

TEST(Format, GivesThreeSignificantDigits) {
  EXPECT_EQ(format_seconds(0.001234), "1.23 ms");
  EXPECT_EQ(format_seconds(0.9996), "1.00 s");
  EXPECT_EQ(format_count(771504), "771,504");
  EXPECT_EQ(visible("a\t "), "a⟨TAB⟩␣");
}

}  // namespace
}  // namespace assay::reports
