#pragma once

#include <cstddef>
#include <string>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

namespace assay {

// Paths are plain strings: <filesystem> is too heavy for a header that everything includes.

constexpr std::size_t kFileMaxBytes = std::size_t{8} << 30;

// How messages name `path`: "<stdin>" for "-" or an empty path, which both mean standard input.
std::string input_name(const std::string& path);

// All of a file, or of standard input. Errors name the file.
Result<Bytes> read_file(const std::string& path, std::size_t max_bytes = kFileMaxBytes);

// read_file, then decode_text. Every reader of a user's text file starts here.
Result<std::string> read_text_file(const std::string& path, std::size_t max_bytes = kFileMaxBytes);

// Replaces the file atomically and durably, making its folders first: a failure or a crash leaves
// the old content. "-" means standard output. `mode` applies to a new file, less the umask.
Result<void> write_file(const std::string& path, ByteView content, unsigned mode = 0666);

// Writes all of `content`, unbuffered.
Result<void> write_all(int descriptor, ByteView content);
// The same, but a terminal, which would obey what it is sent, gets printable_lines(content).
Result<void> write_stdout(ByteView content);

}  // namespace assay
