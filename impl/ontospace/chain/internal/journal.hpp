#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "assay/base/bytes.hpp"
#include "assay/base/descriptor.hpp"
#include "assay/base/result.hpp"

namespace assay::ontospace::chain {

// The embedded ledger's file: records that are only ever appended (docs/ontospace-chain.md). One
// process holds it at a time. Not thread-safe.
class Journal {
 public:
  // Makes the file if need be, and passes each record to `replay`. A last record that a crash cut
  // short is dropped; damage anywhere else is an error, and the file is left as it is.
  static Result<Journal> open(const std::string& path,
                              const std::function<Result<void>(ByteView)>& replay);

  // The record is on disk when this succeeds.
  Result<void> append(ByteView record);

 private:
  Journal(std::string path, Descriptor file) : path_(std::move(path)), file_(std::move(file)) {}

  Result<void> load(const std::function<Result<void>(ByteView)>& replay);
  Result<void> write_at_end(ByteView bytes);

  std::string path_;
  Descriptor file_;
  std::uint64_t end_ = 0;
};

}  // namespace assay::ontospace::chain
