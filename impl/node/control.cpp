#include "assay/node/control.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <array>
#include <future>
#include <list>
#include <sstream>

#include "assay/base/internal/system_failure.hpp"
#include "assay/base/text.hpp"

namespace assay::node {
namespace {

using namespace std::chrono_literals;

constexpr const char* kSocketFile = "node.sock";
constexpr const char* kLockFile = "node.lock";
constexpr std::string_view kVersion = "assay-node/1";
// While it works on a request, the node writes an empty line this often.
constexpr std::chrono::seconds kHeartbeat(1);
// Either side gives up on the other after this much silence.
constexpr std::chrono::seconds kSilenceMax(10);
// By their place in Errc.
constexpr std::array<std::string_view, 8> kErrorNames = {
    "bad-syntax",     "invalid",   "inconsistent", "unsupported",
    "limit-exceeded", "not-found", "timed-out",    "io"};

Descriptor open_folder(const std::string& folder) {
  return Descriptor(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
}

// A socket's path has room for 107 bytes, so it goes through the folder's descriptor.
int call_with_address(decltype(&connect) call, const Descriptor& socket, const Descriptor& folder) {
  sockaddr_un address{.sun_family = AF_UNIX};
  fmt::format("/proc/self/fd/{}/{}", folder.get(), kSocketFile)
      .copy(address.sun_path, sizeof address.sun_path - 1);
  return call(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address);
}

void limit_silence(const Descriptor& socket) {
  const timeval limit{.tv_sec = kSilenceMax.count()};
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO}) {
    setsockopt(socket.get(), SOL_SOCKET, option, &limit, sizeof limit);
  }
}

bool is_own_user(const Descriptor& socket) {
  ucred peer{};
  socklen_t size = sizeof peer;
  return getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
         peer.uid == geteuid();
}

Result<Descriptor> connect_to(const Descriptor& folder) {
  Descriptor connection(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  limit_silence(connection);
  if (!connection || call_with_address(connect, connection, folder) != 0) {
    return system_failure("reach the store's node");
  }
  if (!is_own_user(connection)) {
    return fail(Errc::io, "the store's node is another user's");
  }
  return connection;
}

Result<void> send_all(const Descriptor& socket, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = send(socket.get(), text.data(), text.size(), MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR) {
      return system_failure("write to the store's node");
    }
    text.remove_prefix(std::max<ssize_t>(count, 0));
  }
  return {};
}

Result<std::string> receive_all(const Descriptor& socket) {
  std::string text;
  std::array<char, 16384> buffer{};
  while (text.size() <= ControlServer::kMessageMaxBytes) {
    const ssize_t count = recv(socket.get(), buffer.data(), buffer.size(), 0);
    if (count == 0) {
      return text;
    }
    if (count < 0 && errno == EAGAIN) {
      return fail(Errc::timed_out,
                  fmt::format("the store's node has said nothing for {} s", kSilenceMax.count()));
    }
    if (count < 0 && errno != EINTR) {
      return system_failure("read from the store's node");
    }
    text.append(buffer.data(), std::max<ssize_t>(count, 0));
  }
  return fail(Errc::limit_exceeded, "a message on the node's socket is too long");
}

Words read_words(std::istream& input) {
  Words words;
  for (std::string word; input >> word;) {
    words.push_back(word);
  }
  return words;
}

Result<ControlRequest> parse_request(const std::string& text) {
  std::istringstream input(text);
  std::string version;
  ControlRequest request;
  std::uint32_t patience_ms = 0;
  if (!(input >> version >> request.verb >> patience_ms) || version != kVersion) {
    return fail(Errc::unsupported, fmt::format("the node speaks {}, and cannot read {}; restart it",
                                               kVersion, quote(text)));
  }
  request.patience = std::chrono::milliseconds(patience_ms);
  request.arguments = read_words(input);
  return request;
}

std::string write_reply(const Result<ControlReply>& reply) {
  if (!reply) {
    return fmt::format("error {} {}\n", kErrorNames.at(static_cast<int>(reply.error().code)),
                       printable(reply.error().describe()));
  }
  std::string text;
  for (const std::string& warning : reply->warnings) {
    text += fmt::format("warning {}\n", printable(warning));
  }
  return text + fmt::format("ok {}\n", fmt::join(reply->words, " "));
}

Result<ControlReply> parse_reply(const std::string& text) {
  std::istringstream input(text);
  const auto rest_of_line = [&input] {
    std::string line;
    std::getline(input.ignore(), line);
    return line;
  };
  ControlReply reply;
  for (std::string kind; text.ends_with('\n') && input >> kind;) {
    if (kind == "ok") {
      reply.words = read_words(input);
      return reply;
    }
    if (std::string name; kind == "error" && input >> name) {
      const auto known = std::find(kErrorNames.begin(), kErrorNames.end() - 1, name);
      return fail(static_cast<Errc>(known - kErrorNames.begin()), rest_of_line());
    }
    reply.warnings.push_back(rest_of_line());
  }
  return fail(Errc::io, "the store's node stopped before it answered");
}

void answer(const Descriptor& connection, const ControlServer::Handler& handler) {
  limit_silence(connection);
  const Result<std::string> text = receive_all(connection);
  if (!text || text->empty()) {
    return;
  }
  auto reply = std::async(std::launch::async, [&]() -> Result<ControlReply> {
    ASSAY_ASSIGN(const ControlRequest request, parse_request(*text));
    return handler(request);
  });
  Result<void> sent;
  while (sent && reply.wait_for(kHeartbeat) != std::future_status::ready) {
    sent = send_all(connection, "\n");
  }
  // A command that has gone needs no answer.
  static_cast<void>(send_all(connection, write_reply(reply.get())));
}

}  // namespace

std::optional<ControlClient> ControlClient::find(const std::string& store_folder) {
  Descriptor folder = open_folder(store_folder);
  if (!folder || !connect_to(folder)) {
    return std::nullopt;
  }
  return ControlClient(std::move(folder));
}

Result<ControlReply> ControlClient::ask(const ControlRequest& request) const {
  ASSAY_ASSIGN(const Descriptor connection, connect_to(*folder_));
  ASSAY_TRY(send_all(connection,
                     fmt::format("{} {} {} {}\n", kVersion, request.verb, request.patience.count(),
                                 fmt::join(request.arguments, " "))));
  shutdown(connection.get(), SHUT_WR);
  ASSAY_ASSIGN(const std::string text, receive_all(connection));
  return parse_reply(text);
}

Result<ControlServer> ControlServer::open(const std::string& store_folder) {
  ControlServer server;
  server.folder_ = open_folder(store_folder);
  const int folder = server.folder_.get();
  server.lock_.reset(openat(folder, kLockFile, O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  if (!server.lock_ || flock(server.lock_.get(), LOCK_EX | LOCK_NB) != 0) {
    return errno == EWOULDBLOCK
               ? fail(Errc::invalid,
                      "a node is already running on this store; use that one, or stop it first")
               : system_failure("lock the store for a node");
  }
  unlinkat(folder, kSocketFile, 0);
  server.listener_.reset(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  // Nobody can connect before listen, by when the mode is set.
  if (!server.listener_ || call_with_address(bind, server.listener_, server.folder_) != 0 ||
      fchmodat(folder, kSocketFile, 0600, 0) != 0 ||
      listen(server.listener_.get(), SOMAXCONN) != 0) {
    return system_failure("make the node's socket");
  }
  return server;
}

void ControlServer::serve(const Handler& handler, int stop, const std::function<void()>& on_stop) {
  constexpr int kPauseMs = 20;
  std::list<std::future<void>> running;
  std::array<pollfd, 2> watched = {{{stop, POLLIN}, {listener_.get(), POLLIN}}};
  for (bool pause = false; watched[0].revents == 0;) {
    poll(watched.data(), pause ? 1 : 2, pause ? kPauseMs : -1);
    running.remove_if([](auto& task) { return task.wait_for(0s) == std::future_status::ready; });
    Descriptor connection;
    if (running.size() < kRequestsAtOnceMax) {
      connection.reset(accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC));
    }
    // With no room or no descriptor for another, the listener would stay readable.
    pause = !connection && (running.size() >= kRequestsAtOnceMax || errno != EAGAIN);
    if (connection && is_own_user(connection)) {
      // The task's state outlives its end, so the connection is closed by hand.
      running.push_back(
          std::async(std::launch::async, [connection = std::move(connection), &handler]() mutable {
            answer(connection, handler);
            connection.reset();
          }));
    }
  }
  unlinkat(folder_.get(), kSocketFile, 0);
  listener_.reset();
  on_stop();
}

Result<Descriptor> lock_garbage(const std::string& store_folder, GarbageLock purpose,
                                const std::function<void()>& on_wait) {
  const int operation = purpose == GarbageLock::keep ? LOCK_SH : LOCK_EX;
  Descriptor folder = open_folder(store_folder);
  if (folder && flock(folder.get(), operation | LOCK_NB) == 0) {
    return folder;
  }
  if (folder && errno == EWOULDBLOCK) {
    on_wait();
    if (flock(folder.get(), operation) == 0) {
      return folder;
    }
  }
  return system_failure("lock the store's folder");
}

}  // namespace assay::node
