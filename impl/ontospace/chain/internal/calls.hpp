#pragma once

#include <optional>
#include <string>
#include <variant>

#include "assay/ontospace/chain/ledger.hpp"

// The four calls that change the contracts' state.
namespace assay::ontospace::chain {

struct RegisterNode {
  Address node{};
  std::string url;
};

struct SetProgress {
  std::uint64_t count = 0;
};

struct AnchorBatch {
  Hash sidechain{};
  Batch batch;
};

using Call = std::variant<Announcement, RegisterNode, SetProgress, AnchorBatch>;

Bytes to_calldata(const Call& call);
std::optional<Call> from_calldata(ByteView calldata);

// The named error in a reverted call's output.
Revert revert_of(ByteView output);

// A Ledger whose writes all go through one function.
class CallingLedger : public Ledger {
 public:
  Result<Submission> add_graph(const Announcement& graph) final { return submit(graph); }
  Result<Submission> register_node(const Address& node, std::string_view url) final {
    return submit(RegisterNode{node, std::string(url)});
  }
  Result<Submission> set_progress(std::uint64_t count) final { return submit(SetProgress{count}); }
  Result<Submission> anchor(const Hash& sidechain, const Batch& batch) final {
    return submit(AnchorBatch{sidechain, batch});
  }

  virtual Result<Submission> submit(const Call& call) = 0;
};

// What both ledgers say to a read past the head, and of an event that is gone.
Failure no_such_block(BlockNumber number);
Failure no_such_event(const GraphEvent& event);

}  // namespace assay::ontospace::chain
