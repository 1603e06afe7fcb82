#include <memory>
#include <mutex>

#include "conformance/adapter.hpp"
#include "conformance/engine/endpoint.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

// One node serves the whole process, and starts with its first request.
Result<Json> ask_own_node(const Json& args) {
  static std::mutex mutex;
  static std::unique_ptr<Adapter> node;
  const std::lock_guard lock(mutex);
  if (!node) {
    Result<std::unique_ptr<Adapter>> started = start_adapter(graph_store_command(""));
    if (!started) {
      return fail(Errc::io, started.error().message);
    }
    node = std::move(*started);
  }
  const Reply reply = node->call("graphstore.request", args);
  if (reply.kind != Reply::Kind::ok) {
    return fail(Errc::io, reply.reason);
  }
  return *reply.ok;
}

const OperationRegistration kRequest(
    "graphstore.request", ask_own_node,
    {"Sends one HTTP request to a Graph Store, which keeps its graphs between requests. `assay "
     "conform --endpoint URL` does this for any server, so a server needs no adapter.",
     "`method`, `query` (percent-encoded, without `?`), `headers`: `{name: value}`, `body` (text)",
     "`status`, `headers`: `{name in lower case: value, percent-decoded}`, `body` (text)"});
const OperationRegistration kOntonode(
    "graphstore.ontonode", ask_own_node,
    {"The same for a store that is an Ontonode, and so is held to our rules for one.",
     "as for `graphstore.request`; optional `route`, such as `sparql`, in place of the store's",
     "as for `graphstore.request`"});

}  // namespace
}  // namespace assay::conformance
