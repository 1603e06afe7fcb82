#include "assay/ipfs/disk_store.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "assay/ipfs/fixtures_test.hpp"
#include "assay/ipfs/pins.hpp"
#include "testing/scratch.hpp"

namespace assay::ipfs {
namespace {

namespace fs = std::filesystem;

class DiskStoreTest : public ::testing::Test {
 protected:
  Result<DiskStore> open(const DiskStoreOptions& options = {}) const {
    return DiskStore::open(scratch_.path("store"), options);
  }

  Verification verify() const {
    const DiskStore store = must(open());
    return must(verify_store(*must(store.read())));
  }

  // The process opens the store for itself, as LMDB requires.
  pid_t in_process(const std::function<void(DiskStore&)>& work) const {
    const pid_t child = fork();
    if (child == 0) {
      try {
        DiskStore store = must(open({.spill_bytes = 1}));
        work(store);
      } catch (const std::exception&) {
        _exit(1);
      }
      _exit(0);
    }
    return child;
  }

  std::vector<fs::path> packs() const {
    std::vector<fs::path> paths(fs::directory_iterator(scratch_.path("store")), {});
    std::erase_if(paths, [](const fs::path& path) { return path.extension() != ".pack"; });
    return paths;
  }

  static int status_of(pid_t child) {
    int status = -1;
    waitpid(child, &status, 0);
    return status;
  }

  testing::Scratch scratch_;
};

// Makes the root "chain" one block longer.
void extend_chain(Transaction& change) {
  const Block next = parent_of({must(find_root(change, "chain")).value_or(Cid())});
  change.put(next);
  must(set_root(change, "chain", next.cid()));
}

TEST_F(DiskStoreTest, KeepsItsKeyPrivateAndTheSame) {
  const PeerId peer = must(must(open()).key()).peer_id();
  EXPECT_EQ(must(must(open({.create = false})).key()).peer_id(), peer);
  EXPECT_EQ(fs::status(scratch_.path("store/peer.key")).permissions(),
            fs::perms::owner_read | fs::perms::owner_write);
}

TEST_F(DiskStoreTest, RefusesANewerFormat) {
  must(open());
  EXPECT_EQ(scratch_.read("store/format"), "assay-store 1\n");
  scratch_.write("store/format", "assay-store 2\n");
  EXPECT_TRUE(fails(open(), Errc::unsupported, "format 2"));
  scratch_.write("store/format", "something else");
  EXPECT_TRUE(fails(open(), Errc::invalid, "not an Assay store"));
}

TEST_F(DiskStoreTest, LeavesOtherFoldersAlone) {
  EXPECT_TRUE(fails(open({.create = false}), Errc::not_found, "no store"));
  EXPECT_FALSE(fs::exists(scratch_.path("store")));
  scratch_.write("store/letter.txt", "Dear");
  EXPECT_TRUE(fails(open(), Errc::invalid, "letter.txt"));
  EXPECT_EQ(std::distance(fs::directory_iterator(scratch_.path("store")), {}), 1);
}

TEST_F(DiskStoreTest, ProcessesThatCreateAndWriteAtOnceLoseNothing) {
  const auto extend_ten_times = [](DiskStore& store) {
    for (int i = 0; i < 10; ++i) {
      Transaction change = must(store.write());
      extend_chain(change);
      must(change.commit());
    }
  };
  for (const pid_t child :
       {in_process(extend_ten_times), in_process(extend_ten_times), in_process(extend_ten_times)}) {
    EXPECT_EQ(status_of(child), 0);
  }
  EXPECT_EQ(verify().checked.blocks, 30U);
  EXPECT_TRUE(verify().faults.empty());
}

TEST_F(DiskStoreTest, AKilledWriterLeavesItsCommitsAndNothingBesides) {
  const pid_t child = in_process([](DiskStore& store) {
    Transaction first = must(store.write());
    extend_chain(first);
    must(first.commit());
    Transaction second = must(store.write());
    extend_chain(second);
    must(second.spill());
    raise(SIGKILL);
  });
  EXPECT_EQ(WTERMSIG(status_of(child)), SIGKILL);
  EXPECT_TRUE(verify().faults.empty());
  DiskStore store = must(open());
  Transaction change = must(store.write(std::chrono::milliseconds(0)));
  EXPECT_EQ(must(find_root(change, "chain")), parent_of({Cid()}).cid());
  EXPECT_EQ(must(count_blocks(change)).blocks, 1U);
  EXPECT_TRUE(packs().empty());
}

TEST_F(DiskStoreTest, DroppingATransactionTakesBackOnlyWhatItSpilled) {
  DiskStore store = must(open({.spill_bytes = 1}));
  must(store.put(raw_block("old")));
  {
    Transaction change = must(store.write());
    change.put(raw_block("old"));
    change.put(raw_block("new"));
    must(change.spill());
    EXPECT_TRUE(change.has(raw_block("new").cid()));
  }
  EXPECT_TRUE(must(store.read())->has(raw_block("old").cid()));
  EXPECT_FALSE(must(store.read())->has(raw_block("new").cid()));
}

void put_as_pack(DiskStore& store, const std::vector<Block>& blocks) {
  Transaction change = must(store.write());
  for (const Block& block : blocks) {
    change.put(block);
    must(change.spill());
  }
  must(change.commit());
}

TEST_F(DiskStoreTest, ABlockThatIsPutAgainAfterASpillIsStoredOnce) {
  DiskStore store = must(open({.spill_bytes = 1}));
  Transaction change = must(store.write());
  change.put(raw_block("twice"));
  must(change.spill());
  change.put(raw_block("twice"));
  EXPECT_EQ(must(count_blocks(change)).blocks, 1U);
  must(change.commit());
  EXPECT_EQ(verify().checked.blocks, 1U);
}

TEST_F(DiskStoreTest, MergesSmallPacksAndListsAllBlocksInOrder) {
  DiskStore store = must(open({.spill_bytes = 1}));
  must(store.put(raw_block("loose")));
  for (int number = 0; number < 40; ++number) {
    put_as_pack(store, {raw_block(std::to_string(number)), raw_block("in every transaction")});
  }
  EXPECT_LE(packs().size(), 12U);
  std::vector<Bytes> keys;
  must(must(store.read())->for_each_block([&](ByteView key, ByteView /*data*/) {
    keys.emplace_back(key);
    return Result<void>();
  }));
  EXPECT_EQ(keys.size(), 42U);
  EXPECT_TRUE(std::ranges::is_sorted(keys));
  EXPECT_TRUE(verify().faults.empty());
}

TEST_F(DiskStoreTest, CollectingRewritesAPackAndSparesItsReaders) {
  DiskStore store = must(open({.spill_bytes = 1}));
  const Block kept = raw_block("kept");
  const Block garbage = raw_block("a secret to forget");
  put_as_pack(store, {kept, garbage});
  const auto earlier = must(store.read());
  Transaction change = must(store.write());
  must(pin(change, kept.cid()));
  EXPECT_EQ(must(collect_garbage(change)).blocks, 1U);
  must(change.commit());
  EXPECT_EQ(earlier->find(garbage.cid()), garbage.data());
  EXPECT_EQ(verify().checked.blocks, 1U);
  ASSERT_EQ(packs().size(), 1U);
  EXPECT_EQ(scratch_.read("store" / packs()[0].filename()).find("secret"), Bytes::npos);
}

TEST_F(DiskStoreTest, FindsAndMendsDamageInAPack) {
  const Block block = raw_block("a block that will rot");
  {
    DiskStore store = must(open({.spill_bytes = 1}));
    put_as_pack(store, {block, raw_block("its neighbour")});
  }
  const std::string name = "store" / packs().at(0).filename();
  Bytes pack = scratch_.read(name);
  pack.at(pack.find(block.data())) ^= 1;
  scratch_.write(name, pack);
  EXPECT_EQ(verify().faults.size(), 1U);
  must(must(open()).put(block));
  EXPECT_TRUE(verify().faults.empty());
  EXPECT_EQ(verify().checked.blocks, 2U);

  fs::resize_file(packs().at(0), 60);
  EXPECT_TRUE(fails(must(open()).read(), Errc::io, "cut short"));
  fs::remove(packs().at(0));
  EXPECT_TRUE(fails(must(open()).read(), Errc::io, "the store is damaged"));
}

TEST_F(DiskStoreTest, OutgrowsItsMap) {
  DiskStore store = must(open({.map_headroom_bytes = 1 << 20}));
  for (char fill = 0; fill < 5; ++fill) {
    must(store.put(raw_block(Bytes(1 << 20, fill))));
  }
  EXPECT_EQ(verify().checked, (BlockCount{5, 5 << 20}));
}

TEST_F(DiskStoreTest, VerifyFindsARottenBlockAndAGoodCopyMendsIt) {
  const Block block = raw_block("a block that will rot");
  must(must(open()).put(block));
  Bytes database = scratch_.read("store/store.mdb");
  database.at(database.find(block.data())) ^= 1;
  scratch_.write("store/store.mdb", database);
  EXPECT_EQ(verify().faults,
            std::vector{"block " + block.cid().to_string() + " does not match its hash"});
  must(must(open()).put(block));
  EXPECT_TRUE(verify().faults.empty());
}

TEST_F(DiskStoreTest, NoticesACutOrMissingDatabase) {
  must(must(open()).put(raw_block(Bytes(100'000, 'x'))));
  const std::string database = scratch_.path("store/store.mdb");
  fs::resize_file(database, fs::file_size(database) / 2);
  EXPECT_TRUE(fails(open(), Errc::io, "cut short"));
  fs::remove(database);
  EXPECT_TRUE(fails(open(), Errc::io, "missing"));
}

}  // namespace
}  // namespace assay::ipfs
