#include "assay/rdf/sparql/internal/regex.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <vector>

#include "assay/base/text.hpp"
#include "assay/rdf/internal/grammar.hpp"
#include "assay/rdf/sparql/internal/context.hpp"

namespace assay::rdf::sparql::internal {
namespace {

using rdf::internal::is_digit;
using rdf::internal::is_letter;

constexpr std::int64_t kProgramMaxBytes = 4 << 20;

bool contains(std::string_view text, char byte) {
  return text.find(byte) != std::string_view::npos;
}

Failure refused(std::string_view feature) {
  return fail(Errc::unsupported,
              fmt::format("{} in regular expressions is not supported", feature));
}

// RE2's own classes are ASCII only. `rest` follows a backslash.
Result<std::string> translate_escape(std::string_view rest, bool is_in_class) {
  const auto as_class = [&](std::string_view members) {
    return is_in_class ? std::string(members) : fmt::format("[{}]", members);
  };
  switch (rest.front()) {
    case 'd':
      return as_class(R"(\p{Nd})");
    case 'D':
      return as_class(R"(\P{Nd})");
    case 's':
      return as_class(R"(\t\n\r\x20)");
    case 'S':
      return as_class(R"(\x00-\x08\x0B\x0C\x0E-\x1F\x21-\x{10FFFF})");
    case 'w':
      return as_class(R"(\p{L}\p{M}\p{N}\p{S})");
    case 'W':
      return as_class(R"(\p{P}\p{Z}\p{C})");
    default:
      break;
  }
  if (is_digit(rest.front())) {
    return refused("a back-reference");
  }
  if (rest.starts_with("p{Is") || rest.starts_with("P{Is")) {
    return refused("a Unicode block (\\p{Is...})");
  }
  if (is_letter(rest.front()) && !contains("nrtpPbB", rest.front())) {
    return refused(fmt::format("\\{}", rest.front()));
  }
  return std::string{'\\', rest.front()};
}

Result<std::string> translate(std::string_view pattern, std::string_view flags) {
  std::string out = contains(flags, 'm') ? "(?m)" : "";
  bool is_in_class = false;
  for (std::size_t index = 0; index < pattern.size(); ++index) {
    const char byte = pattern[index];
    if (byte == '\\' && index + 1 < pattern.size()) {
      ASSAY_ASSIGN(const std::string escape,
                   translate_escape(pattern.substr(++index), is_in_class));
      out += escape;
    } else if (is_in_class) {
      if (pattern.substr(index).starts_with("-[")) {
        return refused("subtraction of character classes");
      }
      out += byte == '[' ? "\\[" : std::string{byte};
      is_in_class = byte != ']';
    } else if (byte == '.') {
      out += contains(flags, 's') ? "(?s:.)" : "[^\\n\\r]";
    } else if (!contains(flags, 'x') || !contains(" \t\r\n", byte)) {
      out += byte;
      is_in_class = byte == '[';
    }
  }
  return out;
}

// Appends `replacement` with each $N filled in. False if it is malformed.
bool expand(std::string_view replacement, const std::vector<re2::StringPiece>& groups,
            std::string& out, Context& context) {
  const auto at = [&](std::size_t index) {
    return index < replacement.size() ? replacement[index] : '\0';
  };
  for (std::size_t index = 0; index < replacement.size(); ++index) {
    if (at(index) == '\\' && contains("\\$", at(index + 1))) {
      out += at(++index);
    } else if (!contains("\\$", at(index))) {
      out += at(index);
    } else if (at(index) == '\\' || !is_digit(at(index + 1))) {
      return false;
    } else {
      std::size_t group = at(++index) - '0';
      while (is_digit(at(index + 1)) && 10 * group + (at(index + 1) - '0') < groups.size()) {
        group = 10 * group + (at(++index) - '0');
      }
      if (group < groups.size()) {
        out.append(groups[group].begin(), groups[group].end());
      }
    }
    if (!context.allows_text(out.size())) {
      return false;
    }
  }
  return true;
}

}  // namespace

Result<Regex> Regex::compile(std::string_view pattern, std::string_view flags) {
  Regex regex;
  regex.is_literal_ = contains(flags, 'q');
  RE2::Options options;
  options.set_log_errors(false);
  options.set_max_mem(kProgramMaxBytes);
  options.set_literal(regex.is_literal_);
  options.set_case_sensitive(!contains(flags, 'i'));
  ASSAY_ASSIGN(const std::string translated,
               regex.is_literal_ ? Result<std::string>(pattern) : translate(pattern, flags));
  regex.program_ = std::make_shared<const RE2>(translated, options);
  switch (regex.program_->error_code()) {
    case RE2::NoError:
      return regex;
    case RE2::ErrorRepeatSize:
    case RE2::ErrorPatternTooLarge:
      return fail(Errc::limit_exceeded,
                  fmt::format("the regular expression {} is too large, or repeats more than the "
                              "limit of 1000 times",
                              quote(pattern)));
    case RE2::ErrorBadPerlOp:
      return refused("look-around");
    default:
      return fail(Errc::bad_syntax, regex.program_->error());
  }
}

// A search cannot be interrupted, and at worst takes the program's size times the text's. It
// seldom does, so only a share of that is charged.
bool Regex::pay_for_search(std::size_t bytes, Context& context) const {
  constexpr std::uint64_t kWorstCaseMax = std::uint64_t{1} << 31;
  constexpr std::uint64_t kWorstCaseInAStep = 4096;
  const std::uint64_t worst_case = bytes * static_cast<std::uint64_t>(program_->ProgramSize());
  if (worst_case > kWorstCaseMax) {
    return context.stop({Errc::limit_exceeded,
                         "the regular expression is too large for so long a text; simplify it"});
  }
  return context.spend(1 + worst_case / kWorstCaseInAStep);
}

bool Regex::is_found_in(std::string_view text, Context& context) const {
  return pay_for_search(text.size(), context) &&
         program_->Match({text.data(), text.size()}, 0, text.size(), RE2::UNANCHORED, nullptr, 0);
}

std::optional<std::string> Regex::replace(std::string_view text, std::string_view replacement,
                                          Context& context) const {
  std::vector<re2::StringPiece> groups(1 + program_->NumberOfCapturingGroups());
  std::string out;
  if (is_found_in("", context) || (!is_literal_ && !expand(replacement, groups, out, context)) ||
      !pay_for_search(text.size(), context)) {
    return std::nullopt;
  }
  out.clear();
  std::size_t done = 0;
  while (program_->Match({text.data(), text.size()}, done, text.size(), RE2::UNANCHORED,
                         groups.data(), static_cast<int>(groups.size()))) {
    const auto start = static_cast<std::size_t>(groups[0].data() - text.data());
    out += text.substr(done, start - done);
    out += is_literal_ ? replacement : "";
    if (groups[0].empty() || (!is_literal_ && !expand(replacement, groups, out, context)) ||
        !context.allows_text(out.size()) || !context.spend_on_text(replacement.size())) {
      return std::nullopt;
    }
    done = start + groups[0].size();
  }
  return out.append(text.substr(done));
}

}  // namespace assay::rdf::sparql::internal
