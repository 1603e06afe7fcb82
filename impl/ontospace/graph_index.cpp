#include "assay/ontospace/graph_index.hpp"

#include <charconv>
#include <set>

#include "assay/ontospace/metagraph.hpp"
#include "assay/rdf/nquads.hpp"
#include "assay/rdf/sparql/store_source.hpp"

namespace assay::ontospace {
namespace {

namespace sparql = rdf::sparql;

constexpr std::string_view kProgressValue = "progress";
constexpr std::uint64_t kUpdateEventsMax = 256;
constexpr std::size_t kUpdateBytesEnough = 32 << 20;

std::uint64_t progress_of(const rdf::QuadView& view) {
  const ByteView text = view.value(kProgressValue).value_or("0");
  std::uint64_t progress = 0;
  std::from_chars(text.data(), text.data() + text.size(), progress);
  return progress;
}

class StoreIndex : public GraphIndex {
 public:
  explicit StoreIndex(rdf::QuadStore store) : store_(std::move(store)) {}

  Result<std::uint64_t> progress() override {
    ASSAY_ASSIGN(const rdf::QuadView view, store_.read());
    const std::uint64_t progress = progress_of(view);
    ASSAY_TRY(view.status());
    return progress;
  }

  Result<void> update(const std::vector<NamedGraph>& graphs, std::uint64_t progress) override {
    ASSAY_ASSIGN(rdf::QuadTransaction change, store_.write());
    std::size_t number = 0;
    for (const NamedGraph& graph : graphs) {
      ASSAY_ASSIGN(const rdf::Dataset triples, rdf::read_ntriples(graph.ntriples));
      const std::string spelling = "<" + graph.name + ">";
      const std::string prefix = "u" + std::to_string(progress) + "g" + std::to_string(number++);
      ASSAY_TRY(change.remove_graph(spelling));
      ASSAY_TRY(change.add(triples, {.default_graph = spelling, .blank_prefix = prefix}));
    }
    ASSAY_TRY(change.set_value(kProgressValue, std::to_string(progress)));
    return change.commit();
  }

  sparql::Response query(const sparql::Request& request, const Archive& archive) override {
    const Result<rdf::QuadView> view = store_.read();
    if (!view) {
      return {.status = 500, .body = view.error().describe() + "\n"};
    }
    return sparql::respond(request, *sparql::source_of(*view),
                           {.offered = {.merged = default_graph_of(archive, progress_of(*view))}});
  }

 private:
  rdf::QuadStore store_;
};

}  // namespace

std::vector<std::string> default_graph_of(const Archive& archive, std::uint64_t progress) {
  std::vector<std::string> names;
  for (const Archive::Summary& graph : archive.graphs(progress)) {
    names.push_back(version_of(graph.latest.graph).to_string());
  }
  return names;
}

std::unique_ptr<GraphIndex> make_store_index(rdf::QuadStore store) {
  return std::make_unique<StoreIndex>(std::move(store));
}

Result<void> Indexer::catch_up() {
  const std::uint64_t goal = archive_.cursor().progress;
  const std::lock_guard lock(mutex_);
  ASSAY_ASSIGN(std::uint64_t progress, index_.progress());
  while (progress < goal) {
    ASSAY_ASSIGN(progress, index_some(progress));
  }
  return {};
}

// Returns the new progress.
Result<std::uint64_t> Indexer::index_some(std::uint64_t first) {
  std::vector<NamedGraph> graphs;
  std::set<std::string> changed_names;
  std::uint64_t progress = first;
  std::size_t bytes = 0;
  for (const AppliedEvent& applied : archive_.events(first, kUpdateEventsMax)) {
    if (bytes >= kUpdateBytesEnough) {
      break;
    }
    ++progress;
    if (!applied.is_void()) {
      const chain::Announcement& graph = applied.event.graph;
      ASSAY_ASSIGN(std::string text, archive_.document(graph.content_digest));
      bytes += text.size();
      graphs.push_back({version_of(graph).to_string(), std::move(text)});
      changed_names.insert(graph.name);
    }
  }
  for (const std::string& name : changed_names) {
    std::vector<chain::GraphEvent> history = archive_.history(name);
    std::erase_if(history, [&](const chain::GraphEvent& event) { return event.index >= progress; });
    graphs.push_back({name, write_metagraph(history)});
  }
  ASSAY_TRY(index_.update(graphs, progress));
  return progress;
}

}  // namespace assay::ontospace
