#include "daemon/onto/remote_index.hpp"

#include <atomic>

#include "daemon/remote/remote_store.hpp"

namespace assay::daemon::onto {
namespace {

class RemoteIndex : public ontospace::GraphIndex {
 public:
  explicit RemoteIndex(remote::RemoteStore store) : store_(std::move(store)) {}

  Result<std::uint64_t> progress() override { return progress_.load(); }

  Result<void> update(const std::vector<ontospace::NamedGraph>& graphs,
                      std::uint64_t progress) override {
    for (const ontospace::NamedGraph& graph : graphs) {
      ASSAY_TRY(store_.put_graph(graph.name, graph.ntriples));
    }
    progress_ = progress;
    return {};
  }

  // Naming every graph hides those that the store has from elsewhere, or from before a rebuild.
  rdf::sparql::Response query(const rdf::sparql::Request& request,
                              const ontospace::Archive& archive) override {
    const std::uint64_t progress = progress_;
    std::vector<std::string> named;
    for (const ontospace::Archive::Summary& graph : archive.graphs(progress)) {
      named.push_back(graph.latest.graph.name);
    }
    for (const ontospace::AppliedEvent& applied : archive.events(0, progress)) {
      if (!applied.is_void()) {
        named.push_back(ontospace::version_of(applied.event.graph).to_string());
      }
    }
    return store_.query(request, ontospace::default_graph_of(archive, progress), named);
  }

 private:
  remote::RemoteStore store_;
  std::atomic<std::uint64_t> progress_ = 0;
};

}  // namespace

Result<std::unique_ptr<ontospace::GraphIndex>> open_remote_index(const Settings& settings) {
  ASSAY_ASSIGN(remote::RemoteStore store,
               remote::RemoteStore::open(settings.sparql_url, settings.graph_store_url,
                                         settings.credentials_file));
  return std::make_unique<RemoteIndex>(std::move(store));
}

}  // namespace assay::daemon::onto
