#pragma once

#include <nlohmann/json_fwd.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"

// The harness's side of the adapter protocol (docs/adapters.md).
namespace assay::conformance {

constexpr int kProtocolVersion = 1;

struct AdapterLimits {
  double timeout_seconds = 10;  // For each request. 0 means none.
  std::size_t reply_max_bytes = std::size_t{64} << 20;
};

struct Hello {
  std::string name;
  std::string version;
  std::vector<std::string> operations;
};

struct Reply {
  enum class Kind { ok, rejected, unsupported, error, crash, timeout, broken };

  Kind kind = Kind::broken;
  std::shared_ptr<nlohmann::json> ok;
  std::string reason;  // For every other kind: the adapter's words, or ours.
  std::string detail;  // For the last three: the particulars, such as the stray text.
  std::optional<std::uint64_t> elapsed_ns;  // The adapter's own time for all `repeat` runs.
  std::uint64_t round_trip_ns = 0;
  std::string request_line;
  std::string adapter_stderr;  // The end of what it wrote there during this request.

  bool broke_down() const {
    return kind == Kind::crash || kind == Kind::timeout || kind == Kind::broken;
  }
};

// An implementation that has answered `hello`. Not thread-safe.
class Adapter {
 public:
  virtual ~Adapter() = default;

  virtual const Hello& hello() const = 0;

  // After a crash, a time-out or a broken reply the adapter's process group is ended, and the next
  // call starts it again. A `repeat` above 0 is sent with the request.
  virtual Reply call(std::string_view operation, const nlohmann::json& args,
                     std::uint64_t repeat = 0) = 0;

  // For later requests, but not for the `hello` of a restart.
  virtual void set_timeout(double /*seconds*/) {}

  // 0 unless it runs in processes that we started.
  virtual int process_group() const { return 0; }

  bool offers(std::string_view operation) const;
};

// Runs `command` with `sh -c` in a process group of its own, which ends with the object. Fails, and
// says what the adapter did wrong, unless `hello` succeeds.
Result<std::unique_ptr<Adapter>> start_adapter(const std::string& command,
                                               const AdapterLimits& limits = {});

}  // namespace assay::conformance
