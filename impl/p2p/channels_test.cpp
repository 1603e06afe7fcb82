#include "assay/p2p/channels.hpp"

#include <gmock/gmock.h>

#include "assay/p2p/network_test.hpp"
#include "assay/p2p/splitter.hpp"

namespace assay::p2p {
namespace {

using namespace std::chrono_literals;
using ::testing::ElementsAre;
using testing::fails;

Result<std::vector<std::string>> split_cbor(const std::string& hex, std::size_t piece_bytes,
                                            std::size_t max_bytes = 1000) {
  const Bytes stream = from_hex(hex).value();
  Splitter splitter(Framing::cbor, max_bytes);
  std::vector<std::string> messages;
  Bytes buffer;
  for (std::size_t offset = 0; offset < stream.size(); offset += piece_bytes) {
    ByteView input = buffer.append(stream, offset, piece_bytes);
    while (true) {
      ASSAY_ASSIGN(const std::optional<ByteView> message, splitter.take(input));
      if (!message) {
        break;
      }
      messages.push_back(to_hex(*message));
    }
    buffer = Bytes(input);
  }
  return messages;
}

// From RFC 8949, appendix A.
TEST(Splitter, FindsEachCborItemInPiecesOfAnySize) {
  const std::vector<std::string> items = {"00",
                                          "1bffffffffffffffff",
                                          "c249010000000000000000",
                                          "f93c00",
                                          "f8ff",
                                          "4401020304",
                                          "5f42010243030405ff",
                                          "7f657374726561646d696e67ff",
                                          "80",
                                          "9fff",
                                          "9f018202039f0405ffff",
                                          "83019f0203ff820405",
                                          "a0",
                                          "a26161016162820203",
                                          "bf6346756ef563416d7421ff",
                                          "826161bf61626163ff"};
  std::string stream;
  for (const std::string& item : items) {
    stream += item;
  }
  for (std::size_t piece_bytes = 1; piece_bytes <= stream.size() / 2; ++piece_bytes) {
    EXPECT_EQ(testing::must(split_cbor(stream, piece_bytes)), items);
  }
}

// From RFC 8949, appendix F.1.
TEST(Splitter, RefusesCborThatIsNotWellFormed) {
  for (const std::string hex :
       {"1c", "5e", "fe", "f800", "f81f", "5f00ff", "7f4100ff", "5f5f4100ffff", "ff", "81ff",
        "a1ff00", "9f81ff", "bf00ff", "1f", "3f", "df", "c0ff"}) {
    EXPECT_TRUE(fails(split_cbor(hex, 1), Errc::bad_syntax)) << hex;
  }
}

TEST(Splitter, RefusesALongOrDeepItemBeforeItHasArrived) {
  for (const std::string hex :
       {"5903e6", "9affffffff", "bb8000000000000000", "5bffffffffffffffff"}) {
    EXPECT_TRUE(fails(split_cbor(hex, 1), Errc::limit_exceeded, "1000 bytes")) << hex;
  }
  EXPECT_TRUE(split_cbor("5903e5", 1));
  EXPECT_TRUE(fails(split_cbor(to_hex(Bytes(257, '\x81')), 7), Errc::limit_exceeded, "deep"));
  EXPECT_TRUE(fails(split_cbor("9f" + std::string(2000, '0'), 7), Errc::limit_exceeded));
}

struct Speaker {
  Speaker(TestNetwork& network, std::size_t number)
      : host(test_contact(number), parameters, network.now()) {
    network.add(host, {.channels = {Protocol::container_sync}});
  }

  HostParameters parameters;
  Host host;
  std::vector<std::string> heard;
  ChannelId last = 0;
  Channels channels{host,
                    Protocol::container_sync,
                    {[this](ChannelId id, ByteView message) {
                       last = id;
                       heard.emplace_back(message);
                     },
                     [this](ChannelId /*id*/, const Result<void>& end) {
                       heard.push_back(end ? "end" : end.error().message);
                     }}};
};

class Channel : public ::testing::Test {
 protected:
  TestNetwork network;
  Speaker opener{network, 1};
  Speaker other{network, 2};
};

TEST_F(Channel, CarriesAnAnswerAfterItsOpenerHasClosed) {
  const ChannelId id = opener.channels.open(other.host.self());
  opener.channels.send(id, "question");
  opener.channels.close(id);
  network.run_for(1s);
  other.channels.send(other.last, "answer");
  other.channels.close(other.last);
  network.run_for(1s);
  EXPECT_THAT(other.heard, ElementsAre("question", "end"));
  EXPECT_THAT(opener.heard, ElementsAre("answer", "end"));
  EXPECT_EQ(opener.channels.peer_of(id), nullptr);
  EXPECT_EQ(other.channels.peer_of(other.last), nullptr);
}

TEST_F(Channel, EndsWithItsConnectionOrItsDial) {
  opener.channels.open(other.host.self());
  opener.channels.open(test_contact(3));
  network.run_for(1s);
  EXPECT_EQ(opener.channels.speakers().size(), 1U);
  network.isolate(other.host.self()->id);
  network.run_for(1s);
  EXPECT_THAT(opener.heard, ElementsAre("the peer cannot be reached", "the peer hung up"));
  EXPECT_TRUE(opener.channels.speakers().empty());
}

}  // namespace
}  // namespace assay::p2p
