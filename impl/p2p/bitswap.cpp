#include "assay/p2p/bitswap.hpp"

#include "assay/p2p/internal/bitswap_client.hpp"
#include "assay/p2p/internal/bitswap_server.hpp"

namespace assay::p2p {

Bitswap::Bitswap(Host& host, ipfs::BlockStore& store, const BitswapParameters& parameters)
    : server_(std::make_unique<BitswapServer>(host, store, parameters)),
      client_(std::make_unique<BitswapClient>(host, store, parameters)) {
  host.set_handler(Protocol::bitswap, *this);
}

Bitswap::~Bitswap() = default;

std::unique_ptr<Session> Bitswap::open_session(Session::Listener listener) {
  return client_->open_session(std::move(listener));
}

void Bitswap::store_changed() {
  server_->offer_store();
}

std::size_t Bitswap::wants_of(const PeerId& peer) const {
  return server_->wants_of(peer);
}

void Bitswap::on_connected(const ContactPtr& peer, const Services& services) {
  if (services.bitswap) {
    client_->add_peer(peer->id);
  }
}

void Bitswap::on_disconnected(const PeerId& peer) {
  server_->remove_peer(peer);
  client_->remove_peer(peer);
}

Result<std::optional<Bytes>> Bitswap::on_message(const ContactPtr& peer, ByteView message) {
  ASSAY_ASSIGN(const BitswapMessage decoded, decode_bitswap_message(message));
  ASSAY_ASSIGN(const std::vector<ipfs::BlockView> stored, client_->receive(peer->id, decoded));
  server_->offer(stored);
  server_->receive(peer->id, decoded);
  return std::nullopt;
}

void Bitswap::on_written(const PeerId& peer) {
  server_->resume(peer);
}

}  // namespace assay::p2p
