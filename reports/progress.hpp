#pragma once

#include <chrono>
#include <cstddef>
#include <mutex>
#include <string>
#include <string_view>

namespace assay::reports {

// Progress on stderr. A terminal gets a bar, which is erased at the end. A log gets one line at the
// start and then one every ten seconds. Thread-safe.
//
//   Progress progress("Benchmarks", cases.size());
//   for (...) { progress.show(name); run(); progress.advance(); }
class Progress {
 public:
  Progress(std::string title, std::size_t steps);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  // Names the work now under way.
  void show(std::string_view activity);
  void advance(std::size_t steps = 1);
  // Prints a line that stays, above the bar.
  void note(std::string_view line);

 private:
  void draw();
  void erase() const;

  std::mutex mutex_;
  std::string title_;
  std::string activity_;
  std::size_t steps_;
  std::size_t done_ = 0;
  bool on_terminal_;
  std::chrono::steady_clock::time_point drawn_;
};

// Whether the descriptor is a terminal that understands escape sequences.
bool is_terminal(int descriptor);

}  // namespace assay::reports
