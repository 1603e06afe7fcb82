#include "fuzz/target.hpp"

#include <algorithm>

namespace assay::fuzz {
namespace {

constexpr ByteView kSeparator = "\n%%\n";

std::vector<const Target*>& registered() {
  static std::vector<const Target*> all;
  return all;
}

}  // namespace

Target::Target(std::string_view target_name, void (*function)(ByteView), Seeds (*seed_maker)())
    : name(target_name), run(function), seeds(seed_maker) {
  registered().push_back(this);
}

std::vector<const Target*> targets() {
  std::vector<const Target*> sorted = registered();
  std::ranges::sort(sorted, {}, &Target::name);
  return sorted;
}

std::vector<ByteView> split(ByteView input) {
  std::vector<ByteView> parts;
  for (std::size_t end = 0; (end = input.find(kSeparator)) != ByteView::npos;) {
    parts.push_back(input.substr(0, end));
    input.remove_prefix(end + kSeparator.size());
  }
  parts.push_back(input);
  return parts;
}

Bytes join(const std::vector<Bytes>& parts) {
  Bytes input;
  for (const Bytes& part : parts) {
    input.append(&part == parts.data() ? "" : kSeparator).append(part);
  }
  return input;
}

}  // namespace assay::fuzz
