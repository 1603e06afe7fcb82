#include <algorithm>
#include <set>
#include <thread>

#include "conformance/oracles/ipns_record.hpp"
#include "conformance/suites/wire/conversation.hpp"

// The wire suite's cases for Bitswap and Kademlia. Field numbers are those of their protobufs.
namespace assay::conformance::wire {
namespace {

using ipld::bytes_field;
using ipld::integer_field;
using ipld::with_length;

constexpr const char* kBitswapPage = "https://specs.ipfs.tech/bitswap-protocol/";
const Clause kBlockSizes{"Bitswap, \"Block Sizes\"", kBitswapPage};
const Clause kBitswapFormat{"Bitswap 1.2.0, \"Wire Format\"", kBitswapPage};
const Clause kInteraction{"Bitswap 1.2.0, \"Interaction Pattern\"", kBitswapPage};
const Clause kRpc = libp2p_clause("kad-dht", "RPC messages");

enum KademliaType : unsigned { kPutValue, kGetValue, kAddProvider, kGetProviders, kFindNode };

// One CID for each multihash, since a server may take two such wants for one.
std::set<Bytes> cids_of(const Json& descriptions) {
  std::set<Bytes> cids;
  std::set<Bytes> multihashes;
  for (const Json& description : descriptions) {
    const ipld::Cid cid = Block(description).cid;
    if (multihashes.insert(cid.multihash()).second) {
      cids.insert(cid.bytes());
    }
  }
  return cids;
}

void send_wants(Probe& probe, const std::set<Bytes>& cids, bool presence_only) {
  Bytes entries;
  for (const Bytes& cid : cids) {
    entries += bytes_field(1, bytes_field(1, cid) + integer_field(2, 1) +
                                  integer_field(4, presence_only ? 1 : 0) + integer_field(5, 1));
  }
  probe.write(probe.open(kBitswap), with_length(bytes_field(1, entries)));
}

Bytes cid_of_payload(const Bytes& payload) {
  const Bytes prefix = bytes_of(payload, 1);
  const Bytes data = bytes_of(payload, 2);
  const bool is_version_0 = prefix == from_hex("00701220");
  require(is_version_0 || prefix == from_hex("01551220") || prefix == from_hex("01701220"),
          "sends a block with a wrong prefix", kBitswapFormat);
  return ipld::Cid::of(is_version_0 ? 0 : 1, static_cast<std::uint8_t>(prefix[1]), data).bytes();
}

void serves_blocks(const Json& input, const Target& target) {
  const std::set<Bytes> wanted = cids_of(input.at("blocks"));
  Probe probe = probe_of(input, target);
  send_wants(probe, wanted, false);
  for (std::set<Bytes> missing = wanted; !missing.empty();) {
    const Bytes message = probe.next_bitswap_message();
    for (const Bytes& payload : fields_of(message, 3)) {
      const Bytes cid = cid_of_payload(payload);
      require(wanted.contains(cid), "sends a block that was not wanted", kBitswapFormat);
      missing.erase(cid);
    }
    for (const Bytes& presence : fields_of(message, 4)) {
      require(integer_of(presence, 2) == 0, "denies having a block", kBlockSizes);
    }
  }
}

void tells_presence(const Json& input, const Target& target) {
  const std::set<Bytes> held = cids_of(input.at("blocks"));
  std::set<Bytes> unanswered = cids_of(input.at("others"));
  unanswered.insert(held.begin(), held.end());
  Probe probe = probe_of(input, target);
  send_wants(probe, unanswered, true);
  while (!unanswered.empty()) {
    const Bytes message = probe.next_bitswap_message();
    for (const Bytes& payload : fields_of(message, 3)) {
      unanswered.erase(cid_of_payload(payload));
    }
    for (const Bytes& presence : fields_of(message, 4)) {
      const Bytes cid = bytes_of(presence, 1);
      const bool claims = integer_of(presence, 2) == 0;
      require(claims == held.contains(cid),
              claims ? "claims a block that it lacks" : "denies having a block", kInteraction);
      unanswered.erase(cid);
    }
  }
}

Json draw_blocks(Draw& draw, std::size_t fewest, const std::vector<std::size_t>& sizes) {
  return draw.list(fewest, 2, [&] {
    return Json{
        {"version", 1 - draw.below(2)}, {"bytes", draw.pick(sizes)}, {"seed", draw.below(99)}};
  });
}

Bytes request(KademliaType type, const Bytes& key, const Bytes& more = "") {
  return with_length(integer_field(1, type) + bytes_field(2, key) + more);
}

// Some servers echo ADD_PROVIDER and some do not.
Bytes read_reply(Probe& probe, Probe::StreamId stream, KademliaType type) {
  Bytes reply = probe.read_message(stream);
  while (integer_of(reply, 1) == kAddProvider) {
    reply = probe.read_message(stream);
  }
  require(integer_of(reply, 1) == type, "replies with another type of message", kRpc);
  return reply;
}

void answers_on_every_stream(const Json& input, const Target& target) {
  Probe probe = probe_of(input, target);
  std::vector<Probe::StreamId> streams;
  while (streams.size() < input.at("streams")) {
    streams.push_back(probe.open(kKademlia));
  }
  for (std::size_t round = 0; round < input.at("requests"); ++round) {
    for (const Probe::StreamId& stream : streams) {
      probe.write(stream, request(kFindNode, probe.channel().peer_id()));
    }
    for (const Probe::StreamId& stream : streams) {
      read_reply(probe, stream, kFindNode);
    }
  }
}

Bytes peer_record(const Bytes& id, const Target& target) {
  // The address is the server's own, so that it is told of no other socket.
  return bytes_field(1, id) +
         bytes_field(2, from_hex("047f00000106").value() + big_endian(target.port, 2));
}

// Nothing acknowledges ADD_PROVIDER, so a server gets a second in which to store it.
void await_provider(Probe& probe, Probe::StreamId stream, const Bytes& key,
                    std::set<Bytes>& providers) {
  for (int tries = 0; tries < 10 && !providers.contains(probe.channel().peer_id()); ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(tries == 0 ? 0 : 100));
    probe.write(stream, request(kGetProviders, key));
    providers.clear();
    for (const Bytes& peer : fields_of(read_reply(probe, stream, kGetProviders), 9)) {
      providers.insert(bytes_of(peer, 1));
    }
  }
}

void keeps_providers(const Json& input, const Target& target) {
  const Bytes key = Block(input.at("block")).cid.multihash();
  std::set<Bytes> announced;
  std::set<Bytes> listed;
  for (std::size_t count = 0; count < input.at("providers"); ++count) {
    Probe probe = probe_of(input, target);
    const Bytes id = probe.channel().peer_id();
    const Probe::StreamId stream = probe.open(kKademlia);
    probe.write(stream, request(kAddProvider, key, bytes_field(9, peer_record(id, target))));
    announced.insert(id);
    await_provider(probe, stream, key, listed);
  }
  require(std::ranges::includes(listed, announced), "forgets a provider", kRpc);
}

struct Name {
  Bytes routing_key;
  Bytes record;
};

Name signed_name(const Json& input) {
  using ipld::Cbor;
  const Ed25519Key key({input.at("seed").get<std::uint8_t>()});
  const Bytes value = "/ipfs/" + ipld::Cid::of(1, ipld::kRaw, "").text();
  const Bytes data = ipld::cbor_map(
      {{"Value", ipld::cbor_string(Cbor::bytes, value)},
       {"Validity", ipld::cbor_string(Cbor::bytes, "2200-01-01T00:00:00.000000000Z")},
       {"ValidityType", ipld::cbor_head(Cbor::natural, 0)},
       {"Sequence", ipld::cbor_head(Cbor::natural, input.at("sequence"))},
       {"TTL", ipld::cbor_head(Cbor::natural, 300'000'000'000)}});
  Bytes signature = key.sign(Bytes(ipld::kSignaturePrefix) + data);
  signature.front() ^= input.at("forged") ? 1 : 0;
  return {"/ipns/" + ipld::name_of_key(key.public_key()).multihash(),
          bytes_field(ipld::kSignatureV2, signature) + bytes_field(ipld::kSignedData, data)};
}

void keeps_valid_names(const Json& input, const Target& target) {
  const auto [key, record] = signed_name(input);
  const bool forged = input.at("forged");
  Probe writer = probe_of(input, target);
  const Probe::StreamId put = writer.open(kKademlia);
  writer.write(
      put, request(kPutValue, key, bytes_field(3, bytes_field(1, key) + bytes_field(2, record))));
  // An answer to this shows that the record has been dealt with, whether or not it was echoed.
  try {
    writer.write(put, request(kFindNode, target.peer));
    while (integer_of(writer.read_message(put), 1) != kFindNode) {
    }
  } catch (const Silence&) {
    if (!forged) {
      throw;
    }
  }
  Probe reader = probe_of(input, target);
  const Probe::StreamId get = reader.open(kKademlia);
  reader.write(get, request(kGetValue, key));
  const Bytes served = bytes_of(bytes_of(read_reply(reader, get, kGetValue), 3), 2);
  require(served == (forged ? "" : record),
          forged ? "serves a forged record" : "does not serve a valid record", kRpc);
}

Json draw_any_connection(Draw& draw) {
  const char* const muxer = draw.chance(50) ? kMplex : kYamux;
  return draw_connection(draw, muxer);
}

}  // namespace

void define_bitswap(Suite& suite) {
  suite.add({"bitswap/blocks", "Blocks of up to 2 MiB arrive whole, within the window", kBlockSizes,
             Level::must, false, 0.15},
            law_of(serves_blocks), Generator{[](Draw& draw) {
              Json input = draw_any_connection(draw);
              input["blocks"] = draw_blocks(draw, 1, {1, 0, 70'000, 1 << 20, 2 << 20});
              return input;
            }});
  suite.add({"bitswap/presence", "Have and DontHave tell the truth", kInteraction, Level::should,
             false, 0.1},
            law_of(tells_presence), Generator{[](Draw& draw) {
              Json input = draw_any_connection(draw);
              input["blocks"] = draw_blocks(draw, 1, {1, 0, 1024, 1025, 5000});
              input["others"] = draw_blocks(draw, 1, {2});
              return input;
            }});
}

void define_kademlia(Suite& suite) {
  suite.add({"kademlia/streams", "Each of several streams takes several requests", kRpc,
             Level::must, false, 0.05},
            law_of(answers_on_every_stream), Generator{[](Draw& draw) {
              Json input = draw_any_connection(draw);
              input["streams"] = draw.between(1, 8);
              input["requests"] = draw.between(1, 3);
              return input;
            }});
  suite.add({"kademlia/providers", "Providers are remembered", kRpc, Level::must, false, 0.05},
            law_of(keeps_providers), Generator{[](Draw& draw) {
              Json input = draw_any_connection(draw);
              input["block"] = draw_blocks(draw, 1, {8}).at(0);
              input["providers"] = draw.between(1, 3);
              return input;
            }});
  suite.add({"kademlia/names", "A valid IPNS record is served, and a forged one is not", kRpc,
             Level::must, false, 0.05},
            law_of(keeps_valid_names), Generator{[](Draw& draw) {
              Json input = draw_any_connection(draw);
              input["seed"] = draw.below(256);
              input["sequence"] = draw.edgy(UINT32_MAX);
              input["forged"] = draw.chance(40);
              return input;
            }});
}

}  // namespace assay::conformance::wire
