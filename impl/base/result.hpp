#pragma once

#include <tl/expected.hpp>

#include <cstddef>
#include <string>
#include <utility>

namespace assay {

enum class Errc {
  bad_syntax,    // The input is not in the format that it should be in.
  invalid,       // It is well formed but breaks a rule: a wrong hash, signature or argument.
  inconsistent,  // A knowledge base breaks a consistency rule.
  unsupported,   // It may be valid, but uses something that we do not implement.
  limit_exceeded,
  not_found,
  timed_out,
  io,
};

// Why an operation failed. Lines and columns count from 1, and 0 means unknown.
struct Error {
  Errc code = Errc::invalid;
  std::string message;
  std::size_t line = 0;
  std::size_t column = 0;
  std::string file;

  // "file:line:column: message", less the parts that are unknown.
  std::string describe() const;
};

// A value or an Error. Bad input is reported this way; we throw no exceptions.
template <class T>
class [[nodiscard]] Result : public tl::expected<T, Error> {
 public:
  using tl::expected<T, Error>::expected;
  // Were this defaulted, each `return {}` would first clear all the room that an Error takes.
  Result() {}  // NOLINT(modernize-use-equals-default)
};

using Failure = tl::unexpected<Error>;

// `return fail(Errc::not_found, "...")` suits any Result.
[[gnu::cold]] Failure fail(Errc code, std::string message, std::size_t line = 0,
                           std::size_t column = 0);
[[gnu::cold]] Failure fail(Error error);

// Parsers see only text, so whoever opened the file adds its name.
template <class T>
Result<T> in_file(const std::string& file, Result<T> result) {
  if (!result && result.error().file.empty()) {
    result.error().file = file;
  }
  return result;
}

}  // namespace assay

// Returns from the calling function if `result` holds an error.
#define ASSAY_TRY(...)                                        \
  do {                                                        \
    if (auto assay_outcome = (__VA_ARGS__); !assay_outcome) { \
      return ::assay::fail(std::move(assay_outcome.error())); \
    }                                                         \
  } while (false)

// `ASSAY_ASSIGN(const Cid cid, parse(text));` takes the value or returns the error.
#define ASSAY_ASSIGN(target, ...) \
  ASSAY_ASSIGN_VIA(ASSAY_JOIN(assay_outcome_, __LINE__), target, __VA_ARGS__)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define ASSAY_ASSIGN_VIA(outcome, target, ...)        \
  auto outcome = (__VA_ARGS__);                       \
  if (!outcome) {                                     \
    return ::assay::fail(std::move(outcome.error())); \
  }                                                   \
  target = std::move(*outcome)
// NOLINTEND(bugprone-macro-parentheses)
#define ASSAY_JOIN(left, right) ASSAY_JOIN_EXPANDED(left, right)
#define ASSAY_JOIN_EXPANDED(left, right) left##right
