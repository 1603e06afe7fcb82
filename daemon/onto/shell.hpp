#pragma once

#include "daemon/onto/graph_store.hpp"

namespace assay::daemon::onto {

// The paper's Ontoshell: every answer that a node gives over HTTP. Thread-safe.
class Shell {
 public:
  Shell(Service& service, Access access)
      : service_(service), access_(std::move(access)), graph_store_(service, access_) {}

  Response answer(const Request& request);
  // No route takes more.
  std::size_t body_max_bytes() const;

 private:
  Response query(const Request& request);
  Response audit(const Request& request);
  Response status();
  Response list(const Request& request) const;

  Service& service_;
  const Access access_;
  GraphStore graph_store_;
};

}  // namespace assay::daemon::onto
