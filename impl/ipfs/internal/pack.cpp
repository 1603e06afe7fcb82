#include "assay/ipfs/internal/pack.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <random>

#include "assay/base/file.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/base/internal/unaligned.hpp"

namespace assay::ipfs::internal {
namespace {

static_assert(std::endian::native == std::endian::little, "packs are read in place");

constexpr ByteView kMagic = "AssayPk1";
// A record starts with the length of its multihash in one byte, and that of its data in four.
constexpr std::size_t kRecordHeadBytes = 5;
constexpr std::size_t kBufferBytes = std::size_t{4} << 20;

struct Footer {
  std::uint64_t table_offset;
  std::uint64_t slot_count;
  std::uint64_t seed;
};

template <class Value>
ByteView bytes_of(const Value* values, std::size_t count = 1) {
  return {reinterpret_cast<const char*>(values), count * sizeof(Value)};
}

// The seed keeps a peer from preparing blocks that crowd one part of the table.
std::uint32_t hash_of(ByteView multihash, std::uint64_t seed) {
  constexpr std::size_t kTailBytes = sizeof(std::uint64_t);
  if (multihash.size() < kTailBytes) {
    return 0;
  }
  return load_unaligned<std::uint64_t>(&multihash[multihash.size() - kTailBytes]) * seed >> 32;
}

std::size_t home_of(std::uint32_t hash, std::size_t slot_count) {
  return hash * std::uint64_t{slot_count} >> 32;
}

std::uint64_t offset_of(PackSlot slot) {
  return std::uint64_t{slot.offset_high} << 32 | slot.offset_low;
}

Result<std::shared_ptr<const char>> map_file(const Descriptor& file, std::size_t size) {
  void* memory = mmap(nullptr, size, PROT_READ, MAP_SHARED, file.get(), 0);
  if (memory == MAP_FAILED) {
    return system_failure("map a pack of the store");
  }
  return std::shared_ptr<const char>(static_cast<const char*>(memory),
                                     [memory, size](const char*) { munmap(memory, size); });
}

Failure cut_short(const std::string& name) {
  return damaged("the store", fmt::format("its pack {} is cut short", name));
}

}  // namespace

std::optional<BlockTable::Entry> PackView::record_at(std::uint64_t offset) const {
  const ByteView part = offset < file.size() ? file : tail;
  offset -= offset < file.size() ? 0 : file.size();
  if (offset > part.size() || part.size() - offset < kRecordHeadBytes) {
    return std::nullopt;
  }
  const std::size_t key_bytes = load_unaligned<std::uint8_t>(&part[offset]);
  const std::size_t data_bytes = load_unaligned<std::uint32_t>(&part[offset + 1]);
  const ByteView rest = part.substr(offset + kRecordHeadBytes);
  if (key_bytes + data_bytes > rest.size()) {
    return std::nullopt;
  }
  return BlockTable::Entry(rest.substr(0, key_bytes), rest.substr(key_bytes, data_bytes));
}

std::optional<ByteView> PackView::find(ByteView multihash) const {
  const std::uint32_t hash = hash_of(multihash, seed);
  const std::size_t home = home_of(hash, slots.size());
  for (std::size_t probe = 0; probe < slots.size(); ++probe) {
    const PackSlot slot = slots[(home + probe) & (slots.size() - 1)];
    if (offset_of(slot) == 0) {
      break;
    }
    if (slot.hash != hash) {
      continue;
    }
    if (const auto record = record_at(offset_of(slot)); record && record->first == multihash) {
      return record->second;
    }
  }
  return std::nullopt;
}

void PackView::prefetch(std::span<const ByteView> multihashes) const {
  constexpr std::size_t kProbes = 4;
  constexpr std::size_t kCacheLineBytes = 64;
  constexpr std::size_t kUsualRecordBytes = 4 * kCacheLineBytes;
  for (const ByteView multihash : multihashes) {
    __builtin_prefetch(&slots[home_of(hash_of(multihash, seed), slots.size())]);
  }
  std::vector<const char*> records;
  records.reserve(multihashes.size());
  for (const ByteView multihash : multihashes) {
    const std::uint32_t hash = hash_of(multihash, seed);
    for (std::size_t probe = 0; probe < kProbes; ++probe) {
      const PackSlot slot = slots[(home_of(hash, slots.size()) + probe) & (slots.size() - 1)];
      if (slot.hash == hash && offset_of(slot) + kUsualRecordBytes < file.size()) {
        records.push_back(&file[offset_of(slot)]);
      }
    }
  }
  for (std::size_t byte = 0; byte <= kUsualRecordBytes; byte += kCacheLineBytes) {
    for (const char* record : records) {
      __builtin_prefetch(record + byte);
    }
  }
}

void PackView::list(std::vector<BlockTable::Entry>& entries) const {
  std::vector<std::uint64_t> offsets;
  for (const PackSlot slot : slots) {
    if (offset_of(slot) != 0) {
      offsets.push_back(offset_of(slot));
    }
  }
  std::ranges::sort(offsets);
  for (const std::uint64_t offset : offsets) {
    if (const auto record = record_at(offset)) {
      entries.push_back(*record);
    }
  }
}

Result<Pack> Pack::open(const std::string& folder, std::string name) {
  const Descriptor file(::open((folder + "/" + name).c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!file || fstat(file.get(), &status) != 0) {
    return system_failure("open the store's pack " + name);
  }
  const auto size = static_cast<std::size_t>(status.st_size);
  if (size < kMagic.size() + sizeof(Footer)) {
    return cut_short(name);
  }
  Pack pack;
  ASSAY_ASSIGN(pack.mapping_, map_file(file, size));
  const ByteView body(pack.mapping_.get(), size - sizeof(Footer));
  const auto footer = load_unaligned<Footer>(body.data() + body.size());
  const bool table_fits = footer.table_offset <= body.size() && footer.slot_count <= body.size() &&
                          footer.slot_count * sizeof(PackSlot) == body.size() - footer.table_offset;
  if (!body.starts_with(kMagic) || !table_fits || !std::has_single_bit(footer.slot_count) ||
      footer.table_offset % alignof(PackSlot) != 0) {
    return cut_short(name);
  }
  const auto* slots = reinterpret_cast<const PackSlot*>(body.data() + footer.table_offset);
  pack.view_ = {body.substr(0, footer.table_offset), {slots, footer.slot_count}, footer.seed};
  pack.name_ = std::move(name);
  return pack;
}

Result<PackWriter> PackWriter::create(const std::string& folder) {
  std::random_device device;
  std::uniform_int_distribution<std::uint64_t> any_number;
  PackWriter writer;
  writer.folder_ = folder;
  writer.name_ = fmt::format("{:016x}.pack", any_number(device));
  writer.seed_ = any_number(device) | 1;
  const std::string path = folder + "/" + writer.name_;
  writer.file_.reset(open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (!writer.file_) {
    return system_failure("create a pack in the store");
  }
  append_to(writer.buffer_, kMagic);
  writer.reserve(1);
  return writer;
}

void PackWriter::reserve(std::size_t blocks) {
  const std::size_t wanted = std::bit_ceil((block_count_ + blocks) * 4 / 3 + 1);
  if (wanted <= slots_.size()) {
    return;
  }
  LargeVector<PackSlot> larger(wanted);
  std::ranges::fill(larger, PackSlot{});
  for (const PackSlot slot : std::exchange(slots_, std::move(larger))) {
    if (offset_of(slot) != 0) {
      enter(slot);
    }
  }
}

void PackWriter::enter(PackSlot slot) {
  std::size_t index = home_of(slot.hash, slots_.size());
  while (offset_of(slots_[index]) != 0) {
    index = (index + 1) & (slots_.size() - 1);
  }
  slots_[index] = slot;
}

PackView PackWriter::view() const {
  const ByteView tail(in_flight_.data(), in_flight_.size());
  return {{mapping_.get(), size_ - tail.size()}, slots_, seed_, tail};
}

void PackWriter::drop_known(std::vector<BlockTable::Entry>& blocks) const {
  constexpr std::size_t kPrefetchDistance = 16;
  const PackView earlier = view();
  std::size_t kept = 0;
  for (std::size_t index = 0; index < blocks.size(); ++index) {
    const ByteView ahead = blocks[std::min(index + kPrefetchDistance, blocks.size() - 1)].first;
    __builtin_prefetch(&slots_[home_of(hash_of(ahead, seed_), slots_.size())]);
    if (!earlier.find(blocks[index].first)) {
      blocks[kept++] = blocks[index];
    }
  }
  blocks.resize(kept);
}

Result<void> PackWriter::append(std::vector<BlockTable::Entry> blocks) {
  reserve(blocks.size());
  drop_known(blocks);
  block_count_ += blocks.size();
  for (const auto& [multihash, data] : blocks) {
    if (buffer_.size() + kRecordHeadBytes + multihash.size() + data.size() > kBufferBytes) {
      ASSAY_TRY(flush());
    }
    const std::uint64_t offset = size_ + buffer_.size();
    enter({hash_of(multihash, seed_), static_cast<std::uint32_t>(offset),
           static_cast<std::uint32_t>(offset >> 32)});
    const auto data_bytes = static_cast<std::uint32_t>(data.size());
    buffer_.push_back(static_cast<char>(multihash.size()));
    for (const ByteView part : {bytes_of(&data_bytes), multihash, data}) {
      append_to(buffer_, part);
    }
  }
  ASSAY_TRY(flush());
  if (size_ > mapped_bytes_) {
    mapping_.reset();
    mapped_bytes_ = size_ + size_ / 2;
    ASSAY_ASSIGN(mapping_, map_file(file_, mapped_bytes_));
  }
  return {};
}

// Another thread and then the disk work while the caller does, which leaves little to wait for.
Result<void> PackWriter::flush() {
  ASSAY_TRY(await_writing());
  std::swap(buffer_, in_flight_);
  buffer_.clear();
  const ByteView bytes(in_flight_.data(), in_flight_.size());
  const auto write = [file = file_.get(), bytes, start = static_cast<off_t>(size_)] {
    Result<void> written = write_all(file, bytes);
    sync_file_range(file, start, 0, SYNC_FILE_RANGE_WRITE);
    return written;
  };
  size_ += bytes.size();
  // Deferred only if the system has no thread to give.
  writing_ = std::async(std::launch::async | std::launch::deferred, write);
  return {};
}

Result<void> PackWriter::await_writing() {
  return writing_.valid() ? writing_.get() : Result<void>();
}

Result<Pack> PackWriter::finish() {
  while ((size_ + buffer_.size()) % alignof(PackSlot) != 0) {
    buffer_.push_back('\0');
  }
  ASSAY_TRY(flush());
  ASSAY_TRY(await_writing());
  const Footer footer = {size_, slots_.size(), seed_};
  ASSAY_TRY(write_all(file_.get(), bytes_of(slots_.data(), slots_.size())));
  ASSAY_TRY(write_all(file_.get(), bytes_of(&footer)));
  const Descriptor folder(open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (fdatasync(file_.get()) != 0 || !folder || fsync(folder.get()) != 0) {
    return system_failure("write a pack of the store");
  }
  return Pack::open(folder_, name_);
}

}  // namespace assay::ipfs::internal
