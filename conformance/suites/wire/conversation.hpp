#pragma once

#include "conformance/oracles/ipld_cid.hpp"
#include "conformance/oracles/wire_probe.hpp"
#include "conformance/suite.hpp"

// What the wire suite's cases share. Each trial has the adapter start a peer, talks to it, and has
// it stopped.
namespace assay::conformance::wire {

// Throws a Violation if the peer does wrong.
using Conversation = void (*)(const Json& input, const Target& target);

// The peer is given the blocks under the input's "blocks", if any.
Law law_of(Conversation conversation);

// Over the input's "muxer", in pieces of its "piece_bytes".
Probe probe_of(const Json& input, const Target& target);
// An input with those two members.
Json draw_connection(Draw& draw, const char* muxer);

// An input describes a block as {"version", "bytes", "seed"}, as it may be large.
struct Block {
  explicit Block(const Json& description);

  Bytes data;
  ipld::Cid cid;
};

void require(bool holds, std::string cause, Clause clause);

void define_bitswap(Suite& suite);
void define_kademlia(Suite& suite);

}  // namespace assay::conformance::wire
