#include "assay/p2p/bitswap_message.hpp"

#include "assay/base/varint.hpp"
#include "assay/p2p/internal/protobuf.hpp"

namespace assay::p2p {
namespace {

enum MessageField { kWantList = 1, kBareBlocks = 2, kBlocks = 3, kPresences = 4 };
enum WantListField { kEntries = 1, kFull = 2 };
enum EntryField { kEntryCid = 1, kPriority = 2, kCancel = 3, kWantType = 4, kSendDontHave = 5 };
enum BlockField { kPrefix = 1, kData = 2 };
enum PresenceField { kPresenceCid = 1, kPresenceType = 2 };

constexpr ByteView kV0Prefix("\x00\x70\x12\x20", 4);

void write_flag(protozero::pbf_writer& writer, std::uint32_t number, bool flag) {
  write_int32(writer, number, flag ? 1 : 0);
}

Result<void> check_room(const BitswapMessage& message) {
  if (message.wants.size() + message.blocks.size() + message.presences.size() > kBitswapItemsMax) {
    return fail(Errc::limit_exceeded, "a Bitswap message has too many items");
  }
  return {};
}

Result<BitswapMessage::Want> read_want(protozero::pbf_reader reader) {
  ByteView cid_bytes;
  std::int32_t priority = 0;
  bool cancel = false;
  bool presence_only = false;
  bool send_dont_have = false;
  while (reader.next()) {
    switch (reader.tag_and_type()) {
      case bytes_field(kEntryCid):
        cid_bytes = bytes_of(reader);
        break;
      case varint_field(kPriority):
        priority = reader.get_int32();
        break;
      case varint_field(kCancel):
        cancel = reader.get_uint64() != 0;
        break;
      case varint_field(kWantType):
        presence_only = reader.get_uint64() != 0;
        break;
      case varint_field(kSendDontHave):
        send_dont_have = reader.get_uint64() != 0;
        break;
      default:
        reader.skip();
    }
  }
  ASSAY_ASSIGN(const auto cid, ipfs::CidView::from_bytes(cid_bytes));
  return BitswapMessage::Want{cid, priority, cancel, presence_only, send_dont_have};
}

Result<void> read_want_list(protozero::pbf_reader reader, BitswapMessage& message) {
  while (reader.next()) {
    if (reader.tag_and_type() == bytes_field(kEntries)) {
      ASSAY_ASSIGN(const auto want, read_want(reader.get_message()));
      message.wants.push_back(want);
      ASSAY_TRY(check_room(message));
    } else if (reader.tag_and_type() == varint_field(kFull)) {
      message.full = reader.get_uint64() != 0;
    } else {
      reader.skip();
    }
  }
  return {};
}

BitswapMessage::Block read_block(protozero::pbf_reader reader) {
  BitswapMessage::Block block;
  while (reader.next()) {
    if (reader.tag_and_type() == bytes_field(kPrefix)) {
      block.prefix = bytes_of(reader);
    } else if (reader.tag_and_type() == bytes_field(kData)) {
      block.data = bytes_of(reader);
    } else {
      reader.skip();
    }
  }
  return block;
}

Result<void> read_presence(protozero::pbf_reader reader, BitswapMessage& message) {
  ByteView cid_bytes;
  bool have = true;
  while (reader.next()) {
    if (reader.tag_and_type() == bytes_field(kPresenceCid)) {
      cid_bytes = bytes_of(reader);
    } else if (reader.tag_and_type() == varint_field(kPresenceType)) {
      have = reader.get_uint64() == 0;
    } else {
      reader.skip();
    }
  }
  ASSAY_ASSIGN(const auto cid, ipfs::CidView::from_bytes(cid_bytes));
  message.presences.push_back({cid, have});
  return {};
}

Result<BitswapMessage> read_fields(protozero::pbf_reader reader) {
  BitswapMessage message;
  while (reader.next()) {
    switch (reader.tag_and_type()) {
      case bytes_field(kWantList):
        ASSAY_TRY(read_want_list(reader.get_message(), message));
        break;
      case bytes_field(kBareBlocks):
        message.blocks.push_back({Bytes(kV0Prefix), bytes_of(reader)});
        break;
      case bytes_field(kBlocks):
        message.blocks.push_back(read_block(reader.get_message()));
        break;
      case bytes_field(kPresences):
        ASSAY_TRY(read_presence(reader.get_message(), message));
        break;
      default:
        reader.skip();
    }
    ASSAY_TRY(check_room(message));
  }
  return message;
}

}  // namespace

Bytes encode(const BitswapMessage& message) {
  Bytes bytes;
  protozero::pbf_writer writer(bytes);
  if (!message.wants.empty() || message.full) {
    protozero::pbf_writer list(writer, kWantList);
    for (const BitswapMessage::Want& want : message.wants) {
      protozero::pbf_writer entry(list, kEntries);
      write_bytes(entry, kEntryCid, want.cid.bytes());
      write_int32(entry, kPriority, want.priority);
      write_flag(entry, kCancel, want.cancel);
      write_flag(entry, kWantType, want.presence_only);
      write_flag(entry, kSendDontHave, want.send_dont_have);
    }
    write_flag(list, kFull, message.full);
  }
  for (const BitswapMessage::Block& block : message.blocks) {
    if (block == BitswapMessage::Block()) {
      write_item(writer, kBlocks, "");
      continue;
    }
    protozero::pbf_writer entry(writer, kBlocks);
    write_bytes(entry, kPrefix, block.prefix);
    write_bytes(entry, kData, block.data);
  }
  for (const BitswapMessage::Presence& presence : message.presences) {
    protozero::pbf_writer entry(writer, kPresences);
    write_bytes(entry, kPresenceCid, presence.cid.bytes());
    write_flag(entry, kPresenceType, !presence.have);
  }
  return bytes;
}

Result<BitswapMessage> decode_bitswap_message(ByteView bytes) {
  return read_message("a Bitswap message", bytes, kBitswapMessageMaxBytes, read_fields);
}

Bytes cid_prefix(ipfs::CidView cid) {
  if (cid.version() == 0) {
    return Bytes(kV0Prefix);
  }
  const std::size_t digest_bytes = ipfs::decode_multihash(cid.multihash())->digest.size();
  return Bytes(cid.bytes().substr(0, cid.bytes().size() - digest_bytes));
}

Result<ipfs::BlockView> hash_block(const BitswapMessage::Block& block) {
  ByteView prefix = block.prefix;
  if (prefix == kV0Prefix) {
    return ipfs::BlockView::hash_v0(block.data);
  }
  const auto version = take_varint(prefix);
  const auto codec = take_varint(prefix);
  const auto hash = take_varint(prefix);
  const auto digest_bytes = take_varint(prefix);
  if (version != 1 || !codec || !hash || !digest_bytes || !prefix.empty()) {
    return fail(Errc::bad_syntax, "a block has a malformed CID prefix");
  }
  return ipfs::BlockView::hash_v1(ipfs::Codec{*codec}, block.data, ipfs::HashCode{*hash},
                                  digest_bytes);
}

}  // namespace assay::p2p
