#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace assay::reports {

// One line of a diff, already made visible (format.hpp). Its text is before + changed + after.
struct DiffLine {
  enum class Kind : char {
    same = ' ',
    expected = '-',
    actual = '+',
    remark = '\\',  // Ours: what was left out, or what the eye would miss.
  };

  Kind kind = Kind::same;
  std::string before;
  std::string changed;  // Where it departs from its counterpart; empty if it has none.
  std::string after;

  std::string text() const { return before + changed + after; }
};

// The lines that differ, with two of context. Time and length are bounded whatever the input: a
// long line is cut down to the part around its difference, and a long diff ends with a remark.
std::vector<DiffLine> diff(std::string_view expected, std::string_view actual);

}  // namespace assay::reports
