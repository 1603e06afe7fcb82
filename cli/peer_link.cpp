#include "cli/peer_link.hpp"

#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"
#include "assay/underlay/uri.hpp"
#include "daemon/service.hpp"

namespace assay::cli {
namespace {

Result<std::string> parse_peer(const std::string& text, bool has_node) {
  if (text.starts_with('/')) {
    ASSAY_ASSIGN(const p2p::Multiaddr address, p2p::Multiaddr::parse(text));
    if (!address.peer) {
      return fail(Errc::invalid, quote(text) + " must end in /p2p/ and the peer's id");
    }
    return address.to_string();
  }
  const Result<ipfs::PeerId> id = text.starts_with(underlay::kNodePrefix)
                                      ? underlay::parse_node_uri(text)
                                      : ipfs::PeerId::parse(text);
  if (!id || !has_node) {
    return fail(Errc::invalid,
                quote(text) + " is not an address as `assay node` prints it; a peer's id will do " +
                    "only when a node runs on this store");
  }
  return id->to_string();
}

}  // namespace

Option peer_option(std::optional<std::string>& peer, const std::string& purpose, bool required) {
  return {"--peer", &peer, purpose + ": its address, or its id if a node runs on the store",
          "MULTIADDR", required};
}

Result<PeerLink> PeerLink::open(ipfs::DiskStore& store, const NetworkOptions& options,
                                const std::optional<std::string>& peer) {
  if (options.offline) {
    return fail(Errc::invalid, "--offline forbids asking a peer");
  }
  ASSAY_TRY(NodeLink::open(store, options));  // It checks the time-out.
  PeerLink link;
  link.patience_ = std::chrono::round<std::chrono::milliseconds>(
      std::chrono::duration<double>(options.timeout_seconds));
  link.client_ = node::ControlClient::find(store.folder());
  if (!peer && !link.client_) {
    return fail(Errc::not_found, "no node runs on this store; start `assay node`, or give --peer");
  }
  ASSAY_ASSIGN(const ipfs::PrivateKey key, store.key());
  ASSAY_ASSIGN(link.peer_,
               parse_peer(peer.value_or(key.peer_id().to_string()), link.client_.has_value()));
  ASSAY_ASSIGN(link.garbage_lock_, node::lock_garbage(store.folder(), node::GarbageLock::keep, [] {
                 tell("waiting for `assay store gc` to finish");
               }));
  if (!link.client_) {
    ASSAY_ASSIGN(link.own_node_, daemon::Service::start(store, {.visitor = true}));
  }
  ASSAY_ASSIGN(const node::Words reached, link.ask("reach", {link.peer_}));
  if (link.own_node_ && reached.at(0) == key.peer_id().to_string()) {
    return fail(Errc::invalid, "that peer has this store's key; name another, or another --store");
  }
  return link;
}

Result<node::Words> PeerLink::ask(std::string verb, node::Words arguments) const {
  const node::ControlRequest request{std::move(verb), patience_, std::move(arguments)};
  ASSAY_ASSIGN(node::ControlReply reply,
               client_ ? client_->ask(request) : own_node_->answer(request));
  return std::move(reply.words);
}

}  // namespace assay::cli
