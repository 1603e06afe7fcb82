#pragma once

#include <gtest/gtest.h>

#include <stdexcept>
#include <string_view>
#include <type_traits>

#include "assay/base/result.hpp"

namespace assay::testing {

// The value; an error ends the test with its message.
template <class T>
T must(Result<T> result) {
  if (!result) {
    throw std::runtime_error("unexpected error: " + result.error().describe());
  }
  if constexpr (!std::is_void_v<T>) {
    return std::move(*result);
  }
}

// EXPECT_TRUE(fails(parse("x"), Errc::bad_syntax, "line 1")): `text` must be in the description.
template <class T>
::testing::AssertionResult fails(const Result<T>& result, Errc code, std::string_view text = "") {
  if (result) {
    return ::testing::AssertionFailure() << "it succeeded";
  }
  const std::string description = result.error().describe();
  if (result.error().code != code || description.find(text) == std::string::npos) {
    return ::testing::AssertionFailure()
           << "it failed with code " << static_cast<int>(result.error().code) << ": "
           << description;
  }
  return ::testing::AssertionSuccess();
}

}  // namespace assay::testing
