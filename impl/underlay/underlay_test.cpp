#include <gmock/gmock.h>

#include "assay/ipfs/memory_store.hpp"
#include "assay/underlay/integral_dataset.hpp"
#include "assay/underlay/subquery.hpp"
#include "testing/results.hpp"

namespace assay::underlay {
namespace {

using testing::fails;
using testing::must;

Message trig(const std::string& text) {
  return must(read_message("PREFIX : <urn:> PREFIX ul: <http://underlay.mit.edu/ns#> " + text));
}

struct Peer {
  explicit Peer(const std::string& text) : message(trig(text)) {
    must(dataset.integrate({&message, 1}));
  }

  Message message;
  ipfs::MemoryStore blocks;
  IntegralDataset dataset{blocks, rdf::QuadStore::in_memory()};
};

Verification verify_with(const Message& answer, const std::vector<Message>& messages) {
  return must(verify(answer, [&](const ipfs::Cid& cid) {
    return Result<Message>(*std::ranges::find(messages, cid, &Message::cid));
  }));
}

TEST(Uri, HasOneSpellingForEachPart) {
  const Message message = trig(":a :p :b .");
  for (const std::string fragment : {"", "#", "#_:c14n0", "#/0", "#/4294967295"}) {
    EXPECT_EQ(must(Uri::parse(message.uri().to_string(1) + fragment)).to_string(),
              message.uri().to_string() + fragment);
  }
  for (const std::string fragment :
       {"#/", "#/01", "#/-1", "#/4294967296", "#_:b0", "/path", "##"}) {
    EXPECT_TRUE(fails(Uri::parse(message.uri().to_string() + fragment), Errc::bad_syntax))
        << fragment;
  }
}

TEST(Message, SurvivesJsonLdUnlessThatWouldChangeIt) {
  EXPECT_TRUE(survives_jsonld(trig(R"(_:g { _:a :p (1 2.50 1e0), "\u0001\"\n"@en } _:g a _:a .)")));
  EXPECT_TRUE(survives_jsonld(must(pose({.patterns = {{"_:s", "_:p", "_:s"}}}))));
  EXPECT_FALSE(survives_jsonld(trig(":a :p \"colour\"@en-GB .")));
}

TEST(Subquery, JoinsWhatNoPeerCanAnswerAlone) {
  const std::array<Peer, 2> peers = {Peer(":a :knows :b . :c :knows :d ."),
                                     Peer(":b :name \"B\" .")};
  const Message question = trig("_:q a ul:Query . _:q { _:x :knows _:y . _:y :name _:n }");
  const Query& query = question.queries().front();
  Solutions so_far;
  so_far.add({}, {});
  for (const std::size_t pattern : {0, 1}) {
    const Query part = subquery(query, {&pattern, 1});
    const Message asked = must(pose(part));
    Solutions rows(part.variables);
    for (const Peer& peer : peers) {
      EXPECT_EQ(must(peer.dataset.solve(query)).size(), 0);
      const Solutions own = must(peer.dataset.solve(asked.queries().front()));
      const Message reply = must(write_answer(asked.queries(), {&own, 1}, {}));
      rows = unite(rows, must(solutions_in(part, must(read_answer(reply)).front())));
    }
    so_far = join(so_far, rows);
  }
  const Solutions result = conclude(query, so_far);
  const Verification found = verify_with(must(write_answer({&query, 1}, {&result, 1}, {})),
                                         {question, peers[0].message, peers[1].message});
  EXPECT_EQ(found.cited_triples, 2);
  EXPECT_THAT(found.faults, ::testing::IsEmpty());
  EXPECT_EQ(conclude(query, so_far, {.results_max = 0}).outcome(), Outcome::result_limit);
}

TEST(Verify, DoesNotTakeAQueryAsItsOwnSource) {
  const Message question = trig("_:q a ul:Query . _:q { :a :p :b }");
  Solutions forged;
  forged.add({}, std::array{Uri{question.cid(), Uri::Kind::quad, 0}});
  const Message answer = must(write_answer(question.queries(), {&forged, 1}, {}));
  EXPECT_THAT(verify_with(answer, {question}).faults,
              ::testing::Contains(::testing::HasSubstr("a query asserts nothing")));
}

TEST(Verify, LetsSymmetricResultsShareOutTheIndexValues) {
  const Peer peer(":a :p :b, :c . :b :p :a, :c . :c :p :a, :b, :d . :d :p :c .");
  const Message question = trig("_:q a ul:Query ; ul:index _:x . _:q { _:x :p _:y . _:y :p _:x }");
  Query unindexed = question.queries().front();
  unindexed.index.clear();
  const Solutions four_pairs = must(peer.dataset.solve(unindexed));
  const Verification found = verify_with(
      must(write_answer(question.queries(), {&four_pairs, 1}, {})), {question, peer.message});
  EXPECT_EQ(found.results, 4);
  EXPECT_THAT(found.faults, ::testing::IsEmpty());
}

}  // namespace
}  // namespace assay::underlay
