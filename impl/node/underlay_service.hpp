#pragma once

#include <deque>
#include <map>
#include <memory>
#include <set>

#include "assay/node/node.hpp"
#include "assay/underlay/wire/format.hpp"
#include "assay/underlay/wire/search.hpp"

namespace assay::node {

class UnderlayPort;

struct UnderlayOptions {
  static constexpr std::uint64_t kHopsMax = 8;

  // Whose messages are integrated. Everybody's queries are answered.
  std::set<ipfs::PeerId> accepted;
  bool accepts_anyone = false;

  // How far a subquery travels at most. With 0, a node asks nobody.
  std::uint64_t hops = 2;
  // Dialled if need be, and asked before the connected peers that speak the protocol.
  std::vector<p2p::ContactPtr> neighbours;
  // For all the queries of one message together.
  underlay::QueryLimits limits = {.results_max = 10'000, .work_max = 5'000'000};

  // Soon after one or more peers' messages have been pinned.
  std::function<void()> on_integrated;
  // Why a message was skipped.
  std::function<void(const std::string&)> on_notice;
};

// Makes a node an Underlay node (docs/underlay-protocol.md). It answers queries from its dataset
// and its peers', and integrates the messages of the peers that it accepts. It does no I/O. Each
// completion is called once, from the host's loop.
class UnderlayService {
 public:
  static constexpr std::array kProtocols = {p2p::Protocol::underlay_cbor,
                                            p2p::Protocol::underlay_nquads};

  // The node and the dataset, which keeps its messages in the node's store, must outlive it.
  UnderlayService(Node& node, underlay::IntegralDataset& dataset, UnderlayOptions options,
                  std::uint64_t seed);
  ~UnderlayService();

  // N-Quads, which is cheaper to read, unless the peer says that it speaks only the other.
  underlay::WireFormat format_for(const ipfs::PeerId& peer) const;

  // Nothing is acknowledged. `done` hears whether the peer has shown, by closing the stream, that
  // it has read the message; not whether it has integrated it.
  void send(const p2p::ContactPtr& peer, const underlay::Message& message,
            underlay::WireFormat format, p2p::Duration patience, p2p::Completion<bool> done);
  // Gives the first message that answers any of the question's queries, unchecked.
  void ask(const p2p::ContactPtr& peer, const underlay::Message& question,
           underlay::WireFormat format, p2p::Duration patience,
           p2p::Completion<underlay::Message> done);
  // What this node would answer: the solutions of each of the question's queries.
  void solve(const underlay::Message& question,
             p2p::Completion<std::vector<underlay::Solutions>> done);

  // Fetches messages into the store. Each is sought on its own, as each may be on another node. The
  // first failure stops any more from being started.
  void fetch(std::vector<ipfs::Cid> messages, p2p::Duration patience, p2p::Completion<void> done);

 private:
  struct Fetching;
  struct Forwarding;
  using ForwardingPtr = std::shared_ptr<Forwarding>;
  using Handled = std::function<void(std::optional<Bytes>)>;

  UnderlayPort& port(underlay::WireFormat format) const;
  void fetch_more(const std::shared_ptr<Fetching>& fetching);
  void receive(underlay::WireFormat format, const ipfs::PeerId& sender,
               const underlay::Message& message, const Handled& handled);
  Result<void> integrate(const ipfs::PeerId& sender, const underlay::Message& message);
  void tell_skipped(const ipfs::PeerId& sender, const Error& error);

  std::vector<p2p::ContactPtr> peers() const;
  underlay::NodeFacts facts() const;
  // Notes the search. False if this node has dealt with it before, with as many hops to go.
  bool is_news(const std::string& search, std::uint64_t hops);
  void start_round(const ForwardingPtr& forwarding);
  Result<void> ask_round(const ForwardingPtr& forwarding);

  Node& node_;
  p2p::Clock& clock_;
  underlay::IntegralDataset& dataset_;
  UnderlayOptions options_;
  p2p::Random random_;
  std::array<std::unique_ptr<UnderlayPort>, 2> ports_;  // By format.
  std::map<std::string, std::uint64_t> searches_seen_;  // With the most hops that each had.
  std::deque<std::string> searches_in_order_;
  std::size_t forwardings_ = 0;
  p2p::Instant next_notice_;
  p2p::Timer integrated_timer_;
  p2p::Lifetime lifetime_;
};

}  // namespace assay::node
