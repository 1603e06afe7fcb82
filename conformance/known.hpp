#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "reports/schema/conformance.hpp"

namespace assay::conformance {

// A known-failures file (docs/conformance.md):
//
//   proto/publish/*  # The reason.
//   ? rdf/slow/*     # May fail or pass.
//   [n3]             # What follows is for this implementation alone.
class KnownFailures {
 public:
  static Result<KnownFailures> parse(std::string_view text);

  // Sets `known` and `known_reason` in every outcome.
  void mark(reports::ConformanceRun& run) const;

  // Makes the list true of `run`. Comments, reasons and the lines about whatever was not judged
  // are kept.
  void update(const reports::ConformanceRun& run);

  // The patterns that name no case of a suite that is in `run`, with their line numbers.
  std::vector<Error> unused(const reports::ConformanceRun& run) const;

  std::string text() const;

 private:
  struct Line {
    std::string text;
    std::string implementation;  // Of its section. Empty for all.
    std::string pattern;         // Empty for a comment, a blank line or a heading.
    std::string reason;
    bool may_pass = false;

    bool covers(const std::string& id, const std::string& name) const;
  };

  const Line* find(const std::string& id, const std::string& implementation) const;
  void add(const std::string& id, const std::string& implementation, std::string_view reason);

  std::vector<Line> lines_;
};

}  // namespace assay::conformance
