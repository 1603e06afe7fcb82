#include "assay/node/container_service.hpp"

#include <fmt/core.h>

#include "assay/p2p/channel_protocols.hpp"

namespace assay::node {
namespace {

containers::SyncParties parties_of(const ipfs::PeerId& client, const ipfs::PeerId& server) {
  return {Bytes(client.bytes()), Bytes(server.bytes())};
}

}  // namespace

ContainerService::ContainerService(p2p::Host& host, containers::Replica& replica)
    : host_(host),
      replica_(replica),
      channels_(host, kProtocol,
                {std::bind_front(&ContainerService::on_message, this),
                 std::bind_front(&ContainerService::on_end, this)}) {}

void ContainerService::sync(const p2p::ContactPtr& peer, const containers::ContainerId& container,
                            p2p::Completion<containers::SyncReport> done, p2p::Duration patience) {
  const p2p::ChannelId channel = channels_.open(peer);
  Session& session = sessions_[channel];
  session.peer = peer->id;
  session.client.emplace(replica_, container, parties_of(host_.self()->id, peer->id));
  session.done = std::move(done);
  session.patience = patience;
  send(channel, session, session.client->hello());
}

void ContainerService::on_message(p2p::ChannelId channel, ByteView message) {
  if (!sessions_.contains(channel) && !admit(channel)) {
    channels_.abort(channel);
    return;
  }
  Session& session = sessions_.at(channel);
  Result<std::optional<Bytes>> response = respond(session, message);
  if (response && *response) {
    send(channel, session, std::move(**response));
  } else {
    finish(channel, response ? Result<void>() : fail(response.error()));
  }
}

bool ContainerService::admit(p2p::ChannelId channel) {
  const ipfs::PeerId peer = channels_.peer_of(channel)->id;
  std::size_t served = 0;
  std::size_t served_for_peer = 0;
  for (const auto& [id, session] : sessions_) {
    served += session.server ? 1 : 0;
    served_for_peer += session.server && session.peer == peer ? 1 : 0;
  }
  if (served >= kServedAtOnceMax || served_for_peer >= kServedAtOnceForOnePeerMax) {
    return false;
  }
  Session& session = sessions_[channel];
  session.peer = peer;
  session.server.emplace(replica_, parties_of(peer, host_.self()->id));
  return true;
}

Result<std::optional<Bytes>> ContainerService::respond(Session& session, ByteView message) const {
  // The two ends take turns, so only a peer that asks without reading makes replies pile up.
  if (host_.unwritten_bytes(session.peer) > 2 * p2p::kChannelMessageMaxBytes) {
    return fail(Errc::limit_exceeded, "the peer does not read");
  }
  if (session.client) {
    return session.client->next(message);
  }
  ASSAY_ASSIGN(Bytes reply, session.server->answer(message));
  return reply;
}

void ContainerService::send(p2p::ChannelId channel, Session& session, Bytes message) {
  channels_.send(channel, std::move(message));
  session.timeout.set(host_.clock(), session.patience, [this, channel, wait = session.patience] {
    finish(channel, fail(Errc::timed_out, fmt::format("the peer has said nothing for {:g} s",
                                                      p2p::to_seconds(wait))));
  });
}

void ContainerService::on_end(p2p::ChannelId channel, const Result<void>& outcome) {
  const auto found = sessions_.find(channel);
  const bool is_early = outcome && found != sessions_.end() && found->second.client;
  finish(channel, is_early ? fail(Errc::io, "the peer ended the sync early") : outcome);
}

void ContainerService::finish(p2p::ChannelId channel, const Result<void>& outcome) {
  outcome ? channels_.close(channel) : channels_.abort(channel);
  const auto ended = sessions_.extract(channel);
  if (!ended || !ended.mapped().client) {
    return;
  }
  const Session& session = ended.mapped();
  session.done(outcome ? Result<containers::SyncReport>(session.client->report())
                       : fail(outcome.error()));
}

}  // namespace assay::node
