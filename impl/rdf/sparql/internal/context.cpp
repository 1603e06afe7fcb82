#include "assay/rdf/sparql/internal/context.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "assay/base/check.hpp"
#include "assay/rdf/sparql/internal/regex.hpp"

namespace assay::rdf::sparql::internal {
namespace {

constexpr std::uint64_t kStepsBetweenChecks = 4096;
constexpr std::size_t kTermOverheadBytes = 40;
constexpr std::size_t kRegexesKept = 32;
constexpr std::uint64_t kRegexSteps = 1000;
// Each level of an expression may hold a string.
constexpr std::size_t kStringsInMemory = 64;

Error past_limit(std::string_view limit) {
  return {Errc::limit_exceeded,
          fmt::format("the query passed the limit of {}; make its patterns more selective", limit)};
}

}  // namespace

Context::Context(const Source& source, const Options& options, std::string_view base)
    : source_(source),
      limits_(options.limits),
      base_(base),
      now_(options.now.value_or(std::chrono::system_clock::now())),
      random_state_(options.seed) {}

TermId Context::id_of(std::string_view spelling) {
  if (const std::optional<TermId> stored = source_.find(spelling)) {
    return *stored;
  }
  const std::size_t count = made_.size();
  const Term term = made_.intern(spelling);
  if (made_.size() > count) {
    hold(spelling.size() + kTermOverheadBytes);
  }
  return kMadeTerm | index_of(term);
}

TermId Context::id_of(const Value& value) {
  return value.id != 0 || value.is_error() ? value.id : id_of(value.spelling());
}

std::string_view Context::spelling(TermId term) const {
  return term >= kMadeTerm ? made_.spelling(Term{static_cast<std::uint32_t>(term)})
                           : source_.spelling(term);
}

Value Context::value_of(TermId term) const {
  return term == 0 ? Value{} : Value::of_term(term, spelling(term));
}

Value Context::settle(const Result<Number>& number) {
  if (number) {
    return Value::of_number(*number);
  }
  if (number.error().code == Errc::limit_exceeded) {
    stop(number.error());
  }
  return {};
}

TermId Context::fresh_blank() {
  while (true) {
    const TermId term = id_of(fmt::format("_:n{}", blank_count_++));
    if (term >= kMadeTerm) {
      return term;
    }
  }
}

TermId Context::blank_for(std::string_view label) {
  TermId& term = blanks_[std::string(label)];
  if (term == 0) {
    term = fresh_blank();
  }
  return term;
}

bool Context::check_work() {
  if (error_) {
    return false;
  }
  if (steps_ > limits_.steps_max) {
    return stop(past_limit(fmt::format("{} steps", limits_.steps_max)));
  }
  const auto elapsed = std::chrono::duration_cast<std::chrono::milliseconds>(
      std::chrono::steady_clock::now() - start_);
  if (elapsed > limits_.time_max) {
    return stop(past_limit(fmt::format("{} ms", limits_.time_max.count())));
  }
  next_check_ = std::min(steps_ + kStepsBetweenChecks, limits_.steps_max);
  return true;
}

bool Context::hold(std::size_t bytes) {
  held_bytes_ += bytes;
  if (held_bytes_ > limits_.memory_max_bytes) {
    stop(past_limit(fmt::format("{} bytes of memory", limits_.memory_max_bytes)));
  }
  return !error_;
}

bool Context::allows_text(std::size_t bytes) {
  const std::size_t max_bytes = limits_.memory_max_bytes / kStringsInMemory;
  return bytes <= max_bytes ||
         stop({Errc::limit_exceeded,
               fmt::format("the query computes a string past the limit of {} bytes", max_bytes)});
}

bool Context::stop(Error error) {
  if (!error_) {
    error_ = std::move(error);
  }
  next_check_ = 0;
  return false;
}

// SplitMix64 if there is a seed.
std::uint64_t Context::random() {
  std::uint64_t word = 0;
  if (!random_state_) {
    ASSAY_CHECK(getentropy(&word, sizeof word) == 0);
    return word;
  }
  word = *random_state_ += 0x9E3779B97F4A7C15;
  word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9;
  word = (word ^ (word >> 27)) * 0x94D049BB133111EB;
  return word ^ (word >> 31);
}

const Regex* Context::regex(std::string_view pattern, std::string_view flags) {
  if (flags.find_first_not_of("smixq") != std::string_view::npos) {
    return nullptr;
  }
  if (regexes_.size() > kRegexesKept) {
    regexes_.clear();
  }
  const auto [entry, is_new] = regexes_.try_emplace(std::string(flags).append("/").append(pattern));
  if (is_new && spend(kRegexSteps)) {
    Result<Regex> compiled = Regex::compile(pattern, flags);
    if (compiled) {
      entry->second = std::make_shared<const Regex>(std::move(*compiled));
    } else if (compiled.error().code != Errc::bad_syntax) {
      stop(compiled.error());
    }
  }
  return entry->second.get();
}

}  // namespace assay::rdf::sparql::internal
