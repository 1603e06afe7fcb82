#pragma once

#include <cstdint>
#include <string>

#include "assay/base/bytes.hpp"
#include "assay/base/descriptor.hpp"
#include "assay/base/result.hpp"

namespace assay::containers {

// write_file for content that comes in pieces: the file appears whole, or is left as it was.
// Errors name it.
class DraftFile {
 public:
  enum class Durability : std::uint8_t { now, later };

  // Whether writing to `path` cannot be taken back: standard output ("-"), a pipe or a device.
  static bool is_stream(const std::string& path);

  // The file's folder must exist. A stream is written to directly.
  static Result<DraftFile> create(const std::string& path, unsigned mode = 0666);
  DraftFile(DraftFile&& other) noexcept = default;
  ~DraftFile();

  Result<void> write(ByteView piece);
  // Replaces any file at the path.
  Result<void> publish(Durability durability = Durability::now);
  // Fails if there is one.
  Result<void> publish_as_new();

 private:
  DraftFile() = default;
  Result<void> failure(std::string_view action) const;
  Result<void> sync_folder() const;

  std::string path_;
  std::string draft_;  // Empty for a stream.
  Descriptor file_;
};

}  // namespace assay::containers
