#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>

#include "assay/ontospace/chain/ledger.hpp"
#include "assay/ontospace/names.hpp"

namespace assay::ontospace {

using Milliseconds = std::chrono::milliseconds;
using Task = std::function<void()>;

// The time, the chain and the peers, as a driver gives them to an Ontonode. No call blocks. The
// driver runs each callback once, later, and on the node's one thread; it may do so after the node
// has gone.
class Surroundings {
 public:
  virtual ~Surroundings() = default;

  // Unix time.
  virtual std::uint64_t now_ms() const = 0;
  virtual void after(Milliseconds delay, Task task) = 0;

  // Runs `call` on the node's ledger, on any thread, and then `done`.
  virtual void ask_ledger(std::function<void(chain::Ledger&)> call, Task done) = 0;

  // Asks the node registered at `url` for a version's document, which that node takes from
  // Archive::document. Follows no redirect, and has a time limit. Errc::io and Errc::timed_out
  // mean that the peer is down.
  virtual void download(const std::string& url, const VersionName& version, std::size_t max_bytes,
                        std::function<void(Result<std::string>)> done) = 0;
};

}  // namespace assay::ontospace
