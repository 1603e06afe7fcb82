// dmc/sync: what it takes to pass one change from one replica of a large set to another.

#include <fmt/core.h>

#include <memory>

#include "assay/containers/author.hpp"
#include "assay/containers/sync/session.hpp"
#include "bench/benchmark.hpp"

namespace assay::bench {
namespace {

using containers::Replica;

constexpr double kShareOfTheSetMax = 0.01;

struct Pair {
  Replica client = Replica::in_memory();
  Replica server = Replica::in_memory();
  containers::Author author{client, Ed25519Key(Ed25519Key::Seed{1})};
  containers::ContainerId set;
  std::size_t elements = 0;
  std::uint64_t set_bytes = 0;  // Of its objects' blocks.

  Result<void> add(std::size_t count) {
    std::vector<std::string> values(count);
    for (std::string& value : values) {
      value = fmt::format("urn:example:element:{}", elements++);
    }
    ASSAY_TRY(author.add(set, values));
    return {};
  }

  Result<void> fill(std::size_t count) {
    ASSAY_ASSIGN(set, author.create(containers::ContainerKind::set));
    ASSAY_TRY(add(count));
    std::vector<containers::Parcel> parcels;
    ASSAY_TRY(client.for_each_parcel(set, [&](containers::Parcel parcel) {
      for (const containers::Block& block : parcel.blocks) {
        set_bytes += block.data.size();
      }
      parcels.push_back(std::move(parcel));
      return Result<void>();
    }));
    ASSAY_TRY(server.merge(parcels));
    return {};
  }
};

Result<void> sync_one_change(Pair& pair, Trial& trial) {
  ASSAY_TRY(pair.add(1));
  ASSAY_ASSIGN(const containers::SyncReport report, trial.time([&] {
    return containers::sync_directly(pair.client, pair.server, pair.set);
  }));
  const std::uint64_t bytes = report.bytes_sent + report.bytes_received;
  const double share = static_cast<double>(bytes) / static_cast<double>(pair.set_bytes);
  trial.set_note(fmt::format("{} bytes in {} round trips: {:.2g}% of the set's {} bytes", bytes,
                             report.round_trips, 100 * share, pair.set_bytes));
  ASSAY_ASSIGN(const containers::ContainerState state, pair.server.state(pair.set));
  ASSAY_TRY(trial.expect(state.values.size() == pair.elements, "the change has not arrived"));
  return trial.expect(share < kShareOfTheSetMax, "the sync sent 1% of the set's bytes or more");
}

Benchmark set_of(std::size_t elements, bool in_quick_run) {
  const auto prepare = [elements](Peers& /*peers*/) -> Result<Contest> {
    const auto pair = std::make_shared<Pair>();
    ASSAY_TRY(pair->fill(elements));
    return Contest{elements,
                   "elements",
                   {reference([pair](Trial& trial) { return sync_one_change(*pair, trial); })}};
  };
  return {fmt::format("set({})", elements), prepare, in_quick_run};
}

std::vector<Group> define(const Settings& /*settings*/) {
  return {{.id = "dmc/sync",
           .title = "Syncing one change",
           .description =
               "Two replicas in memory differ by one Add. The time is that of both ends, "
               "with no network. Their messages must come to under 1% of the set's bytes.",
           .benchmarks = {set_of(1000, true), set_of(100'000, false)}}};
}

const Registration kSync(define);

}  // namespace
}  // namespace assay::bench
