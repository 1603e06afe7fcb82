#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/block.hpp"

namespace assay::p2p {

constexpr std::string_view kBitswapProtocolId = "/ipfs/bitswap/1.2.0";
constexpr std::size_t kBitswapMessageMaxBytes = 4 << 20;
// Of wants, blocks and presences together. A full message of real CIDs has fewer.
constexpr std::size_t kBitswapItemsMax = 1 << 17;

// Bitswap 1.2.0's one message (https://specs.ipfs.tech/bitswap-protocol/), without the length that
// precedes it on a stream. It holds views, as a KademliaMessage does.
struct BitswapMessage {
  struct Want {
    ipfs::CidView cid;
    std::int32_t priority = 1;
    bool cancel = false;
    bool presence_only = false;  // The type Have, as opposed to Block.
    bool send_dont_have = false;
    bool operator==(const Want&) const = default;
  };

  struct Block {
    Bytes prefix;  // Its CID, less the digest.
    ByteView data;
    bool operator==(const Block&) const = default;
  };

  struct Presence {
    ipfs::CidView cid;
    bool have = true;
    bool operator==(const Presence&) const = default;
  };

  std::vector<Want> wants;
  bool full = false;  // The wants replace all earlier ones.
  std::vector<Block> blocks;
  std::vector<Presence> presences;

  bool operator==(const BitswapMessage&) const = default;
};

Bytes encode(const BitswapMessage& message);

// Skips unknown fields. The bare blocks of version 1.0.0 get the prefix of a CIDv0.
Result<BitswapMessage> decode_bitswap_message(ByteView bytes);

Bytes cid_prefix(ipfs::CidView cid);

// A block is sent without its digest, so this hashing is what names it: damaged data gets the CID
// of some other block.
Result<ipfs::BlockView> hash_block(const BitswapMessage::Block& block);

}  // namespace assay::p2p
