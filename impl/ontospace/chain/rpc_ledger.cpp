#include "assay/ontospace/chain/rpc_ledger.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <map>

#include "assay/ontospace/chain/abi.hpp"
#include "assay/ontospace/chain/internal/calls.hpp"
#include "assay/ontospace/chain/internal/rpc_client.hpp"

namespace assay::ontospace::chain {
namespace {

// Hosted nodes limit the blocks that one request for logs may span.
constexpr BlockNumber kLogSpanMaxBlocks = 1000;
constexpr std::uint64_t kListMaxEntries = 1 << 20;

const Hash& graph_added_topic() {
  static const Hash topic = keccak256("GraphAdded(uint256,bytes32,address,bytes32,uint64,string)");
  return topic;
}

// The event that `log` reports, but for its block.
std::optional<GraphEvent> event_of(const Log& log) {
  if (log.topics.size() != 4 || log.topics[0] != graph_added_topic()) {
    return std::nullopt;
  }
  GraphEvent event{.index = abi::Reader(as_bytes(log.topics[1])).integer(),
                   .source = abi::Reader(as_bytes(log.topics[3])).address()};
  abi::Reader data(log.data);
  event.graph.ihash = log.topics[2];
  event.graph.content_digest = data.hash();
  event.graph.version_time_ms = data.integer();
  event.graph.name = data.bytes();
  return data.check() ? std::optional(event) : std::nullopt;
}

Result<GraphEvent> decode_event(std::uint64_t index, ByteView output) {
  abi::Reader in(output);
  GraphEvent event{.index = index};
  event.graph.ihash = in.hash();
  event.graph.content_digest = in.hash();
  event.graph.version_time_ms = in.integer();
  event.block = in.integer();
  event.source = in.address();
  event.graph.name = in.bytes();
  ASSAY_TRY(in.check());
  return event;
}

// The calls of a getter that takes an index.
Result<std::vector<Bytes>> calls_by_index(std::string_view getter, std::uint64_t first,
                                          std::uint64_t count) {
  if (count > kListMaxEntries) {
    return fail(Errc::limit_exceeded,
                fmt::format("{} entries are too many to read at once", count));
  }
  std::vector<Bytes> calls(count);
  for (std::uint64_t i = 0; i < count; ++i) {
    calls[i] = abi::encode_call(getter, {first + i});
  }
  return calls;
}

class RpcLedger final : public CallingLedger {
 public:
  RpcLedger(Transport transport, Contracts contracts, const std::optional<Key>& key)
      : client_(std::move(transport)), contracts_(std::move(contracts)), key_(key) {}

  Address account() const override { return key_ ? key_->address() : Address{}; }
  Hash sidechain_id() const override {
    return chain::sidechain_id(contracts_.chain_id, contracts_.event_storage.value_or(Address{}));
  }

  Result<Block> head() override {
    ASSAY_TRY(confirm_chain());
    return client_.head();
  }

  Result<std::optional<Block>> block(BlockNumber number) override {
    ASSAY_TRY(confirm_chain());
    return client_.block(number);
  }

  Result<std::optional<Receipt>> receipt(const Hash& transaction) override {
    ASSAY_TRY(confirm_chain());
    ASSAY_ASSIGN(const std::optional<RpcReceipt> found, client_.receipt(transaction));
    if (!found) {
      return std::optional<Receipt>();
    }
    Receipt receipt{.block = found->block, .gas_used = found->gas_used};
    if (!found->succeeded) {
      ASSAY_ASSIGN(const CallOutput again, client_.replay(transaction, found->block));
      receipt.revert = again.reverted ? revert_of(again.data) : Revert::other;
    }
    for (const Log& log : found->logs) {
      if (const auto event = event_of(log); event && log.contract == contracts_.event_storage) {
        receipt.event_index = event->index;
      }
    }
    return std::optional(receipt);
  }

  Result<Submission> submit(const Call& call) override {
    if (!key_) {
      return fail(Errc::invalid, "writing to the chain needs a key");
    }
    const bool adds_graph = std::holds_alternative<Announcement>(call);
    const bool anchors = std::holds_alternative<AnchorBatch>(call);
    const auto& other = anchors ? contracts_.anchor : contracts_.registry;
    ASSAY_ASSIGN(const Address to, reach(adds_graph ? contracts_.event_storage : other));
    const Message message{account(), to, to_calldata(call)};
    ASSAY_ASSIGN(const Submission sent, client_.send(*key_, contracts_.chain_id, message));
    if (adds_graph && sent.refusal == Revert::bad_argument) {
      // On a chain that has been idle, the head's time is too old to judge a version's by.
      return client_.send(*key_, contracts_.chain_id, message, RpcClient::Trial::pending);
    }
    return sent;
  }

  Result<std::uint64_t> event_count(BlockNumber at) override {
    return read_integer(contracts_.event_storage, abi::encode_call("graphEventCount()"), at);
  }

  Result<std::vector<GraphEvent>> events(std::uint64_t first, std::uint64_t count,
                                         BlockNumber at) override {
    ASSAY_ASSIGN(const std::uint64_t total, event_count(at));
    count = std::min(count, total - std::min(first, total));
    ASSAY_ASSIGN(const auto calls, calls_by_index("graphEvents(uint256)", first, count));
    ASSAY_ASSIGN(const std::vector<Bytes> outputs, read(contracts_.event_storage, calls, at));
    std::vector<GraphEvent> events(count);
    for (std::uint64_t i = 0; i < count; ++i) {
      ASSAY_ASSIGN(events[i], decode_event(first + i, outputs[i]));
    }
    return events;
  }

  Result<std::optional<std::uint64_t>> lookup(const Hash& ihash, std::uint64_t version_time_ms,
                                              BlockNumber at) override {
    const Bytes call = abi::encode_call("lookup(bytes32,uint64)", {ihash, version_time_ms});
    ASSAY_ASSIGN(const std::vector<Bytes> outputs, read(contracts_.event_storage, {call}, at));
    abi::Reader in(outputs.front());
    const std::optional index = in.integer() != 0 ? std::optional(in.integer()) : std::nullopt;
    ASSAY_TRY(in.check());
    return index;
  }

  Result<std::vector<Hash>> transactions_of(const std::vector<GraphEvent>& events) override {
    ASSAY_ASSIGN(const Address storage, reach(contracts_.event_storage));
    std::map<std::uint64_t, Log> logs;
    std::vector<Hash> transactions;
    for (const GraphEvent& event : events) {
      if (!logs.contains(event.index)) {
        const BlockNumber last = std::min(events.back().block, event.block + kLogSpanMaxBlocks - 1);
        ASSAY_ASSIGN(logs, logs_by_index(storage, event.block, last));
      }
      const std::optional<GraphEvent> logged = event_of(logs[event.index]);
      if (!logged || logged->graph != event.graph || logged->source != event.source) {
        return no_such_event(event);
      }
      transactions.push_back(logs[event.index].transaction);
    }
    return transactions;
  }

  Result<std::vector<RegisteredNode>> nodes(BlockNumber at) override {
    const std::optional<Address>& registry = contracts_.registry;
    ASSAY_ASSIGN(const auto count, read_integer(registry, abi::encode_call("nodeCount()"), at));
    ASSAY_ASSIGN(std::vector<Bytes> calls, calls_by_index("nodeAt(uint256)", 0, count));
    ASSAY_ASSIGN(const std::vector<Bytes> ids, read(registry, calls, at));
    std::vector<RegisteredNode> nodes(count);
    calls.clear();
    for (std::size_t i = 0; i < count; ++i) {
      nodes[i].id = abi::Reader(ids[i]).address();
      calls.push_back(abi::encode_call("nodeUrl(address)", {nodes[i].id}));
      calls.push_back(abi::encode_call("nodeSynchronizationProgress(address)", {nodes[i].id}));
    }
    ASSAY_ASSIGN(const std::vector<Bytes> details, read(registry, calls, at));
    for (std::size_t i = 0; i < count; ++i) {
      nodes[i].url = abi::Reader(details[2 * i]).bytes();
      nodes[i].progress = abi::Reader(details[2 * i + 1]).integer();
    }
    return nodes;
  }

  Result<std::uint64_t> batch_count(const Hash& sidechain, BlockNumber at) override {
    return read_integer(contracts_.anchor, abi::encode_call("batchCount(bytes32)", {sidechain}),
                        at);
  }

  Result<std::optional<Batch>> batch(const Hash& sidechain, std::uint64_t number,
                                     BlockNumber at) override {
    ASSAY_ASSIGN(const std::uint64_t count, batch_count(sidechain, at));
    if (number >= count) {
      return std::optional<Batch>();
    }
    const Bytes call = abi::encode_call("batches(bytes32,uint256)", {sidechain, number});
    ASSAY_ASSIGN(const std::vector<Bytes> outputs, read(contracts_.anchor, {call}, at));
    abi::Reader in(outputs.front());
    const Batch found{in.integer(), in.integer(), in.hash()};
    ASSAY_TRY(in.check());
    return std::optional(found);
  }

  Result<bool> verify(const Hash& sidechain, std::uint64_t batch, std::uint64_t position,
                      ByteView leaf_data, const std::vector<Hash>& path, BlockNumber at) override {
    const Bytes call = abi::encode_call("verify(bytes32,uint256,uint64,bytes,bytes32[])",
                                        {sidechain, batch, position, leaf_data, path});
    ASSAY_ASSIGN(const std::uint64_t verdict, read_integer(contracts_.anchor, call, at));
    return verdict == 1;
  }

 private:
  // A call to an address with no code succeeds and does nothing, so a wrong URL must be caught
  // here.
  Result<void> confirm_chain() {
    if (is_confirmed_) {
      return {};
    }
    ASSAY_ASSIGN(const std::uint64_t served, client_.chain_id());
    if (served != contracts_.chain_id) {
      return fail(Errc::invalid,
                  fmt::format("the node serves chain {}, but the contracts are on {}", served,
                              contracts_.chain_id));
    }
    for (const auto& contract :
         {contracts_.registry, contracts_.event_storage, contracts_.anchor}) {
      if (!contract) {
        continue;
      }
      ASSAY_ASSIGN(const Bytes code, client_.code(*contract));
      if (code.empty()) {
        return fail(Errc::invalid, fmt::format("chain {} has no contract at {}; was it reset?",
                                               served, to_0x(*contract)));
      }
    }
    is_confirmed_ = true;
    return {};
  }

  Result<Address> reach(const std::optional<Address>& contract) {
    if (!contract) {
      return fail(Errc::unsupported, "that contract is not deployed on this chain");
    }
    ASSAY_TRY(confirm_chain());
    return *contract;
  }

  Result<std::vector<Bytes>> read(const std::optional<Address>& contract,
                                  const std::vector<Bytes>& calls, BlockNumber at) {
    ASSAY_ASSIGN(const Address to, reach(contract));
    if (at < contracts_.deployed_at) {
      // What an empty contract answers to a count, a lookup or a verification.
      return std::vector<Bytes>(calls.size(), Bytes(abi::kWordBytes, '\0'));
    }
    Result<std::vector<CallOutput>> outputs = client_.call(to, calls, at);
    if (!outputs) {
      const Result<Block> newest = client_.head();
      return newest && at > newest->number ? no_such_block(at) : fail(outputs.error());
    }
    std::vector<Bytes> returned;
    for (CallOutput& output : *outputs) {
      if (output.reverted || output.data.empty()) {
        return fail(Errc::io,
                    fmt::format("{} gave no answer at block {}: the chain has changed, or "
                                "it is another contract",
                                to_0x(to), at));
      }
      returned.push_back(std::move(output.data));
    }
    return returned;
  }

  Result<std::uint64_t> read_integer(const std::optional<Address>& contract, const Bytes& call,
                                     BlockNumber at) {
    ASSAY_ASSIGN(const std::vector<Bytes> outputs, read(contract, {call}, at));
    abi::Reader in(outputs.front());
    const std::uint64_t value = in.integer();
    ASSAY_TRY(in.check());
    return value;
  }

  Result<std::map<std::uint64_t, Log>> logs_by_index(const Address& storage, BlockNumber from,
                                                     BlockNumber to) {
    ASSAY_ASSIGN(std::vector<Log> logs, client_.logs(storage, graph_added_topic(), from, to));
    std::map<std::uint64_t, Log> indexed;
    for (Log& log : logs) {
      if (const std::optional<GraphEvent> event = event_of(log)) {
        indexed[event->index] = std::move(log);
      }
    }
    return indexed;
  }

  RpcClient client_;
  const Contracts contracts_;
  const std::optional<Key> key_;
  std::atomic<bool> is_confirmed_ = false;
};

}  // namespace

std::unique_ptr<Ledger> open_rpc_ledger(Transport transport, const Contracts& contracts,
                                        const std::optional<Key>& key) {
  return std::make_unique<RpcLedger>(std::move(transport), contracts, key);
}

}  // namespace assay::ontospace::chain
