// Every command that writes to a store, killed at random, short of room, and racing another.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <random>

#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

// Shell functions of a number N, on the store `s`: `prepare`, `write`, and `holds`, which succeeds
// if write N has taken effect. `write` ends by becoming the command, so that a signal reaches it.
struct Writer {
  std::string name;
  std::string functions;
};

std::ostream& operator<<(std::ostream& out, const Writer& writer) {
  return out << writer.name;
}

constexpr std::string_view kSet = R"sh(
the_set() { [ -f id ] || assay dmc create set --store s > id; cat id; }
values() { seq -f "urn:n$1:%g" 300; }
members() { assay dmc show "$(the_set)" --store s | grep -o "<urn:n$1:[0-9]*>" | sort -u | wc -l; }
)sh";

const std::vector<Writer> kWriters = {
    {"ipfs_add", R"sh(
prepare() { seq -f "$1 %g" $(($1 % 2 * 400000 + 100)) > "in$1"; }
write() { exec assay ipfs add "in$1" --store s; }
holds() { assay ipfs cat "$(assay ipfs add --only-hash "in$1")" --store s | cmp - "in$1"; })sh"},
    {"ipfs_import", R"sh(
prepare() { seq -f "$1 %g" 300000 > "in$1"; assay ipfs export "$(assay ipfs add "in$1" --store t)" --store t > "car$1"; }
write() { exec assay ipfs import "car$1" --store s; }
holds() { assay ipfs cat "$(assay ipfs add --only-hash "in$1")" --store s | cmp - "in$1"; })sh"},
    {"store_gc", R"sh(
prepare() {
  seq -f "$1 %g" 250000 > "in$1"; seq -f "garbage $1 %g" 150000 > "junk$1"
  assay store unpin "$(assay ipfs add "in$1" "junk$1" --store s | tail -n 1 | cut -d ' ' -f 1)" --store s
}
write() { exec assay store gc --store s; }
holds() { assay ipfs cat "$(assay ipfs add --only-hash "in$1")" --store s | cmp - "in$1"; })sh"},
    {"proto_import", R"sh(
prepare() { assay generate random $(($1 % 3 + 1)) --seed "$1" > "in$1"; }
write() { exec assay proto import "in$1" --name "ex:kb$1" --store s; }
holds() { assay proto check --kb "ex:kb$1" --store s; })sh"},
    {"proto_put", R"sh(
prepare() { :; }
write() { exec assay proto put "ex:e$1" --store s; }
holds() { assay proto list --store s | grep "^ex:e$1 "; })sh"},
    {"underlay_integrate", R"sh(
prepare() { assay generate trees 4000 --seed "$1" > "in$1.nq"; }
write() { exec assay underlay integrate "in$1.nq" --store s; }
holds() { assay underlay list --store s | grep "$(assay underlay id "in$1.nq")"; })sh"},
    {"underlay_disintegrate", R"sh(
prepare() { assay generate trees 4000 --seed "$1" > "in$1.nq"; assay underlay integrate "in$1.nq" --store s > "uri$1"; }
write() { exec assay underlay disintegrate "$(cat "uri$1")" --store s; }
holds() { assay underlay list --store s > listed && ! grep "$(cat "uri$1")" listed; })sh"},
    {"eris_encode", R"sh(
prepare() { seq -f "$1 %g" 30000 > "in$1"; }
write() { exec assay eris encode "in$1" --store s; }
holds() { assay eris decode "$(assay eris encode --only-hash "in$1")" --store s | cmp - "in$1"; })sh"},
    {"dmc_add", std::string(kSet) + R"sh(
prepare() { values "$1" > "in$1"; the_set; }
write() { exec assay dmc add "$(the_set)" --from "in$1" --store s; }
holds() { [ "$(members "$1")" = 300 ]; })sh"},
    {"dmc_forget", std::string(kSet) + R"sh(
prepare() {
  values "$1" | assay dmc add "$(the_set)" --from - --store s
  values "$1" | tail -n 280 | assay dmc remove "$(the_set)" --from - --store s
}
write() { exec assay dmc forget --store s; }
holds() { [ "$(members "$1")" = 20 ]; })sh"},
};

class Crash : public ::testing::TestWithParam<Writer> {
 protected:
  // After the script, the store must be sound and hold each write whose number is in
  // `acknowledged`.
  std::string run(const std::string& script, const std::string& shell = "bash") const {
    scratch_.write("test.bash", GetParam().functions + R"sh(
      set -e; exec 3>&1 >/dev/null
      touch acknowledged
      )sh" + script + R"sh(
      assay store verify --store s
      prepare 99; (write 99); echo 99 >> acknowledged
      for number in $(cat acknowledged); do holds "$number" || echo "lost $number" >&3; done
      assay store verify --store s)sh");
    const testing::Outcome outcome = scratch_.shell(shell + " test.bash");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.out, ::testing::Not(::testing::HasSubstr("lost")));
    return outcome.out;
  }

  testing::Scratch scratch_;
};

// Delays are shares of how long a whole write takes here. One that comes too late is an
// acknowledged write, and halves the next.
TEST_P(Crash, TwentyKillsLoseNothing) {
  std::mt19937 random(1);
  std::string percents;
  for (int attempt = 0; attempt < 90; ++attempt) {
    percents += fmt::format(" {}", 20 + random() % 90);
  }
  EXPECT_EQ(run("percents='" + percents + R"sh('
    prepare 1; start=${EPOCHREALTIME/[.,]}; (write 1); whole=$((${EPOCHREALTIME/[.,]} - start))
    echo 1 >> acknowledged; number=1; kills=0; late=1
    for percent in $percents; do
      prepare $((++number))
      (write $number) & sleep "$((whole * percent / 100 / late))e-6"
      kill -KILL $! || true
      status=0; wait $! || status=$?
      case $status in
        0) echo $number >> acknowledged; late=$((late * 2)) ;;
        137) late=1; assay store verify --store s; ((++kills < 20)) || break ;;
        *) exit 1 ;;
      esac
    done
    echo "$kills kills" >&3)sh"),
            "20 kills\n");
}

// A limit on the size of files fails writes as a full disk does, and needs no privilege.
TEST_P(Crash, AWriteWithoutRoomFailsCleanly) {
  EXPECT_THAT(run(R"sh(
    for kibibytes in 0 4 16 40 100 400 1500; do
      prepare $((++number))
      status=0; (ulimit -f $kibibytes; write $number 2>&1 >/dev/null) | cat > error
      status=${PIPESTATUS[0]}
      case $status in
        0) echo $number >> acknowledged ;;
        2) cat error >&3 ;;
        *) exit 1 ;;
      esac
    done)sh"),
              ::testing::HasSubstr("File too large"));
}

// A real full disk also cuts writes short, and denies room to pages that are only mapped. Each
// round has a new store, so that its files are made without room too.
TEST_P(Crash, ADiskThatFillsLeavesTheStoreUsable) {
  if (scratch_.shell("unshare -rm mount -t tmpfs disk .").status != 0) {
    GTEST_SKIP() << "this user may not mount a file system in a namespace";
  }
  EXPECT_THAT(run(R"sh(
    mkdir disk; mount -t tmpfs -o size=64m disk disk; ln -s disk/s s
    for kibibytes in 0 4 12 36 68 72 76 80 200 1000; do
      rm -rf disk/s id; mkdir disk/s; prepare $((++number))
      fallocate -l $(($(df -k --output=avail disk | tail -n 1) - kibibytes))KiB disk/filler
      status=0; (write $number) 2>&3 || status=$?
      rm disk/filler
      [ $status = 0 ] || { [ $status = 2 ] && (write $number); }
      holds $number; assay store verify --store s
    done)sh",
                  "unshare -rm bash"),
              ::testing::AllOf(::testing::HasSubstr("No space left"),
                               ::testing::Not(::testing::HasSubstr("damaged"))));
}

TEST_P(Crash, TwoAtOnceBothTakeEffect) {
  run(R"sh(
    for number in 1 3 5; do
      prepare $number; prepare $((number + 1))
      (write $number) & first=$!
      (write $((number + 1))); wait $first
      printf '%s\n' $number $((number + 1)) >> acknowledged
    done)sh");
}

INSTANTIATE_TEST_SUITE_P(Stores, Crash, ::testing::ValuesIn(kWriters),
                         [](const auto& each) { return each.param.name; });

TEST(FullDisk, ADatabaseCutOffInItsFirstWriteIsBegunAgain) {
  const testing::Outcome outcome = testing::Scratch().shell(R"sh(set -e
    echo '<urn:a> <urn:b> 1 .' > in.ttl; assay underlay integrate in.ttl --store whole
    mkdir s; head -c 4096 whole/store.mdb > s/store.mdb; assay store id --store s
    mkdir s/underlay; head -c 4096 whole/underlay/quads.mdb > s/underlay/quads.mdb
    assay store verify --store s; assay underlay integrate in.ttl --store s
    assay underlay list --store s)sh");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, ::testing::HasSubstr("quads=1"));
}

}  // namespace
}  // namespace assay::cli
