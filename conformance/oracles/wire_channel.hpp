#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <optional>

#include "assay/base/descriptor.hpp"
#include "assay/base/signature.hpp"
#include "conformance/oracles/ipld_bytes.hpp"

// The harness's own libp2p dialer: blocking, plain, and sharing nothing with impl/p2p. This file
// has TCP, multistream-select and Noise.
namespace assay::conformance::wire {

using reports::Clause;

// A heading of a page under https://github.com/libp2p/specs
Clause libp2p_clause(std::string_view page, std::string_view heading);

inline const Clause kMultistream = libp2p_clause("connections", "multistream-select");

// Thrown when the peer does wrong. It ends the conversation.
struct Violation {
  std::string cause;
  Clause clause;
  std::string detail;
};

// Thrown when the peer closes, resets or stays silent. Whether that is wrong depends on the case.
struct Silence {
  std::string cause;
  bool timed_out = false;
};

// Gives exactly so many bytes.
using Reader = std::function<Bytes(std::size_t)>;
using Writer = std::function<void(ByteView)>;

std::uint64_t read_number(const Reader& read);
Bytes read_prefixed(const Reader& read);
Bytes big_endian(std::uint64_t number, std::size_t size);
std::uint64_t from_big_endian(ByteView bytes);

Bytes multistream_line(std::string_view text);
// The initiator's side. Returns the first of `proposals` that is accepted.
std::optional<std::string> negotiate(const Reader& read, const Writer& write,
                                     const std::vector<std::string>& proposals);

// The contents of the fields with that number.
std::vector<Bytes> fields_of(ByteView message, std::uint64_t number);
// The last such field, or its default.
Bytes bytes_of(ByteView message, std::uint64_t number);
std::uint64_t integer_of(ByteView message, std::uint64_t number);

struct Target {
  // Nothing unless it is /ip4/127.0.0.1/tcp/PORT/p2p/ID: no other host is ever dialled.
  static std::optional<Target> parse(const std::string& address);

  std::uint16_t port = 0;
  Bytes peer;
};

// A TCP connection, which is encrypted once secure() has returned.
class Channel {
 public:
  // A new identity each time, so that a peer's memory of one channel does not touch the next.
  explicit Channel(Target target);

  // Cuts what is written into pieces, so that the frames of different layers do not line up.
  void set_piece_bytes(std::size_t size) { piece_bytes_ = size; }

  Bytes read(std::size_t size);
  void write(ByteView bytes);
  std::optional<std::string> negotiate(const std::vector<std::string>& proposals);

  // The handshake, after /noise has been agreed. Checks who the peer is.
  void secure(bool forge_signature = false);
  // Like write, with one bit of the ciphertext changed.
  void write_damaged(ByteView bytes);

  Bytes public_key() const;
  Bytes peer_id() const;
  const Bytes& remote_public_key() const { return remote_public_key_; }

 private:
  struct Cipher {
    Bytes seal(ByteView associated, ByteView plaintext);
    Bytes open(ByteView associated, ByteView ciphertext);

    Bytes key;
    std::uint64_t count = 0;
  };

  void await(short event) const;
  Bytes read_raw(std::size_t size);
  void write_raw(ByteView bytes);
  Bytes read_noise_message();
  void check_identity(ByteView payload, ByteView static_key);

  Target target_;
  Ed25519Key identity_ = Ed25519Key::generate();
  Descriptor socket_;
  std::chrono::steady_clock::time_point deadline_;
  std::size_t piece_bytes_ = 65519;
  Cipher outgoing_;
  Cipher incoming_;
  Bytes decrypted_;
  Bytes remote_public_key_;
};

}  // namespace assay::conformance::wire
