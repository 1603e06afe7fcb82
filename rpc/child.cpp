#include "rpc/child.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstring>
#include <thread>

#include "assay/base/descriptor.hpp"
#include "assay/base/file.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/base/text.hpp"

namespace assay::rpc {
namespace {

using namespace std::chrono_literals;

constexpr auto kPollInterval = 10ms;
constexpr auto kStartMax = 60s;
constexpr auto kStopMax = 10s;
constexpr std::size_t kLogTailBytes = 400;
constexpr int kCouldNotRun = 127;

// Its own process group keeps Ctrl-C from it, so that the parent decides the order of stopping.
[[noreturn]] void become(char* const* arguments, int log, pid_t parent) {
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(log, STDOUT_FILENO);
  dup2(log, STDERR_FILENO);
  if (getppid() == parent) {
    execv(arguments[0], arguments);
  }
  _exit(kCouldNotRun);
}

}  // namespace

Result<std::unique_ptr<Child>> Child::start(std::vector<std::string> words, std::string log_path) {
  const Descriptor log(open(log_path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  const pid_t parent = getpid();
  const pid_t pid = log && access(arguments.front(), X_OK) == 0 ? fork() : -1;
  if (pid < 0) {
    return fail(Errc::io, fmt::format("cannot start {} with its output in {}: {}", words.front(),
                                      log_path, system_cause()));
  }
  if (pid == 0) {
    become(arguments.data(), log.get(), parent);
  }
  return std::make_unique<Child>(pid, std::move(log_path));
}

Child::~Child() {
  if (is_running()) {
    kill(pid_, SIGTERM);
  }
  for (auto waited = 0ms; is_running(); waited += kPollInterval) {
    if (waited >= kStopMax) {
      kill(pid_, SIGKILL);
    }
    std::this_thread::sleep_for(kPollInterval);
  }
}

bool Child::is_running() {
  has_ended_ = has_ended_ || waitpid(pid_, nullptr, WNOHANG) != 0;
  return !has_ended_;
}

Result<std::string> Child::await_word_after(std::string_view marker) {
  for (auto waited = 0ms;; waited += kPollInterval) {
    const bool was_running = is_running();
    ASSAY_ASSIGN(const Bytes log, read_file(log_path_));
    if (const std::size_t found = log.find(marker); log.find('\n', found) != Bytes::npos) {
      const std::size_t word = found + marker.size();
      return log.substr(word, log.find_first_of(" \n", word) - word);
    }
    if (!was_running || waited >= kStartMax) {
      const std::string tail = log.substr(log.size() - std::min(log.size(), kLogTailBytes));
      return fail({Errc::io, "the server did not start: " + printable(tail), 0, 0, log_path_});
    }
    std::this_thread::sleep_for(kPollInterval);
  }
}

}  // namespace assay::rpc
