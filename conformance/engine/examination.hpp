#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "conformance/adapter.hpp"
#include "conformance/engine/sample.hpp"
#include "conformance/engine/system.hpp"
#include "conformance/suite.hpp"

namespace assay::conformance {

// One running adapter, and how it has behaved lately.
struct Session {
  static constexpr int kStrikesMax = 3;

  std::unique_ptr<Adapter> adapter;
  double timeout_seconds = 0;
  int strikes = 0;  // Crashes, time-outs and broken replies in a row. Shrinking adds none.
  int timeouts = 0;
  bool has_replied = false;
  std::map<std::string, int> times_shrunk;  // By cause.

  bool struck_out() const { return strikes >= kStrikesMax; }
};

// Applies a law to one input. No exception leaves it.
Trial::Record judge(const Law& law, const Json& input, Adapter& adapter);

// The same, but gives up at `cutoff`. That comes to nothing, for the adapter did not have its time.
std::optional<Trial::Record> judge_until(Clock::time_point cutoff, const Law& law,
                                         const Json& input, Session& session);

bool timed_out(const Trial::Record& record);

// Text from anywhere as results.json needs it: valid UTF-8, and cut short if very long.
std::string fit_for_results(std::string_view text);

struct Plan {
  static constexpr std::uint64_t kEndless = UINT64_MAX;

  std::uint64_t seed = 1;
  std::uint64_t inputs = 1;  // For a property, before its share is applied.
  double shrink_seconds = 0;
  Clock::time_point cutoff = kNever;  // For the whole run: no request outlasts it.
};

// One implementation on one case, in as many turns as it takes. The case must outlive it.
class Examination {
 public:
  // The inputs that went wrong in one way, and the smallest of them.
  struct Cause {
    Json input;
    Trial::Ruling ruling;
    std::vector<std::string> requests;
    std::string adapter_stderr;
    std::optional<Sample> sample;  // Until it has been shrunk.
    std::uint64_t occurrences = 1;
    std::uint64_t original_size = 0;
  };

  Examination(const Case& subject, const Plan& plan);

  // Judges at least one input, and more until `turn_end`. Then shrinks what is new.
  void take_turn(Session& session, Clock::time_point turn_end = kNever);
  bool finished() const;
  std::uint64_t tried() const { return tried_; }
  bool failed() const { return failed_ > 0; }

  const Case& subject() const { return *case_; }
  // In the order of outcome()'s counterexamples.
  std::vector<const Cause*> causes() const;
  // `unreached` is the reason to give if no input was tried.
  reports::CaseOutcome outcome(const std::string& unreached) const;

 private:
  void judge_next(Session& session);
  void file_causes(const Json& input, const Trial::Record& record,
                   const std::optional<Sample>& sample);
  Cause* find_cause(const Trial::Ruling& ruling);
  double shrink_seconds_for(const Cause& cause, Session& session) const;
  void shrink(Cause& cause, Session& session);
  std::uint64_t size_of(const Json& input) const;
  reports::Counterexample describe(const Cause& cause) const;

  const Case* case_;
  Plan plan_;
  std::uint64_t planned_ = 1;
  std::uint64_t tried_ = 0;
  std::uint64_t judged_ = 0;
  std::uint64_t failed_ = 0;
  int timeouts_ = 0;
  bool abandoned_ = false;
  std::string skip_reason_;
  double seconds_ = 0;
  std::vector<Cause> causes_;
};

}  // namespace assay::conformance
