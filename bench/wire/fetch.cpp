#include <nlohmann/json.hpp>

#include "assay/ipfs/dag.hpp"
#include "assay/node/loopback_node.hpp"
#include "bench/benchmark.hpp"
#include "conformance/implementation.hpp"
#include "datasets/prototypes.hpp"

namespace assay::bench {
namespace {

using conformance::Adapter;
using nlohmann::json;
using node::LoopbackNode;

constexpr std::uint32_t kProplineSize = 13;
constexpr double kTargetRatio = 1.0 / 10;
constexpr double kHeliaTimeoutSeconds = 300;
// Helia's server keeps this many wants for a peer, and drops the rest.
constexpr std::size_t kHeliaWantsInFlight = 1024;

// A published directory, and the node that serves it.
struct Graph {
  std::unique_ptr<LoopbackNode> provider;
  ipfs::Cid root;
  json blocks = json::array();  // As wire.start takes them.
  std::uint64_t bytes = 0;
};

Result<std::shared_ptr<Graph>> publish_graph() {
  const datasets::PrototypeSet set =
      datasets::generate_prototypes({datasets::PrototypeShape::propline, kProplineSize});
  const ipfs::PrivateKey key({1});
  auto graph = std::make_shared<Graph>();
  ASSAY_ASSIGN(graph->provider, LoopbackNode::start({}));
  ASSAY_ASSIGN(ipfs::Transaction change, graph->provider->store().write());
  ASSAY_ASSIGN(proto::Editor editor, proto::Editor::open(change, key.peer_id()));
  ASSAY_TRY(editor.import(set.knowledge_base, {"example:kb", set.mutable_members}));
  ASSAY_ASSIGN(graph->root, editor.stage());
  const auto list = [&](ipfs::CidView cid, ByteView data) -> Result<void> {
    graph->blocks.push_back({{"cid", ipfs::Cid(cid).to_string()}, {"data", to_base64(data)}});
    graph->bytes += data.size();
    return {};
  };
  ASSAY_TRY(ipfs::DagWalk(change, list).walk(graph->root));
  ASSAY_TRY(change.commit());
  return graph;
}

Result<void> fetch_with_assay(const Graph& graph, Trial& trial) {
  ASSAY_ASSIGN(const auto fetcher, LoopbackNode::start({}));
  ASSAY_TRY(fetcher->connect(graph.provider->address()));
  ASSAY_ASSIGN(const std::size_t count,
               trial.time([&] { return fetcher->fetch_graph(graph.root); }));
  ASSAY_ASSIGN(const auto fetched, fetcher->store().read());
  return trial.expect(count == graph.blocks.size() && ipfs::DagWalk(*fetched).walk(graph.root),
                      "blocks are missing");
}

Result<json> call(Adapter& adapter, std::string_view operation, const json& args) {
  const conformance::Reply reply = adapter.call(operation, args);
  if (reply.kind != conformance::Reply::Kind::ok) {
    const bool is_late = reply.kind == conformance::Reply::Kind::timeout;
    return fail(is_late ? Errc::timed_out : Errc::io, reply.reason);
  }
  return *reply.ok;
}

// Two processes, so that Helia too has a thread for each node. They last from one attempt to the
// next, so that their code is compiled by the time that it is measured.
class HeliaPair {
 public:
  Result<void> fetch(const Graph& graph, Trial& trial) {
    if (!fetcher_) {
      ASSAY_TRY(start(graph));
    }
    ASSAY_ASSIGN(json args, call(*fetcher_, "wire.start", json::object()));
    args.update({{"do", "identify"}, {"to", provider_address_}});
    ASSAY_TRY(call(*fetcher_, "wire.act", args));
    args.update({{"do", "fetch"}, {"cid", graph.root.to_string()}, {"width", kHeliaWantsInFlight}});
    ASSAY_ASSIGN(const json fetched, trial.time([&] { return call(*fetcher_, "wire.act", args); }));
    ASSAY_TRY(call(*fetcher_, "wire.stop", args));
    return trial.expect(fetched == json{{"blocks", graph.blocks.size()}, {"bytes", graph.bytes}},
                        "blocks are missing");
  }

 private:
  Result<void> start(const Graph& graph) {
    ASSAY_ASSIGN(const auto chosen, conformance::choose_implementations({"js-libp2p"}));
    const conformance::Implementation& helia = chosen.front();
    if (!helia.skipped_reason.empty()) {
      return fail(Errc::unsupported, helia.skipped_reason + "; run: " + helia.install_command);
    }
    ASSAY_ASSIGN(provider_, start_adapter(helia, {kHeliaTimeoutSeconds}));
    ASSAY_ASSIGN(const json started, call(*provider_, "wire.start", {{"blocks", graph.blocks}}));
    provider_address_ = started.value("address", "");
    ASSAY_ASSIGN(fetcher_, start_adapter(helia, {kHeliaTimeoutSeconds}));
    return {};
  }

  std::unique_ptr<Adapter> provider_;
  std::unique_ptr<Adapter> fetcher_;
  std::string provider_address_;
};

Result<Contest> prepare(Peers& /*peers*/) {
  ASSAY_ASSIGN(const std::shared_ptr<const Graph> graph, publish_graph());
  const Attempt assay = [graph](Trial& trial) { return fetch_with_assay(*graph, trial); };
  const Attempt helia = [graph, pair = std::make_shared<HeliaPair>()](Trial& trial) {
    return pair->fetch(*graph, trial);
  };
  return Contest{graph->blocks.size(),
                 "blocks",
                 {reference(assay), {"Helia Bitswap", reports::Role::peer, helia, kTargetRatio}}};
}

std::vector<Group> define(const Settings& /*settings*/) {
  return {{.id = "wire/fetch",
           .title = "Fetch a published directory over Bitswap",
           .description = "One node fetches every block from another over TCP on loopback, with "
                          "Noise and yamux. Both keep blocks in memory and are already connected.",
           .benchmarks = {{.input = "propline(13)", .prepare = prepare, .in_quick_run = false}}}};
}

const Registration kWire(define);

}  // namespace
}  // namespace assay::bench
