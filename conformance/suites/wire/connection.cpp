#include <algorithm>

#include "conformance/suites/wire/conversation.hpp"

namespace assay::conformance::wire {
namespace {

const Clause kSignedPayload = libp2p_clause("noise", "The libp2p Handshake Payload");
const Clause kDecryption{"Noise Protocol Framework, section 5.1",
                         "https://noiseprotocol.org/noise.html#the-cipherstate-object"};
const Clause kPingProtocol{"libp2p ping, \"Protocol\"",
                           "https://github.com/libp2p/specs/blob/master/ping/ping.md"};
const Clause kIdentifyMessage = libp2p_clause("identify", "The Identify Message");
const Clause kSessionPing = libp2p_clause("yamux", "Length Field");
const Clause kOthersAreServed{"one peer's bad bytes cost no other peer its connection", "", true};

void converse(Conversation conversation, const Json& input, const Target& target, Trial& trial) {
  try {
    conversation(input, target);
  } catch (const Violation& violation) {
    trial.fail({.cause = violation.cause, .detail = violation.detail, .clause = violation.clause});
  } catch (const Silence& silence) {
    trial.fail({.cause = silence.cause});
  } catch (const NotSpoken& absent) {
    trial.skip("it does not speak " + absent.protocol);
  }
}

Channel agree_on_noise(const Target& target) {
  Channel channel(target);
  if (!channel.negotiate({"/noise"})) {
    throw NotSpoken{"/noise"};
  }
  return channel;
}

void refuses_unknown_protocols(const Json& input, const Target& target) {
  std::vector<std::string> proposals = input.at("unknown");
  proposals.emplace_back("/noise");
  Channel channel(target);
  channel.set_piece_bytes(input.at("piece_bytes"));
  const std::optional<std::string> agreed = channel.negotiate(proposals);
  if (!agreed) {
    throw NotSpoken{"/noise"};
  }
  require(agreed == "/noise", "accepts a protocol that does not exist", kMultistream);
  channel.secure();
}

Json draw_proposals(Draw& draw) {
  Json input = draw_connection(draw, kYamux);
  input.erase("muxer");
  input["unknown"] = draw.list(0, 2, [&] {
    return draw.pick({"/assay/none", "/nois", "/noise/", "/NOISE", "/noise/0.0.0-assay"});
  });
  return input;
}

// A peer may greet before it reads, so only its answer to a proposal shows that it has gone on.
bool answers_a_proposal(Channel& channel) {
  try {
    channel.negotiate({kYamux});
    return true;
  } catch (const Silence&) {
    return false;
  }
}

void refuses_a_forged_identity(const Json& /*input*/, const Target& target) {
  Channel channel = agree_on_noise(target);
  channel.secure(true);
  require(!answers_a_proposal(channel), "accepts a signature of another key", kSignedPayload);
}

void refuses_a_damaged_message(const Json& /*input*/, const Target& target) {
  Channel channel = agree_on_noise(target);
  channel.secure();
  channel.write_damaged(multistream_line("/multistream/1.0.0") + multistream_line(kYamux));
  try {
    const Reader read = [&](std::size_t size) { return channel.read(size); };
    read_prefixed(read);
    read_prefixed(read);
  } catch (const Silence&) {
    return;
  }
  throw Violation{"answers a message whose tag is wrong", kDecryption};
}

void exchange_pings(Probe& probe, const Json& payloads) {
  const Probe::StreamId stream = probe.open(kPing);
  for (const Json& hex : payloads) {
    const Bytes payload = from_hex(hex.get<std::string>()).value();
    probe.write(stream, payload);
    require(probe.read(stream, 32) == payload, "echoes other bytes", kPingProtocol);
  }
}

void echoes_pings(const Json& input, const Target& target) {
  Probe probe = probe_of(input, target);
  exchange_pings(probe, input.at("payloads"));
}

void describes_itself(const Json& input, const Target& target) {
  Probe probe = probe_of(input, target);
  const Bytes message = probe.read_message(probe.open(kIdentify));
  const Bytes key = bytes_of(message, 1);
  require(key.empty() || key == probe.channel().remote_public_key(),
          "names a key other than that of its handshake", kIdentifyMessage);
  const Bytes address = from_hex("047f00000106").value() + big_endian(target.port, 2);
  require(std::ranges::any_of(fields_of(message, 2),
                              [&](const Bytes& listed) { return listed.starts_with(address); }),
          "leaves out the address that it listens on", kIdentifyMessage);
  for (const Bytes& protocol : fields_of(message, 3)) {
    try {
      if (protocol == kPing || protocol == kBitswap || protocol == kKademlia) {
        probe.open(protocol);
      }
    } catch (const NotSpoken&) {
      throw Violation{"lists a protocol that it refuses", kIdentifyMessage, protocol};
    }
  }
}

void echoes_session_pings(const Json& input, const Target& target) {
  const std::uint32_t value = input.at("value");
  require(probe_of(input, target).ping_session(value) == value, "echoes another value",
          kSessionPing);
}

void survives_nonsense(const Json& input, const Target& target) {
  Probe bystander = probe_of(input, target);
  const Bytes nonsense = from_hex(input.at("nonsense").get<std::string>()).value();
  const std::string layer = input.at("layer");
  try {
    if (layer == "multistream") {
      Channel(target).write(nonsense);
    } else if (layer == "noise") {
      agree_on_noise(target).write(big_endian(nonsense.size(), 2) + nonsense);
    } else if (Probe probe = probe_of(input, target); layer == "muxer") {
      probe.channel().write(nonsense);
    } else {
      probe.write(probe.open(layer), ipld::with_length(nonsense));
    }
  } catch (const Silence&) {  // NOLINT(bugprone-empty-catch): it may hang up on that peer.
  }
  exchange_pings(bystander, Json::array({to_hex(Bytes(32, 'p'))}));
}

void define_muxer(Suite& suite, const std::string& name, const char* muxer) {
  suite.add({name + "/ping", "Pings come back, however the bytes are cut", kPingProtocol,
             Level::must, false, 0.05},
            law_of(echoes_pings), Generator{[muxer](Draw& draw) {
              Json input = draw_connection(draw, muxer);
              input["payloads"] = draw.list(1, 4, [&] { return to_hex(draw.bytes(32)); });
              return input;
            }});
  suite.add({name + "/identify", "Identify tells the truth", kIdentifyMessage},
            law_of(describes_itself), Json{{"muxer", muxer}, {"piece_bytes", 65000}});
  suite.add({name + "/nonsense", "Nonsense from one peer does not harm another", kOthersAreServed,
             Level::must, false, 0.1},
            law_of(survives_nonsense), Generator{[muxer](Draw& draw) {
              Json input = draw_connection(draw, muxer);
              input["layer"] = draw.pick({"multistream", "noise", "muxer", kBitswap, kKademlia});
              input["nonsense"] = to_hex(draw.bytes(draw.between(1, 100)));
              return input;
            }});
}

void define(Suite& suite) {
  suite.add({"multistream/unknown-protocols", "Unknown protocols get na, and the handshake follows",
             kMultistream, Level::must, false, 0.05},
            law_of(refuses_unknown_protocols), Generator{draw_proposals});
  suite.add({"noise/forged-identity", "A wrong signature ends the connection", kSignedPayload},
            law_of(refuses_a_forged_identity), Json::object());
  suite.add({"noise/damaged-message", "A damaged message is not acted on", kDecryption},
            law_of(refuses_a_damaged_message), Json::object());
  suite.add({"yamux/session-ping", "A session's ping comes back", kSessionPing},
            law_of(echoes_session_pings),
            Json{{"muxer", kYamux}, {"piece_bytes", 5}, {"value", 0x12345678}});
  define_muxer(suite, "yamux", kYamux);
  define_muxer(suite, "mplex", kMplex);
  define_bitswap(suite);
  define_kademlia(suite);
}

const SuiteRegistration kSuite("wire", "libp2p, Bitswap and Kademlia on a socket", define);

}  // namespace

Law law_of(Conversation conversation) {
  const auto judge = [conversation](const Json& input, Trial& trial) {
    Json blocks = Json::array();
    for (const Json& description : input.value("blocks", Json::array())) {
      const Block block(description);
      blocks.push_back({{"cid", block.cid.text()}, {"data", to_base64(block.data)}});
    }
    const std::optional<Json> started = trial.ask("wire.start", {{"blocks", std::move(blocks)}});
    if (!started) {
      return;
    }
    const std::string address = started->at("address");
    if (const std::optional<Target> target = Target::parse(address)) {
      converse(conversation, input, *target, trial);
    } else {
      trial.fail({"gives an address of another form", "/ip4/127.0.0.1/tcp/PORT/p2p/ID", address, "",
                  protocol_clause()});
    }
    trial.ask("wire.stop", {{"address", address}});
  };
  return {.operations = {"wire.start", "wire.stop"}, .judge = judge};
}

Probe probe_of(const Json& input, const Target& target) {
  return {target, input.at("muxer"), input.at("piece_bytes")};
}

Json draw_connection(Draw& draw, const char* muxer) {
  return {{"muxer", muxer}, {"piece_bytes", draw.pick(std::array{65000, 100, 13, 3})}};
}

Block::Block(const Json& description) : data(description.at("bytes").get<std::size_t>(), 0) {
  std::uint32_t state = description.at("seed");
  for (char& byte : data) {
    state = state * 1664525 + 1013904223;
    byte = static_cast<char>(state >> 24);
  }
  const bool is_version_0 = description.at("version") == 0;
  if (is_version_0) {
    data = data.empty() ? ""
                        : ipld::bytes_field(1, data.substr(std::min<std::size_t>(4, data.size())));
  }
  cid = is_version_0 ? ipld::Cid::of(0, ipld::kDagPb, data) : ipld::Cid::of(1, ipld::kRaw, data);
}

void require(bool holds, std::string cause, Clause clause) {
  if (!holds) {
    throw Violation{std::move(cause), std::move(clause)};
  }
}

}  // namespace assay::conformance::wire
