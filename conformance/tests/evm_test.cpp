// Graph reads from contracts, under the paper's four conditions, from stores that Archive wrote.

#include "conformance/evm.hpp"

#include <gmock/gmock.h>

#include "assay/base/file.hpp"
#include "assay/ontospace/archive.hpp"
#include "assay/ontospace/document.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::conformance {
namespace {

using ontospace::AppliedEvent;
using ontospace::Weave;
using testing::must;

constexpr std::uint64_t kDepth = 4;
constexpr std::uint64_t kEventBlock = 10;
constexpr std::uint64_t kFirstReadableBlock = kEventBlock + kDepth + 1;
// These two have the same iHash.
const std::string kFork = "_:x <urn:p> _:y .\n_:x <urn:p> _:z .\n";
const std::string kJoin = "_:x <urn:p> _:z .\n_:y <urn:p> _:z .\n";
const std::string kNotRdf = "not a graph";

// Tries both ways, and reports a failure as a value, as a contract that wants to act on one would.
constexpr std::string_view kProbe = R"(// SPDX-License-Identifier: UNLICENSED
pragma solidity ^0.8.20;
contract Probe {
    uint256 private calls;
    function read(uint160 reader, uint256 gas, string calldata input)
        external returns (bool, bytes memory)
    {
        ++calls;
        return address(reader).staticcall{gas: gas}(bytes(input));
    }
})";

class GraphRead : public ::testing::Test {
 protected:
  void SetUp() override {
    Result<Evm> started = Evm::start();
    if (!started && started.error().code == Errc::unsupported) {
      GTEST_SKIP() << started.error().message;
    }
    evm = must(std::move(started));
    const Sha256Digest ihash = must(ontospace::check_document(kFork, Weave::alg3));
    events = {{{0, {"urn:g", ihash, sha256(kFork), 1000}, kEventBlock, {1}}},
              {{1, {"urn:\xFF", ihash, sha256(kNotRdf), 2000}, kEventBlock, {2}}, "bad-document"}};
    fill("full", events);
    fill("empty", {});
  }

  void fill(const std::string& store, const std::vector<AppliedEvent>& applied) const {
    const auto disk = must(ontospace::open_folder_disk(scratch.path(store)));
    const auto archive = must(ontospace::Archive::open(*disk, {}, Weave::alg3));
    for (const AppliedEvent& event : applied) {
      const std::string& text = event.is_void() ? kNotRdf : kFork;
      must(archive->put_document(sha256(text), text));
      must(archive->append({event}, {}));
    }
  }

  std::string version(std::size_t index) const {
    return ontospace::version_of(events.at(index).event.graph).to_string();
  }

  Json call(const std::string& store, std::string_view source, const char* name,
            const Json& words) {
    EvmSidechain sidechain{scratch.path(store), {}, kDepth, block};
    for (const AppliedEvent& applied : std::span(events).first(events_on_chain)) {
      sidechain.events.push_back(applied.event);
    }
    return must(evm.ask("evm.call", {{"sidechain", sidechain.to_json()},
                                     {"file", "Test.sol"},
                                     {"source", source},
                                     {"name", name},
                                     {"words", words}}));
  }

  Json probe(const std::string& store, const char* reader, const std::string& input,
             const char* gas = "1000000") {
    return call(store, kProbe, "read", Json::array({reader, gas, input}));
  }

  // Such as "false 0x02". The precompile and the opcode must agree.
  std::string read(const std::string& store, const std::string& input) {
    const Json reply = probe(store, "0x0a00", input);
    EXPECT_EQ(reply.value("values", Json()), probe(store, "0x0a01", input).value("values", Json()));
    if (reply.at("outcome") == "stalled") {
      EXPECT_EQ(reply.at("root_before"), reply.at("root_after"));
      return "stalled";
    }
    EXPECT_NE(reply.at("root_before"), reply.at("root_after"));
    return reply.at("values").at(0).get<std::string>() + " " +
           reply.at("values").at(1).get<std::string>();
  }

  const std::string fork_returned = "true 0x" + to_hex(kFork);
  testing::Scratch scratch;
  Evm evm;
  std::vector<AppliedEvent> events;
  std::size_t events_on_chain = 2;
  std::uint64_t block = kFirstReadableBlock;
};

TEST_F(GraphRead, ImmutabilityLetsNothingBeReadThatCouldChange) {
  EXPECT_EQ(read("full", version(0)), fork_returned);
  EXPECT_EQ(read("full", "urn:g"), "false 0x01");
  EXPECT_EQ(read("full", version(0) + "\n"), "false 0x01");
  events_on_chain = 0;
  EXPECT_EQ(read("full", version(0)), "false 0x02");
}

TEST_F(GraphRead, FinalityGivesEveryNodeOneResultOrNone) {
  EXPECT_EQ(read("empty", version(0)), "stalled");
  block = kFirstReadableBlock - 1;
  EXPECT_EQ(read("full", version(0)), "false 0x02");
  EXPECT_EQ(probe("full", "0x0a00", version(0)), probe("empty", "0x0a00", version(0)));
}

TEST_F(GraphRead, SecurityPassesOnlyTheBytesThatWereSignedFor) {
  EXPECT_EQ(read("full", version(1)), "false 0x03");
  ASSERT_EQ(must(ontospace::check_document(kJoin, Weave::alg3)), events[0].event.graph.ihash);
  scratch.write("full/documents/" + to_hex(as_bytes(sha256(kFork))), kJoin);
  EXPECT_EQ(read("full", version(0)), "stalled");
}

TEST_F(GraphRead, AvailabilityLetsAJoiningNodeReplayOnceItHasSynchronised) {
  fill("joining", {events[0]});
  EXPECT_EQ(read("joining", version(1)), "stalled");
  fill("joining", {events[1]});
  for (const std::size_t index : {0, 1}) {
    EXPECT_EQ(probe("joining", "0x0a01", version(index)), probe("full", "0x0a01", version(index)));
  }
}

TEST_F(GraphRead, CostsItsBaseAndEightForEachWord) {
  EXPECT_EQ(probe("full", "0x0a00", version(0), "2616").at("values").at(0), "true");
  EXPECT_EQ(probe("full", "0x0a00", version(0), "2615").at("values").at(0), "false");
  EXPECT_EQ(probe("empty", "0x0a00", version(0), "2599").at("outcome"), "returned");

  const std::string example =
      must(read_file(testing::source_path("examples/contracts/Triples.sol")));
  EXPECT_EQ(call("full", example, "count", Json::array({version(0)})).at("values").at(0), "2");
  EXPECT_EQ(call("full", example, "digest", Json::array({version(1)})).at("reason"),
            "VoidVersion()");
}

}  // namespace
}  // namespace assay::conformance
