#include "assay/prototypes/slot_list.hpp"

#include <fmt/core.h>

#include <numeric>

#include "assay/base/text.hpp"
#include "assay/prototypes/internal/object_reader.hpp"
#include "assay/prototypes/internal/object_writer.hpp"

namespace assay::proto {
namespace {

// Slots are split by the digits of their numbers, so each leaf shard is a page of a thousand.
constexpr std::uint64_t kPageSlots = shards::kLeafLinksMax;
constexpr std::size_t kPageDigits = shards::kSlotKeyDigits - 3;

std::uint64_t first_slot_from(std::uint64_t start) {
  return std::max<std::uint64_t>(start, 1);
}

// How many numbers share a prefix of that length.
std::uint64_t span_of(std::size_t prefix_digits) {
  std::uint64_t span = 1;
  for (std::size_t digit = prefix_digits; digit < shards::kSlotKeyDigits; ++digit) {
    span *= 10;
  }
  return span;
}

// The links of the node last loaded, which must be named by consecutive numbers from `first`.
Result<std::vector<Object>> read_run(const ObjectReader& reader, std::uint64_t first) {
  std::vector<Object> slots(reader.node().links.size());
  for (const ipfs::DagPbLinkView& link : reader.node().links) {
    const std::optional<std::uint64_t> number = parse_link_number(*link.name);
    if (!number || *number < first || *number - first >= slots.size()) {
      return reader.malformed(fmt::format("the link name {} is not a number from {} to {}",
                                          quote(*link.name), first, first + slots.size() - 1));
    }
    slots[*number - first] = object_of(link);
  }
  return slots;
}

}  // namespace

const Object& vacant_slot() {
  static const Object empty_block = {.cid = ipfs::Cid::v0(sha256(""))};
  return empty_block;
}

Result<SlotList> SlotList::read(const ipfs::BlockSource& blocks, const ipfs::Cid& list) {
  SlotList slots;
  slots.list_ = list;
  slots.parts_[0] = {.stored = Object{list}};
  ASSAY_TRY(slots.open(blocks, slots.parts_.begin()));
  return slots;
}

std::uint64_t SlotList::page_of(std::uint64_t slot) {
  return slot / kPageSlots;
}

SlotList::Parts::iterator SlotList::part_of(std::uint64_t slot) const {
  auto part = parts_.upper_bound(slot);
  if (part == parts_.begin()) {
    return parts_.end();
  }
  --part;
  return slot - part->first < span_of(part->second.prefix_digits) ? part : parts_.end();
}

// Reads the part's slots, or puts its own shards in its place.
Result<void> SlotList::open(const ipfs::BlockSource& blocks, Parts::iterator part) const {
  const std::uint64_t start = part->first;
  const std::string prefix = shards::slot_key(start).substr(0, part->second.prefix_digits);
  ObjectReader reader(blocks);
  const ipfs::Cid& cid = part->second.stored.value().cid;
  ASSAY_TRY(prefix.empty() ? reader.load(cid, "a directory's list of slots")
                           : reader.load_shard(cid));
  if (is_split(reader.node())) {
    ASSAY_ASSIGN(const auto children, reader.shards(prefix));
    Parts opened;
    for (const auto& [digits, object] : children) {
      if (digits.size() > kPageDigits || digits.find_first_of("abcdef") != std::string::npos) {
        return reader.malformed(fmt::format("no slots have the prefix {}", digits));
      }
      opened[std::stoull(digits) * span_of(digits.size())] = {digits.size(), object};
    }
    parts_.erase(part);
    parts_.merge(opened);
    return {};
  }
  ASSAY_ASSIGN(std::vector<Object> slots, read_run(reader, first_slot_from(start)));
  if (prefix.empty()) {
    parts_.clear();
    for (std::uint64_t slot = 1; Object & object : slots) {
      Part& page = parts_[page_of(slot++) * kPageSlots];
      page.prefix_digits = kPageDigits;
      page.slots.push_back(std::move(object));
    }
    return {};
  }
  if (first_slot_from(start) + slots.size() > start + kPageSlots) {
    return reader.malformed(fmt::format("it has more than a page of {} slots", kPageSlots));
  }
  part->second.prefix_digits = kPageDigits;
  part->second.slots = std::move(slots);
  return {};
}

Result<std::uint64_t> SlotList::count(const ipfs::BlockSource& blocks) const {
  while (!parts_.empty()) {
    const auto last = std::prev(parts_.end());
    if (!last->second.slots.empty()) {
      return first_slot_from(last->first) + last->second.slots.size() - 1;
    }
    ASSAY_TRY(open(blocks, last));
  }
  return 0;
}

Result<const Object*> SlotList::find(const ipfs::BlockSource& blocks, std::uint64_t slot) const {
  for (auto part = part_of(slot); slot != 0 && part != parts_.end(); part = part_of(slot)) {
    const std::vector<Object>& slots = part->second.slots;
    if (!slots.empty()) {
      const std::uint64_t index = slot - first_slot_from(part->first);
      return index < slots.size() ? &slots[index] : nullptr;
    }
    ASSAY_TRY(open(blocks, part));
  }
  return nullptr;
}

Result<ipfs::Cid> SlotList::holder(const ipfs::BlockSource& blocks, std::uint64_t slot) const {
  for (auto part = part_of(slot); part != parts_.end(); part = part_of(slot)) {
    if (const auto& [prefix_digits, stored, slots] = part->second; prefix_digits == kPageDigits) {
      return stored ? stored->cid : list_;
    }
    ASSAY_TRY(open(blocks, part));
  }
  return list_;
}

void SlotList::push_back(Object object) {
  auto last = parts_.empty() ? parts_.end() : std::prev(parts_.end());
  if (last == parts_.end()) {
    last = parts_.emplace(0, Part{kPageDigits}).first;
  } else if (first_slot_from(last->first) + last->second.slots.size() == last->first + kPageSlots) {
    last = parts_.emplace(last->first + kPageSlots, Part{kPageDigits}).first;
    last->second.slots.reserve(kPageSlots);
  }
  last->second.stored.reset();
  last->second.slots.push_back(std::move(object));
}

void SlotList::set(std::uint64_t slot, Object object) {
  const std::uint64_t start = page_of(slot) * kPageSlots;
  Part& page = parts_.at(start);
  page.stored.reset();
  page.slots.at(slot - first_slot_from(start)) = std::move(object);
}

Result<std::optional<Object>> SlotList::write_flat(const ipfs::BlockSource& blocks,
                                                   ObjectWriter& writer) {
  ASSAY_ASSIGN(const std::uint64_t last, count(blocks));
  if (last > shards::kFlatLinksMax) {
    return std::nullopt;
  }
  std::vector<const Object*> slots;
  slots.reserve(last);
  while (slots.size() < last) {
    ASSAY_ASSIGN(const Object* first, find(blocks, slots.size() + 1));
    if (first == nullptr) {
      return fail(Errc::invalid, fmt::format("the directory lacks slot {}", slots.size() + 1));
    }
    for (const Object& slot : part_of(slots.size() + 1)->second.slots) {
      slots.push_back(&slot);
    }
  }
  return writer.run_if_it_fits(slots, 1, std::nullopt);
}

Result<Object> SlotList::write(const ipfs::BlockSource& blocks, ObjectWriter& writer) {
  ASSAY_ASSIGN(std::optional<Object> flat, write_flat(blocks, writer));
  if (flat) {
    return std::move(*flat);
  }
  std::vector<const Parts::value_type*> parts;
  for (Parts::value_type& entry : parts_) {
    if (Part& page = entry.second; !page.stored) {
      std::vector<const Object*> slots(page.slots.size());
      std::iota(slots.begin(), slots.end(), page.slots.data());
      page.stored = writer.run_if_it_fits(slots, first_slot_from(entry.first), shards::kMarker);
    }
    parts.push_back(&entry);
  }
  const auto key_at = [&](std::size_t index) { return shards::slot_key(parts[index]->first); };
  const auto leaf = [&](std::size_t begin, std::size_t end) {
    return end - begin == 1 ? parts[begin]->second.stored : std::nullopt;
  };
  return writer.split({key_at, leaf}, 0, parts.size(), std::nullopt);
}

}  // namespace assay::proto
