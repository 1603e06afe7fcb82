#pragma once

#include <mutex>
#include <semaphore>
#include <string>

#include "daemon/onto/access.hpp"
#include "daemon/onto/service.hpp"

namespace assay::daemon::onto {

constexpr std::string_view kGraphStorePath = "/ontonode/rdf-graph-store";

// A version's path and query, on any node.
std::string location_of(const ontospace::VersionName& version);

// The value of the one `graph` parameter.
Result<std::string> graph_parameter(const Request& request);

// The SPARQL 1.1 Graph Store HTTP Protocol over append-only versions. Thread-safe.
class GraphStore {
 public:
  GraphStore(Service& service, const Access& access) : service_(service), access_(access) {}

  Response answer(const Request& request);
  // An upload may be wordier than the document that it makes.
  std::size_t body_max_bytes() const { return 2 * service_.deployment().graph_max_bytes; }

 private:
  // Each holds a thread while it waits for the chain, and peers and readers need some too.
  static constexpr std::ptrdiff_t kUploadsMax = 32;

  Response get_version(const Request& request, const std::string& name) const;
  Response get_graph(const Request& request, const std::string& name) const;
  Response write(const Request& request, const std::string& name);
  Response publish(const std::string& name, rdf::Dataset graph, bool is_merge);
  Result<void> add_newest_version(const std::string& name, rdf::Dataset& graph) const;

  Service& service_;
  const Access& access_;
  std::counting_semaphore<kUploadsMax> upload_slots_{kUploadsMax};
  std::mutex turn_mutex_;
};

}  // namespace assay::daemon::onto
