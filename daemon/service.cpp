#include "daemon/service.hpp"

#include <absl/strings/numbers.h>
#include <fmt/core.h>

#include <random>
#include <set>

#include "assay/base/check.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"
#include "assay/prototypes/names.hpp"

namespace assay::daemon {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kListedPeersMax = 1024;
constexpr p2p::Duration kHealthPatience = 5s;

node::Parameters choose_parameters() {
  node::Parameters parameters;
  parameters.protocols.host.connections_low = 600;
  parameters.protocols.host.connections_high = 900;
  // Whoever gets a message commits it to disk, so many small ones are slow.
  parameters.protocols.bitswap.batch_bytes = 256 << 10;
  // Each request brings a shorter one.
  parameters.protocols.bitswap.patience = 48h;
  return parameters;
}

Result<node::Graph> parse_graph(const node::Words& words) {
  node::Graph graph;
  if (!absl::SimpleAtoi(words.front(), &graph.depth)) {
    return fail(Errc::bad_syntax, quote(words.front()) + " is not a depth");
  }
  for (std::size_t index = 1; index < words.size(); ++index) {
    ASSAY_ASSIGN(graph.roots.emplace_back(), ipfs::Cid::parse(words[index]));
  }
  return graph;
}

Result<node::Words> no_words(const Result<void>& outcome) {
  ASSAY_TRY(Result<void>(outcome));
  return node::Words();
}

// A name that ends in "_total" is a counter, and any other a gauge.
void add_metric(std::string& text, std::string_view name, std::uint64_t value,
                std::string_view help) {
  text += fmt::format("# HELP assay_{0} {1}\n# TYPE assay_{0} {2}\nassay_{0} {3}\n", name, help,
                      name.ends_with("_total") ? "counter" : "gauge", value);
}

void add_wire_metrics(std::string& text, const node::DriverCounters& wire) {
  add_metric(text, "connected_peers", wire.peers, "Peers connected now.");
  add_metric(text, "buffered_bytes", wire.buffered_bytes, "Unfinished input and unsent output.");
  add_metric(text, "connections_accepted_total", wire.connections_accepted, "Connections in.");
  add_metric(text, "connections_dialled_total", wire.connections_dialled, "Connections out.");
  add_metric(text, "dials_failed_total", wire.dials_failed, "Dials that led to no connection.");
  add_metric(text, "connections_dropped_total", wire.connections_dropped,
             "Connections ended for breaking a protocol or a limit.");
  add_metric(text, "received_bytes_total", wire.bytes_received, "Bytes from peers.");
  add_metric(text, "sent_bytes_total", wire.bytes_sent, "Bytes to peers.");
  add_metric(text, "received_messages_total", wire.messages_received,
             "Protocol messages from peers.");
  add_metric(text, "sent_messages_total", wire.messages_sent, "Protocol messages to peers.");
}

Result<void> add_store_metrics(std::string& text, const ipfs::BlockStore& store,
                               const ipfs::PeerId& own) {
  ASSAY_ASSIGN(const auto view, store.read());
  ASSAY_ASSIGN(const std::vector<ipfs::Pin> pins, ipfs::list_pins(*view));
  add_metric(text, "pins", pins.size(), "Pins, those of directories included.");
  ASSAY_ASSIGN(const std::optional<ByteView> entry, proto::published_record(*view, own));
  if (entry) {
    ASSAY_ASSIGN(const ipfs::IpnsRecord record, ipfs::read_trusted_ipns_record(*entry));
    add_metric(text, "record_sequence", record.sequence, "Of the node's own IPNS record.");
    add_metric(text, "record_expiry_timestamp_seconds", record.expires.time_since_epoch() / 1s,
               "When the node's own IPNS record expires.");
  }
  return {};
}

}  // namespace

Result<std::unique_ptr<Service>> Service::start(ipfs::DiskStore& store, const Settings& settings) {
  ASSAY_ASSIGN(const ipfs::PrivateKey key, store.key());
  const p2p::WireOptions wire = {
      .serve_kademlia = !settings.visitor,
      .channels = settings.visitor ? std::vector<p2p::Protocol>() : system_protocols()};
  std::unique_ptr<Service> service(new Service(store, key, wire));
  Service& self = *service;
  for (const p2p::Multiaddr& address : settings.listen) {
    ASSAY_ASSIGN(self.addresses_.emplace_back(), self.driver_.listen(address));
  }
  self.parameters_ = choose_parameters();
  const node::Node::Setup setup = {key, self.driver_.contact(), std::random_device()(),
                                   node::Driver::now()};
  self.node_ = std::make_unique<node::Node>(setup, store, self.parameters_);
  node::Upkeep::Hooks hooks = {
      .bootstrap = [&self, peers = settings.bootstrap](
                       const std::function<void()>& done) { self.bootstrap(peers, done); },
      .warn = [](const Error& error) { tell("warning: " + error.describe()); }};
  if (!settings.visitor) {
    self.upkeep_ = std::make_unique<node::Upkeep>(*self.node_, key, std::move(hooks));
  }
  ASSAY_TRY(self.start_systems(settings));
  self.thread_ = std::thread([&self] { self.driver_.run(self.node_->host()); });
  return service;
}

Service::~Service() {
  stop();
  if (thread_.joinable()) {
    thread_.join();
  }
}

void Service::stop() {
  stopping_ = true;
  driver_.stop();
}

// One peer is enough to start from, so a dead one delays nothing unless all are dead.
void Service::bootstrap(const std::vector<p2p::Multiaddr>& peers,
                        const std::function<void()>& done) {
  if (peers.empty()) {
    done();
    return;
  }
  const auto awaited = std::make_shared<std::size_t>(peers.size());
  for (const p2p::Multiaddr& peer : peers) {
    driver_.connect(peer, [peer, awaited, done](const Result<void>& connected) {
      if (!connected) {
        tell(fmt::format("warning: cannot join through {}: {}", peer.to_string(),
                         connected.error().describe()));
      }
      if (*awaited > 0 && (connected || --*awaited == 0)) {
        *awaited = 0;
        done();
      }
    });
  }
}

Result<node::ControlReply> Service::answer(const node::ControlRequest& request) {
  ++requests_;
  node::Directories read;
  const Result<node::Words> words = dispatch(request, read);
  if (!words) {
    ++failed_requests_;
    return fail(words.error());
  }
  node::ControlReply reply = {*words};
  for (const auto& [peer, root] : read) {
    if (const Result<void> updated = update_copy(peer, root, request.patience); !updated) {
      reply.warnings.push_back(fmt::format("the pinned copy of {}'s directory stays behind: {}",
                                           peer.to_string(), updated.error().describe()));
    }
  }
  return reply;
}

Result<node::Words> Service::dispatch(const node::ControlRequest& request,
                                      node::Directories& read) {
  if (std::optional<Result<node::Words>> reply = dispatch_to_systems(request)) {
    return std::move(*reply);
  }
  ASSAY_CHECK(upkeep_);
  const auto& [verb, patience, arguments] = request;
  if (verb == "peers") {
    return list_peers(patience);
  }
  if (verb == "changed") {
    driver_.post([this] { upkeep_->store_changed(); });
    return node::Words();
  }
  if (verb == "announce") {
    return no_words(announce(patience));
  }
  if (verb == "fetch" && !arguments.empty()) {
    ASSAY_ASSIGN(const node::Graph graph, parse_graph(arguments));
    return no_words(fetch(graph, patience));
  }
  if (verb == "resolve" && arguments.size() == 1) {
    ASSAY_ASSIGN(const ipfs::PeerId peer, ipfs::PeerId::parse(arguments[0]));
    ASSAY_ASSIGN(read[peer], resolve(peer, patience));
    return node::Words{read[peer].to_string()};
  }
  if (verb == "get-kb" && arguments.size() == 1) {
    ASSAY_ASSIGN(const auto address, node::parse_knowledge_base_address(arguments[0]));
    ASSAY_ASSIGN(read, get_knowledge_base(address, patience));
    node::Words words;
    for (const auto& [peer, root] : read) {
      words.insert(words.end(), {peer.to_string(), root.to_string()});
    }
    return words;
  }
  if (verb == "keep" && arguments.size() == 2) {
    ASSAY_ASSIGN(const ipfs::PeerId peer, ipfs::PeerId::parse(arguments[0]));
    ASSAY_ASSIGN(const ipfs::Cid root, ipfs::Cid::parse(arguments[1]));
    return no_words(keep(peer, root, patience));
  }
  return fail(Errc::unsupported, fmt::format("the node has no request {} with {} arguments",
                                             quote(verb), arguments.size()));
}

// Commands ask this first, so it is where they wait for a node that has just started.
Result<node::Words> Service::list_peers(p2p::Duration patience) {
  const auto list = [this] {
    std::set<std::string> peers;
    const p2p::Position& own = node_->host().self()->position;
    for (const p2p::ContactPtr& peer : node_->dht().table().closest(own, kListedPeersMax)) {
      peers.insert(peer->id.to_string());
    }
    for (const node::ConnectedPeer& peer : driver_.peers()) {
      peers.insert(peer.contact->id.to_string());
    }
    return node::Words(peers.begin(), peers.end());
  };
  return await<node::Words>("joining the network", patience, [this, list](const auto& done) {
    upkeep_->when_joined([list, done] { done(list()); });
  });
}

Result<void> Service::announce(p2p::Duration patience) {
  return await<void>("the announcement", patience, [this](const auto& done) {
    upkeep_->when_joined([this, done] {
      // A node with no peers has told all that there are.
      const bool is_alone = node_->dht().table().size() == 0;
      upkeep_->announce([done, is_alone](const Result<void>& outcome) {
        done(is_alone ? Result<void>() : outcome);
      });
    });
  });
}

Result<void> Service::fetch(const node::Graph& graph, p2p::Duration patience) {
  return await<void>("", std::nullopt, [this, graph, patience](const auto& done) {
    node_->fetch(graph, patience, done);
  });
}

Result<ipfs::Cid> Service::resolve(const ipfs::PeerId& peer, p2p::Duration patience) {
  return await<ipfs::Cid>("/ipns/" + peer.to_string(), patience,
                          [this, peer](const auto& done) { node_->resolve_name(peer, done); });
}

Result<node::Directories> Service::get_knowledge_base(const node::KnowledgeBaseAddress& address,
                                                      p2p::Duration patience) {
  return await<node::Directories>("", std::nullopt, [this, address, patience](const auto& done) {
    const auto finish = [done](const Result<node::Resolved>& resolved, const node::Effort&) {
      done(resolved ? Result<node::Directories>(resolved->directories) : fail(resolved.error()));
    };
    node_->get_knowledge_base(address, node::kDefaultStrategy, finish, patience);
  });
}

Result<void> Service::keep(const ipfs::PeerId& peer, const ipfs::Cid& root,
                           p2p::Duration patience) {
  if (peer == addresses_.front().peer) {
    return {};
  }
  ASSAY_TRY(fetch({{root}}, patience));
  ASSAY_ASSIGN(ipfs::Transaction change, store_.write());
  ASSAY_ASSIGN(const std::optional<ByteView> newest, proto::newest_record(change, peer));
  const Bytes entry(newest.value_or(""));
  const Result<ipfs::IpnsRecord> record = ipfs::read_trusted_ipns_record(entry);
  if (record && proto::parse_immutable_path(record->value) == root) {
    ASSAY_TRY(proto::set_published_root(change, peer, root, entry));
    ASSAY_TRY(change.commit());
    driver_.post([this] { upkeep_->store_changed(); });
    return {};
  }
  ASSAY_ASSIGN(const std::optional<ipfs::Cid> pinned, proto::published_root(change, peer));
  if (pinned != root) {
    return fail(Errc::invalid, peer.to_string() + " has published again meanwhile; try again");
  }
  return {};
}

// A pinned copy follows what has been read, so that it never answers with something older.
Result<void> Service::update_copy(const ipfs::PeerId& peer, const ipfs::Cid& root,
                                  p2p::Duration patience) {
  {
    ASSAY_ASSIGN(const auto view, store_.read());
    ASSAY_ASSIGN(const auto pinned, proto::published_root(*view, peer));
    ASSAY_ASSIGN(const auto record, proto::published_record(*view, peer));
    ASSAY_ASSIGN(const auto newest, proto::newest_record(*view, peer));
    if (!pinned || record == newest) {
      return {};
    }
  }
  return keep(peer, root, patience);
}

Result<void> Service::check_health() {
  ASSAY_TRY(store_.read());
  return await<void>("the node", kHealthPatience, [](const auto& done) { done({}); });
}

Result<std::string> Service::metrics() {
  const auto count_peers = [this](const auto& done) { done(node_->dht().table().size()); };
  ASSAY_ASSIGN(const std::size_t known,
               await<std::size_t>("the node", kHealthPatience, count_peers));
  std::string text;
  add_wire_metrics(text, driver_.counters());
  add_metric(text, "routing_table_peers", known, "DHT servers known.");
  add_metric(text, "control_requests_total", requests_, "Requests from commands.");
  add_metric(text, "control_failures_total", failed_requests_, "Those of them that failed.");
  ASSAY_TRY(add_store_metrics(text, store_, *addresses_.front().peer));
  return text;
}

}  // namespace assay::daemon
