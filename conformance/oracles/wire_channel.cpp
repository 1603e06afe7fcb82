#include "conformance/oracles/wire_channel.hpp"

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sodium.h>
#include <sys/socket.h>

#include "assay/base/hash.hpp"
#include "conformance/oracles/ipns_record.hpp"

namespace assay::conformance::wire {
namespace {

constexpr std::chrono::seconds kConversationLimit(30);
constexpr std::size_t kPrefixedMaxBytes = 4 << 20;
constexpr std::string_view kMultistreamHeader = "/multistream/1.0.0";
const Bytes kSignedPrefix = "noise-libp2p-static-key:";
const Clause kNoiseFormat = libp2p_clause("noise", "Wire Format");
const Clause kNoiseIdentity = libp2p_clause("noise", "Static Key Authentication");

std::uint8_t* writable(Bytes& bytes) {
  return reinterpret_cast<std::uint8_t*>(bytes.data());
}

Bytes digest(const Bytes& data) {
  return Bytes(as_bytes(sha256(data)));
}

// RFC 2104, for a key no longer than a block.
Bytes hmac(const Bytes& key, const Bytes& data) {
  Bytes inner(64, 0x36);
  Bytes outer(64, 0x5C);
  for (std::size_t i = 0; i < key.size(); ++i) {
    inner[i] = static_cast<char>(inner[i] ^ key[i]);
    outer[i] = static_cast<char>(outer[i] ^ key[i]);
  }
  return digest(outer + digest(inner + data));
}

// Replaces the chaining key, and returns HKDF's second output.
Bytes derive(Bytes& chaining_key, const Bytes& material) {
  const Bytes temporary = hmac(chaining_key, material);
  chaining_key = hmac(temporary, "\x01");
  return hmac(temporary, chaining_key + "\x02");
}

struct KeyPair {
  KeyPair() { crypto_box_keypair(writable(public_key), writable(secret)); }

  Bytes agree(ByteView other) const {
    Bytes shared(32, 0);
    if (crypto_scalarmult(writable(shared), unsigned_data(secret), unsigned_data(other)) != 0) {
      throw Violation{"sends a weak Noise key", kNoiseFormat};
    }
    return shared;
  }

  Bytes public_key = Bytes(32, 0);
  Bytes secret = Bytes(32, 0);
};

Bytes nonce_of(std::uint64_t count) {
  const Bytes number = big_endian(count, 8);
  return Bytes(4, 0) + Bytes(number.rbegin(), number.rend());
}

Bytes id_of_key(const Bytes& key) {
  return key.size() <= 42 ? '\0' + ipld::with_length(key) : "\x12\x20" + digest(key);
}

std::vector<ipld::Field> all_fields(ByteView message) {
  ipld::Standing standing;
  std::vector<ipld::Field> fields = ipld::read_protobuf(message, standing);
  if (standing.kind() == ipld::Standing::Kind::invalid) {
    throw Violation{"sends a message that is not protobuf", ipld::kProtobuf, standing.flaw()};
  }
  return fields;
}

}  // namespace

Clause libp2p_clause(std::string_view page, std::string_view heading) {
  return {"libp2p " + std::string(page) + ", \"" + std::string(heading) + '"',
          "https://github.com/libp2p/specs/blob/master/" + std::string(page) + "/README.md"};
}

std::uint64_t read_number(const Reader& read) {
  std::uint64_t number = 0;
  for (unsigned shift = 0; shift < 63; shift += 7) {
    const std::uint64_t byte = from_big_endian(read(1));
    number += (byte % 128) << shift;
    if (byte < 128) {
      return number;
    }
  }
  throw Violation{"sends a varint of over nine bytes",
                  {"unsigned-varint", "https://github.com/multiformats/unsigned-varint"}};
}

Bytes read_prefixed(const Reader& read) {
  const std::uint64_t size = read_number(read);
  if (size > kPrefixedMaxBytes) {
    throw Violation{"sends a message of over 4 MiB",
                    {"no message is larger than Bitswap's", "", true}};
  }
  return read(size);
}

Bytes big_endian(std::uint64_t number, std::size_t size) {
  return size == 0 ? "" : big_endian(number / 256, size - 1) + static_cast<char>(number % 256);
}

std::uint64_t from_big_endian(ByteView bytes) {
  std::uint64_t number = 0;
  for (const char byte : bytes) {
    number = number * 256 + static_cast<unsigned char>(byte);
  }
  return number;
}

Bytes multistream_line(std::string_view text) {
  return ipld::with_length(Bytes(text) + "\n");
}

std::optional<std::string> negotiate(const Reader& read, const Writer& write,
                                     const std::vector<std::string>& proposals) {
  Bytes header = multistream_line(kMultistreamHeader);
  for (const std::string& proposal : proposals) {
    write(header + multistream_line(proposal));
    if (!header.empty() && read(header.size()) != header) {
      throw Violation{"does not start with the multistream header", kMultistream};
    }
    header.clear();
    const Bytes answer = read_prefixed(read);
    if (answer == proposal + "\n") {
      return proposal;
    }
    if (answer != "na\n") {
      throw Violation{"answers a proposal with neither its echo nor na", kMultistream};
    }
  }
  return std::nullopt;
}

std::vector<Bytes> fields_of(ByteView message, std::uint64_t number) {
  std::vector<Bytes> contents;
  for (ipld::Field& field : all_fields(message)) {
    if (field.is(number, ipld::kBytes)) {
      contents.push_back(std::move(field.content));
    }
  }
  return contents;
}

Bytes bytes_of(ByteView message, std::uint64_t number) {
  const std::vector<Bytes> contents = fields_of(message, number);
  return contents.empty() ? "" : contents.back();
}

std::uint64_t integer_of(ByteView message, std::uint64_t number) {
  std::uint64_t integer = 0;
  for (const ipld::Field& field : all_fields(message)) {
    integer = field.is(number, ipld::kVarint) ? field.integer : integer;
  }
  return integer;
}

std::optional<Target> Target::parse(const std::string& address) {
  const std::vector<std::string> parts = absl::StrSplit(address, '/');
  unsigned port = 0;
  if (!address.starts_with("/ip4/127.0.0.1/tcp/") || parts.size() != 7 || parts[5] != "p2p" ||
      !absl::SimpleAtoi(parts[4], &port) || port > UINT16_MAX) {
    return std::nullopt;
  }
  ipld::Standing standing;
  const Bytes peer = ipld::read_multibase("z" + parts[6], standing);
  if (standing.settled()) {
    return std::nullopt;
  }
  return Target{static_cast<std::uint16_t>(port), peer};
}

Channel::Channel(Target target)
    : target_(std::move(target)),
      socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)),
      deadline_(std::chrono::steady_clock::now() + kConversationLimit) {
  const sockaddr_in address{AF_INET, htons(target_.port), {htonl(INADDR_LOOPBACK)}};
  const int yes = 1;
  setsockopt(socket_.get(), IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
  if (connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    throw Silence{"refuses the connection"};
  }
}

void Channel::await(short event) const {
  const auto left =
      std::chrono::ceil<std::chrono::milliseconds>(deadline_ - std::chrono::steady_clock::now());
  pollfd state{socket_.get(), event, 0};
  if (left.count() <= 0 || poll(&state, 1, static_cast<int>(left.count())) <= 0) {
    throw Silence{"does not answer in time", true};
  }
}

Bytes Channel::read_raw(std::size_t size) {
  Bytes bytes(size, 0);
  for (std::size_t filled = 0; filled < size;) {
    await(POLLIN);
    const ssize_t count = recv(socket_.get(), bytes.data() + filled, size - filled, 0);
    if (count <= 0) {
      throw Silence{"closes the connection"};
    }
    filled += count;
  }
  return bytes;
}

void Channel::write_raw(ByteView bytes) {
  while (!bytes.empty()) {
    await(POLLOUT);
    const ssize_t count = send(socket_.get(), bytes.data(), std::min(bytes.size(), piece_bytes_),
                               MSG_NOSIGNAL | MSG_DONTWAIT);
    if (count <= 0) {
      throw Silence{"closes the connection"};
    }
    bytes.remove_prefix(count);
  }
}

Bytes Channel::read_noise_message() {
  return read_raw(from_big_endian(read_raw(2)));
}

Bytes Channel::read(std::size_t size) {
  if (incoming_.key.empty()) {
    return read_raw(size);
  }
  while (decrypted_.size() < size) {
    decrypted_ += incoming_.open("", read_noise_message());
  }
  Bytes bytes = decrypted_.substr(0, size);
  decrypted_.erase(0, size);
  return bytes;
}

void Channel::write(ByteView bytes) {
  if (outgoing_.key.empty()) {
    write_raw(bytes);
    return;
  }
  for (std::size_t start = 0; start < bytes.size(); start += piece_bytes_) {
    const Bytes sealed = outgoing_.seal("", bytes.substr(start, piece_bytes_));
    write_raw(big_endian(sealed.size(), 2) + sealed);
  }
}

void Channel::write_damaged(ByteView bytes) {
  Bytes sealed = outgoing_.seal("", bytes);
  sealed.back() ^= 1;
  write_raw(big_endian(sealed.size(), 2) + sealed);
}

std::optional<std::string> Channel::negotiate(const std::vector<std::string>& proposals) {
  return wire::negotiate([this](std::size_t size) { return read(size); },
                         [this](ByteView bytes) { write(bytes); }, proposals);
}

Bytes Channel::Cipher::seal(ByteView associated, ByteView plaintext) {
  Bytes sealed(plaintext.size() + 16, 0);
  crypto_aead_chacha20poly1305_ietf_encrypt(writable(sealed), nullptr, unsigned_data(plaintext),
                                            plaintext.size(), unsigned_data(associated),
                                            associated.size(), nullptr,
                                            unsigned_data(nonce_of(count++)), unsigned_data(key));
  return sealed;
}

Bytes Channel::Cipher::open(ByteView associated, ByteView ciphertext) {
  Bytes plaintext(ciphertext.size(), 0);
  if (crypto_aead_chacha20poly1305_ietf_decrypt(
          writable(plaintext), nullptr, nullptr, unsigned_data(ciphertext), ciphertext.size(),
          unsigned_data(associated), associated.size(), unsigned_data(nonce_of(count++)),
          unsigned_data(key)) != 0) {
    throw Violation{"sends a Noise message that does not decrypt", kNoiseFormat};
  }
  plaintext.resize(ciphertext.size() - 16);
  return plaintext;
}

// The XX pattern, written out in the order of its tokens.
void Channel::secure(bool forge_signature) {
  const KeyPair ephemeral;
  const KeyPair fixed;
  Bytes chain = "Noise_XX_25519_ChaChaPoly_SHA256";
  Bytes hash = digest(digest(digest(chain) + ephemeral.public_key));
  write_raw(big_endian(32, 2) + ephemeral.public_key);

  const Bytes second = read_noise_message();
  if (second.size() < 96) {
    throw Violation{"sends a handshake message that is too short", kNoiseFormat};
  }
  const Bytes remote_ephemeral = second.substr(0, 32);
  hash = digest(hash + remote_ephemeral);
  Cipher cipher{derive(chain, ephemeral.agree(remote_ephemeral))};
  const Bytes remote_static = cipher.open(hash, second.substr(32, 48));
  hash = digest(hash + second.substr(32, 48));
  cipher = {derive(chain, ephemeral.agree(remote_static))};
  check_identity(cipher.open(hash, second.substr(80)), remote_static);
  hash = digest(hash + second.substr(80));

  Bytes third = cipher.seal(hash, fixed.public_key);
  hash = digest(hash + third);
  cipher = {derive(chain, fixed.agree(remote_ephemeral))};
  const Bytes signature =
      identity_.sign(kSignedPrefix + (forge_signature ? ephemeral : fixed).public_key);
  third += cipher.seal(hash, ipld::bytes_field(1, public_key()) + ipld::bytes_field(2, signature));
  write_raw(big_endian(third.size(), 2) + third);

  incoming_.key = derive(chain, "");
  outgoing_.key = chain;
}

void Channel::check_identity(ByteView payload, ByteView static_key) {
  remote_public_key_ = bytes_of(payload, 1);
  if (id_of_key(remote_public_key_) != target_.peer) {
    throw Violation{"has a key that does not give its peer id",
                    {"libp2p peer-ids, \"Peer Ids\"",
                     "https://github.com/libp2p/specs/blob/master/peer-ids/peer-ids.md"}};
  }
  constexpr std::array kVerifiers = {verify_rsa, verify_ed25519, verify_secp256k1, verify_ecdsa};
  const std::uint64_t type = integer_of(remote_public_key_, 1);
  if (type >= kVerifiers.size() ||
      !kVerifiers[type](bytes_of(remote_public_key_, 2), kSignedPrefix + Bytes(static_key),
                        bytes_of(payload, 2))) {
    throw Violation{"does not sign its static key", kNoiseIdentity};
  }
}

Bytes Channel::public_key() const {
  return ipld::key_message(identity_.public_key());
}

Bytes Channel::peer_id() const {
  return id_of_key(public_key());
}

}  // namespace assay::conformance::wire
