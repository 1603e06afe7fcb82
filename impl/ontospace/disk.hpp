#pragma once

#include <memory>
#include <string>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

namespace assay::ontospace {

// Says which format and sidechain a store has.
inline constexpr const char* kIdentityFile = "ontonode";

// All that outlives a node's process: files named "NAME" or "FOLDER/NAME". Thread-safe.
class Disk {
 public:
  virtual ~Disk() = default;

  // Fails with Errc::not_found if there is no such file.
  virtual Result<Bytes> read(const std::string& path) const = 0;
  // The paths of a folder's files, sorted.
  virtual Result<std::vector<std::string>> list(const std::string& folder) const = 0;
  // These two are atomic, and durable once they return.
  virtual Result<void> write(const std::string& path, ByteView content) = 0;
  virtual Result<void> remove(const std::string& path) = 0;
};

// For tests and the simulator.
std::unique_ptr<Disk> make_memory_disk();

// Makes `folder` if need be, and keeps other processes out of it while the disk lives. Refuses a
// folder that holds something else than an Ontonode's files.
Result<std::unique_ptr<Disk>> open_folder_disk(const std::string& folder);

}  // namespace assay::ontospace
