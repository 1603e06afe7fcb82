#include "daemon/onto/service.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <latch>

#include "assay/base/internal/console.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/base/text.hpp"
#include "assay/ontospace/chain/embedded.hpp"
#include "daemon/onto/peers.hpp"
#include "daemon/onto/remote_index.hpp"
#include "rpc/http_transport.hpp"

namespace assay::daemon::onto {
namespace {

using ontospace::Archive;
using ontospace::Milliseconds;
using ontospace::Task;

constexpr Milliseconds kIndexRetryPause{2000};

std::uint64_t unix_time_ms() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<Milliseconds>(now).count();
}

Result<void> remove_folder(const std::string& folder) {
  std::error_code cause;
  std::filesystem::remove_all(folder, cause);
  if (cause) {
    return fail({.code = Errc::io,
                 .message = "cannot remove: " + system_cause(cause.value()),
                 .file = folder});
  }
  return {};
}

}  // namespace

Result<std::unique_ptr<Service>> Service::start(const Settings& settings) {
  std::unique_ptr<Service> service(new Service(settings));
  // What can be wrong with the options comes first, so that it does not even make a store.
  ASSAY_TRY(service->connect_to_chains());
  if (!settings.sparql_url.empty()) {
    ASSAY_ASSIGN(service->index_, open_remote_index(settings));
  }
  ASSAY_TRY(service->open_store());
  service->on_node_thread([&] { service->start_node(); });
  service->index_soon({});
  return service;
}

Service::~Service() {
  for (Workers* workers : {&node_thread_, &index_thread_, &ledger_threads_, &download_threads_}) {
    workers->stop();
  }
}

Result<void> Service::connect_to_chains() {
  if (has_chain()) {
    ASSAY_ASSIGN(deployment_, chain::read_deployment(settings_.deployment));
    std::optional<chain::Key> key;
    if (!settings_.key.empty()) {
      ASSAY_ASSIGN(key, chain::Key::read(settings_.key));
    }
    const chain::Contracts& sidechain = deployment_.sidechain;
    ledger_ = chain::open_rpc_ledger(rpc::http_transport(sidechain.url), sidechain, key);
    if (const std::optional<chain::Contracts>& parent = deployment_.parent) {
      parent_ = chain::open_rpc_ledger(rpc::http_transport(parent->url), *parent, std::nullopt);
    }
  } else {
    deployment_.sidechain.finality_depth = 0;
    deployment_.weave = settings_.weave.empty() ? deployment_.weave : settings_.weave;
    deployment_.graph_max_bytes = settings_.graph_max_bytes.value_or(deployment_.graph_max_bytes);
  }
  ASSAY_ASSIGN(weave_, ontospace::parse_weave(deployment_.weave));
  return {};
}

Result<void> Service::open_store() {
  const std::string& store = settings_.store;
  const std::string index_folder = store + "/index";
  ASSAY_ASSIGN(disk_, ontospace::open_folder_disk(store));
  const auto open_archive = [&](Archive::Events events) {
    // A lone node's store is checked before its ledger is made, and so cannot go by that one's id.
    const chain::Hash sidechain = has_chain() ? ledger_->sidechain_id() : chain::Hash{};
    auto archive = Archive::open(*disk_, sidechain, weave_, events);
    if (!archive) {
      archive.error().file = std::filesystem::path(store) / archive.error().file;
    }
    return archive;
  };
  auto archive = open_archive(Archive::Events::keep);
  const bool is_ours = archive || archive.error().code == Errc::bad_syntax;
  // Before a rebuild, so that a ledger which cannot be read leaves the store as it was.
  if (is_ours && !has_chain()) {
    ASSAY_ASSIGN(ledger_, chain::open_embedded_ledger(store + "/ledger",
                                                      [] { return unix_time_ms() / 1000; }));
  }
  if (settings_.rebuild && is_ours) {
    // The index goes first, so that a crash never leaves it with events that the archive lacks.
    ASSAY_TRY(remove_folder(index_folder));
    archive = open_archive(Archive::Events::forget);
  }
  ASSAY_ASSIGN(archive_, std::move(archive));
  if (!index_) {
    ASSAY_ASSIGN(rdf::QuadStore quads, rdf::QuadStore::open(index_folder));
    index_ = ontospace::make_store_index(std::move(quads));
  }
  indexer_.emplace(*archive_, *index_);
  return {};
}

void Service::start_node() {
  node_.emplace(*archive_, static_cast<Surroundings&>(*this),
                ontospace::NodeOptions{.id = ledger_->account(),
                                       .weave = weave_,
                                       .finality_depth = deployment_.sidechain.finality_depth,
                                       .graph_max_bytes = deployment_.graph_max_bytes,
                                       .poll_interval = Milliseconds(settings_.poll_ms),
                                       .on_progress = [this] { index_soon({}); },
                                       .on_notice = tell});
}

// On a thread of its own, so that a slow or absent store holds up nothing but queries.
void Service::index_soon(Milliseconds delay) {
  if (is_indexing_due_.exchange(true)) {
    return;
  }
  const auto index = [this] {
    is_indexing_due_ = false;
    const Result<void> indexed = indexer_->catch_up();
    const std::string problem = indexed ? "" : "cannot index: " + indexed.error().describe();
    if (std::exchange(index_problem_, problem) != problem && !indexed) {
      tell(problem);
    }
    if (!indexed) {
      index_soon(kIndexRetryPause);
    }
  };
  index_thread_.post(index, delay);
}

void Service::on_node_thread(const Task& task) {
  std::latch done(1);
  node_thread_.post([&] {
    task();
    done.count_down();
  });
  done.wait();
}

Result<Service::Upload> Service::publish(const std::string& name,
                                         const ontospace::Document& document,
                                         std::unique_lock<std::mutex> turn) {
  std::optional<Result<chain::GraphEvent>> outcome;
  Result<std::uint64_t> ticket;
  on_node_thread([&] {
    ticket = node_->publish(name, document, [&](const Result<chain::GraphEvent>& event) {
      const std::lock_guard lock(waiting_mutex_);
      outcome = event;
      upload_ended_.notify_all();
    });
  });
  turn = {};
  ASSAY_TRY(ticket);
  {
    std::unique_lock lock(waiting_mutex_);
    upload_ended_.wait_for(lock, Milliseconds(settings_.wait_ms),
                           [&] { return outcome || is_stopping_; });
  }
  // After this the node no longer writes to `outcome`.
  std::optional<chain::Announcement> pending;
  on_node_thread([&] {
    node_->keep(*ticket);
    pending = archive_->pending(*ticket);
  });
  if (!outcome) {
    return Upload{ontospace::version_of(pending.value())};
  }
  ASSAY_ASSIGN(const chain::GraphEvent event, *outcome);
  return Upload{ontospace::version_of(event.graph), event};
}

void Service::stop_waiting() {
  const std::lock_guard lock(waiting_mutex_);
  is_stopping_ = true;
  upload_ended_.notify_all();
}

rdf::sparql::Response Service::query(const rdf::sparql::Request& request) {
  if (const std::optional<rdf::sparql::Response> refusal = rdf::sparql::screen(request)) {
    return *refusal;
  }
  if (const Result<void> indexed = indexer_->catch_up(); !indexed) {
    return {.status = 503,
            .body = printable("the index lacks versions: " + indexed.error().message) + "\n"};
  }
  return index_->query(request, *archive_);
}

Result<std::optional<chain::AuditProof>> Service::prove(std::uint64_t event_index) {
  return chain::prove(*ledger_, *parent_, deployment_.leaf_mode, event_index);
}

ontospace::SyncStatus Service::status() {
  ontospace::SyncStatus status;
  on_node_thread([&] { status = node_->status(); });
  return status;
}

std::uint64_t Service::now_ms() const {
  return unix_time_ms();
}

void Service::after(Milliseconds delay, Task task) {
  node_thread_.post(std::move(task), delay);
}

void Service::ask_ledger(std::function<void(chain::Ledger&)> call, Task done) {
  ledger_threads_.post([this, call = std::move(call), done = std::move(done)] {
    call(*ledger_);
    node_thread_.post(done);
  });
}

void Service::download(const std::string& url, const ontospace::VersionName& version,
                       std::size_t max_bytes, std::function<void(Result<std::string>)> done) {
  download_threads_.post([=, this] {
    node_thread_.post([done, text = download_version(url, version, max_bytes)]() mutable {
      done(std::move(text));
    });
  });
}

}  // namespace assay::daemon::onto
