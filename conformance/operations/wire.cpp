#include "conformance/operations/wire.hpp"

#include <map>
#include <mutex>

#include "conformance/operation.hpp"

namespace assay::conformance::wire {
namespace {

// A peer outlives the request that starts it. They are kept by port.
struct RunningPeers {
  std::mutex mutex;
  std::map<std::uint16_t, std::unique_ptr<node::LoopbackNode>> nodes;
};

RunningPeers& running_peers() {
  static RunningPeers peers;
  return peers;
}

Result<Json> start(const Json& args) {
  return start_peer(args, {});
}

Result<Json> stop(const Json& args) {
  ASSAY_ASSIGN(const auto address, p2p::Multiaddr::parse(args.at("address").get<std::string>()));
  const std::lock_guard lock(running_peers().mutex);
  if (running_peers().nodes.erase(address.port) == 0) {
    return fail(Errc::not_found, "no peer was started at " + address.to_string());
  }
  return Json::object();
}

const OperationRegistration kStart(
    "wire.start", start,
    {"Starts a libp2p peer with a new key, which listens on loopback, dials nobody, and serves "
     "Bitswap and the DHT. It runs until `wire.stop`, and the harness speaks to it.",
     "`blocks`: array of `{\"cid\",\"data\"}` that it holds",
     "`address`: `/ip4/127.0.0.1/tcp/PORT/p2p/ID`, with the id in base58btc"});
const OperationRegistration kStop("wire.stop", stop,
                                  {"Stops a peer.", "`address`: as `wire.start` gave it", "`{}`"});

}  // namespace

Result<Json> start_peer(const Json& args, const node::LoopbackNode::Options& options) {
  ASSAY_ASSIGN(auto peer, node::LoopbackNode::start(options));
  for (const Json& entry : args.at("blocks")) {
    ASSAY_ASSIGN(const ipfs::Cid cid, ipfs::Cid::parse(entry.at("cid").get<std::string>()));
    const std::optional<Bytes> data = from_base64(entry.at("data").get_ref<const std::string&>());
    if (!data) {
      return fail(Errc::bad_syntax, "a block's data is not base64");
    }
    ASSAY_ASSIGN(const ipfs::BlockView block, ipfs::BlockView::check(cid, *data));
    ASSAY_TRY(peer->store().put(block));
  }
  const p2p::Multiaddr address = peer->address();
  const std::lock_guard lock(running_peers().mutex);
  running_peers().nodes[address.port] = std::move(peer);
  return Json{{"address", address.to_string()}};
}

}  // namespace assay::conformance::wire
