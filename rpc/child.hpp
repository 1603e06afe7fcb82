#pragma once

#include <sys/types.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"

namespace assay::rpc {

// A server that runs as long as this object, and never outlives the thread that started it, even
// if that is killed. Its output goes to a file. Not thread-safe.
class Child {
 public:
  // `words` start with the program's path.
  static Result<std::unique_ptr<Child>> start(std::vector<std::string> words, std::string log_path);

  Child(pid_t pid, std::string log_path) : pid_(pid), log_path_(std::move(log_path)) {}
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  // Sends SIGTERM, and SIGKILL if that is not enough.
  ~Child();

  pid_t pid() const { return pid_; }
  bool is_running();

  // Waits for a line of output with `marker` in it, and returns the word that follows the marker.
  // Fails with the end of the output if the server stops first.
  Result<std::string> await_word_after(std::string_view marker);

 private:
  pid_t pid_;
  std::string log_path_;
  bool has_ended_ = false;
};

}  // namespace assay::rpc
