#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "assay/ontospace/chain/audit.hpp"
#include "assay/ontospace/graph_index.hpp"
#include "assay/ontospace/ontonode.hpp"
#include "daemon/onto/settings.hpp"
#include "daemon/onto/workers.hpp"

namespace assay::daemon::onto {

namespace chain = ontospace::chain;

// An Ontonode on real threads, clocks, files and connections. Thread-safe.
class Service final : private ontospace::Surroundings {
 public:
  static Result<std::unique_ptr<Service>> start(const Settings& settings);
  ~Service() override;

  struct Upload {
    ontospace::VersionName version;
    std::optional<chain::GraphEvent> event;  // Absent if the wait ended before it was applied.
  };
  // Waits for the version to be applied, and fails as Ontonode::Published does. `turn` is released
  // as soon as the upload is among the archive's pending ones.
  Result<Upload> publish(const std::string& name, const ontospace::Document& document,
                         std::unique_lock<std::mutex> turn = {});
  // Ends those waits, now and in future.
  void stop_waiting();

  // Sees every version that the archive holds.
  rdf::sparql::Response query(const rdf::sparql::Request& request);
  // Nothing if no batch holds the event yet. The deployment must have a parent chain.
  Result<std::optional<chain::AuditProof>> prove(std::uint64_t event_index);
  ontospace::SyncStatus status();

  const ontospace::Archive& archive() const { return *archive_; }
  const chain::Deployment& deployment() const { return deployment_; }
  const chain::Ledger& ledger() const { return *ledger_; }
  ontospace::Weave weave() const { return weave_; }
  bool has_chain() const { return !settings_.deployment.empty(); }
  bool can_publish() const { return !has_chain() || !settings_.key.empty(); }

 private:
  explicit Service(Settings settings) : settings_(std::move(settings)) {}
  Result<void> connect_to_chains();
  Result<void> open_store();
  void start_node();
  void index_soon(ontospace::Milliseconds delay);
  // Runs `task` on the node's thread, and waits for it.
  void on_node_thread(const ontospace::Task& task);

  std::uint64_t now_ms() const override;
  void after(ontospace::Milliseconds delay, ontospace::Task task) override;
  void ask_ledger(std::function<void(chain::Ledger&)> call, ontospace::Task done) override;
  void download(const std::string& url, const ontospace::VersionName& version,
                std::size_t max_bytes, std::function<void(Result<std::string>)> done) override;

  const Settings settings_;
  chain::Deployment deployment_;
  ontospace::Weave weave_ = ontospace::Weave::alg3;
  std::unique_ptr<ontospace::Disk> disk_;
  std::unique_ptr<chain::Ledger> ledger_;
  std::unique_ptr<chain::Ledger> parent_;
  std::unique_ptr<ontospace::Archive> archive_;
  std::unique_ptr<ontospace::GraphIndex> index_;
  std::optional<ontospace::Indexer> indexer_;
  std::optional<ontospace::Ontonode> node_;

  std::atomic<bool> is_indexing_due_ = false;
  std::string index_problem_;  // Only the index thread uses it.

  std::mutex waiting_mutex_;
  std::condition_variable upload_ended_;
  bool is_stopping_ = false;

  Workers node_thread_{1};
  Workers index_thread_{1};
  // The publisher and the synchroniser each have one call at a time.
  Workers ledger_threads_{2};
  Workers download_threads_{ontospace::NodeOptions().downloads_max};
};

}  // namespace assay::daemon::onto
