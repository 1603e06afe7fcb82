#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "assay/ontospace/archive.hpp"

namespace assay::ontospace {

// The paper's Ontopod, as far as it is written to: a store of named graphs that answers queries.
// It is built from the archive and is never read back, because stores rewrite literals.
class GraphIndex {
 public:
  virtual ~GraphIndex() = default;
  // Replaces the graph. Its blank nodes are its own. After a restart, the same calls come again.
  virtual Result<void> put_graph(const std::string& name, std::string_view ntriples) = 0;
};

}  // namespace assay::ontospace
