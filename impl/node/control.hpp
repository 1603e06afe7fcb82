#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "assay/base/descriptor.hpp"
#include "assay/base/result.hpp"

// The socket through which commands reach the node that owns their store. docs/node.md has the
// protocol.
namespace assay::node {

// None is empty, or holds a space or a line end.
using Words = std::vector<std::string>;

struct ControlRequest {
  std::string verb;
  // How long the node may go on without progress.
  std::chrono::milliseconds patience{};
  Words arguments;
};

struct ControlReply {
  Words words;
  std::vector<std::string> warnings;
};

// Thread-safe: each request has a connection of its own.
class ControlClient {
 public:
  // Nothing if this user runs no node on the store.
  static std::optional<ControlClient> find(const std::string& store_folder);

  // Fails as the node's handler did, or if the node stops or falls silent.
  Result<ControlReply> ask(const ControlRequest& request) const;

 private:
  explicit ControlClient(Descriptor folder)
      : folder_(std::make_shared<Descriptor>(std::move(folder))) {}

  std::shared_ptr<Descriptor> folder_;
};

// While it lasts, no other can be opened on the store.
class ControlServer {
 public:
  // Called on many threads at once.
  using Handler = std::function<Result<ControlReply>(const ControlRequest&)>;

  static constexpr std::size_t kRequestsAtOnceMax = 64;
  static constexpr std::size_t kMessageMaxBytes = 16 << 20;

  // Replaces a socket that a crash left. Fails with Errc::invalid if the store has a node.
  static Result<ControlServer> open(const std::string& store_folder);

  // Answers until `stop`, a descriptor, is readable. Then it removes the socket, calls `on_stop`,
  // and waits for the handlers to return.
  void serve(const Handler& handler, int stop, const std::function<void()>& on_stop);

 private:
  ControlServer() = default;

  Descriptor folder_;
  Descriptor lock_;
  Descriptor listener_;
};

// Fetched blocks have no pin until their command gives them one. So such commands share a lock that
// the collection of garbage takes alone. It lasts as long as the descriptor.
enum class GarbageLock { keep, collect };
// Calls `on_wait` first if it has to wait.
Result<Descriptor> lock_garbage(const std::string& store_folder, GarbageLock purpose,
                                const std::function<void()>& on_wait);

}  // namespace assay::node
