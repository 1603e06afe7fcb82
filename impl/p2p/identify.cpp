#include "assay/p2p/identify.hpp"

#include "assay/p2p/internal/protobuf.hpp"

namespace assay::p2p {
namespace {

constexpr std::size_t kListItemsMax = 128;

enum Field : std::uint8_t {
  kPublicKey = 1,
  kListenAddresses,
  kProtocols,
  kObservedAddress,
  kProtocolVersion,
  kAgentVersion,
};

void add_item(std::vector<Bytes>& list, ByteView item) {
  if (list.size() < kListItemsMax) {
    list.emplace_back(item);
  }
}

Result<Identify> read_identify(protozero::pbf_reader field) {
  Identify message;
  while (field.next()) {
    switch (field.tag_and_type()) {
      case bytes_field(kPublicKey):
        message.public_key = bytes_of(field);
        break;
      case bytes_field(kListenAddresses):
        add_item(message.listen_addresses, bytes_of(field));
        break;
      case bytes_field(kProtocols):
        add_item(message.protocols, bytes_of(field));
        break;
      case bytes_field(kObservedAddress):
        message.observed_address = bytes_of(field);
        break;
      case bytes_field(kAgentVersion):
        message.agent = bytes_of(field);
        break;
      default:
        field.skip();
    }
  }
  return message;
}

}  // namespace

Bytes encode(const Identify& message) {
  Bytes bytes;
  protozero::pbf_writer writer(bytes);
  write_bytes(writer, kPublicKey, message.public_key);
  for (const Bytes& address : message.listen_addresses) {
    write_item(writer, kListenAddresses, address);
  }
  for (const std::string& protocol : message.protocols) {
    write_item(writer, kProtocols, protocol);
  }
  write_bytes(writer, kObservedAddress, message.observed_address);
  write_bytes(writer, kProtocolVersion, "ipfs/0.1.0");
  write_bytes(writer, kAgentVersion, message.agent);
  return bytes;
}

Result<Identify> decode_identify(ByteView bytes) {
  return read_message("an identify message", bytes, kIdentifyMaxBytes, read_identify);
}

}  // namespace assay::p2p
