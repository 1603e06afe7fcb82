#include "conformance/operations/wire.hpp"

#include "conformance/operation.hpp"

namespace assay::conformance::wire {
namespace {

using Options = node::LoopbackNode::Options;

Result<Json> with_blocks(const Json& args, bool (*is_kept)(std::size_t base64_size)) {
  Json kept = Json::array();
  for (const Json& block : args.at("blocks")) {
    if (is_kept(block.at("data").get_ref<const std::string&>().size())) {
      kept.push_back(block);
    }
  }
  return start_peer({{"blocks", kept}}, {});
}

Result<Json> limit_block_size(const Json& args, Reference /*reference*/) {
  return with_blocks(args, [](std::size_t size) { return size / 4 * 3 < 1'000'000; });
}

Result<Json> lose_empty_block(const Json& args, Reference /*reference*/) {
  return with_blocks(args, [](std::size_t size) { return size > 0; });
}

Result<Json> misname_peer(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json started, reference(args));
  ASSAY_ASSIGN(auto address, p2p::Multiaddr::parse(started.at("address").get<std::string>()));
  address.peer = ipfs::PrivateKey::generate().peer_id();
  return Json{{"address", address.to_string()}};
}

Result<Json> keep_one_provider(const Json& args, Reference /*reference*/) {
  Options options;
  options.parameters.protocols.kademlia.providers_per_key_max = 1;
  return start_peer(args, options);
}

Result<Json> answer_no_query(const Json& args, Reference /*reference*/) {
  Options options;
  options.parameters.protocols.kademlia.serve = false;
  return start_peer(args, options);
}

const SeededFault kBlockSize("wire/megabyte-blocks", "Serves no block of a megabyte or more",
                             "wire.start", limit_block_size);
const SeededFault kEmptyBlock("wire/loses-empty-block", "Takes an empty block for a missing one",
                              "wire.start", lose_empty_block);
const SeededFault kPeerId("wire/wrong-peer-id", "Announces the id of another key", "wire.start",
                          misname_peer);
const SeededFault kOneProvider("wire/one-provider", "Keeps one provider for each key", "wire.start",
                               keep_one_provider);
const SeededFault kMuteServer("wire/mute-dht-server", "Accepts DHT streams but answers nothing",
                              "wire.start", answer_no_query);

}  // namespace
}  // namespace assay::conformance::wire
