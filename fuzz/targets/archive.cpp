// An Ontonode's own files, which a disk or a person may have changed, and a chain's transactions.

#include "assay/ontospace/archive.hpp"

#include "assay/base/check.hpp"
#include "assay/ontospace/chain/internal/calls.hpp"
#include "fuzz/target.hpp"

namespace assay::fuzz {
namespace {

namespace onto = ontospace;

const char* const kFirstEvents = "events/00000000000000000000";
const char* const kFirstUpload = "pending/00000000000000000000";

Result<std::unique_ptr<onto::Archive>> open_archive(onto::Disk& disk) {
  return onto::Archive::open(disk, {}, onto::Weave::both);
}

void read_archive(ByteView input) {
  for (const char* path : {kFirstEvents, kFirstUpload}) {
    const std::unique_ptr<onto::Disk> disk = onto::make_memory_disk();
    ASSAY_CHECK(disk->write(path, input).has_value());
    if (const auto archive = open_archive(*disk)) {
      ASSAY_CHECK((*archive)->graphs().size() <= (*archive)->cursor().progress);
    }
  }
  if (const std::optional<onto::chain::Call> call = onto::chain::from_calldata(input)) {
    ASSAY_CHECK(onto::chain::from_calldata(to_calldata(*call)).has_value());
  }
}

Seeds archive_seeds() {
  const std::unique_ptr<onto::Disk> disk = onto::make_memory_disk();
  const std::unique_ptr<onto::Archive> archive = std::move(open_archive(*disk).value());
  onto::AppliedEvent applied;
  applied.event.graph.name = "urn:graph";
  ASSAY_CHECK(archive->append({applied}, {}).has_value());
  ASSAY_CHECK(archive->put_pending(0, applied.event.graph).has_value());
  return {disk->read(kFirstEvents).value(),
          disk->read(kFirstUpload).value(),
          onto::chain::to_calldata(applied.event.graph),
          onto::chain::to_calldata(onto::chain::RegisterNode{{}, "http://127.0.0.1"}),
          onto::chain::to_calldata(onto::chain::SetProgress{1}),
          onto::chain::to_calldata(onto::chain::AnchorBatch{})};
}

const Target kArchive("ontonode_files", read_archive, archive_seeds);

}  // namespace
}  // namespace assay::fuzz
