#include "assay/ontospace/sandbox.hpp"

#include <optional>

#include "assay/base/check.hpp"

namespace assay::ontospace {
namespace {

constexpr Milliseconds kChainDelay{2};
constexpr Milliseconds kPeerDelay{10};
constexpr Milliseconds kPeerTimeLimit{700};
constexpr Milliseconds kBlockInterval{1000};

Failure killed() {
  return fail(Errc::io, "the node has been killed");
}

}  // namespace

// Is the disk and the surroundings of one node, so that it sees each of its steps.
struct Sandbox::Member : Disk, Surroundings {
  Member(Sandbox& owner, std::size_t number)
      : sandbox(owner),
        ledger(owner.chain_.connect(
            {1, static_cast<std::uint8_t>(number >> 8), static_cast<std::uint8_t>(number)})) {}

  // Whether the node lives to take it.
  bool take_step() {
    if (!is_running) {
      return false;
    }
    if (const auto action = actions.extract(steps++)) {
      action.mapped()();
    }
    return is_running;
  }

  // A killed node stays in memory until it is started again, but hears of nothing.
  void deliver(Milliseconds delay, Task task) {
    sandbox.schedule(delay, [this, life = lives, task = std::move(task)] {
      if (is_running && life == lives) {
        task();
      }
    });
  }

  Result<Bytes> read(const std::string& path) const override { return files->read(path); }
  Result<std::vector<std::string>> list(const std::string& folder) const override {
    return files->list(folder);
  }
  Result<void> write(const std::string& path, ByteView content) override {
    return take_step() ? files->write(path, content) : killed();
  }
  Result<void> remove(const std::string& path) override {
    return take_step() ? files->remove(path) : killed();
  }

  std::uint64_t now_ms() const override { return sandbox.now_ms_; }
  void after(Milliseconds delay, Task task) override { deliver(delay, std::move(task)); }

  void ask_ledger(std::function<void(chain::Ledger&)> call, Task done) override {
    deliver(kChainDelay, [this, call = std::move(call), done = std::move(done)] {
      if (take_step()) {
        call(*ledger);
        deliver(kChainDelay, done);
      }
    });
  }

  void download(const std::string& url, const VersionName& version, std::size_t /*max_bytes*/,
                std::function<void(Result<std::string>)> done) override {
    deliver(kPeerDelay, [this, url, version, done = std::move(done)] {
      if (!take_step()) {
        return;
      }
      const Result<std::string> text = sandbox.members_.at(std::stoul(url))->serve(version);
      const bool is_down = !text && text.error().code == Errc::timed_out;
      deliver(is_down ? kPeerTimeLimit : kPeerDelay, [done, text] { done(text); });
    });
  }

  Result<std::string> serve(const VersionName& version) const {
    if (impostor) {
      return impostor(version);
    }
    return is_running ? archive->document(version) : fail(Errc::timed_out, "no answer");
  }

  Sandbox& sandbox;
  std::unique_ptr<chain::Ledger> ledger;
  std::unique_ptr<Disk> files = make_memory_disk();
  std::unique_ptr<Archive> archive;
  std::optional<Ontonode> node;
  Impostor impostor;
  bool is_running = false;
  std::uint64_t lives = 0;
  std::uint64_t steps = 0;
  std::map<std::uint64_t, Task> actions;
};

Sandbox::Sandbox(std::size_t count, NodeOptions options)
    : now_ms_(chain::EmbeddedChain::Options().genesis_time_s * 1000), options_(std::move(options)) {
  const std::unique_ptr<chain::Ledger> owner = chain_.connect(chain::EmbeddedChain::kOwner);
  for (std::size_t number = 0; number < count; ++number) {
    members_.push_back(std::make_unique<Member>(*this, number));
    ASSAY_CHECK(owner->register_node(ledger(number).account(), std::to_string(number)));
  }
  chain_.mine();
}

Sandbox::~Sandbox() = default;

Result<void> Sandbox::start(std::size_t member, Archive::Events events) {
  Member& started = *members_.at(member);
  started.node.reset();
  ++started.lives;
  started.is_running = true;
  auto archive = Archive::open(started, started.ledger->sidechain_id(), options_.weave, events);
  if (!archive) {
    started.is_running = false;
    return fail(archive.error());
  }
  started.archive = std::move(*archive);
  options_.id = started.ledger->account();
  started.node.emplace(*started.archive, started, options_);
  return {};
}

void Sandbox::kill(std::size_t member) {
  members_.at(member)->is_running = false;
}

bool Sandbox::is_running(std::size_t member) const {
  return members_.at(member)->is_running;
}

void Sandbox::impersonate(std::size_t member, Impostor impostor) {
  members_.at(member)->impostor = std::move(impostor);
}

std::uint64_t Sandbox::steps(std::size_t member) const {
  return members_.at(member)->steps;
}

void Sandbox::before_step(std::size_t member, std::uint64_t step, Task action) {
  members_.at(member)->actions[step] = std::move(action);
}

void Sandbox::schedule(Milliseconds delay, Task task) {
  tasks_.emplace(now_ms_ + delay.count(), std::move(task));
}

void Sandbox::run_for(Milliseconds duration) {
  const std::uint64_t end_ms = now_ms_ + duration.count();
  while (!tasks_.empty() && tasks_.begin()->first <= end_ms) {
    const auto task = tasks_.extract(tasks_.begin());
    now_ms_ = task.key();
    task.mapped()();
  }
  now_ms_ = end_ms;
}

void Sandbox::run_blocks(std::size_t count) {
  for (std::size_t block = 0; block < count; ++block) {
    run_for(kBlockInterval);
    chain_.mine(now_ms_ / 1000);
  }
}

chain::Ledger& Sandbox::ledger(std::size_t member) {
  return *members_.at(member)->ledger;
}

Disk& Sandbox::disk(std::size_t member) {
  return *members_.at(member)->files;
}

Ontonode& Sandbox::node(std::size_t member) {
  std::optional<Ontonode>& node = members_.at(member)->node;
  ASSAY_CHECK(node);
  return *node;
}

const Archive& Sandbox::archive(std::size_t member) const {
  return *members_.at(member)->archive;
}

}  // namespace assay::ontospace
