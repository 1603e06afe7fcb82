#include <arpa/inet.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <deque>

#include "assay/base/descriptor.hpp"
#include "assay/node/loopback_test.hpp"
#include "assay/p2p/connection.hpp"

namespace assay::node {
namespace {

using namespace std::chrono_literals;
using p2p::Envelope;

enum class Manner : std::uint8_t {
  honest,
  slow,         // Reads and writes a little at a time.
  silent,       // Connects, and never speaks.
  deaf,         // Asks for many large blocks, and never reads again.
  unfinished,   // Sends most of a large message.
  gibberish,    // Does not speak multistream.
  damaged,      // Sends a Noise message with a bit changed.
  bad_message,  // Sends Bitswap something that is not protobuf.
  bad_block,    // Sends a block that nobody wanted.
};

// A peer without a host: one connection on one socket, which the test turns by hand.
class Visitor {
 public:
  Visitor(std::size_t number, Manner manner, const p2p::Multiaddr& node)
      : manner_(manner),
        local_(ipfs::PrivateKey(seed_of(number)), seed_of(number),
               {.muxers = {number % 2 == 0 ? p2p::MuxerKind::yamux : p2p::MuxerKind::mplex}}),
        connection_(local_, {node.peer, "", seed_of(number), {}}),
        socket_(socket(AF_INET, SOCK_STREAM, 0)) {
    const sockaddr_in address{AF_INET, htons(node.port), {htonl(INADDR_LOOPBACK)}};
    EXPECT_EQ(connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address),
              0);
    unsent_ = manner == Manner::gibberish ? "\x05hello" : "";
  }

  Manner manner() const { return manner_; }
  bool is_connected() const { return connection_.identified() != nullptr; }
  bool is_served() const { return served_; }

  bool was_dropped() const {
    pollfd state{socket_.get(), POLLRDHUP, 0};
    return poll(&state, 1, 0) > 0;
  }

  void ask(const ipfs::Cid& block, const std::vector<ipfs::Cid>& large_blocks) {
    p2p::BitswapMessage message;
    const Bytes large(manner_ == Manner::unfinished ? 1 << 20 : 1, '\xFF');
    if (manner_ == Manner::deaf) {
      for (const ipfs::Cid& cid : large_blocks) {
        message.wants.push_back({cid});
      }
    } else if (manner_ == Manner::bad_block || manner_ == Manner::unfinished) {
      message.blocks.push_back({p2p::cid_prefix(block), large});
    } else {
      message.wants.push_back({block});
    }
    connection_.send({Envelope::Kind::notice, p2p::Protocol::bitswap, 0,
                      manner_ == Manner::bad_message ? large : encode(message)},
                     {});
    unsent_ += must(connection_.take_output({}));
    if (manner_ == Manner::damaged) {
      unsent_.back() ^= 1;
    }
    wanted_ = block;
  }

  void turn() {
    const bool has_stopped = wanted_ && (manner_ == Manner::deaf || manner_ == Manner::unfinished);
    if (manner_ != Manner::silent && manner_ != Manner::gibberish && !has_stopped) {
      read();
      unsent_ += must(connection_.take_output({}));
    }
    const std::size_t size = std::min(unsent_.size(), manner_ == Manner::slow ? 7 : SIZE_MAX);
    if (size > 0) {
      const ssize_t sent = send(socket_.get(), unsent_.data(), size, MSG_DONTWAIT | MSG_NOSIGNAL);
      unsent_.erase(0, std::max<ssize_t>(sent, 0));
    }
  }

 private:
  static p2p::RandomBytes seed_of(std::size_t number) {
    return {1, static_cast<std::uint8_t>(number), static_cast<std::uint8_t>(number >> 8)};
  }

  void read() {
    std::array<char, 1 << 16> buffer;
    const std::size_t room = manner_ == Manner::slow ? 500 : buffer.size();
    const ssize_t size = recv(socket_.get(), buffer.data(), room, MSG_DONTWAIT);
    if (size <= 0) {
      return;
    }
    must(connection_.receive({buffer.data(), static_cast<std::size_t>(size)}, {}));
    if (!is_connected()) {
      return;
    }
    for (const Envelope& envelope : connection_.take_arrivals().envelopes) {
      for (const auto& block : must(p2p::decode_bitswap_message(envelope.bytes)).blocks) {
        served_ |= must(p2p::hash_block(block)).cid() == wanted_;
      }
    }
  }

  Manner manner_;
  p2p::LocalPeer local_;
  p2p::Connection connection_;
  Descriptor socket_;
  Bytes unsent_;
  std::optional<ipfs::Cid> wanted_;
  bool served_ = false;
};

class Crowd : public ::testing::Test {
 protected:
  static constexpr std::size_t kBuffersMaxBytes = 40 << 20;

  void SetUp() override {
    rlimit files{};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    if (files.rlim_max < 2048 || setrlimit(RLIMIT_NOFILE, &files) != 0) {
      GTEST_SKIP() << "this process may not open enough sockets";
    }
  }

  void start(p2p::WireOptions wire) {
    wire.all_buffers_max_bytes = kBuffersMaxBytes;
    LoopbackNode::Options options{.wire = wire};
    options.parameters.protocols.host.connections_high = 1024;
    node = start_node(options);
    block = put_raw(*node, Bytes(16 << 10, 'b'));
    for (char fill = 0; fill < 16; ++fill) {
      large_blocks.push_back(put_raw(*node, Bytes(1 << 20, fill)));
    }
  }

  void add(Manner manner, std::size_t count) {
    while (count-- > 0) {
      visitors.emplace_back(visitors.size(), manner, node->address());
    }
  }

  // The deadline is only there to end a failing test.
  bool turn_until(const std::function<bool(const Visitor&)>& is_done) {
    const auto deadline = std::chrono::steady_clock::now() + 120s;
    while (!std::ranges::all_of(visitors, is_done)) {
      std::ranges::for_each(visitors, &Visitor::turn);
      std::this_thread::sleep_for(1ms);
      if (std::chrono::steady_clock::now() > deadline) {
        return false;
      }
    }
    return true;
  }

  void ask(const std::function<bool(Manner)>& takes_part) {
    for (Visitor& visitor : visitors) {
      if (takes_part(visitor.manner()) && visitor.is_connected()) {
        visitor.ask(block, large_blocks);
      }
    }
  }

  static bool has_arrived(const Visitor& visitor) {
    return visitor.is_connected() || visitor.manner() == Manner::silent ||
           visitor.manner() == Manner::gibberish;
  }

  std::unique_ptr<LoopbackNode> node;
  ipfs::Cid block;
  std::vector<ipfs::Cid> large_blocks;
  std::deque<Visitor> visitors;
};

bool is_good(Manner manner) {
  return manner <= Manner::slow;
}

TEST_F(Crowd, FiveHundredPeersAreServedAmongBadOnesWithinTheLimitOnBuffers) {
  start({.handshake_timeout = 120s, .handshakes_max = 1024});
  add(Manner::honest, 480);
  add(Manner::slow, 20);
  for (const Manner manner : {Manner::silent, Manner::deaf, Manner::unfinished, Manner::gibberish,
                              Manner::damaged, Manner::bad_message, Manner::bad_block}) {
    add(manner, 20);
  }
  ASSERT_TRUE(turn_until(has_arrived));
  ask(std::not_fn(is_good));
  const auto is_malformed = [](Manner manner) { return manner >= Manner::gibberish; };
  ASSERT_TRUE(turn_until([&](const Visitor& visitor) {
    return !is_malformed(visitor.manner()) || visitor.was_dropped();
  }));
  ask(is_good);
  ASSERT_TRUE(turn_until(
      [](const Visitor& visitor) { return !is_good(visitor.manner()) || visitor.is_served(); }));

  for (const Visitor& visitor : visitors) {
    EXPECT_FALSE(is_good(visitor.manner()) && visitor.was_dropped());
  }
  const DriverCounters counters = node->driver().counters();
  EXPECT_GE(counters.peers, 500U);
  EXPECT_GE(counters.connections_dropped, 80U);
  // The deaf peers asked for 320 MiB. The limit may be passed by what one peer is given at a time.
  EXPECT_GT(counters.buffered_peak_bytes, kBuffersMaxBytes / 2);
  EXPECT_LT(counters.buffered_peak_bytes, kBuffersMaxBytes + (3 << 20));
}

TEST_F(Crowd, StalledPeersAreDroppedInTheEndAndTheirBuffersFreed) {
  start({.handshake_timeout = 2s, .stall_timeout = 1s});
  add(Manner::silent, 1);
  add(Manner::unfinished, 2);
  add(Manner::deaf, 2);
  ASSERT_TRUE(turn_until(has_arrived));
  ask(std::not_fn(is_good));
  EXPECT_TRUE(turn_until(
      [&](const Visitor&) { return node->driver().counters().connections_dropped == 5; }));
  EXPECT_EQ(node->driver().counters().buffered_bytes, 0U);
}

TEST_F(Crowd, TheOldestHandshakeGivesWayToANewOne) {
  start({.handshake_timeout = 120s, .handshakes_max = 4});
  add(Manner::silent, 4);
  add(Manner::honest, 1);
  ASSERT_TRUE(turn_until(has_arrived));
  EXPECT_TRUE(visitors[0].was_dropped());
  EXPECT_FALSE(visitors[1].was_dropped());
}

}  // namespace
}  // namespace assay::node
