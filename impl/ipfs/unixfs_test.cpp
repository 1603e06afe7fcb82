#include "assay/ipfs/unixfs.hpp"

#include "assay/ipfs/car.hpp"
#include "assay/ipfs/fixtures_test.hpp"
#include "assay/ipfs/memory_store.hpp"

namespace assay::ipfs {
namespace {

std::string cid_of(ByteView content, const FileLayout& layout = {}) {
  return must(unixfs_cid(content, layout)).to_string();
}

class UnixFs : public ::testing::Test {
 protected:
  UnixFsFile add(ByteView content, const FileLayout& layout) {
    ByteReader input(content);
    return must(
        add_unixfs_file(input, layout, [&](const BlockView& block) { return store_.put(block); }));
  }

  Cid put(const Block& block) {
    must(store_.put(block));
    return block.cid();
  }

  std::string import_archive(const std::string& name) {
    ByteReader input =
        must(ByteReader::open(testing::vectors_path("ipfs/gateway-conformance/" + name)));
    Transaction change = must(store_.write());
    const CarImport imported = must(import_car(input, change));
    must(change.commit());
    return imported.roots.at(0).to_string();
  }

  Result<Bytes> read(const Cid& cid, const ByteRange& range = {}) const {
    Bytes content;
    ASSAY_TRY(read_unixfs_file(store_, cid, append_to(content), range));
    return content;
  }

  Result<Bytes> read(const std::string& path, const ByteRange& range = {}) const {
    ASSAY_ASSIGN(const Cid cid, resolve_unixfs_path(store_, path));
    return read(cid, range);
  }

  MemoryStore store_;
};

// From the UnixFS specification and IPIP-499.
TEST_F(UnixFs, GivesTheWellKnownCids) {
  EXPECT_EQ(cid_of(""), "QmbFMke1KXqnYyBBWxB74N4c5SBnJMVAiMNRcGu6x1AwQH");
  EXPECT_EQ(cid_of("hello world"), "Qmf412jQZiuVUtdgnB36FXFX7xg5V6KEbSJ4dpQuhkLyfD");
  EXPECT_EQ(cid_of("", kFileLayout2025),
            "bafkreihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku");
  EXPECT_EQ(cid_of("hello world", kFileLayout2025),
            "bafkreifzjut3te2nhyekklss27nh3k72ysco7y32koao5eei66wof36n5e");
}

TEST_F(UnixFs, RebuildsTheSpecificationsFileOfSeveralBlocks) {
  ASSAY_NEED_VECTORS("ipfs/gateway-conformance");
  const std::string root = import_archive("path_gateway_unixfs/dir-with-files.car");
  const Bytes content = must(read("/ipfs/" + root + "/./absent/../multiblock.txt"));
  const UnixFsFile file = add(content, {.cid_version = 1, .chunk_bytes = 256});
  EXPECT_EQ(file.cid.to_string(), "bafybeigcisqd7m5nf3qmuvjdbakl5bdnh4ocrmacaqkpuh77qjvggmt2sa");
  EXPECT_EQ(file.content_bytes, 1026U);
  EXPECT_EQ(file.tsize, 1271U);
}

TEST_F(UnixFs, ReadsBackEveryRangeOfEveryShape) {
  const Bytes alphabet = "abcdefghijklmnopqrstuvwxyz0123";
  for (const FileLayout& layout : {FileLayout{0, 1, 2}, FileLayout{1, 1, 3}, FileLayout{0, 4, 2}}) {
    for (std::size_t size = 0; size <= alphabet.size(); ++size) {
      const Bytes content = alphabet.substr(0, size);
      const Cid cid = add(content, layout).cid;
      for (std::size_t offset = 0; offset <= size; ++offset) {
        for (const std::size_t length : {0UL, 1UL, 5UL, UINT64_MAX}) {
          ASSERT_EQ(must(read(cid, {offset, length})), content.substr(offset, length));
        }
      }
      EXPECT_EQ(must(read(cid, {size + 1})), "");
    }
  }
}

TEST_F(UnixFs, KeepsALoneLastLeafAtTheDepthOfTheOthers) {
  const Cid root = add("abcde", {1, 1, 2}).cid;
  Cid last = root;
  for (int depth = 0; depth < 3; ++depth) {
    last = must(DagPbNode::decode(must(store_.get(last)))).links.back().cid;
  }
  EXPECT_EQ(last, raw_block("e").cid());
}

TEST_F(UnixFs, RefusesALayoutOutOfRange) {
  for (const FileLayout& layout :
       {FileLayout{2}, FileLayout{0, 0}, FileLayout{0, 1, 1}, FileLayout{0, kChunkMaxBytes + 1}}) {
    EXPECT_TRUE(fails(unixfs_cid("x", layout), Errc::invalid));
  }
  EXPECT_TRUE(unixfs_cid(Bytes(kFileLinksMax, 'x'), {1, 1, kFileLinksMax}));
}

TEST_F(UnixFs, ANodesOwnDataComesBeforeItsChildren) {
  const Cid child = put(raw_block("bc"));
  EXPECT_EQ(must(read(put(parent_of({child}, hex("080212016118032002"))))), "abc");
  EXPECT_EQ(must(read(put(parent_of({child}, hex("08021201611803220102"))))), "abc") << "packed";
}

TEST_F(UnixFs, RefusesSizesThatDisagree) {
  const Cid child = put(raw_block("bc"));
  const auto read_node = [&](const char* data) { return read(put(parent_of({child}, hex(data)))); };
  EXPECT_TRUE(fails(read_node("08021802"), Errc::invalid, "1 links but 0 block sizes"));
  EXPECT_TRUE(fails(read_node("080218032002"), Errc::invalid, "holds 2 bytes, but says 3"));
  EXPECT_TRUE(fails(read_node("080218032003"), Errc::invalid, "its parent says 3"));
  EXPECT_TRUE(fails(read_node("18022002"), Errc::bad_syntax, "no Type"));
}

TEST_F(UnixFs, ReadsAVeryDeepFileAndSkipsEmptyParts) {
  Cid empty = put(raw_block(""));
  Cid deep = put(raw_block("x"));
  for (int i = 0; i < 50'000; ++i) {
    empty = put(parent_of({empty, empty}, hex("0802180020002000")));
    deep = put(parent_of({empty, deep}, hex("0802180120002001")));
  }
  EXPECT_EQ(must(read(deep)), "x");
}

TEST_F(UnixFs, NeedsOnlyTheBlocksOfTheRange) {
  ASSAY_NEED_VECTORS("ipfs/gateway-conformance");
  const auto root = import_archive("trustless_gateway_car/file-3k-and-3-blocks-missing-block.car");
  EXPECT_EQ(must(read(root, {0, 1024})).size(), 1024U);
  EXPECT_EQ(must(read(root, {2048})).size(), 1024U);
  EXPECT_TRUE(fails(read(root), Errc::not_found, "is missing"));
}

TEST_F(UnixFs, FindsEntriesOfAShardedDirectory) {
  ASSAY_NEED_VECTORS("ipfs/gateway-conformance");
  const auto root =
      import_archive("trustless_gateway_car/single-layer-hamt-with-multi-block-files.car");
  for (const char* name : {"/1.txt", "/685.txt", "/1000.txt"}) {
    EXPECT_EQ(must(read(root + name)).size(), 1026U);
  }
  EXPECT_TRUE(fails(read(root + "/1001.txt"), Errc::not_found, "no entry '1001.txt'"));
}

TEST_F(UnixFs, SaysWhyAPathIsNotAFile) {
  ASSAY_NEED_VECTORS("ipfs/gateway-conformance");
  const std::string root = import_archive("path_gateway_unixfs/symlink.car");
  EXPECT_EQ(must(read(root + "/foo")), "content\n");
  EXPECT_TRUE(fails(read(root), Errc::invalid, "a directory"));
  EXPECT_TRUE(fails(read(root + "/bar"), Errc::invalid, "symbolic link to 'foo'"));
  EXPECT_TRUE(fails(read(root + "/foo/x"), Errc::invalid, "not a directory"));
  EXPECT_TRUE(fails(read(root + "/../foo"), Errc::invalid, "above its root"));
}

}  // namespace
}  // namespace assay::ipfs
