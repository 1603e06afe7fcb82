#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "assay/base/bytes.hpp"
#include "assay/base/descriptor.hpp"
#include "assay/base/result.hpp"

// Input and output that may be larger than memory.
namespace assay::ipfs {

// Takes output piece by piece, as write_stdout does. An error ends the writing and is passed on.
using ByteSink = std::function<Result<void>(ByteView)>;

// A sink that appends to `out`.
ByteSink append_to(Bytes& out);

// Reads memory or a file from start to end, holding little more than the largest piece asked for.
class ByteReader {
 public:
  // `bytes` must outlive the reader.
  explicit ByteReader(ByteView bytes) : memory_(bytes), end_(bytes.size()) {}
  // "-" or an empty path means standard input.
  static Result<ByteReader> open(const std::string& path);

  // The next `size` bytes, or fewer at the end of the input. They last until the next peek or take.
  Result<ByteView> peek(std::size_t size);
  // The same, and moves past them.
  Result<ByteView> take(std::size_t size);
  // How many bytes have been taken.
  std::uint64_t offset() const { return offset_; }

 private:
  Result<void> fill(std::size_t size);

  ByteView memory_;
  Descriptor file_;  // Closed at the end of the file.
  Bytes buffer_;
  std::size_t start_ = 0;
  std::size_t end_ = 0;
  std::uint64_t offset_ = 0;
};

}  // namespace assay::ipfs
