#include "assay/ipfs/block_store.hpp"

#include <map>
#include <random>
#include <thread>

#include "assay/ipfs/disk_store.hpp"
#include "assay/ipfs/fixtures_test.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "assay/ipfs/pins.hpp"
#include "testing/scratch.hpp"

// What both stores promise, pins included.
namespace assay::ipfs {
namespace {

using namespace std::chrono_literals;

class AnyStore : public ::testing::TestWithParam<std::string> {
 protected:
  AnyStore() {
    if (GetParam() == "Disk") {
      store_ = std::make_unique<DiskStore>(must(DiskStore::open(scratch_.path("store"))));
    }
  }

  Transaction with_tree() {
    Transaction change = must(store_->write());
    for (const Block& block : {leaf_, branch_, root_}) {
      change.put(block);
    }
    return change;
  }

  testing::Scratch scratch_;
  std::unique_ptr<BlockStore> store_ = std::make_unique<MemoryStore>();
  Block leaf_ = raw_block("leaf");
  Block branch_ = parent_of({leaf_.cid()});
  Block root_ = parent_of({branch_.cid()});
};

INSTANTIATE_TEST_SUITE_P(Stores, AnyStore, ::testing::Values("Memory", "Disk"),
                         [](const auto& kind) { return kind.param; });

TEST_P(AnyStore, FindsABlockByEitherCidVersion) {
  must(store_->put(branch_));
  const auto view = must(store_->read());
  EXPECT_EQ(view->find(branch_.cid().to_v1()), branch_.data());
  EXPECT_EQ(view->find(Cid()), "");
  EXPECT_TRUE(fails(view->get(leaf_.cid()), Errc::not_found, leaf_.cid().to_string()));
}

TEST_P(AnyStore, ShowsAChangeOnlyToSnapshotsAfterItsCommit) {
  Transaction change = with_tree();
  change.set_value("name", "content");
  const auto before = must(store_->read());
  EXPECT_TRUE(change.has(leaf_.cid()));
  must(change.commit());
  EXPECT_FALSE(before->has(leaf_.cid()));
  EXPECT_EQ(must(before->value("name")), std::nullopt);
  const auto after = must(store_->read());
  EXPECT_TRUE(after->has(leaf_.cid()));
  EXPECT_EQ(must(after->value("name")), "content");
}

using Contents = std::map<Bytes, Bytes>;
using Listing = std::vector<std::pair<const Bytes, Bytes>>;

// Every multihash here sorts before every name.
Listing listing(const StoreView& view) {
  Listing entries;
  const auto note = [&](ByteView key, ByteView content) -> Result<void> {
    entries.emplace_back(key, content);
    return {};
  };
  must(view.for_each_block(note));
  must(view.for_each_value("v", note));
  return entries;
}

void change_at_random(std::mt19937& random, Transaction& change, Contents& model) {
  const Block block = raw_block(std::to_string(random() % 20));
  const Bytes multihash(block.cid().multihash());
  const std::string name = "v" + std::to_string(random() % 20);
  switch (random() % 4) {
    case 0:
      change.put(block);
      model[multihash] = block.data();
      break;
    case 1:
      change.remove_block(multihash);
      model.erase(multihash);
      break;
    case 2:
      change.set_value(name, block.data());
      model[name] = block.data();
      break;
    default:
      change.remove_value(name);
      model.erase(name);
  }
}

TEST_P(AnyStore, BehavesLikeAMapWhoseChangesCommitOrVanish) {
  std::mt19937 random(1);
  Contents committed;
  for (int round = 0; round < 60; ++round) {
    Transaction change = must(store_->write());
    ASSERT_EQ(listing(change), Listing(committed.begin(), committed.end()));
    Contents model = committed;
    for (int step = 0; step < 30; ++step) {
      change_at_random(random, change, model);
    }
    ASSERT_EQ(listing(change), Listing(model.begin(), model.end()));
    if (random() % 3 > 0) {
      must(change.commit());
      committed = model;
    }
  }
}

TEST_P(AnyStore, HasOneWriterAtATime) {
  Transaction first = must(store_->write());
  EXPECT_TRUE(fails(store_->write(0ms), Errc::timed_out, "busy"));
  must(first.commit());
  EXPECT_TRUE(store_->write(0ms));
}

TEST_P(AnyStore, LosesNoUpdateAmongThreads) {
  const auto append_ten = [this] {
    for (int i = 0; i < 10; ++i) {
      Transaction change = must(store_->write());
      const Bytes tally(must(change.value("tally")).value_or(""));
      std::this_thread::yield();
      change.set_value("tally", tally + "x");
      must(change.commit());
    }
  };
  {
    const std::jthread first(append_ten);
    const std::jthread second(append_ten);
    append_ten();
  }
  EXPECT_EQ(must(must(store_->read())->value("tally")), Bytes(30, 'x'));
}

TEST_P(AnyStore, CollectsWhatNoPinKeeps) {
  Transaction change = with_tree();
  must(pin(change, root_.cid(), PinKind::direct));
  must(pin(change, branch_.cid()));
  EXPECT_EQ(must(collect_garbage(change)).blocks, 0U);
  must(unpin(change, branch_.cid()));
  EXPECT_EQ(must(collect_garbage(change)), (BlockCount{2, 4 + branch_.data().size()}));
  must(change.commit());
  EXPECT_TRUE(must(store_->read())->has(root_.cid()));
  EXPECT_EQ(must(count_blocks(*must(store_->read()))).blocks, 1U);
}

TEST_P(AnyStore, APinCanBecomeRecursiveButNeverDirect) {
  Transaction change = with_tree();
  for (const PinKind kind : {PinKind::direct, PinKind::recursive, PinKind::direct}) {
    must(pin(change, root_.cid(), kind));
  }
  EXPECT_EQ(must(list_pins(change)), (std::vector<Pin>{{root_.cid(), PinKind::recursive}}));
  EXPECT_TRUE(fails(unpin(change, leaf_.cid()), Errc::not_found));
}

TEST_P(AnyStore, DoesNotPinAnIncompleteGraph) {
  Transaction change = with_tree();
  change.remove_block(leaf_.cid().multihash());
  const std::string missing = leaf_.cid().to_string();
  EXPECT_TRUE(fails(pin(change, root_.cid()), Errc::not_found, missing));
  EXPECT_TRUE(fails(pin(change, leaf_.cid(), PinKind::direct), Errc::not_found, missing));
  EXPECT_TRUE(
      fails(set_root(change, "site", root_.cid(), Closure::known_whole), Errc::not_found, missing));
  EXPECT_TRUE(must(list_pins(change)).empty());
}

TEST_P(AnyStore, DoesNotPinWhatItCannotFollow) {
  Transaction change = must(store_->write());
  const Block block(must(BlockView::hash_v1(Codec::dag_json, "{}")));
  change.put(block);
  EXPECT_TRUE(fails(pin(change, block.cid()), Errc::unsupported, "codec 0x129"));
  EXPECT_TRUE(pin(change, block.cid(), PinKind::direct));
}

TEST_P(AnyStore, ARootKeepsOnlyItsLatestGraph) {
  Transaction change = with_tree();
  must(set_root(change, "site", root_.cid()));
  must(set_root(change, "site", branch_.cid()));
  EXPECT_EQ(must(find_root(change, "site")), branch_.cid());
  EXPECT_FALSE(unpin(change, branch_.cid()));
  EXPECT_EQ(must(collect_garbage(change)).blocks, 1U);
  remove_root(change, "site");
  EXPECT_EQ(must(collect_garbage(change)).blocks, 2U);
}

TEST_P(AnyStore, ABrokenPinIsReportedAndStopsCollection) {
  Transaction change = with_tree();
  must(pin(change, root_.cid()));
  EXPECT_TRUE(must(verify_store(change)).faults.empty());
  change.remove_block(branch_.cid().multihash());
  EXPECT_EQ(must(verify_store(change)).faults,
            std::vector{"pin " + root_.cid().to_string() + ": block " + branch_.cid().to_string() +
                        " is missing"});
  EXPECT_TRUE(fails(collect_garbage(change), Errc::not_found, "nothing was collected"));
  EXPECT_TRUE(change.has(leaf_.cid()));
}

}  // namespace
}  // namespace assay::ipfs
