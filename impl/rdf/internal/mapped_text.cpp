#include "assay/rdf/internal/mapped_text.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "assay/base/descriptor.hpp"
#include "assay/base/file.hpp"

namespace assay::rdf::internal {
namespace {

constexpr std::size_t kMappingMinBytes = std::size_t{256} << 10;

bool is_worth_mapping(const struct stat& status) {
  const auto size = static_cast<std::size_t>(status.st_size);
  return S_ISREG(status.st_mode) && size >= kMappingMinBytes && size <= kFileMaxBytes;
}

// Rules out a byte-order mark, UTF-16 and UTF-32.
bool starts_in_ascii(int descriptor) {
  std::array<unsigned char, 4> start{};
  return pread(descriptor, start.data(), start.size(), 0) > 0 &&
         std::ranges::all_of(start, [](unsigned char byte) { return byte != 0 && byte < 0x80; });
}

}  // namespace

MappedText::~MappedText() {
  if (!mapped_.empty()) {
    munmap(const_cast<char*>(mapped_.data()), mapped_.size());
  }
}

Result<std::string_view> MappedText::open(const std::string& path) {
  if (path.empty() || path == "-") {
    try_to_map(STDIN_FILENO);
  } else if (struct stat status{}; stat(path.c_str(), &status) == 0 && is_worth_mapping(status)) {
    // Looked at first, because a named pipe can be opened only once.
    try_to_map(Descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC)).get());
  }
  if (!mapped_.empty()) {
    return mapped_;
  }
  ASSAY_ASSIGN(copied_, read_text_file(path));
  return std::string_view(copied_);
}

void MappedText::try_to_map(int descriptor) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0 || !is_worth_mapping(status) ||
      lseek(descriptor, 0, SEEK_CUR) != 0 || !starts_in_ascii(descriptor)) {
    return;
  }
  void* text = mmap(nullptr, status.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  if (text != MAP_FAILED) {
    mapped_ = {static_cast<const char*>(text), static_cast<std::size_t>(status.st_size)};
    lseek(descriptor, 0, SEEK_END);
  }
}

}  // namespace assay::rdf::internal
