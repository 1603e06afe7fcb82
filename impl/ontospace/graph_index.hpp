#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "assay/ontospace/archive.hpp"
#include "assay/rdf/sparql/protocol.hpp"
#include "assay/rdf/store/quad_store.hpp"

namespace assay::ontospace {

struct NamedGraph {
  std::string name;
  std::string ntriples;
};

// The paper's Ontopod: a store that answers queries. It holds each version under its did:ihash
// name, and each metagraph under its graph's. It is built from the archive and never read back,
// because stores rewrite literals. Queries may come from any thread, during an update too.
class GraphIndex {
 public:
  virtual ~GraphIndex() = default;

  // How many events it holds.
  virtual Result<std::uint64_t> progress() = 0;
  // Replaces these graphs, whose blank nodes are their own, and then holds `progress` events.
  // After a failure or a crash the same graphs come again.
  virtual Result<void> update(const std::vector<NamedGraph>& graphs, std::uint64_t progress) = 0;
  // The default graph is that of default_graph_of.
  virtual rdf::sparql::Response query(const rdf::sparql::Request& request,
                                      const Archive& archive) = 0;
};

// The names of the latest versions among the first `progress` events.
std::vector<std::string> default_graph_of(const Archive& archive, std::uint64_t progress);

// On our own quad store and query engine.
std::unique_ptr<GraphIndex> make_store_index(rdf::QuadStore store);

// Brings an index up to date with an archive. Thread-safe. Both must outlive it.
class Indexer {
 public:
  Indexer(const Archive& archive, GraphIndex& index) : archive_(archive), index_(index) {}

  // Returns once the index holds all that the archive held at the call.
  Result<void> catch_up();

 private:
  Result<std::uint64_t> index_some(std::uint64_t first);

  const Archive& archive_;
  GraphIndex& index_;
  std::mutex mutex_;
};

}  // namespace assay::ontospace
