#include "assay/rdf/store/quad_store.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <lmdb.h>

#include <filesystem>
#include <random>
#include <set>

#include "assay/rdf/nquads.hpp"
#include "assay/rdf/store/join.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::rdf {
namespace {

using ::testing::ElementsAre;
using testing::fails;
using testing::must;
using ::testing::UnorderedElementsAre;
using Spelled = std::array<std::string, 4>;

void add(QuadStore& store, std::string_view nquads, const Placement& placement = {}) {
  QuadTransaction change = must(store.write());
  must(change.add(must(read_nquads(nquads)), placement));
  must(change.commit());
}

std::multiset<Spelled> scan(const QuadView& view, const QuadPattern& pattern) {
  std::multiset<Spelled> found;
  const auto text = [&](TermId term) { return std::string(view.spelling(term)); };
  for (QuadCursor cursor(view, pattern); cursor.next();) {
    const StoredQuad& quad = cursor.quad();
    found.insert({text(quad.subject), text(quad.predicate), text(quad.object), text(quad.graph)});
  }
  return found;
}

// Every way of binding the parts of `sample`.
void expect_scans_agree(const QuadView& view, const std::set<Spelled>& model, Spelled sample) {
  for (unsigned bound = 0; bound < 16; ++bound) {
    std::array<TermId, 4> ids{};
    std::multiset<Spelled> expected;
    for (unsigned part = 0; part < 4; ++part) {
      const TermId id = view.find(sample[part]).value_or(TermId{kFirstLocalTermId});
      ids[part] = (bound >> part & 1) != 0 ? id : kAnyTerm;
    }
    for (const Spelled& quad : model) {
      const auto fits = [&](int part) {
        return ids[part] == kAnyTerm || quad[part] == sample[part];
      };
      if (fits(0) && fits(1) && fits(2) && fits(3)) {
        expected.insert(expected.end(), quad);
      }
    }
    const QuadPattern pattern{ids[0], ids[1], ids[2], ids[3]};
    ASSERT_TRUE(scan(view, pattern) == expected) << bound;
    ASSERT_EQ(view.count(pattern), expected.size());
    ASSERT_EQ(view.count(pattern, 700), std::min<std::size_t>(expected.size(), 700));
  }
}

void follow_a_random_history(QuadStore store) {
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the test must repeat.
  const auto term = [&](char kind, unsigned count) {
    return fmt::format("<urn:{}{}>", kind, random() % count);
  };
  const auto draw = [&] {
    return Spelled{term('n', 400), term('p', 3), term('n', 20), term('g', 3)};
  };
  std::set<Spelled> model;
  for (const int size : {3000, 1, -4000, 2500, 0, 40, -1}) {
    Dataset batch;
    for (int count = 0; count < std::abs(size); ++count) {
      const Spelled quad = draw();
      const auto own = [&](int part) { return batch.intern(TermView(quad[part])); };
      batch.add({own(0), own(1), own(2), own(3)});
      std::ignore = size > 0 ? model.insert(quad).second : model.erase(quad) > 0;
    }
    QuadTransaction change = must(store.write());
    must(size > 0 ? change.add(batch) : change.remove(batch));
    if (size == 0) {
      must(change.remove_graph("<urn:g1>"));
      std::erase_if(model, [](const Spelled& quad) { return quad[3] == "<urn:g1>"; });
    }
    must(change.commit());
    const QuadView view = must(store.read());
    ASSERT_EQ(view.quad_count(), model.size());
    expect_scans_agree(view, model, size % 2 == 0 ? *model.rbegin() : draw());
    must(view.status());
  }
}

TEST(QuadStore, AgreesWithASetInMemory) {
  follow_a_random_history(QuadStore::in_memory());
}

TEST(QuadStore, AgreesWithASetOnDisk) {
  const testing::Scratch scratch;
  follow_a_random_history(must(QuadStore::open(scratch.path("quads"))));
}

TEST(QuadStore, ShowsAChangeOnlyToLaterViewsAndOnlyOnceCommitted) {
  const testing::Scratch scratch;
  for (QuadStore store : {QuadStore::in_memory(), must(QuadStore::open(scratch.path("quads")))}) {
    const QuadView before = must(store.read());
    for (const bool commits : {false, true}) {
      EXPECT_EQ(must(store.read()).quad_count(), 0);
      QuadTransaction change = must(store.write());
      EXPECT_TRUE(fails(store.write(std::chrono::milliseconds(0)), Errc::timed_out));
      must(change.add(must(read_nquads("<urn:a> <urn:b> <urn:c> .\n"))));
      must(change.set_value("name", "content"));
      EXPECT_EQ(must(change.view()).quad_count(), 1);
      must(commits ? change.commit() : Result<void>());
    }
    EXPECT_EQ(before.value("name"), std::nullopt);
    EXPECT_EQ(before.find("<urn:a>"), std::nullopt);
    EXPECT_EQ(must(store.read()).value("name"), "content");
  }
}

TEST(QuadStore, PlacesADatasetAndForgetsTermsThatNothingUses) {
  QuadStore store = QuadStore::in_memory();
  add(store, "_:x <urn:p> <urn:g> .\n", {"<urn:g>", "one-"});
  add(store, "_:x <urn:p> \"kept\" .\n");
  EXPECT_THAT(scan(must(store.read()), {}),
              UnorderedElementsAre(Spelled{"_:one-x", "<urn:p>", "<urn:g>", "<urn:g>"},
                                   Spelled{"_:x", "<urn:p>", "\"kept\"", ""}));
  EXPECT_EQ(must(store.read()).graphs().size(), 2);
  QuadTransaction change = must(store.write());
  must(change.remove_graph("<urn:g>"));
  must(change.commit());
  const QuadView view = must(store.read());
  EXPECT_FALSE(view.find("_:one-x") || view.find("<urn:g>"));
  EXPECT_TRUE(view.find("<urn:p>"));
}

TEST(QuadStore, RefusesAFileThatIsAbsentCutShortOrNewer) {
  const testing::Scratch scratch;
  EXPECT_TRUE(fails(QuadStore::open(scratch.path("cut"), false), Errc::not_found));
  for (const char* name : {"cut", "newer"}) {
    QuadStore store = must(QuadStore::open(scratch.path(name)));
    add(store, "<urn:a> <urn:b> <urn:c> .\n");
  }
  std::filesystem::resize_file(scratch.path("cut/quads.mdb"), 8192);
  EXPECT_TRUE(fails(QuadStore::open(scratch.path("cut")), Errc::io, "cut short"));

  MDB_env* file = nullptr;
  MDB_txn* change = nullptr;
  MDB_dbi header = 0;
  std::string text = "format2";
  MDB_val key{6, text.data()};
  MDB_val version{1, &text.back()};
  mdb_env_create(&file);
  mdb_env_set_maxdbs(file, 1);
  ASSERT_EQ(mdb_env_open(file, scratch.path("newer/quads.mdb").c_str(), MDB_NOSUBDIR, 0666), 0);
  mdb_txn_begin(file, nullptr, 0, &change);
  mdb_dbi_open(change, "header", 0, &header);
  mdb_put(change, header, &key, &version, 0);
  mdb_txn_commit(change);
  mdb_env_close(file);
  const std::string before = scratch.read("newer/quads.mdb");
  EXPECT_TRUE(fails(QuadStore::open(scratch.path("newer")), Errc::unsupported, "newer Assay"));
  EXPECT_TRUE(scratch.read("newer/quads.mdb") == before);
}

std::vector<std::string> solve(const QuadView& view, JoinQuery query, WorkLimit& work) {
  std::vector<std::string> rows;
  must(Join(view, std::move(query)).run(work, [&](const Match& match) {
    std::string& row = rows.emplace_back();
    for (const TermId value : match.values) {
      row += view.spelling(value);
    }
    return Verdict::keep;
  }));
  std::ranges::sort(rows);
  return rows;
}

TEST(Join, MergesChosenGraphsAndRangesOverNamedOnes) {
  QuadStore store = QuadStore::in_memory();
  add(store,
      "<x:a> <x:p> <x:a> <x:1> .\n<x:a> <x:p> <x:a> <x:2> .\n<x:b> <x:p> <x:b> <x:3> .\n"
      "<x:c> <x:p> <x:c> .\n<x:a> <x:p> <x:b> <x:1> .\n");
  const QuadView view = must(store.read());
  const auto id = [&](std::string_view spelling) { return view.find(spelling).value(); };
  JoinPattern loop{Slot::variable(0), Slot::term(id("<x:p>")), Slot::variable(0)};
  WorkLimit work;
  EXPECT_THAT(solve(view, {{loop}, 1}, work), ElementsAre("<x:a>", "<x:b>", "<x:c>"));
  EXPECT_THAT(solve(view, {{loop}, 1, {{id("<x:2>"), id("<x:1>")}}}, work), ElementsAre("<x:a>"));
  EXPECT_THAT(solve(view, {{loop}, 1, std::vector<TermId>()}, work), ElementsAre());
  loop.graph = Slot::variable(1);
  EXPECT_THAT(solve(view, {{loop}, 2}, work),
              ElementsAre("<x:a><x:1>", "<x:a><x:2>", "<x:b><x:3>"));
  EXPECT_THAT(solve(view, {{loop}, 2, {}, {{id("<x:3>")}}}, work), ElementsAre("<x:b><x:3>"));
}

TEST(Join, StartsFromTheRarestPatternAndStopsAtTheWorkLimit) {
  std::string nquads = "<x:7> <x:name> \"seven\" .\n";
  for (int number = 0; number < 5000; ++number) {
    nquads += fmt::format("<x:{}> <x:next> <x:{}> .\n", number, number + 1);
  }
  QuadStore store = QuadStore::in_memory();
  add(store, nquads);
  const QuadView view = must(store.read());
  const auto term = [&](std::string_view text) { return Slot::term(view.find(text).value()); };
  const JoinPattern next{Slot::variable(0), term("<x:next>"), Slot::variable(1)};
  const JoinPattern name{Slot::variable(1), term("<x:name>"), term("\"seven\"")};
  for (const std::vector<JoinPattern>& patterns : {std::vector{next, name}, {name, next}}) {
    WorkLimit work{.steps_max = 10};
    EXPECT_THAT(solve(view, {patterns, 2}, work), ElementsAre("<x:6><x:7>"));
  }
  WorkLimit work{.steps_max = 100};
  EXPECT_TRUE(fails(Join(view, {{next}, 2}).run(work, [](const Match&) { return Verdict::keep; }),
                    Errc::limit_exceeded, "100 steps"));
}

}  // namespace
}  // namespace assay::rdf
