#include "assay/p2p/kademlia_message.hpp"

#include "assay/p2p/internal/protobuf.hpp"

namespace assay::p2p {
namespace {

using Peer = KademliaMessage::Peer;

enum MessageField { kType = 1, kKey = 2, kRecord = 3, kCloserPeers = 8, kProviderPeers = 9 };
enum RecordField { kRecordKey = 1, kRecordValue = 2 };
enum PeerField { kPeerId = 1, kPeerAddresses = 2 };

void write_peers(protozero::pbf_writer& message, MessageField field,
                 const std::vector<Peer>& peers) {
  for (const Peer& peer : peers) {
    if (peer == Peer()) {
      write_item(message, field, "");
      continue;
    }
    protozero::pbf_writer writer(message, field);
    write_bytes(writer, kPeerId, peer.id);
    for (const ByteView address : peer.addresses) {
      write_item(writer, kPeerAddresses, address);
    }
  }
}

void read_peer(protozero::pbf_reader reader, std::vector<Peer>& peers) {
  if (peers.size() == kPeersPerMessageMax) {
    return;
  }
  Peer& peer = peers.emplace_back();
  while (reader.next()) {
    if (reader.tag_and_type() == bytes_field(kPeerId)) {
      peer.id = bytes_of(reader);
    } else if (reader.tag_and_type() == bytes_field(kPeerAddresses) &&
               peer.addresses.size() < kAddressesPerPeerMax) {
      peer.addresses.push_back(bytes_of(reader));
    } else {
      reader.skip();
    }
  }
}

KademliaMessage::Record read_record(protozero::pbf_reader reader) {
  KademliaMessage::Record record;
  while (reader.next()) {
    switch (reader.tag_and_type()) {
      case bytes_field(kRecordKey):
        record.key = bytes_of(reader);
        break;
      case bytes_field(kRecordValue):
        record.value = bytes_of(reader);
        break;
      default:
        reader.skip();
    }
  }
  return record;
}

Result<KademliaMessage> read_fields(protozero::pbf_reader reader) {
  KademliaMessage message;
  std::uint64_t type = 0;
  while (reader.next()) {
    switch (reader.tag_and_type()) {
      case varint_field(kType):
        type = reader.get_uint64();
        break;
      case bytes_field(kKey):
        message.key = bytes_of(reader);
        break;
      case bytes_field(kRecord):
        message.record = read_record(reader.get_message());
        break;
      case bytes_field(kCloserPeers):
        read_peer(reader.get_message(), message.closer_peers);
        break;
      case bytes_field(kProviderPeers):
        read_peer(reader.get_message(), message.provider_peers);
        break;
      default:
        reader.skip();
    }
  }
  if (type > static_cast<std::uint64_t>(KademliaMessage::Type::ping)) {
    return fail(Errc::unsupported, "unknown Kademlia message type " + std::to_string(type));
  }
  message.type = static_cast<KademliaMessage::Type>(type);
  return message;
}

}  // namespace

Bytes encode(const KademliaMessage& message) {
  Bytes bytes;
  protozero::pbf_writer writer(bytes);
  write_int32(writer, kType, static_cast<std::int32_t>(message.type));
  write_bytes(writer, kKey, message.key);
  if (message.record == KademliaMessage::Record()) {
    write_item(writer, kRecord, "");
  } else if (message.record) {
    protozero::pbf_writer record(writer, kRecord);
    write_bytes(record, kRecordKey, message.record->key);
    write_bytes(record, kRecordValue, message.record->value);
  }
  write_peers(writer, kCloserPeers, message.closer_peers);
  write_peers(writer, kProviderPeers, message.provider_peers);
  return bytes;
}

Result<KademliaMessage> decode_kademlia_message(ByteView bytes) {
  return read_message("a Kademlia message", bytes, kKademliaMessageMaxBytes, read_fields);
}

}  // namespace assay::p2p
