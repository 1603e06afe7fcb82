// `assay conform`, `replay`, `adapters` and `faults`, run as a user runs them.
#include <gmock/gmock.h>

#include <algorithm>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "reports/results.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::conformance {
namespace {

using reports::CaseOutcome;
using reports::Counterexample;
using reports::FailureKind;
using reports::Verdict;
using ::testing::HasSubstr;
using testing::must;
using ::testing::Not;
using testing::Outcome;
using testing::source_path;

std::string python(const std::string& script) {
  return "python3 -B " + shell_quote(source_path(script));
}

std::string mock(const std::string& mode) {
  return " --impl " + shell_quote(python("conformance/tests/mock_adapter.py") + " " + mode);
}

class Conform : public ::testing::Test {
 protected:
  // Keeps the results in `run`.
  Outcome conform(const std::string& arguments) {
    Outcome outcome = scratch.shell("assay conform --json " + arguments);
    run = outcome.out.empty() ? reports::ConformanceRun()
                              : *must(reports::parse_results(outcome.out)).conformance;
    return outcome;
  }

  // On one property whose every input is consistent.
  Outcome try_mock(const std::string& mode, const std::string& more = "") {
    return conform("--case proto/check/consistent --cases 30" + mock(mode) + " " + more);
  }

  const CaseOutcome& first_outcome() const { return run.cases.at(0).outcomes.at(0); }
  const Counterexample& first_example() const { return first_outcome().counterexamples.at(0); }

  std::size_t count(Verdict verdict) const {
    std::size_t total = 0;
    for (const reports::Case& each : run.cases) {
      total += std::ranges::count(each.outcomes, verdict, &CaseOutcome::verdict);
    }
    return total;
  }

  // The example adapter in Python, with one line of its library changed.
  std::string planted(const std::string& line, const std::string& replacement) {
    std::string library = must(read_file(source_path("examples/adapters/prototypes.py")));
    scratch.write("prototypes.py", library.replace(library.find(line), line.size(), replacement));
    scratch.write("adapter.py", must(read_file(source_path("examples/adapters/adapter.py"))));
    return " --impl 'python3 -B adapter.py' ";
  }

  // A killed process may stay as a zombie where nothing reaps orphans.
  bool children_have_ended() const {
    return scratch
               .shell(R"(test -s children || exit 1
                         for try in $(seq 100); do
                           alive=$(for p in $(cat children); do cat /proc/$p/stat; done | grep -v ') Z')
                           test -z "$alive" && exit 0
                           sleep 0.05
                         done; exit 1)")
               .status == 0;
  }

  testing::Scratch scratch;
  reports::ConformanceRun run;
};

TEST_F(Conform, TheReferencePassesEveryCase) {
  const Outcome outcome = conform("--seed 7");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  // All but the one below, which judges a paper.
  EXPECT_EQ(count(Verdict::differs), 1U);
  EXPECT_EQ(count(Verdict::pass), run.cases.size() - 1);
}

TEST_F(Conform, TheSmallestIHashCollisionIsAWeaknessAndNoFailure) {
  EXPECT_EQ(conform("--case ihash/weakness/collisions").status, 0);
  ASSERT_EQ(count(Verdict::differs), 1U);
  EXPECT_EQ(std::ranges::count(first_example().expected, '\n'), 2);
  EXPECT_EQ(std::ranges::count(first_example().actual, '\n'), 2);
}

TEST_F(Conform, TheReferencePassesThePrototypeVectorsAndLargeCases) {
  ASSAY_NEED_VECTORS("prototypes");
  const std::string vectors = shell_quote(testing::vectors_path("prototypes"));
  EXPECT_EQ(conform("--suite proto --large --cases 1 --vectors " + vectors).status, 0);
  EXPECT_EQ(count(Verdict::pass), run.cases.size());
  EXPECT_GE(std::ranges::count(run.cases, false, &reports::Case::generated), 30);
}

TEST_F(Conform, EverySeededFaultIsCaught) {
  const Outcome outcome = scratch.assay({"faults", "--seeds", "2"});
  EXPECT_EQ(outcome.status, 0) << outcome.out;
  EXPECT_THAT(outcome.out, HasSubstr("proto/ignores-remove-all"));
}

TEST_F(Conform, AFaultThatEscapesIsANegativeVerdict) {
  const Outcome outcome = scratch.shell("assay faults proto/normalizes-escapes --cases 1");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out, HasSubstr("ESCAPED"));
}

TEST_F(Conform, APlantedFaultShrinksAndReplaysUntilItIsRemoved) {
  const std::string impl = planted("values.clear()", "pass");
  ASSERT_EQ(conform("--case proto/fixpoint/matches-definition --out out" + impl).status, 1);
  const Counterexample example = first_example();
  EXPECT_THAT(example.reason, HasSubstr("keeps a value although all are removed"));
  EXPECT_EQ(example.size, 2U);
  EXPECT_EQ(scratch.shell(example.replay).status, 1);
  const Outcome untrusted = scratch.assay({"replay", example.file});
  EXPECT_EQ(untrusted.status, 0);
  EXPECT_THAT(untrusted.err, HasSubstr("Replaying on the reference"));

  planted("values.clear()", "values.clear()");
  EXPECT_EQ(scratch.shell(example.replay).status, 0);
  EXPECT_EQ(conform(impl).status, 0);
  EXPECT_GT(count(Verdict::pass), 10U);
}

TEST_F(Conform, AFrequentFaultDoesNotHideARareOne) {
  const std::string impl = planted("values.clear()\n            values -= set(",
                                   "pass\n            values &= values | set(");
  conform("--case proto/fixpoint/matches-definition" + impl);
  std::vector<std::string> groups;
  for (const Counterexample& example : first_outcome().counterexamples) {
    groups.push_back(example.group);
  }
  EXPECT_THAT(groups, ::testing::IsSupersetOf({"proto: keeps a removed value",
                                               "proto: keeps a value although all are removed"}));
}

TEST_F(Conform, TheGuidesExamplesAreTheOnesTested) {
  const std::string guide = must(read_file(source_path("docs/adapters.md")));
  for (const std::string ending : {"py", "mjs", "cpp"}) {
    const std::string example = must(read_file(source_path("examples/adapters/adapter." + ending)));
    EXPECT_THAT(guide, HasSubstr(example));
    EXPECT_LE(std::ranges::count(example, '\n'), 30);
  }
}

TEST_F(Conform, TheCppExamplePasses) {
  EXPECT_EQ(conform("--cases 40 --impl example-adapter").status, 0);
  EXPECT_GT(count(Verdict::pass), 5U);
}

TEST_F(Conform, TheJavaScriptExamplePasses) {
  if (scratch.shell("command -v node").status != 0) {
    GTEST_SKIP() << "Node.js is not installed";
  }
  const std::string command = "node " + shell_quote(source_path("examples/adapters/adapter.mjs"));
  EXPECT_EQ(conform("--impl " + shell_quote(command)).status, 0);
  EXPECT_GT(count(Verdict::pass), 5U);
}

TEST_F(Conform, TheReferenceOfOperationsIsCurrentAndComplete) {
  const std::string manual = scratch.assay({"adapter", "--operations"}).out;
  EXPECT_TRUE(manual == must(read_file(source_path("docs/operations.md"))))
      << "run: assay adapter --operations > docs/operations.md";
  EXPECT_THAT(manual, Not(HasSubstr("`ok`: \n")));
}

TEST_F(Conform, TheSeedAloneDecidesTheCounterexample) {
  const std::string faulty = "--impl fault:proto/adding-replaces --shrink-time 0 ";
  const std::string one_case = "--case proto/fixpoint/matches-definition ";
  conform(faulty + one_case + "--jobs 1");
  const std::string alone = first_example().input;
  conform(faulty + "--case proto/fixpoint --jobs 3");
  EXPECT_EQ(first_example().input, alone);
  conform(faulty + one_case + "--seed 2");
  EXPECT_NE(first_example().input, alone);
}

TEST_F(Conform, EachDisagreementSaysWhoAnsweredWhat) {
  conform(
      "--case proto/check/base-cycle --impl fault:proto/sees-only-self-cycles --impl reference");
  ASSERT_EQ(first_example().answers.size(), 1U);
  const reports::Answer& answer = first_example().answers[0];
  EXPECT_EQ(answer.implementation, "reference");
  EXPECT_EQ(answer.verdict, Verdict::pass);
  EXPECT_EQ(answer.text, R"({"consistent":false})");
}

struct Misbehaviour {
  const char* mode;
  FailureKind kind;
  const char* diagnosis;
};

TEST_F(Conform, AMisbehavingAdapterIsToldWhatItDid) {
  for (const auto& [mode, kind, diagnosis] : std::vector<Misbehaviour>{
           {"stray", FailureKind::broken_reply, "stray text"},
           {"trailing", FailureKind::broken_reply, "stray text"},
           {"pretty", FailureKind::broken_reply, "one line of JSON"},
           {"wrong-id", FailureKind::broken_reply, "the request's id"},
           {"two-outcomes", FailureKind::broken_reply, "exactly one of"},
           {"wrong-shape", FailureKind::broken_reply, "wrong shape"},
           {"deep", FailureKind::broken_reply, "nested more than"},
           {"flood", FailureKind::broken_reply, "floods"},
           {"segfault", FailureKind::crash, "signal 11"},
           {"error", FailureKind::adapter_error, "no library at line"},
       }) {
    SCOPED_TRACE(mode);
    EXPECT_EQ(try_mock(mode, "--reply-limit 1 --shrink-time 0").status, 1);
    EXPECT_EQ(first_outcome().counterexamples.size(), 1U);
    EXPECT_EQ(first_example().kind, kind);
    EXPECT_THAT(first_example().reason + first_example().actual, HasSubstr(diagnosis));
  }
}

TEST_F(Conform, SilenceIsDiagnosed) {
  for (const auto& [mode, diagnosis] :
       {std::pair{"unended", "newline"}, {"flood-stderr", "hangs"}}) {
    EXPECT_EQ(conform("--case proto/check/empty --timeout 2" + mock(mode)).status, 1);
    EXPECT_EQ(first_example().kind, FailureKind::timeout);
    EXPECT_THAT(first_example().reason, HasSubstr(diagnosis));
    EXPECT_LT(first_example().adapter_stderr.size(), 5000U);
  }
  const Outcome unflushed = try_mock("unflushed", "--timeout 2");
  EXPECT_EQ(unflushed.status, 2);
  EXPECT_THAT(unflushed.err, HasSubstr("does not flush"));
}

TEST_F(Conform, ThreeBreakdownsInARowEndAnAdapterAndItsChildren) {
  for (const std::string mode : {"die", "hang"}) {
    EXPECT_EQ(conform("--case proto/check --jobs 1 --timeout 2" + mock(mode)).status, 1);
    EXPECT_EQ(count(Verdict::fail), 2U);
    EXPECT_THAT(run.cases.back().outcomes.at(0).reason, HasSubstr("three times in a row"));
    EXPECT_TRUE(children_have_ended());
  }
}

TEST_F(Conform, ACrashIsShrunkAndShownWithItsStderr) {
  try_mock("die-on-three", "--out out");
  EXPECT_EQ(first_example().size, 3U);
  EXPECT_THAT(first_example().actual, HasSubstr("status 3"));
  EXPECT_EQ(first_example().adapter_stderr, "out of cheese\n");
  EXPECT_THAT(first_example().file, ::testing::StartsWith("out/counterexamples/---mock/"));
}

TEST_F(Conform, AHangIsShrunkAndEndsItsProperty) {
  try_mock("hang-on-three", "--timeout 2 --shrink-time 5");
  EXPECT_EQ(first_example().kind, FailureKind::timeout);
  EXPECT_EQ(first_example().size, 3U);
  EXPECT_EQ(first_outcome().failed_inputs, 3U);
}

TEST_F(Conform, AFailureThatDoesNotRecurSaysSo) {
  try_mock("die-later");
  EXPECT_EQ(first_outcome().inputs, 30U);
  EXPECT_THAT(first_example().reason, HasSubstr("did not recur"));
}

TEST_F(Conform, BlankLinesUnknownKeysAndStderrAreNoFailure) {
  EXPECT_EQ(try_mock("untidy").status, 0);
  EXPECT_EQ(first_outcome().inputs, 30U);
}

TEST_F(Conform, UnsupportedIsSkippedAndNeverPassed) {
  EXPECT_EQ(try_mock("unsupported").status, 0);
  EXPECT_EQ(first_outcome().verdict, Verdict::skipped);
  EXPECT_THAT(first_outcome().reason, HasSubstr("not today"));
}

TEST_F(Conform, AnInterruptedRunWritesWhatItHas) {
  const Outcome outcome = scratch.shell(
      "assay conform --case proto/check --timeout 0 --jobs 1 --out out --impl reference" +
      mock("hang") + " & until test -s children; do sleep 0.05; done; kill -TERM $!; wait $!");
  EXPECT_EQ(outcome.status, 2);
  run = *must(reports::read_results(scratch.path("out"))).conformance;
  EXPECT_TRUE(run.interrupted);
  EXPECT_EQ(count(Verdict::pass), run.cases.size());
  EXPECT_EQ(count(Verdict::skipped), run.cases.size());
  EXPECT_TRUE(children_have_ended());
}

TEST_F(Conform, ATimeBudgetEndsAnEndlessRun) {
  EXPECT_EQ(conform("--case proto/check/consistent --time 2 --cases 1000000000").status, 0);
  EXPECT_GT(first_outcome().inputs, 0U);
  EXPECT_FALSE(run.interrupted);
}

TEST_F(Conform, ARequestCutShortByTheBudgetIsNoTimeout) {
  EXPECT_EQ(try_mock("hang", "--time 1 --timeout 500").status, 0);
  EXPECT_EQ(first_outcome().verdict, Verdict::skipped);
  EXPECT_EQ(first_outcome().reason, "the time was up");
}

TEST_F(Conform, AnAdapterThatTheUserStartsCanConnect) {
  const std::string listen = "assay conform --case proto/check --cases 5 --impl listen:";
  const std::string wait = " 2>log & until grep -q Waiting log; do sleep 0.05; done; ";
  const std::string faulty = "assay adapter --fault proto/last-duplicate-wins ";
  EXPECT_EQ(
      scratch.shell(listen + "pipes" + wait + faulty + "<pipes/requests >pipes/replies; wait $!")
          .status,
      1);
  EXPECT_EQ(scratch
                .shell("rm log; " + listen + "0" + wait +
                       R"sh(bash -c "assay adapter $(sed -n 's/.*ADAPTER//p' log)"; wait $!)sh")
                .status,
            0);
}

TEST_F(Conform, KnownFailuresKeepARunGreenUntilTheyPass) {
  const std::string cases = "--case proto/check --cases 40 --known known.txt ";
  const std::string faulty = "--impl fault:proto/last-duplicate-wins ";
  EXPECT_EQ(conform(cases + faulty).status, 2);
  EXPECT_EQ(conform(cases + faulty + "--update-known").status, 0);
  EXPECT_THAT(scratch.read("known.txt"),
              HasSubstr("proto/check/duplicate-id  # overlooks an id that is defined twice\n"));
  EXPECT_EQ(conform(cases + faulty).status, 0);
  EXPECT_EQ(conform(cases).status, 1);
  EXPECT_EQ(conform(cases + "--update-known").status, 0);
  EXPECT_EQ(scratch.read("known.txt"), "");
}

TEST_F(Conform, ListsAndFilters) {
  const std::string listed =
      scratch.shell("assay conform --list --suite 'pro*' --exclude proto/publish --level must").out;
  EXPECT_THAT(listed, HasSubstr("proto/check/consistent "));
  EXPECT_THAT(listed, Not(HasSubstr("proto/publish")));
  EXPECT_THAT(listed, Not(HasSubstr("huge")));
  EXPECT_THAT(scratch.shell("assay conform --list --large").out, HasSubstr("proto/check/huge "));
}

TEST_F(Conform, BadUsageAndBadInputExitWithTwo) {
  scratch.write("known.txt", "# Fine.\nproto/check two words\n");
  scratch.write("damaged.json", R"({"assay_counterexample":1,"case":"proto/check/empty"})");
  for (const auto& [command, message] : std::vector<std::pair<std::string, std::string>>{
           {"conform --suite nothing", "no suite matches"},
           {"conform --case proto/nothing", "no case matches"},
           {"conform --cases 0", "at least 1"},
           {"conform --vectors nowhere", "nowhere"},
           {"conform --impl no-such-adapter", "not found"},
           {"conform --impl fault:nothing", "no seeded fault"},
           {"conform --impl cat", "exactly one of"},
           {"conform --known known.txt", "known.txt:2"},
           {"replay known.txt", "known.txt:1"},
           {"replay damaged.json", "damaged.json"},
           {"adapters install nothing", "no bundled adapter"},
       }) {
    const Outcome outcome = scratch.shell("assay " + command);
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

// A copy of the program finds its bundled adapters beside it, so a test can give it its own.
TEST_F(Conform, ABundledAdapterIsSkippedUntilItIsInstalled) {
  const std::string folder = "share/assay/adapters/";
  scratch.write(folder + "serve.py", must(read_file(source_path("conformance/adapters/serve.py"))));
  scratch.write(
      folder + "yes/adapter.json",
      R"({"summary":"Agrees","command":"python3 built.py","build":"cp yes.py built.py"})");
  scratch.write(folder + "yes/yes.py",
                "from serve import serve\n"
                "serve('yes', '1', {'proto.check': lambda args: {'consistent': True}})\n");
  ASSERT_EQ(scratch.shell("mkdir bin && cp \"$(command -v assay)\" bin").status, 0);
  const std::string judge = "bin/assay conform --case proto/check/base-cycle --impl all";
  const Outcome skipped = scratch.shell(judge);
  EXPECT_EQ(skipped.status, 0);
  EXPECT_THAT(skipped.out, HasSubstr("assay adapters install yes"));
  EXPECT_EQ(scratch.shell("bin/assay adapters install all").status, 0);
  EXPECT_EQ(scratch.shell(judge).status, 1);
  scratch.write(folder + "yes/yes.py", "# Another version.\n");
  EXPECT_THAT(scratch.shell("bin/assay adapters list").out, HasSubstr("not installed"));
}

}  // namespace
}  // namespace assay::conformance
