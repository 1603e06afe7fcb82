#include "daemon/gateway.hpp"

#include <gmock/gmock.h>

#include "assay/ipfs/car.hpp"
#include "assay/ipfs/fixtures_test.hpp"
#include "assay/ipfs/ipns.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "assay/ipfs/unixfs.hpp"
#include "assay/prototypes/names.hpp"
#include "daemon/settings.hpp"

namespace assay::daemon {
namespace {

using namespace std::chrono_literals;
using ::testing::ElementsAre;
using testing::must;

using Query = std::map<std::string, std::string>;

// A folder whose link "file" leads to "aaaabbbbcccc", in three chunks.
class Gateway : public ::testing::Test {
 protected:
  Gateway() {
    ipfs::ByteReader content("aaaabbbbcccc");
    const auto put = [this](const ipfs::BlockView& block) { return store_.put(block); };
    file_ = must(ipfs::add_unixfs_file(content, {.cid_version = 1, .chunk_bytes = 4}, put)).cid;
    ipfs::DagPbEncoder encoder;
    encoder.add_link(file_, "file", std::nullopt);
    const ipfs::BlockView folder = must(ipfs::BlockView::hash_v0(encoder.finish("\x08\x01")));
    must(store_.put(folder));
    folder_ = folder.cid();
    root_ = "/ipfs/" + folder_.to_string();
  }

  static ipfs::Cid chunk(ByteView data) { return ipfs::raw_block(data).cid(); }

  HttpResponse get(const HttpRequest& request) const {
    return answer_from_store(store_, request, now_);
  }

  std::vector<ipfs::Cid> car(const std::string& path, Query query = {}) const {
    query["format"] = "car";
    const HttpResponse response = get({path, query});
    if (!response.stream) {
      throw std::runtime_error(response.body);
    }
    Bytes archive;
    must(response.stream(ipfs::append_to(archive)));
    ipfs::ByteReader input(archive);
    ipfs::CarReader reader = must(ipfs::CarReader::open(input));
    std::vector<ipfs::Cid> cids;
    while (const std::optional<ipfs::BlockView> block = must(reader.next())) {
      cids.push_back(block->cid());
    }
    return cids;
  }

  std::vector<ipfs::Cid> range(const std::string& ends) const {
    return car("/ipfs/" + file_.to_string(), {{"entity-bytes", ends}});
  }

  ipfs::MemoryStore store_;
  ipfs::Timestamp now_{1000h};
  ipfs::Cid file_;
  ipfs::Cid folder_;
  std::string root_;
};

TEST_F(Gateway, ServesARawBlockAsAnAttachmentThatCachesForever) {
  const std::string name = chunk("bbbb").to_string();
  HttpRequest request = {.path = "/ipfs/" + name, .accept = "text/html, application/vnd.ipld.raw"};
  HttpResponse response = get(request);
  EXPECT_EQ(response.body, "bbbb");
  EXPECT_EQ(response.content_type, "application/vnd.ipld.raw");
  EXPECT_EQ(response.headers["Content-Disposition"], "attachment; filename=\"" + name + ".bin\"");
  request.if_none_match = response.headers["Etag"];
  EXPECT_EQ(get(request).status, 304);
}

TEST_F(Gateway, AnArchiveHoldsThePathAndThenItsScope) {
  const auto whole = ElementsAre(folder_, file_, chunk("aaaa"), chunk("bbbb"), chunk("cccc"));
  EXPECT_THAT(car(root_), whole);
  EXPECT_THAT(car(root_, {{"dag-scope", "entity"}}), ElementsAre(folder_));
  EXPECT_THAT(car(root_ + "/file", {{"dag-scope", "block"}}), ElementsAre(folder_, file_));
  EXPECT_THAT(car(root_ + "/file", {{"dag-scope", "entity"}}), whole);
  EXPECT_THAT(car("/ipfs/bafkqaaa"), ElementsAre());
}

TEST_F(Gateway, ARangeBringsOnlyTheChunksThatItTouches) {
  EXPECT_THAT(range("4:7"), ElementsAre(file_, chunk("bbbb")));
  EXPECT_THAT(range("-5:*"), ElementsAre(file_, chunk("bbbb"), chunk("cccc")));
  EXPECT_THAT(range("-99:-9"), ElementsAre(file_, chunk("aaaa")));
  EXPECT_THAT(range("12:*"), ElementsAre(file_));
}

TEST_F(Gateway, FollowsPathsThroughAShardedDirectory) {
  const std::string name =
      "ipfs/gateway-conformance/trustless_gateway_car/single-layer-hamt-with-multi-block-files.car";
  ASSAY_NEED_VECTORS(name);
  auto input = must(ipfs::ByteReader::open(testing::vectors_path(name)));
  ipfs::Transaction change = must(store_.write());
  const std::string root = "/ipfs/" + must(ipfs::import_car(input, change)).roots[0].to_string();
  must(change.commit());

  const std::vector<ipfs::Cid> proof = car(root + "/686.txt", {{"dag-scope", "block"}});
  EXPECT_EQ(proof.size(), 3U);
  EXPECT_EQ(proof.back(), must(ipfs::resolve_unixfs_path(*must(store_.read()), root + "/686.txt")));
  // Every entry is the same file.
  const std::size_t file_blocks = car("/ipfs/" + proof.back().to_string()).size();
  EXPECT_EQ(car(root, {{"dag-scope", "entity"}}).size(), car(root).size() - file_blocks);
}

TEST_F(Gateway, AMissingChildBreaksTheStreamOff) {
  const ipfs::Block parent = ipfs::parent_of({chunk("absent")});
  must(store_.put(parent));
  const HttpResponse response = get({"/ipfs/" + parent.cid().to_string(), {{"format", "car"}}});
  Bytes archive;
  ASSERT_EQ(response.status, 200);
  EXPECT_TRUE(testing::fails(response.stream(ipfs::append_to(archive)), Errc::not_found));
}

TEST_F(Gateway, RefusesWithTheStatusThatTheSpecificationGives) {
  const std::string absent = "/ipfs/" + chunk("absent").to_string();
  const Query raw = {{"format", "raw"}};
  const std::string duplicates = "application/vnd.ipld.car; dups=y";
  const std::vector<std::pair<HttpRequest, int>> cases = {
      {{root_}, 400},
      {{root_, {{"format", "tar"}}}, 400},
      {{"/ipfs/nonsense", raw}, 400},
      {{root_ + "/file", raw}, 400},
      {{root_, {{"format", "car"}, {"dag-scope", "some"}}}, 400},
      {{root_, {{"format", "car"}, {"entity-bytes", "1"}}}, 400},
      {{root_, {}, duplicates}, 400},
      {{root_, {}, duplicates + ", application/vnd.ipld.car;q=0.5"}, 200},
      {{root_, {}, "application/vnd.ipld.raw;q=0"}, 400},
      {{absent, raw}, 404},
      {{absent, {{"format", "car"}}}, 404},
      {{root_ + "/none", {{"format", "car"}}}, 404},
      {{.path = absent, .query = raw, .cache_control = "only-if-cached"}, 412},
      {{"/ipfs/bafkqaaa", raw}, 200},
      {{"/"}, 404},
  };
  for (const auto& [request, status] : cases) {
    EXPECT_EQ(get(request).status, status) << request.path << " " << request.accept;
  }
}

TEST_F(Gateway, ServesARecordUntilItExpires) {
  const ipfs::PrivateKey key({1});
  const Bytes record = must(ipfs::sign_ipns_record(key, {.value = root_, .expires = now_ + 10s}));
  ipfs::Transaction change = must(store_.write());
  must(proto::note_record(change, key.peer_id(), record));
  must(change.commit());
  const HttpRequest request = {"/ipns/" + key.peer_id().to_string(), {{"format", "ipns-record"}}};
  EXPECT_EQ(get(request).body, record);
  EXPECT_EQ(get(request).headers["Cache-Control"], "public, max-age=10");
  now_ += 11s;
  EXPECT_EQ(get(request).status, 404);
}

TEST(Settings, EverythingIsOnLoopbackUnlessAHostIsNamed) {
  const Settings settings = must(parse_settings({"--http", ""}));
  EXPECT_TRUE(settings.listen.at(0).is_loopback());
  EXPECT_TRUE(settings.bootstrap.empty());
  EXPECT_EQ(settings.http->host, "127.0.0.1");
  EXPECT_EQ(must(parse_settings({"--http", ":80"})).http->host, "127.0.0.1");
  EXPECT_EQ(must(parse_settings({"--http", "[::1]:80"})).http->host, "::1");
}

}  // namespace
}  // namespace assay::daemon
