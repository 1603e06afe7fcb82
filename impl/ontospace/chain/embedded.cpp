#include "assay/ontospace/chain/embedded.hpp"

#include <algorithm>
#include <mutex>

#include "assay/base/hash.hpp"
#include "assay/ontospace/chain/internal/big_endian.hpp"
#include "assay/ontospace/chain/internal/contract_state.hpp"
#include "assay/ontospace/chain/internal/journal.hpp"
#include "assay/ontospace/chain/merkle.hpp"

namespace assay::ontospace::chain {
namespace {

constexpr Address kEventStorage = {0xFE};
// The registry wants a URL of every node, and nobody calls one that runs alone.
constexpr std::string_view kLoneNodeUrl = "urn:ontospace:self";

struct Sent {
  Hash hash;
  Address sender;
  Call call;
  BlockNumber block = 0;  // Once mined.
};

}  // namespace

struct EmbeddedChain::State {
  explicit State(const Options& given)
      : options(given), blocks{{0, sha256(to_big_endian(given.chain_id)), given.genesis_time_s}} {}

  Submission send(const Address& sender, const Call& call) {
    Sha256 hash;
    hash.update(to_big_endian(options.chain_id) + to_big_endian(serial++));
    hash.update(as_bytes(sender));
    hash.update(to_calldata(call));
    pending.push_back({hash.digest(), sender, call});
    return {.transaction = pending.back().hash};
  }

  Block mine(std::uint64_t time_s) {
    Block block{.number = blocks.size(), .time_s = std::max(time_s, blocks.back().time_s)};
    Sha256 hash;
    hash.update(as_bytes(blocks.back().hash));
    hash.update(to_big_endian(serial++) + to_big_endian(block.time_s));
    for (Sent& sent : std::exchange(pending, {})) {
      hash.update(as_bytes(sent.hash));
      execute(std::move(sent), block);
    }
    block.hash = hash.digest();
    return blocks.emplace_back(block);
  }

  void execute(Sent sent, const Block& block) {
    Receipt receipt{block.number, contracts.check(sent.sender, sent.call, block.time_s)};
    if (!receipt.revert) {
      receipt.event_index = contracts.apply(sent.sender, sent.call, block.number);
    }
    if (receipt.event_index) {
      transaction_by_event.push_back(sent.hash);
    }
    receipts[sent.hash] = receipt;
    sent.block = block.number;
    mined.push_back(std::move(sent));
  }

  // Returns the transactions of the blocks that go.
  std::vector<Sent> undo_after(BlockNumber kept) {
    std::vector<Sent> orphans;
    for (; !mined.empty() && mined.back().block > kept; mined.pop_back()) {
      receipts.erase(mined.back().hash);
      orphans.push_back(std::move(mined.back()));
    }
    std::ranges::reverse(orphans);
    blocks.resize(kept + 1);
    contracts.undo_after(kept);
    transaction_by_event.resize(contracts.events().size());
    return orphans;
  }

  const Options options;
  std::mutex mutex;
  bool reachable = true;
  // Goes into every hash, so that no block or transaction repeats one that was undone.
  std::uint64_t serial = 0;
  std::vector<Block> blocks;
  std::vector<Sent> pending;
  std::vector<Sent> mined;
  std::map<Hash, Receipt> receipts;
  std::vector<Hash> transaction_by_event;
  ContractState contracts{kOwner};
};

class EmbeddedLedger : public CallingLedger {
 public:
  EmbeddedLedger(const EmbeddedChain& chain, const Address& account)
      : chain_(chain.state_), account_(account) {}

  Address account() const override { return account_; }
  Hash sidechain_id() const override {
    return chain::sidechain_id(chain_->options.chain_id, kEventStorage);
  }

  Result<Block> head() override {
    ASSAY_ASSIGN(const Lock lock, enter());
    return chain_->blocks.back();
  }

  Result<std::optional<Block>> block(BlockNumber number) override {
    ASSAY_ASSIGN(const Lock lock, enter());
    return number < chain_->blocks.size() ? std::optional(chain_->blocks[number]) : std::nullopt;
  }

  Result<std::optional<Receipt>> receipt(const Hash& transaction) override {
    ASSAY_ASSIGN(const Lock lock, enter());
    const auto found = chain_->receipts.find(transaction);
    return found != chain_->receipts.end() ? std::optional(found->second) : std::nullopt;
  }

  Result<Submission> submit(const Call& call) override {
    ASSAY_ASSIGN(const Lock lock, enter());
    if (const std::optional<Revert> refusal = check(call, 0)) {
      return Submission{refusal};
    }
    const Submission sent = chain_->send(account_, call);
    if (chain_->options.mine_at_once) {
      chain_->mine(0);
    }
    return sent;
  }

  Result<std::uint64_t> event_count(BlockNumber at) override {
    ASSAY_ASSIGN(const Lock lock, enter(at));
    return chain_->contracts.event_count(at);
  }

  Result<std::vector<GraphEvent>> events(std::uint64_t first, std::uint64_t count,
                                         BlockNumber at) override {
    ASSAY_ASSIGN(const Lock lock, enter(at));
    const std::uint64_t total = chain_->contracts.event_count(at);
    first = std::min(first, total);
    const GraphEvent* begin = chain_->contracts.events().data() + first;
    return std::vector<GraphEvent>(begin, begin + std::min(count, total - first));
  }

  Result<std::optional<std::uint64_t>> lookup(const Hash& ihash, std::uint64_t version_time_ms,
                                              BlockNumber at) override {
    ASSAY_ASSIGN(const Lock lock, enter(at));
    return chain_->contracts.lookup(ihash, version_time_ms, at);
  }

  Result<std::vector<Hash>> transactions_of(const std::vector<GraphEvent>& events) override {
    ASSAY_ASSIGN(const Lock lock, enter());
    const std::vector<GraphEvent>& present = chain_->contracts.events();
    std::vector<Hash> transactions;
    for (const GraphEvent& event : events) {
      if (event.index >= present.size() || present[event.index] != event) {
        return no_such_event(event);
      }
      transactions.push_back(chain_->transaction_by_event[event.index]);
    }
    return transactions;
  }

  Result<std::vector<RegisteredNode>> nodes(BlockNumber at) override {
    ASSAY_ASSIGN(const Lock lock, enter(at));
    return chain_->contracts.nodes(at);
  }

  Result<std::uint64_t> batch_count(const Hash& sidechain, BlockNumber at) override {
    ASSAY_ASSIGN(const Lock lock, enter(at));
    return chain_->contracts.batch_count(sidechain, at);
  }

  Result<std::optional<Batch>> batch(const Hash& sidechain, std::uint64_t number,
                                     BlockNumber at) override {
    ASSAY_ASSIGN(const Lock lock, enter(at));
    return chain_->contracts.batch(sidechain, number, at);
  }

  Result<bool> verify(const Hash& sidechain, std::uint64_t number, std::uint64_t position,
                      ByteView leaf_data, const std::vector<Hash>& path, BlockNumber at) override {
    ASSAY_ASSIGN(const std::optional<Batch> found, batch(sidechain, number, at));
    return found &&
           verify_inclusion(leaf_hash(leaf_data), position, path, {found->count, found->root});
  }

 protected:
  using Lock = std::unique_lock<std::mutex>;

  Result<Lock> enter(BlockNumber at = 0) {
    Lock lock(chain_->mutex);
    if (!chain_->reachable) {
      return fail(Errc::io, "the chain cannot be reached");
    }
    if (at >= chain_->blocks.size()) {
      return no_such_block(at);
    }
    return lock;
  }

  std::optional<Revert> check(const Call& call, std::uint64_t time_s) const {
    return chain_->contracts.check(account_, call, std::max(time_s, chain_->blocks.back().time_s));
  }

  Submission send_and_mine(const Call& call, std::uint64_t time_s) {
    const Submission sent = chain_->send(account_, call);
    chain_->mine(time_s);
    return sent;
  }

 private:
  std::shared_ptr<EmbeddedChain::State> chain_;
  Address account_;
};

namespace {

// The chain is a function of its calls and their times, so those are all that the file holds.
class DurableLedger final : public EmbeddedLedger {
 public:
  explicit DurableLedger(std::function<std::uint64_t()> now_s)
      : EmbeddedLedger(EmbeddedChain({.genesis_time_s = 0}), EmbeddedChain::kOwner),
        now_s_(std::move(now_s)) {
    send_and_mine(RegisterNode{EmbeddedChain::kOwner, std::string(kLoneNodeUrl)}, 0);
  }

  Result<void> load(const std::string& path) {
    ASSAY_ASSIGN(journal_, Journal::open(path, [this](ByteView record) { return replay(record); }));
    return {};
  }

  Result<Submission> submit(const Call& call) override {
    ASSAY_ASSIGN(const Lock lock, enter());
    const std::uint64_t time_s = now_s_();
    if (const std::optional<Revert> refusal = check(call, time_s)) {
      return Submission{refusal};
    }
    ASSAY_TRY(journal_->append(to_big_endian(time_s) + to_calldata(call)));
    return send_and_mine(call, time_s);
  }

 private:
  Result<void> replay(ByteView record) {
    const ByteView time = record.substr(0, sizeof(std::uint64_t));
    const std::optional<Call> call = from_calldata(record.substr(time.size()));
    if (!call || check(*call, from_big_endian(time))) {
      return fail(Errc::invalid, "the ledger holds an invalid call; restore it from a backup");
    }
    send_and_mine(*call, from_big_endian(time));
    return {};
  }

  std::function<std::uint64_t()> now_s_;
  std::optional<Journal> journal_;
};

}  // namespace

EmbeddedChain::EmbeddedChain() : EmbeddedChain(Options()) {}

EmbeddedChain::EmbeddedChain(const Options& options) : state_(std::make_shared<State>(options)) {}

std::unique_ptr<Ledger> EmbeddedChain::connect(const Address& account) const {
  return std::make_unique<EmbeddedLedger>(*this, account);
}

Block EmbeddedChain::mine(std::uint64_t time_s) {
  const std::lock_guard lock(state_->mutex);
  return state_->mine(time_s);
}

void EmbeddedChain::reorganise(std::uint64_t depth, Orphans orphans) {
  const std::lock_guard lock(state_->mutex);
  const Block head = state_->blocks.back();
  std::vector<Sent> waiting = std::exchange(state_->pending, {});
  const std::vector<Sent> undone = state_->undo_after(final_block(head.number, depth));
  while (state_->blocks.size() <= head.number) {
    state_->mine(head.time_s);
  }
  if (orphans == Orphans::pending_again) {
    waiting.insert(waiting.begin(), undone.begin(), undone.end());
  }
  state_->pending = std::move(waiting);
}

void EmbeddedChain::drop_pending() {
  const std::lock_guard lock(state_->mutex);
  state_->pending.clear();
}

void EmbeddedChain::set_reachable(bool reachable) {
  const std::lock_guard lock(state_->mutex);
  state_->reachable = reachable;
}

Result<std::unique_ptr<Ledger>> open_embedded_ledger(const std::string& path,
                                                     std::function<std::uint64_t()> now_s) {
  auto ledger = std::make_unique<DurableLedger>(std::move(now_s));
  ASSAY_TRY(ledger->load(path));
  return std::unique_ptr<Ledger>(std::move(ledger));
}

}  // namespace assay::ontospace::chain
