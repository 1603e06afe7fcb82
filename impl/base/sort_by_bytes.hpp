#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/base/large_vector.hpp"

namespace assay {

// The first eight bytes, as a number that orders as they do.
inline std::uint64_t leading_bytes(ByteView bytes) {
  std::uint64_t number = 0;
  if (bytes.size() >= sizeof(number)) {
    std::memcpy(&number, bytes.data(), sizeof(number));
  } else {
    std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(&number));
  }
  return std::endian::native == std::endian::little ? __builtin_bswap64(number) : number;
}

// Sorts by keys that are hashes, and lie scattered in memory. Their leading bytes are fetched once,
// deal the items into small buckets, and nearly always decide within those.
template <class Item, class KeyOf>
void sort_by_bytes(std::vector<Item>& items, KeyOf key_of) {
  constexpr std::size_t kFew = 32;
  constexpr int kBucketBitsMax = 16;
  if (items.size() <= kFew) {
    std::ranges::sort(items, {}, key_of);
    return;
  }
  LargeVector<std::uint64_t> leads(items.size());
  std::ranges::transform(items, leads.begin(), leading_bytes, key_of);
  const auto [least, most] = std::ranges::minmax(leads);
  const int count_bits = static_cast<int>(std::bit_width(items.size()));
  const int range_bits = static_cast<int>(std::bit_width(most - least));
  const int bucket_bits = std::min<int>(count_bits - 2, kBucketBitsMax);
  const int shift = std::max(range_bits, bucket_bits) - bucket_bits;
  std::vector<std::size_t> ends(std::size_t{1} << bucket_bits);
  for (const std::uint64_t lead : leads) {
    ++ends[(lead - least) >> shift];
  }
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), std::size_t{0});

  using Keyed = std::pair<std::uint64_t, std::size_t>;  // A lead, and the place of its item.
  LargeVector<Keyed> dealt(items.size());
  for (std::size_t place = 0; place < items.size(); ++place) {
    dealt[ends[(leads[place] - least) >> shift]++] = {leads[place], place};
  }
  const auto before = [&](const Keyed& one, const Keyed& other) {
    return one.first != other.first ? one.first < other.first
                                    : key_of(items[one.second]) < key_of(items[other.second]);
  };
  for (std::size_t begin = 0; const std::size_t end : ends) {
    std::sort(dealt.data() + begin, dealt.data() + end, before);
    begin = end;
  }
  std::vector<Item> sorted;
  sorted.reserve(items.size());
  for (const Keyed& keyed : dealt) {
    sorted.push_back(std::move(items[keyed.second]));
  }
  items = std::move(sorted);
}

}  // namespace assay
