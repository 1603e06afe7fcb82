#include "conformance/engine/channel.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <netinet/in.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <array>
#include <charconv>
#include <csignal>
#include <cstring>
#include <utility>

#include "assay/base/internal/system_failure.hpp"
#include "assay/base/text.hpp"

namespace assay::conformance {
namespace {

// How often a wait looks at the clock, at interruptions and at whether the process lives.
constexpr int kTickMs = 20;
constexpr std::size_t kErrorsMaxBytes = 4096;
constexpr std::size_t kReadBytes = 1 << 16;
// Enough reads to empty a pipe, but a bound for a process that keeps filling it.
constexpr int kDrainReadsMax = 32;
// Time for an adapter to end by itself, and so to write a profile or coverage data.
constexpr double kFarewellSeconds = 0.3;

struct Pipe {
  Descriptor read;
  Descriptor write;
};

Result<Pipe> make_pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) {
    return system_failure("make a pipe");
  }
  return Pipe{Descriptor(ends[0]), Descriptor(ends[1])};
}

// A closed pipe gives EPIPE and no signal, without changing how the rest of the program fares.
ssize_t write_quietly(int descriptor, std::string_view bytes) {
  sigset_t broken_pipe;
  sigset_t before;
  sigemptyset(&broken_pipe);
  sigaddset(&broken_pipe, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);
  const ssize_t written = write(descriptor, bytes.data(), bytes.size());
  const int error = errno;
  if (written != static_cast<ssize_t>(bytes.size())) {
    const timespec no_wait{};
    sigtimedwait(&broken_pipe, nullptr, &no_wait);
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  errno = error;
  return written;
}

bool may_go_on(ssize_t result) {
  return result < 0 && (errno == EAGAIN || errno == EINTR);
}

// Returns how many bytes it appended, and closes `source` at its end.
std::size_t read_some(Descriptor& source, std::string& text) {
  std::array<char, kReadBytes> buffer;
  const ssize_t count = read(source.get(), buffer.data(), buffer.size());
  if (count > 0) {
    text.append(buffer.data(), static_cast<std::size_t>(count));
    return static_cast<std::size_t>(count);
  }
  if (!may_go_on(count)) {
    source.reset();
  }
  return 0;
}

void trim_front(std::string& text) {
  text.erase(0, text.find_first_not_of(" \t\r\n"));
}

std::string death_by(int signal) {
  return fmt::format("was ended by signal {} ({})", signal, strsignal(signal));
}

Result<std::unique_ptr<Channel>> await_connection(std::uint16_t port) {
  const Descriptor listener(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const int on = 1;
  setsockopt(listener.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t length = sizeof address;
  if (bind(listener.get(), generic, length) != 0 || listen(listener.get(), 1) != 0 ||
      getsockname(listener.get(), generic, &length) != 0) {
    return system_failure(fmt::format("listen on port {}", port));
  }
  fmt::print(stderr, "Waiting for an adapter. In bash: ADAPTER <>/dev/tcp/127.0.0.1/{} >&0\n",
             ntohs(address.sin_port));
  while (!interrupted()) {
    if (Descriptor peer{accept4(listener.get(), nullptr, nullptr, SOCK_CLOEXEC)}) {
      Descriptor copy(fcntl(peer.get(), F_DUPFD_CLOEXEC, 0));
      return std::make_unique<Channel>(std::move(peer), std::move(copy));
    }
    poll(nullptr, 0, kTickMs);
  }
  return fail(Errc::io, "interrupted");
}

Result<std::unique_ptr<Channel>> await_pipes(const std::string& folder) {
  const std::string requests = folder + "/requests";
  const std::string replies = folder + "/replies";
  mkdir(folder.c_str(), 0700);
  for (const std::string& path : {requests, replies}) {
    struct stat status {};
    const bool is_pipe = stat(path.c_str(), &status) == 0 && S_ISFIFO(status.st_mode);
    if (!is_pipe && mkfifo(path.c_str(), 0600) != 0) {
      return system_failure("make the named pipe " + quote(path));
    }
  }
  Descriptor output(open(replies.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  if (!output) {
    return system_failure("open " + quote(replies));
  }
  fmt::print(stderr, "Waiting for an adapter. Start it as: ADAPTER <{} >{}\n",
             shell_quote(requests), shell_quote(replies));
  while (!interrupted()) {
    if (Descriptor input{open(requests.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC)}) {
      return std::make_unique<Channel>(std::move(input), std::move(output));
    }
    poll(nullptr, 0, kTickMs);
  }
  return fail(Errc::io, "interrupted");
}

}  // namespace

Result<std::unique_ptr<Channel>> Channel::spawn(const std::string& command) {
  ASSAY_ASSIGN(Pipe input, make_pipe());
  ASSAY_ASSIGN(Pipe output, make_pipe());
  ASSAY_ASSIGN(Pipe errors, make_pipe());
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.read.get(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.write.get(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.write.get(), STDERR_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const std::array<const char*, 4> arguments = {"sh", "-c", command.c_str(), nullptr};
  pid_t group = 0;
  const int error = posix_spawn(&group, "/bin/sh", &actions, &attributes,
                                const_cast<char* const*>(arguments.data()), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    errno = error;
    return system_failure("start sh");
  }
  return std::make_unique<Channel>(std::move(input.write), std::move(output.read),
                                   std::move(errors.read), group);
}

Result<std::unique_ptr<Channel>> Channel::await(const std::string& address) {
  if (address.find_first_not_of("0123456789") != std::string::npos) {
    return await_pipes(address);
  }
  std::uint16_t port = 0;
  if (std::from_chars(address.data(), address.data() + address.size(), port).ec != std::errc()) {
    return fail(Errc::invalid, quote(address) + " is not a port");
  }
  return await_connection(port);
}

Channel::Channel(Descriptor input, Descriptor output, Descriptor errors, pid_t group)
    : input_(std::move(input)),
      output_(std::move(output)),
      errors_(std::move(errors)),
      group_(group) {
  for (const Descriptor* end : {&input_, &output_, &errors_}) {
    fcntl(end->get(), F_SETFL, O_NONBLOCK);
  }
}

Channel::~Channel() {
  if (group_ == 0) {
    return;
  }
  if (input_) {
    close_input();
    output_.reset();
    await_exit(deadline_in(kFarewellSeconds));
  }
  // The leader is reaped only afterwards, so its number cannot have passed to another group.
  kill(-group_, SIGKILL);
  kill(group_, SIGKILL);
  waitpid(group_, nullptr, 0);
}

Channel::Event Channel::exchange(std::string_view text, Clock::time_point deadline,
                                 std::size_t max_bytes) {
  std::size_t searched = 0;
  std::size_t received = unread_.size();
  while (true) {
    const std::size_t end = unread_.find('\n', searched);
    if (end != std::string::npos) {
      return end > max_bytes ? Event::overflowed : Event::line;
    }
    searched = unread_.size();
    if (received > max_bytes) {
      return Event::overflowed;
    }
    if (!output_) {
      return Event::closed;
    }
    if (Clock::now() >= deadline || interrupted()) {
      return Event::timed_out;
    }
    const std::size_t count = pump(text);
    received += count;
    // A child of the process may hold the pipe open after its death.
    if (count == 0 && exit_description() && read_output() == 0) {
      return Event::closed;
    }
  }
}

std::size_t Channel::pump(std::string_view& to_send) {
  std::array<pollfd, 3> ends = {{{to_send.empty() ? -1 : input_.get(), POLLOUT, 0},
                                 {output_.get(), POLLIN, 0},
                                 {errors_.get(), POLLIN, 0}}};
  if (poll(ends.data(), ends.size(), kTickMs) <= 0) {
    return 0;
  }
  if (ends[0].revents != 0) {
    const ssize_t written = write_quietly(input_.get(), to_send);
    if (written >= 0) {
      to_send.remove_prefix(static_cast<std::size_t>(written));
    } else if (!may_go_on(written)) {
      to_send = {};
    }
  }
  if (ends[2].revents != 0) {
    read_errors();
  }
  return ends[1].revents != 0 ? read_output() : 0;
}

std::size_t Channel::read_output() {
  const std::size_t count = read_some(output_, unread_);
  trim_front(unread_);
  return count;
}

bool Channel::read_errors() {
  const std::size_t count = errors_ ? read_some(errors_, error_text_) : 0;
  if (error_text_.size() > kErrorsMaxBytes) {
    error_text_.erase(0, error_text_.size() - kErrorsMaxBytes);
    errors_cut_ = true;
  }
  return count > 0;
}

std::string Channel::take_line() {
  const std::size_t end = unread_.find('\n');
  std::string line = std::exchange(unread_, unread_.substr(end));
  line.resize(end);
  trim_front(unread_);
  return line;
}

std::string Channel::take_errors() {
  for (int reads = 0; reads < kDrainReadsMax && read_errors();) {
    ++reads;
  }
  return (std::exchange(errors_cut_, false) ? "[…] " : "") + std::exchange(error_text_, {});
}

void Channel::close_input() {
  shutdown(input_.get(), SHUT_WR);  // Only a socket needs it.
  input_.reset();
}

std::optional<std::string> Channel::await_exit(Clock::time_point deadline) {
  while (group_ != 0 && !exit_description() && Clock::now() < deadline) {
    if (!read_errors()) {
      poll(nullptr, 0, 1);
    }
  }
  return exit_description();
}

std::optional<std::string> Channel::exit_description() const {
  siginfo_t info{};
  if (group_ == 0 ||
      waitid(P_PID, static_cast<id_t>(group_), &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
      info.si_pid == 0) {
    return std::nullopt;
  }
  if (info.si_code != CLD_EXITED) {
    return death_by(info.si_status);
  }
  // This is how sh reports that a signal ended its command.
  if (info.si_status > 128 && info.si_status <= 128 + SIGSYS) {
    return death_by(info.si_status - 128);
  }
  return fmt::format("exited with status {}", info.si_status);
}

}  // namespace assay::conformance
