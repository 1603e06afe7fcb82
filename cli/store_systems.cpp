#include "cli/store_systems.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "assay/base/file.hpp"
#include "assay/containers/eris.hpp"
#include "assay/containers/replica.hpp"
#include "assay/underlay/integral_dataset.hpp"

namespace assay::cli {
namespace {

// Each message has its blocks, and the index has as many quads as the messages.
Result<void> check_messages(ipfs::DiskStore& store) {
  ASSAY_ASSIGN(const auto dataset, underlay::IntegralDataset::open(store, store.folder(), false));
  ASSAY_ASSIGN(const std::vector<underlay::MessageSummary> messages, dataset.list());
  ASSAY_ASSIGN(const auto blocks, store.read());
  for (const underlay::MessageSummary& message : messages) {
    ASSAY_TRY(blocks->get(message.cid));
  }
  return dataset.check_index();
}

Result<void> check_containers(const ipfs::DiskStore& store) {
  ASSAY_ASSIGN(const auto replica, containers::Replica::open(store.folder() + "/containers"));
  ASSAY_TRY(replica.for_each_parcel(std::nullopt, containers::check_blocks));
  ASSAY_ASSIGN(const std::vector<containers::ContainerId> held, replica.containers());
  for (const containers::ContainerId& container : held) {
    ASSAY_TRY(replica.state(container));
  }
  return {};
}

// A block's file is named after its hash. Any other file is a draft.
Result<void> check_eris_blocks(const ipfs::DiskStore& store) {
  namespace fs = std::filesystem;
  std::error_code cause;
  for (fs::recursive_directory_iterator next(store.folder() + "/eris", cause), end; next != end;
       next.increment(cause)) {
    const std::optional<Bytes> reference =
        containers::from_base32(next->path().filename().string());
    if (reference && reference->size() == sizeof(containers::Digest)) {
      ASSAY_ASSIGN(const Bytes block, read_file(next->path(), containers::kLargeBlockBytes));
      ASSAY_TRY(containers::check_block(containers::to_digest(*reference), block, block.size()));
    }
  }
  return {};
}

}  // namespace

Result<std::vector<std::string>> faults_of_other_systems(ipfs::DiskStore& store) {
  std::vector<std::string> faults;
  for (const auto& [system, outcome] : {std::pair("the Underlay", check_messages(store)),
                                        std::pair("containers", check_containers(store)),
                                        std::pair("ERIS", check_eris_blocks(store))}) {
    // What a newer release wrote cannot be judged, and is no fault.
    if (!outcome && outcome.error().code == Errc::unsupported) {
      return fail(outcome.error());
    }
    if (!outcome) {
      faults.push_back(fmt::format("{}: {}", system, outcome.error().describe()));
    }
  }
  return faults;
}

}  // namespace assay::cli
