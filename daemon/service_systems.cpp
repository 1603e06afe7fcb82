// The requests that Service takes for the Underlay and for containers.

#include <random>

#include "assay/base/internal/console.hpp"
#include "assay/node/container_service.hpp"
#include "assay/node/underlay_service.hpp"
#include "assay/underlay/answer.hpp"
#include "daemon/message_word.hpp"
#include "daemon/service.hpp"

namespace assay::daemon {

using underlay::Message;
using underlay::WireFormat;

struct Service::Systems {
  Systems(node::Node& node, underlay::IntegralDataset opened_dataset,
          containers::Replica opened_replica, node::UnderlayOptions options)
      : dataset(std::move(opened_dataset)),
        replica(std::move(opened_replica)),
        underlay(node, dataset, std::move(options), std::random_device()()),
        containers(node.host(), replica) {}

  underlay::IntegralDataset dataset;
  containers::Replica replica;
  node::UnderlayService underlay;
  node::ContainerService containers;
};

namespace {

Result<std::optional<WireFormat>> parse_wire(std::string_view word) {
  if (word == "any") {
    return std::nullopt;
  }
  ASSAY_ASSIGN(const WireFormat format, underlay::parse_wire_format(word));
  return format;
}

Result<node::Words> words_of(const Message& message) {
  ASSAY_ASSIGN(std::string word, to_word(message));
  return node::Words{std::move(word)};
}

}  // namespace

std::vector<p2p::Protocol> Service::system_protocols() {
  const auto& underlay = node::UnderlayService::kProtocols;
  std::vector<p2p::Protocol> protocols(underlay.begin(), underlay.end());
  protocols.push_back(node::ContainerService::kProtocol);
  return protocols;
}

Result<void> Service::start_systems(const Settings& settings) {
  // A visitor answers no query, and so needs no dataset.
  Result<underlay::IntegralDataset> dataset =
      settings.visitor ? underlay::IntegralDataset(store_, rdf::QuadStore::in_memory())
                       : underlay::IntegralDataset::open(store_, store_.folder());
  if (!dataset) {
    return fail(dataset.error());
  }
  ASSAY_ASSIGN(containers::Replica replica,
               containers::Replica::open(store_.folder() + "/containers"));
  node::UnderlayOptions options = {
      .accepted = settings.accepted,
      .accepts_anyone = settings.accepts_anyone,
      .hops = settings.hops,
      .on_integrated = [this] { upkeep_->store_changed(); },
      .on_notice = [](const std::string& notice) { tell("warning: " + notice); }};
  systems_ = std::make_shared<Systems>(*node_, std::move(*dataset), std::move(replica),
                                       std::move(options));
  return {};
}

Result<p2p::ContactPtr> Service::reach(const std::string& peer, p2p::Duration patience) {
  if (peer.starts_with('/')) {
    ASSAY_ASSIGN(const p2p::Multiaddr address, p2p::Multiaddr::parse(peer));
    if (address.peer != node_->id()) {
      ASSAY_TRY(await<void>(peer, patience,
                            [this, address](const auto& done) { driver_.connect(address, done); }));
    }
    return find_peer(*address.peer, patience);
  }
  ASSAY_ASSIGN(const ipfs::PeerId id, ipfs::PeerId::parse(peer));
  return find_peer(id, patience);
}

Result<p2p::ContactPtr> Service::find_peer(const ipfs::PeerId& id, p2p::Duration patience) {
  if (id == node_->id()) {
    return node_->host().self();
  }
  return await<p2p::ContactPtr>(id.to_string(), patience, [this, id](const auto& done) {
    if (const p2p::ContactPtr connected = node_->host().connected_peer(id)) {
      done(connected);
    } else if (upkeep_) {
      upkeep_->when_joined([this, id, done] { node_->dht().find_peer(id, done); });
    } else {
      done(fail(Errc::io, "the peer hung up"));
    }
  });
}

std::optional<Result<node::Words>> Service::dispatch_to_systems(
    const node::ControlRequest& request) {
  const auto& [verb, patience, arguments] = request;
  if (verb == "reach" && arguments.size() == 1) {
    const Result<p2p::ContactPtr> peer = reach(arguments[0], patience);
    return peer ? Result<node::Words>(node::Words{(*peer)->id.to_string()}) : fail(peer.error());
  }
  if ((verb == "underlay-send" || verb == "underlay-ask") && arguments.size() == 3) {
    return send_message(arguments, verb == "underlay-ask", patience);
  }
  if (verb == "underlay-fetch") {
    return fetch_messages(arguments, patience);
  }
  if (verb == "dmc-sync" && arguments.size() == 2) {
    return sync_container(arguments, patience);
  }
  return std::nullopt;
}

Result<node::Words> Service::send_message(const node::Words& arguments, bool is_question,
                                          p2p::Duration patience) {
  ASSAY_ASSIGN(const std::optional<WireFormat> wire, parse_wire(arguments[1]));
  ASSAY_ASSIGN(const Message message, read_word(arguments[2]));
  ASSAY_ASSIGN(const p2p::ContactPtr peer, reach(arguments[0], patience));
  node::UnderlayService& service = systems_->underlay;
  const auto format = [&service, wire, peer] {
    return wire.value_or(service.format_for(peer->id));
  };
  if (!is_question) {
    const auto send = [=, &service](const auto& done) {
      service.send(peer, message, format(), patience, done);
    };
    ASSAY_ASSIGN(const bool was_read, await<bool>("", std::nullopt, send));
    return node::Words{was_read ? "read" : "written"};
  }
  if (peer->id == node_->id()) {
    const auto solve = [=, &service](const auto& done) { service.solve(message, done); };
    ASSAY_ASSIGN(const auto rows, await<std::vector<underlay::Solutions>>("", std::nullopt, solve));
    ASSAY_ASSIGN(const Message answer, underlay::write_answer(message.queries(), rows, peer->id));
    return words_of(answer);
  }
  const auto ask = [=, &service](const auto& done) {
    service.ask(peer, message, format(), patience, done);
  };
  ASSAY_ASSIGN(const Message answer, await<Message>("", std::nullopt, ask));
  return words_of(answer);
}

Result<node::Words> Service::fetch_messages(const node::Words& arguments, p2p::Duration patience) {
  std::vector<ipfs::Cid> messages;
  for (const std::string& word : arguments) {
    ASSAY_ASSIGN(messages.emplace_back(), ipfs::Cid::parse(word));
  }
  ASSAY_TRY(await<void>("", std::nullopt, [this, messages, patience](const auto& done) {
    systems_->underlay.fetch(messages, patience, done);
  }));
  return node::Words();
}

Result<node::Words> Service::sync_container(const node::Words& arguments, p2p::Duration patience) {
  ASSAY_ASSIGN(const auto container, containers::ContainerId::parse(arguments[1]));
  ASSAY_ASSIGN(const p2p::ContactPtr peer, reach(arguments[0], patience));
  const auto sync = [=, this](const auto& done) {
    systems_->containers.sync(peer, container, done, patience);
  };
  ASSAY_ASSIGN(const auto report, await<containers::SyncReport>("", std::nullopt, sync));
  node::Words words;
  for (const std::uint64_t count :
       {report.objects_received, report.objects_sent, report.objects_refused, report.round_trips,
        report.bytes_received, report.bytes_sent}) {
    words.push_back(std::to_string(count));
  }
  return words;
}

}  // namespace assay::daemon
