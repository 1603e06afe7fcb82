#pragma once

#include <string_view>

#include "assay/base/result.hpp"

// A message gives the cause, and after a semicolon what to do next. Whoever is nearest the cause
// knows best, so later advice gives way to earlier.
namespace assay {

void add_advice(Error& error, std::string_view advice);

// Adds the advice to a failure of that kind.
template <class Value>
Result<Value> advise(Result<Value> outcome, Errc kind, std::string_view advice) {
  if (!outcome && outcome.error().code == kind) {
    add_advice(outcome.error(), advice);
  }
  return outcome;
}

}  // namespace assay
