#include "assay/node/underlay_service.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "assay/ipfs/memory_store.hpp"
#include "assay/p2p/network_test.hpp"
#include "assay/underlay/answer.hpp"
#include "assay/underlay/internal/instances.hpp"

namespace assay::node {
namespace {

using testing::must;
using underlay::Message;
using underlay::Outcome;
using underlay::WireFormat;

constexpr std::chrono::seconds kPatience(60);

// Each line is a pattern, without its full stop.
Message question(const std::vector<std::string>& patterns) {
  std::string text =
      "_:q <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://underlay.mit.edu/ns#Query> "
      ".\n";
  for (const std::string& pattern : patterns) {
    text += pattern + " _:q .\n";
  }
  return must(underlay::read_message(text));
}

struct Peer {
  Peer(p2p::TestNetwork& network, std::size_t number, UnderlayOptions options)
      : node({p2p::test_key(number), p2p::test_contact(number), number, network.now()}, store,
             parameters),
        service(node, dataset, std::move(options), number) {
    network.add(node.host());
  }

  Parameters parameters;
  ipfs::MemoryStore store;
  underlay::IntegralDataset dataset{store, rdf::QuadStore::in_memory()};
  Node node;
  UnderlayService service;
};

class Forwarding : public ::testing::Test {
 protected:
  // Node n holds the one link from urn:n to the next, and has the two beside it as neighbours.
  void make_ring(std::size_t count, std::uint64_t hops) {
    for (std::size_t number = 0; number < count; ++number) {
      const std::size_t next = (number + 1) % count;
      ring.emplace_back(
          network, number,
          UnderlayOptions{.hops = hops,
                          .neighbours = {p2p::test_contact(next),
                                         p2p::test_contact((number + count - 1) % count)}});
      integrate(ring.back(), fmt::format("<urn:{}> <urn:next> <urn:{}> .\n", number, next));
    }
  }

  static void integrate(Peer& peer, const std::string& text) {
    const Message message = must(underlay::read_message(text));
    must(peer.dataset.integrate({&message, 1}));
  }

  underlay::QueryAnswer ask(const Message& asked) {
    const Message answer = must(network.await<Message>([&](auto done) {
      client.service.ask(p2p::test_contact(0), asked, WireFormat::cbor_ld, kPatience, done);
    }));
    return must(underlay::read_answer(answer)).at(0);
  }

  p2p::TestNetwork network;
  Peer client{network, 100, {}};
  std::deque<Peer> ring;
  Message two_steps = question({"_:a <urn:next> _:b", "_:b <urn:next> _:c"});
};

TEST_F(Forwarding, JoinsAcrossARingAndStopsWhereCopiesMeet) {
  make_ring(7, 8);
  std::size_t messages = 0;
  network.intercept = [&](const auto& /*from*/, const auto& /*to*/, const p2p::Envelope& envelope) {
    messages += envelope.kind == p2p::Envelope::Kind::item ? 1 : 0;
    return true;
  };
  const underlay::QueryAnswer answer = ask(two_steps);
  EXPECT_EQ(answer.outcome, Outcome::complete);
  ASSERT_EQ(answer.results.size(), 7U);
  EXPECT_EQ(answer.results[0].sources.size(), 2U);
  // In each of two rounds six nodes are asked, and the two at the far end ask each other.
  EXPECT_EQ(messages, 2U + 2 * 2 * 8);
  EXPECT_EQ(ask(two_steps).results.size(), 7U) << "asking again is no loop";
}

TEST_F(Forwarding, AnAnswerThatTheHopLimitCutsSaysSo) {
  make_ring(7, 1);
  const underlay::QueryAnswer answer = ask(two_steps);
  EXPECT_EQ(answer.outcome, Outcome::peers_missing);
  EXPECT_EQ(answer.results.size(), 2U);
}

TEST_F(Forwarding, AnAnswerThatLacksAPeerSaysSo) {
  make_ring(3, 1);
  EXPECT_EQ(ask(two_steps).outcome, Outcome::complete);
  network.isolate(ring[2].node.id());
  const underlay::QueryAnswer answer = ask(two_steps);
  EXPECT_EQ(answer.outcome, Outcome::peers_missing);
  EXPECT_EQ(answer.results.size(), 1U);
}

TEST_F(Forwarding, GivesWhatOneNodeWithAllTheDataWould) {
  make_ring(3, 1);
  p2p::Random random(1);
  const auto term = [&](bool may_vary) {
    const std::size_t number = random.below(3);
    return may_vary && random.below(3) > 0 ? fmt::format("_:v{}", number)
                                           : fmt::format("<urn:t{}>", number);
  };
  const auto triple = [&](bool may_vary) {
    std::string text = term(may_vary);
    text += " " + term(false);
    return text + " " + term(may_vary);
  };
  for (std::size_t count = 0; count < 15; ++count) {
    const std::string line = triple(false) + " .\n";
    integrate(ring[count % 3], line);
    integrate(client, line);
  }
  std::size_t results = 0;
  for (std::size_t round = 0; round < 60; ++round) {
    std::vector<std::string> patterns(1 + round % 3);
    std::ranges::generate(patterns, [&] { return triple(true); });
    const Message asked = question(patterns);
    const underlay::Solutions expected = must(client.dataset.solve(asked.queries()[0]));
    const underlay::Solutions joined = must(network.await<std::vector<underlay::Solutions>>(
        [&](auto done) { ring[0].service.solve(asked, done); }))[0];
    // Where two bindings give one graph, either may stand for it, so compare the graphs.
    const auto graphs_of = [&query = asked.queries()[0]](const underlay::Solutions& rows) {
      std::multiset<std::vector<underlay::internal::TripleView>> graphs;
      for (std::size_t row = 0; row < rows.size(); ++row) {
        graphs.insert(underlay::internal::Instances(query).graph_of(rows.values(row)));
      }
      return graphs;
    };
    EXPECT_EQ(graphs_of(joined), graphs_of(expected)) << asked.nquads();
    results += expected.size();
  }
  EXPECT_GT(results, 60U);
}

TEST(UnderlayWire, AnAnswerTooLongToSendIsCutAndSaysSo) {
  const Message asked = question({"<urn:s> <urn:p> _:o"});
  underlay::Solutions rows(asked.queries()[0].variables);
  for (int number = 0; number < 200; ++number) {
    const std::string value = fmt::format("\"{}\"", number);
    rows.add(std::array{std::string_view(value)}, {});
  }
  const Bytes text = must(
      underlay::encode_answer(asked, {rows}, p2p::test_contact(1)->id, WireFormat::nquads, 10'000));
  const underlay::QueryAnswer answer =
      must(underlay::read_answer(must(underlay::read_message(text)))).at(0);
  EXPECT_LE(text.size(), 10'000U);
  EXPECT_GT(answer.results.size(), 10U);
  EXPECT_EQ(answer.outcome, Outcome::result_limit);
}

}  // namespace
}  // namespace assay::node
