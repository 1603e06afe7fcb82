#include "assay/base/interner.hpp"

#include <gtest/gtest.h>

namespace assay {
namespace {

TEST(Interner, KeepsItsNumbersAsItGrows) {
  Interner interner;
  EXPECT_EQ(interner.intern(""), 0U);
  for (std::uint32_t number = 1; number < 5000; ++number) {
    ASSERT_EQ(interner.intern(std::to_string(number)), number);
  }
  EXPECT_EQ(interner.intern("17"), 17U);
  EXPECT_EQ(interner.find("4999"), 4999U);
  EXPECT_EQ(interner.find("5000"), std::nullopt);
  EXPECT_EQ(interner[1234], "1234");
  EXPECT_EQ(interner.size(), 5000U);
}

}  // namespace
}  // namespace assay
