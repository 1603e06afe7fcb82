#pragma once

#include <string_view>

#include "assay/base/result.hpp"

namespace assay::cli {

// Adds what to do next to a failure of that kind. The library cannot: it knows no commands.
template <class Value>
Result<Value> advise(Result<Value> outcome, Errc kind, std::string_view advice) {
  if (!outcome && outcome.error().code == kind) {
    outcome.error().message.append("; ").append(advice);
  }
  return outcome;
}

}  // namespace assay::cli
