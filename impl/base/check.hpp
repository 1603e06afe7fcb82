#pragma once

namespace assay {

[[noreturn]] void check_failed(const char* condition, const char* file, int line);

}  // namespace assay

// Aborts on a broken precondition or invariant, in release builds too. Never for bad input.
#define ASSAY_CHECK(condition)                       \
  (__builtin_expect(static_cast<bool>(condition), 1) \
       ? void()                                      \
       : ::assay::check_failed(#condition, __FILE__, __LINE__))
