#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <sstream>

namespace assay::testing {

// EXPECT_TRUE(holds([](const std::string& text) { RC_ASSERT(...); })) checks a RapidCheck property.
// The seed is fixed so that a run is repeatable; RC_PARAMS="seed=N" tries others.
template <class Property>
::testing::AssertionResult holds(Property&& property, int cases = 100) {
  rc::detail::TestParams parameters = rc::detail::configuration().testParams;
  if (std::getenv("RC_PARAMS") == nullptr) {
    parameters.seed = 1;
    parameters.maxSuccess = cases;
  }
  const auto result = rc::detail::checkTestable(std::forward<Property>(property),
                                                rc::detail::TestMetadata{}, parameters);
  if (result.template is<rc::detail::SuccessResult>()) {
    return ::testing::AssertionSuccess();
  }
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  return ::testing::AssertionFailure() << "seed " << parameters.seed << ": " << message.str();
}

}  // namespace assay::testing
