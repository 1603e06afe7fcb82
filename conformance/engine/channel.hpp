#pragma once

#include <sys/types.h>

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/descriptor.hpp"
#include "assay/base/result.hpp"
#include "conformance/engine/system.hpp"

namespace assay::conformance {

// Lines to and from one adapter process. No call outlasts its deadline or an interruption, whatever
// the process does. Not thread-safe.
class Channel {
 public:
  enum class Event { line, closed, timed_out, overflowed };

  // Runs `command` with `sh -c` in a new process group, which ends with the object.
  static Result<std::unique_ptr<Channel>> spawn(const std::string& command);

  // Waits for a process that the user starts, and says on stderr how. `address` is a loopback port,
  // or else a folder in which two named pipes are made.
  static Result<std::unique_ptr<Channel>> await(const std::string& address);

  Channel(Descriptor input, Descriptor output, Descriptor errors = {}, pid_t group = 0);
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel();

  // Sends `text` and waits until unread() holds a whole line that is not blank.
  Event exchange(std::string_view text, Clock::time_point deadline, std::size_t max_bytes);

  std::string take_line();
  // What has arrived and has not been taken, from its first character that is not white space.
  std::string_view unread() const { return unread_; }
  // The end of what came on stderr since the last call.
  std::string take_errors();

  pid_t group() const { return group_; }
  void close_input();
  // Such as "exited with status 3", if the process has ended by `deadline`.
  std::optional<std::string> await_exit(Clock::time_point deadline);

 private:
  // Moves whatever bytes can move, waiting a moment at most. Returns how many came on stdout.
  std::size_t pump(std::string_view& to_send);
  std::size_t read_output();
  bool read_errors();
  std::optional<std::string> exit_description() const;

  Descriptor input_;
  Descriptor output_;
  Descriptor errors_;
  pid_t group_;
  std::string unread_;
  std::string error_text_;
  bool errors_cut_ = false;
};

}  // namespace assay::conformance
