#pragma once

#include <string_view>
#include <vector>

#include "assay/base/bytes.hpp"

// A fuzz target feeds any bytes to a family of parsers. It must not crash, hang or use much memory,
// and checks with ASSAY_CHECK what has to hold of input that they accept:
//
//   const Target kNumber("number", read_number, [] { return Seeds{"12", "-0.5"}; });
namespace assay::fuzz {

using Seeds = std::vector<Bytes>;

struct Target {
  Target(std::string_view target_name, void (*function)(ByteView), Seeds (*seed_maker)());

  std::string_view name;
  void (*run)(ByteView input);
  Seeds (*seeds)();  // Valid inputs, for the fuzzer to start from.
};

// Sorted by name.
std::vector<const Target*> targets();

// For parsers that take several inputs: the parts between separators, and the way back.
std::vector<ByteView> split(ByteView input);
Bytes join(const std::vector<Bytes>& parts);

}  // namespace assay::fuzz
