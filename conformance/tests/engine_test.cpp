#include <gmock/gmock.h>

#include <algorithm>
#include <set>

#include "conformance/engine/examination.hpp"
#include "conformance/known.hpp"
#include "conformance/reference.hpp"
#include "conformance/suites/proto/inputs.hpp"
#include "testing/results.hpp"

namespace assay::conformance {
namespace {

using testing::fails;
using testing::must;

// Shrinks the first input that fails.
std::string smallest(const Generator& generator, const std::function<bool(const Json&)>& is_bad) {
  for (std::uint64_t index = 0; index < 1000; ++index) {
    const Sample drawn(generator, {.seed = 1, .index = index}, kSizeMax);
    if (is_bad(drawn.input())) {
      return dump_json(drawn.shrink({is_bad, [] { return 0.0; }}));
    }
  }
  return "no input failed";
}

Json numbers(Draw& draw) {
  return draw.list(0, 30, [&draw] { return Json(draw.between(0, 1000)); });
}

TEST(Shrinking, SimplifiesTheDrawsToTheBoundary) {
  const auto has_a_big_one = [](const Json& list) {
    return std::ranges::any_of(list, [](const Json& number) { return number >= 900; });
  };
  EXPECT_EQ(smallest({numbers}, has_a_big_one), "[900]");
}

TEST(Shrinking, KeepsWithinWhatTheGeneratorCanMake) {
  const auto nested = [](Draw& draw) { return draw.list(2, 5, [&] { return numbers(draw); }); };
  EXPECT_EQ(smallest({nested}, [](const Json& lists) { return lists.back().size() >= 2; }),
            "[[],[0,0]]");
}

TEST(Shrinking, SurvivesAGeneratorThatRedrawsUntilItGetsSomethingNew) {
  const auto pair = [](Draw& draw) {
    std::set<std::uint64_t> distinct;
    while (distinct.size() < 2) {
      distinct.insert(draw.below(100));
    }
    return Json(distinct);
  };
  EXPECT_EQ(smallest({pair}, [](const Json&) { return true; }), "[0,1]");
}

TEST(Shrinking, GoesOnWithTheSuitesOwnSteps) {
  const Generator text{[](Draw&) { return must(parse_json(R"({"a":[1,{"b":"xéy"}],"c":true})")); },
                       [](Shrinks& shrinks) {
                         shrinks.structure("", {true, true, true});
                       }};
  const auto has_accent = [](const Json& value) {
    return dump_json(value).find("é") != std::string::npos;
  };
  EXPECT_EQ(smallest(text, has_accent), "\"é\"");
}

TEST(Shrinking, EndsWhenTheSuitesStepsGoInCircles) {
  const Generator toggle{[](Draw&) { return Json(true); },
                         [](Shrinks& shrinks) { shrinks.replace("", shrinks.input() == false); }};
  EXPECT_EQ(smallest(toggle, [](const Json&) { return true; }), "false");
}

TEST(Gist, LeavesOutWhatVariesWithTheInput) {
  EXPECT_EQ(gist("Unexpected \"a b\" on line 12.\nat parse()"), "Unexpected … on line …");
  EXPECT_EQ(gist("can't read <urn:a b> _:b0 here"), "can't read … here");
  EXPECT_EQ(gist("\"\xFF"), "");
}

TEST(Json, RefusesDeepNestingButNotBracketsInStrings) {
  EXPECT_TRUE(fails(parse_json(std::string(100'000, '[')), Errc::limit_exceeded));
  EXPECT_TRUE(parse_json("\"\\\"" + std::string(1000, '[') + "\"").has_value());
  EXPECT_TRUE(fails(parse_json("{\n\"a\":}"), Errc::bad_syntax, "line 2"));
}

TEST(Results, HoldOnlyUtf8OfBoundedLength) {
  EXPECT_EQ(fit_for_results("a\xFFz"), "a\uFFFDz");
  EXPECT_LT(fit_for_results(std::string(1 << 20, 'x')).size(), 70'000U);
}

TEST(Reference, TimesRepeatsAndTellsItsOutcomesApart) {
  const auto adapter = must(reference_in_process());
  const Json args = {{"expressions", Json::array()}};
  EXPECT_TRUE(adapter->call("proto.check", args, 3).elapsed_ns.has_value());
  EXPECT_EQ(adapter->call("proto.check", {{"expressions", 1}}).kind, Reply::Kind::rejected);
  EXPECT_EQ(adapter->call("proto.check", Json::object()).kind, Reply::Kind::error);
  EXPECT_EQ(adapter->call("proto.nothing", args).kind, Reply::Kind::unsupported);
}

std::set<std::string> flaws_met(const Generator& generator) {
  std::set<std::string> flaws;
  for (std::uint64_t seed = 0; seed < 600; ++seed) {
    const std::string text = prototypes::import_text(sample(generator, seed, seed % kSizeMax));
    flaws.insert(prototypes::read_import(text).flaw.value_or("none"));
  }
  return flaws;
}

TEST(ProtoGenerators, MakeFlawsOfEveryKindAndOnlyOnRequest) {
  using prototypes::publications;
  const prototypes::Liberties all{true, true, true};
  EXPECT_THAT(flaws_met(publications(prototypes::Shape::small, all)),
              ::testing::ElementsAre("none"));
  EXPECT_THAT(
      flaws_met(publications(prototypes::Shape::small, all, prototypes::Damage::unimportable)),
      ::testing::IsSupersetOf({"a definition of P_0", "an id that is defined twice",
                               "a base that is not a member", "a base cycle",
                               "an added value that is not a member", "a cycle of immutable links",
                               "a removed value that the file does not define",
                               "a record that lacks a header", "-mutable on * or on P_0"}));
}

// Implementations x and y on the cases s/a, s/b and s/c. An upper-case letter is a failure.
reports::ConformanceRun run_of(const std::vector<std::string>& verdicts) {
  reports::ConformanceRun run{.suites = {{"s"}}, .cases = {{"s/a"}, {"s/b"}, {"s/c"}}};
  for (std::size_t i = 0; i < verdicts.size(); ++i) {
    const std::string name = i == 0 ? "x" : "y";
    run.implementations.push_back({name});
    for (std::size_t c = 0; c < run.cases.size(); ++c) {
      const Verdict verdict = std::isupper(verdicts[i][c]) != 0 ? Verdict::fail : Verdict::pass;
      run.cases[c].outcomes.push_back(
          {.implementation = name, .verdict = verdict, .reason = "new"});
    }
  }
  return run;
}

bool is_green(std::string_view known, const std::vector<std::string>& verdicts) {
  reports::ConformanceRun run = run_of(verdicts);
  must(KnownFailures::parse(known)).mark(run);
  return std::ranges::all_of(run.cases, [](const reports::Case& each) {
    return std::ranges::none_of(each.outcomes, reports::fails_the_run);
  });
}

std::string updated(std::string_view text, const std::vector<std::string>& verdicts) {
  KnownFailures known = must(KnownFailures::parse(text));
  known.update(run_of(verdicts));
  EXPECT_TRUE(is_green(known.text(), verdicts));
  return known.text();
}

TEST(KnownFailures, AListedCaseMustFailUnlessItMayPass) {
  EXPECT_TRUE(is_green("s/[ab]  # why\r\n\r\n", {"ABc"}));
  EXPECT_TRUE(is_green("s/[ab]\u00A0\u00A0# why", {"ABc"}));
  EXPECT_FALSE(is_green("s/a", {"ABc"}));
  EXPECT_FALSE(is_green("s/*", {"ABc"}));
  EXPECT_TRUE(is_green("? s/*", {"ABc"}));
  EXPECT_TRUE(is_green("[y]  # Only y.\ns/a", {"abc", "Abc"}));
  EXPECT_FALSE(is_green("[y]\ns/a", {"Abc", "Abc"}));
}

TEST(KnownFailures, RewritingKeepsCommentsReasonsAndWhatWasNotRun) {
  EXPECT_EQ(updated("# Ours.\nt/*  # not run\ns/[ab]  # old\n", {"AbC"}),
            "# Ours.\nt/*  # not run\ns/a  # old\ns/c  # new\n");
  EXPECT_EQ(updated("s/a  # old\n", {"Abc", "aBc"}), "[x]\ns/a  # old\n\n[y]\ns/b  # new\n");
}

TEST(KnownFailures, NamesTheLineOfAMistake) {
  EXPECT_TRUE(fails(KnownFailures::parse("\n[x"), Errc::bad_syntax, "line 2"));
  const std::vector<Error> unused =
      must(KnownFailures::parse("s/a\ns/typo")).unused(run_of({"Abc"}));
  ASSERT_EQ(unused.size(), 1U);
  EXPECT_EQ(unused[0].line, 2U);
}

}  // namespace
}  // namespace assay::conformance
