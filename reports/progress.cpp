#include "reports/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "assay/base/text.hpp"

namespace assay::reports {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kBarColumns = 20;

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

// A line that wrapped could not be erased.
std::string_view first_columns(std::string_view text, std::size_t columns) {
  std::size_t offset = 0;
  while (columns > 0 && offset < text.size() && next_code_point(text, offset)) {
    --columns;
  }
  return text.substr(0, offset);
}

void print(const std::string& text) {
  std::fputs(text.c_str(), stderr);
}

}  // namespace

bool is_terminal(int descriptor) {
  const char* kind = std::getenv("TERM");
  return isatty(descriptor) == 1 && kind != nullptr && std::string_view(kind) != "dumb";
}

Progress::Progress(std::string title, std::size_t steps)
    : title_(std::move(title)),
      steps_(std::max<std::size_t>(steps, 1)),
      on_terminal_(is_terminal(STDERR_FILENO)) {
  if (!on_terminal_) {
    print(printable(title_) + "...\n");
    drawn_ = std::chrono::steady_clock::now();
  }
  draw();
}

Progress::~Progress() {
  erase();
}

void Progress::show(std::string_view activity) {
  const std::lock_guard lock(mutex_);
  activity_ = printable(activity);
  if (on_terminal_) {
    drawn_ = {};
  }
  draw();
}

void Progress::advance(std::size_t steps) {
  const std::lock_guard lock(mutex_);
  done_ = std::min(done_ + steps, steps_);
  draw();
}

void Progress::note(std::string_view line) {
  const std::lock_guard lock(mutex_);
  erase();
  print(printable(line) + "\n");
}

void Progress::draw() {
  const auto now = std::chrono::steady_clock::now();
  if (now - drawn_ < (on_terminal_ ? 50ms : 10'000ms)) {
    return;
  }
  drawn_ = now;
  const std::size_t percent = 100 * done_ / steps_;
  if (!on_terminal_) {
    print(fmt::format("{}: {}% {}\n", printable(title_), percent, activity_));
    return;
  }
  const std::string filled(kBarColumns * done_ / steps_, '#');
  const std::string line = fmt::format("{} [{:-<{}}] {:3}% {}", printable(title_), filled,
                                       kBarColumns, percent, activity_);
  print(fmt::format("\r{}\x1b[K", first_columns(line, terminal_columns() - 1)));
}

void Progress::erase() const {
  if (on_terminal_) {
    print("\r\x1b[K");
  }
}

}  // namespace assay::reports
