#include <fmt/core.h>

#include <chrono>
#include <map>
#include <thread>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/prototypes/check.hpp"
#include "assay/prototypes/live_fixpoint.hpp"
#include "cli/answer.hpp"
#include "cli/proto/reading.hpp"
#include "reports/format.hpp"

namespace assay::cli {
namespace {

constexpr double kIntervalMaxSeconds = 86'400;

struct Settings {
  std::string reference;
  std::optional<std::string> peer;
  double interval_seconds = 1;
  std::optional<std::uint64_t> changes;
  StoreOption store;
  NetworkOptions network;
};

// The facts that one refresh added and removed. A member that is replaced by one with the same IRI
// shows only where the two differ.
class Difference {
 public:
  void note(const proto::Prototype* prototype, int step) {
    if (prototype == nullptr) {
      return;
    }
    for (const auto& value : prototype->values) {
      counts_[fmt::format("{} {} {}\n", prototype->iri, value.property, value.iri)] += step;
    }
  }

  std::string text() const {
    std::string text;
    for (const auto& [line, count] : counts_) {
      if (count != 0) {
        text.append(count > 0 ? "+ " : "- ").append(line);
      }
    }
    return text;
  }

 private:
  std::map<std::string, int> counts_;
};

class Watcher {
 public:
  explicit Watcher(const Settings& settings) : settings_(settings) {}

  Result<void> start() {
    ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader, open());
    ASSAY_ASSIGN(address_, reader->address_of(settings_.reference));
    // Loading asks the network for all blocks at once, where a refresh asks for one at a time.
    ASSAY_TRY(reader->load(address_));
    ASSAY_TRY(refresh({}));
    tell(fmt::format("watching {} with {}", reports::counted(live_.size(), "prototype"),
                     reports::counted(live_.fact_count(), "fact")));
    return {};
  }

  // Whether any prototype has changed. A fault of the knowledge base may pass, and so only warns.
  Result<bool> look_again() {
    Difference difference;
    bool has_changed = false;
    const auto work = refresh([&](const proto::Prototype* before, const proto::Prototype* after) {
      difference.note(before, -1);
      difference.note(after, 1);
      has_changed = true;
    });
    const std::string warning = work ? "" : work.error().describe();
    if (std::exchange(last_warning_, warning) != warning && !work) {
      tell("warning: " + warning);
    }
    if (work && has_changed) {
      tell(fmt::format("read {} and derived {}",
                       reports::counted(work->expressions_read, "expression"),
                       reports::counted(work->prototypes_derived, "prototype")));
    }
    ASSAY_TRY(write_stdout(difference.text()));
    return has_changed;
  }

 private:
  Result<std::unique_ptr<StoreReader>> open() const {
    return StoreReader::open(settings_.store, settings_.network, settings_.peer);
  }

  Result<proto::LiveFixpoint::Work> refresh(const proto::LiveFixpoint::Listener& listener) {
    ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader, open());
    ASSAY_ASSIGN(const ipfs::Cid cid,
                 reader->explained(reader->locate(address_, reader->resolver())));
    return reader->explained(live_.refresh(reader->resolver(), cid, listener));
  }

  const Settings& settings_;
  node::KnowledgeBaseAddress address_;
  proto::LiveFixpoint live_;
  std::string last_warning_;
};

Result<Exit> run(const Settings& settings) {
  const bool in_range =
      settings.interval_seconds > 0 && settings.interval_seconds <= kIntervalMaxSeconds;
  if (!in_range) {
    return fail(Errc::invalid, "--interval takes a number of seconds above 0, up to a day");
  }
  Watcher watcher(settings);
  const Result<void> started = watcher.start();
  if (!started && proto::broken_rule(started.error())) {
    tell("inconsistent: " + started.error().describe());
    return Exit::negative_verdict;
  }
  ASSAY_TRY(started);
  for (std::uint64_t seen = 0; seen != settings.changes;) {
    std::this_thread::sleep_for(std::chrono::duration<double>(settings.interval_seconds));
    ASSAY_ASSIGN(const bool has_changed, watcher.look_again());
    seen += has_changed ? 1 : 0;
  }
  return Exit::success;
}

void define(Command& command) {
  command.advise(Errc::not_found, "`assay proto list` shows what there is");
  auto& settings = command.settings<Settings>();
  command.add(
      {.names = "KB", .target = &settings.reference, .help = "Its name or CID", .required = true});
  add_peer_option(command, settings.peer, "Whose name it is (default: the store's own peer)");
  command.add({"--interval", &settings.interval_seconds, "The wait between looks", "SECONDS"});
  command.add({"--changes", &settings.changes, "Stop after this many changes", "N"});
  settings.store.add_to(command);
  settings.network.add_to(command);
  command.example("assay proto watch example:solar");
  command.on_run([&settings] { return run(settings); });
}

const Registration kWatch("proto watch", "Print the facts that come and go as mutable links move",
                          define);

}  // namespace
}  // namespace assay::cli
