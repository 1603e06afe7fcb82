#include "reports/diff.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "assay/base/text.hpp"
#include "reports/format.hpp"

namespace assay::reports {
namespace {

using Kind = DiffLine::Kind;
using Lines = std::span<const std::string_view>;

constexpr std::size_t kContextLines = 2;
constexpr std::size_t kRunMaxLines = 20;
constexpr std::size_t kDiffMaxLines = 80;
constexpr std::size_t kPartMaxBytes = 300;
constexpr std::size_t kAlignedMaxLines = 1000;  // Aligning takes quadratic time and memory.

// Lines that both sides share, then lines that only one of them has.
struct Hunk {
  std::vector<std::string_view> same;
  std::vector<std::string_view> expected;
  std::vector<std::string_view> actual;
};

// lengths[i][j] is that of the longest common subsequence of left[i...] and right[j...].
std::vector<std::vector<std::uint16_t>> common_lengths(Lines left, Lines right) {
  std::vector lengths(left.size() + 1, std::vector<std::uint16_t>(right.size() + 1));
  for (std::size_t i = left.size(); i-- > 0;) {
    for (std::size_t j = right.size(); j-- > 0;) {
      lengths[i][j] = left[i] == right[j] ? lengths[i + 1][j + 1] + 1
                                          : std::max(lengths[i + 1][j], lengths[i][j + 1]);
    }
  }
  return lengths;
}

// Sets `complete` to whether it reached the end of both sides.
std::vector<Hunk> align(Lines left, Lines right, bool& complete) {
  const auto [left_rest, right_rest] = std::ranges::mismatch(left, right);
  std::vector<Hunk> hunks = {{.same = {left.begin(), left_rest}}};
  left = {left_rest, left.end()};
  right = {right_rest, right.end()};
  const auto common_end = static_cast<std::size_t>(
      std::mismatch(left.rbegin(), left.rend(), right.rbegin(), right.rend()).first -
      left.rbegin());
  const std::size_t unneeded = common_end - std::min(common_end, kContextLines);
  complete = std::max(left.size(), right.size()) - unneeded <= kAlignedMaxLines;
  left = left.first(std::min(left.size() - unneeded, kAlignedMaxLines));
  right = right.first(std::min(right.size() - unneeded, kAlignedMaxLines));

  const auto lengths = common_lengths(left, right);
  std::size_t i = 0;
  std::size_t j = 0;
  while (i < left.size() || j < right.size()) {
    if (i < left.size() && j < right.size() && left[i] == right[j]) {
      if (!hunks.back().expected.empty() || !hunks.back().actual.empty()) {
        hunks.emplace_back();
      }
      hunks.back().same.push_back(left[i++]);
      ++j;
    } else if (j == right.size() || (i < left.size() && lengths[i + 1][j] >= lengths[i][j + 1])) {
      hunks.back().expected.push_back(left[i++]);
    } else {
      hunks.back().actual.push_back(right[j++]);
    }
  }
  return hunks;
}

DiffLine whole(Kind kind, std::string_view line) {
  return {kind, visible(clip(line, 3 * kPartMaxBytes))};
}

DiffLine remark(std::string text) {
  return {Kind::remark, std::move(text)};
}

// The bytes of `line` that are left once the start and end that it shares with `other` are gone.
std::string_view departure(std::string_view line, std::string_view other) {
  const auto splits_character = [&](std::size_t offset) {
    return offset < line.size() && continues_character(line[offset]);
  };
  auto start = static_cast<std::size_t>(std::ranges::mismatch(line, other).in1 - line.begin());
  while (start > 0 && splits_character(start)) {
    --start;
  }
  std::size_t end = line.size();
  std::size_t other_end = other.size();
  while (end > start && other_end > start && line[end - 1] == other[other_end - 1]) {
    --end;
    --other_end;
  }
  while (splits_character(end)) {
    ++end;
  }
  return line.substr(start, end - start);
}

DiffLine marked(Kind kind, std::string_view line, std::string_view other) {
  const std::string_view changed = departure(line, other);
  std::string_view before(line.data(), changed.data());
  const std::string_view after = line.substr(before.size() + changed.size());
  const bool cut = before.size() > kPartMaxBytes;
  while (before.size() > kPartMaxBytes || (!before.empty() && continues_character(before[0]))) {
    before.remove_prefix(1);
  }
  return {kind, (cut ? "…" : "") + visible(before, changed.empty() && after.empty()),
          visible(clip(changed, kPartMaxBytes), after.empty()),
          visible(clip(after, kPartMaxBytes))};
}

std::string code_points_of(std::string_view text) {
  std::vector<std::string> names;
  std::size_t offset = 0;
  while (const std::optional<char32_t> value = next_code_point(text, offset)) {
    names.push_back(fmt::format("U+{:04X}", static_cast<std::uint32_t>(*value)));
  }
  return names.empty() ? "nothing" : join(names, " ");
}

// Different characters can look alike, as a composed and a decomposed é do.
void explain_lookalikes(std::string_view expected, std::string_view actual,
                        std::vector<DiffLine>& lines) {
  constexpr std::size_t kLookalikeMaxBytes = 8;
  const std::string_view ours = departure(expected, actual);
  const std::string_view theirs = departure(actual, expected);
  const auto hides = [](std::string_view part) {
    return std::ranges::any_of(part, continues_character) && visible(part, false) == part;
  };
  if (std::max(ours.size(), theirs.size()) <= kLookalikeMaxBytes &&
      (hides(ours) || hides(theirs))) {
    lines.push_back(remark(code_points_of(ours) + " expected, " + code_points_of(theirs) + " got"));
  }
}

void add_side(Kind kind, Lines side, Lines other, std::vector<DiffLine>& lines) {
  for (std::size_t i = 0; i < std::min(side.size(), kRunMaxLines); ++i) {
    lines.push_back(side.size() == other.size() ? marked(kind, side[i], other[i])
                                                : whole(kind, side[i]));
  }
  if (side.size() > kRunMaxLines) {
    lines.push_back(remark(counted(side.size() - kRunMaxLines, "more such line")));
  }
}

// Keeps `after` lines at the start, for the change before them, and `before` at the end.
void add_context(Lines same, std::size_t after, std::size_t before, std::vector<DiffLine>& lines) {
  const bool shortened = same.size() > after + before + 1;
  for (std::size_t i = 0; i < same.size(); ++i) {
    if (!shortened || i < after || i + before >= same.size()) {
      lines.push_back(whole(Kind::same, same[i]));
    } else if (i == after && before > 0) {
      lines.push_back(remark(counted(same.size() - after - before, "equal line")));
    }
  }
}

}  // namespace

std::vector<DiffLine> diff(std::string_view expected, std::string_view actual) {
  bool complete = true;
  std::vector<DiffLine> lines;
  for (const Hunk& hunk : align(lines_of(expected), lines_of(actual), complete)) {
    if (lines.size() >= kDiffMaxLines) {
      complete = false;
      break;
    }
    const bool changes = !hunk.expected.empty() || !hunk.actual.empty();
    const bool first = lines.empty();
    add_context(hunk.same, first && changes ? 0 : kContextLines, changes ? kContextLines : 0,
                lines);
    add_side(Kind::expected, hunk.expected, hunk.actual, lines);
    add_side(Kind::actual, hunk.actual, hunk.expected, lines);
    if (hunk.expected.size() == 1 && hunk.actual.size() == 1) {
      explain_lookalikes(hunk.expected[0], hunk.actual[0], lines);
    }
  }
  if (!complete) {
    lines.push_back(remark("the rest is not shown"));
  }
  if (!expected.empty() && !actual.empty() && expected.ends_with('\n') != actual.ends_with('\n')) {
    lines.push_back(remark(fmt::format("only the {} text ends with a line feed",
                                       expected.ends_with('\n') ? "expected" : "actual")));
  }
  return lines;
}

}  // namespace assay::reports
