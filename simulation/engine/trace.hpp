#pragma once

#include <cstdint>

#include "assay/base/hash.hpp"
#include "assay/base/varint.hpp"
#include "simulation/engine/network.hpp"

namespace assay::simulation {

struct Traffic {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;  // Of the protocols' own encodings.

  void count(const p2p::Envelope& envelope) {
    ++messages;
    bytes += envelope.bytes.size();
  }
};

// What the swarms of one run did, added up.
struct Trace {
  enum class Event : std::uint8_t { act, wake, connected, dial_failed, closed, received, written };

  void record(Duration time, Event event, HostIndex host, HostIndex peer, ByteView message = {}) {
    const std::array<std::uint64_t, 5> fields = {static_cast<std::uint64_t>(time.count()),
                                                 static_cast<std::uint64_t>(event), host, peer,
                                                 message.size()};
    std::array<char, fields.size() * kVarintMaxBytes> header;
    char* header_end = header.data();
    for (const std::uint64_t field : fields) {
      header_end = write_varint(header_end, field);
    }
    hash.update({header.data(), header_end});
    hash.update(message);
    ++events;
  }

  Sha256 hash;  // Of each event's time, kind, peers and message.
  std::uint64_t events = 0;
  Traffic delivered;
};

}  // namespace assay::simulation
