#pragma once

#include <string>
#include <vector>

#include "assay/rdf/sparql/protocol.hpp"
#include "daemon/remote/http_client.hpp"

namespace assay::daemon::remote {

// Any store that speaks the SPARQL 1.1 Protocol and the Graph Store HTTP Protocol. Thread-safe.
class RemoteStore {
 public:
  // Makes no connection. `credentials_file` is as Credentials::read takes it.
  static Result<RemoteStore> open(const std::string& sparql_url, const std::string& graph_store_url,
                                  const std::string& credentials_file);

  // Replaces the graph, so it is safe to repeat.
  Result<void> put_graph(const std::string& iri, std::string ntriples) const;

  // Passes a query on, to be answered from these graphs and none of the store's others: `merged`
  // make the default graph, and FROM and the protocol may choose among `named`. It is refused as by
  // sparql::respond, except that extension functions are the store's to judge. A store that cannot
  // be reached, or refuses our credentials, gives 502.
  rdf::sparql::Response query(const rdf::sparql::Request& request,
                              const std::vector<std::string>& merged,
                              const std::vector<std::string>& named) const;

 private:
  Url sparql_url_;
  Url graph_store_url_;
  Credentials credentials_;
};

}  // namespace assay::daemon::remote
