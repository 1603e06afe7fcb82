#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "reports/schema/benchmarks.hpp"

// How to write a benchmark. One file in this folder is all that it takes:
//
//   Result<Contest> sort_words(Peers& /*peers*/) {
//     const auto words = std::make_shared<Words>(generate_words());
//     const auto attempt = [words](Trial& trial) {
//       Words copy = *words;
//       trial.time([&] { sort(copy); });
//       return trial.expect(is_sorted(copy), "the words are out of order");
//     };
//     return Contest{words->size(), "words", {reference(attempt)}};
//   }
//
//   std::vector<Group> define(const Settings& /*settings*/) {
//     return {{.id = "text/sort", .title = "Sorting", .benchmarks = {{"words", sort_words}}}};
//   }
//   const Registration kText(define);
namespace assay::bench {

class Peers;

struct Settings {
  std::string filter;              // An extended regular expression, or a literal part of an id.
  std::vector<std::string> impls;  // As --impl takes them.
  std::vector<std::string> files;  // The user's own inputs.
  bool quick = false;
  double timeout_s = 30;                // For each request to a peer.
  std::optional<std::uint64_t> rounds;  // How often the whole list is gone through.
};

// Whether the run includes the groups operations/*, which exist only to be shared with peers.
inline bool races_operations(const Settings& settings) {
  return !settings.impls.empty() && !settings.quick;
}

// One attempt's stopwatch. Only what passes through it is counted, so an attempt is free to set up
// beforehand and to check its answer afterwards.
class Trial {
 public:
  // Watching memory disturbs the time, so only an attempt that warms up does it.
  explicit Trial(bool watches_memory = false) : watches_memory_(watches_memory) {}

  // Returns what `work` returns. Several calls add up.
  template <class Work>
  decltype(auto) time(Work&& work) {
    const Lap lap(*this);
    return std::forward<Work>(work)();
  }

  // For what was measured elsewhere: by an adapter, or around a whole process.
  void add_seconds(double seconds) { seconds_ += seconds; }
  void add_transport_seconds(double seconds) { transport_s_ = transport_s_.value_or(0) + seconds; }
  void note_peak_memory(std::uint64_t bytes);
  // Replaces Contender::note, where only the attempt can tell what its time includes.
  void set_note(std::string note) { note_ = std::move(note); }

  // Fails unless `right`, and then none of the contender's times count.
  Result<void> expect(bool right, std::string complaint);

  bool watches_memory() const { return watches_memory_; }
  std::optional<double> transport_seconds() const { return transport_s_; }
  double seconds() const { return seconds_; }
  std::optional<std::uint64_t> peak_memory_bytes() const { return peak_memory_bytes_; }
  const std::string& note() const { return note_; }
  bool wrong() const { return wrong_; }

 private:
  using Clock = std::chrono::steady_clock;

  class Lap {
   public:
    explicit Lap(Trial& trial);
    ~Lap();

   private:
    Trial& trial_;
    Clock::time_point start_;
  };

  bool watches_memory_;
  std::optional<std::uint64_t> held_before_bytes_;  // By this process, at the first lap.
  std::optional<double> transport_s_;
  double seconds_ = 0;
  std::optional<std::uint64_t> peak_memory_bytes_;
  std::string note_;
  bool wrong_ = false;
};

// Does the operation once and checks the answer. An error ends the contender's turn:
// Errc::unsupported is reported as skipped, Errc::timed_out as a time-out, and others as failures.
using Attempt = std::function<Result<void>(Trial&)>;

struct Contender {
  std::string name;
  reports::Role role = reports::Role::reference;
  Attempt attempt;
  // The reference's median should be at most this multiple of this contender's: 6 for "within six
  // times the floor", and 1.0 / 15 for "15 times faster than the peer".
  std::optional<double> target_ratio;
  std::string note;  // What the time includes, where the group's description does not say.
};

Contender reference(Attempt attempt);
Contender machine_floor(std::string name, Attempt attempt,
                        std::optional<double> target_ratio = std::nullopt);

// A benchmark with its input made, ready to run. The contenders' attempts are interleaved.
struct Contest {
  std::uint64_t items = 0;
  std::string item_name;  // Plural.
  std::vector<Contender> contenders;
};

struct Benchmark {
  std::string input;  // Its id is "<group id>/<input>".
  // Called only if the benchmark is to run; the Contest is dropped straight afterwards. An error
  // ends the whole command as bad input, so keep it for a user's file. With no contenders, the
  // benchmark is left out of the results.
  std::function<Result<Contest>(Peers&)> prepare;
  bool in_quick_run = true;  // If not, the main job reports it as skipped.
  std::vector<reports::PublishedTime> published;
};

// See reports::BenchmarkGroup.
struct Group {
  std::string id;
  std::string title;
  std::string description;
  std::string published_in;
  std::vector<Benchmark> benchmarks;
};

// Only stores the function, which is called when benchmarks are listed or run.
struct Registration {
  using Define = std::vector<Group> (*)(const Settings&);
  explicit Registration(Define define);
};

// The groups of every Registration, ordered by the system that their ids start with.
std::vector<Group> registered_groups(const Settings& settings);

}  // namespace assay::bench
