#include "conformance/known.hpp"

#include <absl/strings/str_replace.h>

#include <algorithm>

#include "assay/base/text.hpp"
#include "conformance/engine/system.hpp"

namespace assay::conformance {
namespace {

using reports::Verdict;

constexpr std::string_view kBlanks = " \t";

std::string_view trim(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(kBlanks)));
  return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  text.remove_prefix(line.size());
  text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
  return line;
}

bool is_comment_or_blank(std::string_view text) {
  text = trim(text);
  return text.empty() || text.starts_with('#');
}

// The name may hold brackets and number signs itself, and so may the comment.
Result<std::string> read_heading(std::string_view line, std::size_t number) {
  for (std::size_t end = 2; end < line.size(); ++end) {
    if (line[end] == ']' && is_comment_or_blank(line.substr(end + 1))) {
      return std::string(line.substr(1, end - 1));
    }
  }
  return fail(Errc::bad_syntax, "a heading is an implementation's name in [brackets]", number);
}

template <class Visit>
void for_each_outcome(const reports::ConformanceRun& run, Visit visit) {
  for (const reports::Case& each : run.cases) {
    for (const reports::CaseOutcome& outcome : each.outcomes) {
      visit(each.id, outcome);
    }
  }
}

bool passed(const reports::CaseOutcome& outcome) {
  return outcome.verdict == Verdict::pass || outcome.verdict == Verdict::differs;
}

}  // namespace

bool KnownFailures::Line::covers(const std::string& id, const std::string& name) const {
  return !pattern.empty() && (implementation.empty() || implementation == name) &&
         matches_glob(pattern, id);
}

Result<KnownFailures> KnownFailures::parse(std::string_view text) {
  KnownFailures known;
  std::string section;
  while (!text.empty()) {
    // Lines copied from a web page have no-break spaces.
    Line line{.text = absl::StrReplaceAll(std::string(take_line(text)), {{"\u00A0", " "}})};
    const std::size_t number = known.lines_.size() + 1;
    std::string_view rest = trim(line.text);
    if (rest.starts_with('[')) {
      ASSAY_ASSIGN(section, read_heading(rest, number));
    } else if (!is_comment_or_blank(rest)) {
      line.may_pass = rest.starts_with('?');
      rest = trim(rest.substr(line.may_pass ? 1 : 0));
      line.pattern = rest.substr(0, rest.find_first_of(kBlanks));
      rest = trim(rest.substr(line.pattern.size()));
      if (is_comment_or_blank(line.pattern) || !is_comment_or_blank(rest)) {
        return fail(Errc::bad_syntax,
                    "expected `PATTERN  # reason`, but found " + quote(trim(line.text)), number);
      }
      line.reason = trim(rest.substr(rest.empty() ? 0 : 1));
    }
    line.implementation = section;
    known.lines_.push_back(std::move(line));
  }
  return known;
}

// The last line wins, so that an exception can follow a wide pattern.
const KnownFailures::Line* KnownFailures::find(const std::string& id,
                                               const std::string& implementation) const {
  const auto line = std::find_if(lines_.rbegin(), lines_.rend(),
                                 [&](const Line& each) { return each.covers(id, implementation); });
  return line == lines_.rend() ? nullptr : &*line;
}

void KnownFailures::mark(reports::ConformanceRun& run) const {
  for (reports::Case& each : run.cases) {
    for (reports::CaseOutcome& outcome : each.outcomes) {
      const Line* line = find(each.id, outcome.implementation);
      outcome.known = line != nullptr &&
                      (outcome.verdict == Verdict::fail || (passed(outcome) && !line->may_pass));
      outcome.known_reason = outcome.known ? line->reason : "";
    }
  }
}

void KnownFailures::update(const reports::ConformanceRun& run) {
  const KnownFailures before = *this;
  // Dropping a line may uncover a wider one that is as untrue.
  for_each_outcome(run, [this](const std::string& id, const reports::CaseOutcome& outcome) {
    const Line* line = nullptr;
    while (passed(outcome) && (line = find(id, outcome.implementation)) != nullptr &&
           !line->may_pass) {
      lines_.erase(lines_.begin() + (line - lines_.data()));
    }
  });
  const bool in_sections =
      run.implementations.size() > 1 ||
      std::ranges::any_of(lines_, [](const Line& line) { return !line.implementation.empty(); });
  for_each_outcome(run, [&](const std::string& id, const reports::CaseOutcome& outcome) {
    if (outcome.verdict == Verdict::fail && find(id, outcome.implementation) == nullptr) {
      const Line* old = before.find(id, outcome.implementation);
      add(id, in_sections ? outcome.implementation : "",
          old != nullptr && !old->reason.empty() ? old->reason : outcome.reason);
    }
  });
}

void KnownFailures::add(const std::string& id, const std::string& implementation,
                        std::string_view reason) {
  Line line{.implementation = implementation, .reason = printable(trim(take_line(reason)))};
  for (const char c : id) {
    line.pattern += std::string_view("*?[\\").find(c) == std::string_view::npos ? "" : "\\";
    line.pattern += c == ' ' ? '?' : c;
  }
  line.text = line.pattern + "  # " + line.reason;
  const auto last = std::find_if(lines_.rbegin(), lines_.rend(), [&](const Line& each) {
    return each.implementation == implementation && !trim(each.text).empty();
  });
  if (last != lines_.rend() || implementation.empty()) {
    lines_.insert(last.base(), std::move(line));
    return;
  }
  if (!lines_.empty()) {
    lines_.push_back({.implementation = lines_.back().implementation});
  }
  lines_.push_back({.text = "[" + implementation + "]", .implementation = implementation});
  lines_.push_back(std::move(line));
}

std::vector<Error> KnownFailures::unused(const reports::ConformanceRun& run) const {
  std::vector<Error> warnings;
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    const std::string& pattern = lines_[i].pattern;
    const auto in_suite = [&](const reports::Suite& suite) {
      return pattern.starts_with(suite.name + "/");
    };
    const auto named = [&](const reports::Case& each) { return matches_glob(pattern, each.id); };
    if (std::ranges::any_of(run.suites, in_suite) && std::ranges::none_of(run.cases, named)) {
      warnings.push_back({Errc::not_found, quote(pattern) + " names no case of this run", i + 1});
    }
  }
  return warnings;
}

std::string KnownFailures::text() const {
  std::string text;
  for (const Line& line : lines_) {
    text += line.text + "\n";
  }
  return text;
}

}  // namespace assay::conformance
