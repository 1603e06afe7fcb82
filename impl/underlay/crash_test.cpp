#include <gtest/gtest.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "assay/ipfs/disk_store.hpp"
#include "assay/ipfs/pins.hpp"
#include "assay/underlay/integral_dataset.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace {

int flushes_to_live = -1;

}  // namespace

// LMDB calls this in each commit, just before the write that makes the commit count. It stands in
// for the C library's, so that a child process can be killed at each such moment in turn.
extern "C" int fdatasync(int descriptor) {  // NOLINT(readability-inconsistent-declaration-*)
  if (flushes_to_live >= 0 && flushes_to_live-- == 0) {
    std::raise(SIGKILL);
  }
  return static_cast<int>(syscall(SYS_fdatasync, descriptor));
}

namespace assay::underlay {
namespace {

using testing::must;

struct State {
  std::size_t messages = 0;
  std::size_t quads = 0;
  std::size_t pins_before_recovery = 0;
  std::size_t pins = 0;
};

void change(const std::string& folder, bool integrates) {
  const std::vector<Message> messages = {must(read_message("<urn:a> <urn:p> _:x .\n")),
                                         must(read_message("<urn:b> <urn:p> _:x .\n"))};
  ipfs::DiskStore blocks = must(ipfs::DiskStore::open(folder));
  IntegralDataset dataset = must(IntegralDataset::open(blocks, folder));
  must(integrates ? dataset.integrate(messages)
                  : dataset.disintegrate(std::array{messages[0].cid(), messages[1].cid()}));
}

// False if the change needs no more flushes than that.
bool is_killed(const std::string& folder, bool integrates, int flushes) {
  const pid_t child = fork();
  if (child == 0) {
    flushes_to_live = flushes;
    change(folder, integrates);
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  return WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL;
}

State inspect(const std::string& folder) {
  ipfs::DiskStore blocks = must(ipfs::DiskStore::open(folder));
  const auto count_pins = [&] { return must(ipfs::list_pins(*must(blocks.read()))).size(); };
  State state{.pins_before_recovery = count_pins()};
  const IntegralDataset dataset = must(IntegralDataset::open(blocks, folder));
  state.messages = must(dataset.list()).size();
  state.quads =
      must(dataset.solve({.patterns = {{"_:s", "<urn:p>", "_:o"}}, .variables = {"_:s", "_:o"}}))
          .size();
  state.pins = count_pins();
  return state;
}

TEST(IntegralDataset, IsWholeAfterAKillAtAnyCommit) {
  for (const bool integrates : {true, false}) {
    int kills_between_the_stores = 0;
    bool was_killed = true;
    for (int flushes = 0; was_killed; ++flushes) {
      const testing::Scratch scratch;
      change(scratch.path("store"), !integrates);
      was_killed = is_killed(scratch.path("store"), integrates, flushes);
      const State state = inspect(scratch.path("store"));
      EXPECT_TRUE(was_killed ? state.messages != 1 : state.messages == (integrates ? 2 : 0));
      EXPECT_EQ(state.quads, state.messages);
      EXPECT_EQ(state.pins, state.messages);
      EXPECT_GE(state.pins_before_recovery, state.messages);
      kills_between_the_stores += state.pins_before_recovery > state.messages ? 1 : 0;
    }
    EXPECT_EQ(kills_between_the_stores, 1);
  }
}

}  // namespace
}  // namespace assay::underlay
