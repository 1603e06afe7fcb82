#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "assay/ontospace/chain/embedded.hpp"
#include "assay/ontospace/ontonode.hpp"

namespace assay::ontospace {

// Ontonodes on one embedded chain, in memory and in virtual time, for trying out what crashes,
// reorganisations and bad peers do to them. The same calls give the same run. Not thread-safe.
//
//   Sandbox sandbox(3, {.finality_depth = 2});
//   ASSAY_TRY(sandbox.start(0));
//   ASSAY_TRY(sandbox.node(0).publish("urn:graph", document, nullptr));
//   sandbox.run_blocks(5);
class Sandbox {
 public:
  using Impostor = std::function<Result<std::string>(const VersionName&)>;

  // Registers `count` nodes, none of them running.
  Sandbox(std::size_t count, NodeOptions options);
  ~Sandbox();

  // On the disk that the node had when it last ran.
  Result<void> start(std::size_t member, Archive::Events events = Archive::Events::keep);
  // At once: nothing more of it reaches its disk, the chain or a peer.
  void kill(std::size_t member);
  bool is_running(std::size_t member) const;
  // Answers downloads in the node's place.
  void impersonate(std::size_t member, Impostor impostor);

  // A step is a write to the node's disk, a call on its ledger or a download.
  std::uint64_t steps(std::size_t member) const;
  // Runs `action`, which may kill the node, just before its step of this number, counted from 0.
  void before_step(std::size_t member, std::uint64_t step, Task action);

  void run_for(Milliseconds duration);
  // Mines a block every second.
  void run_blocks(std::size_t count);
  std::uint64_t now_ms() const { return now_ms_; }

  chain::EmbeddedChain& chain() { return chain_; }
  chain::Ledger& ledger(std::size_t member);
  Disk& disk(std::size_t member);
  // Of a running node.
  Ontonode& node(std::size_t member);
  const Archive& archive(std::size_t member) const;

 private:
  struct Member;

  void schedule(Milliseconds delay, Task task);

  chain::EmbeddedChain chain_;
  std::uint64_t now_ms_;
  NodeOptions options_;
  std::multimap<std::uint64_t, Task> tasks_;
  std::vector<std::unique_ptr<Member>> members_;
};

}  // namespace assay::ontospace
