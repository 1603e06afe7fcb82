#include "cli/node_link.hpp"

#include <fmt/core.h>

#include "assay/base/internal/console.hpp"

namespace assay::cli {
namespace {

constexpr double kTimeoutMinSeconds = 0.001;
constexpr double kTimeoutMaxSeconds = 86400;

}  // namespace

void NetworkOptions::add_to(Command& command) {
  command.advise(Errc::timed_out, "try again, or wait longer with --timeout");
  command.add({"--timeout", &timeout_seconds,
               "Give up when the network has brought nothing for this long", "SECONDS"});
  command.add({"--offline", &offline, "Use only the store, even if a node runs on it"});
}

Result<NodeLink> NodeLink::open(const ipfs::DiskStore& store, const NetworkOptions& options) {
  if (options.timeout_seconds < kTimeoutMinSeconds ||
      options.timeout_seconds > kTimeoutMaxSeconds) {
    return fail(Errc::invalid, fmt::format("--timeout must be from {} to {} seconds",
                                           kTimeoutMinSeconds, kTimeoutMaxSeconds));
  }
  NodeLink link;
  link.folder_ = store.folder();
  link.patience_ = std::chrono::round<std::chrono::milliseconds>(
      std::chrono::duration<double>(options.timeout_seconds));
  if (!options.offline) {
    link.client_ = node::ControlClient::find(store.folder());
  }
  return link;
}

Result<std::vector<ipfs::PeerId>> NodeLink::peers() {
  ASSAY_TRY(is_online());
  return peers_.value_or(std::vector<ipfs::PeerId>());
}

Result<bool> NodeLink::is_online() {
  if (client_ && !peers_) {
    ASSAY_ASSIGN(Descriptor lock, node::lock_garbage(folder_, node::GarbageLock::keep, [] {
                   tell("waiting for `assay store gc` to finish");
                 }));
    garbage_lock_ = std::make_shared<Descriptor>(std::move(lock));
    ASSAY_ASSIGN(const node::Words words, ask("peers"));
    peers_.emplace();
    for (const std::string& word : words) {
      ASSAY_ASSIGN(peers_->emplace_back(), ipfs::PeerId::parse(word));
    }
  }
  return peers_ && !peers_->empty();
}

Result<void> NodeLink::fetch(const node::Graph& graph) {
  if (graph.roots.empty()) {
    return {};
  }
  ASSAY_ASSIGN(const bool online, is_online());
  if (online) {
    node::Words arguments = {std::to_string(graph.depth)};
    for (const ipfs::Cid& root : graph.roots) {
      arguments.push_back(root.to_string());
    }
    ASSAY_TRY(ask("fetch", std::move(arguments)));
  }
  return {};
}

Result<void> NodeLink::keep(const ipfs::PeerId& peer, const ipfs::Cid& root) {
  ASSAY_ASSIGN(const bool online, is_online());
  if (online) {
    ASSAY_TRY(ask("keep", {peer.to_string(), root.to_string()}));
  }
  return {};
}

Result<ipfs::Cid> NodeLink::resolve(const ipfs::PeerId& peer) {
  ASSAY_ASSIGN(const node::Words words, ask("resolve", {peer.to_string()}));
  return ipfs::Cid::parse(words.empty() ? "" : words.front());
}

Result<node::Directories> NodeLink::fetch_knowledge_base(
    const node::KnowledgeBaseAddress& address) {
  ASSAY_ASSIGN(const node::Words words, ask("get-kb", {node::to_string(address)}));
  node::Directories directories;
  for (std::size_t index = 0; index + 1 < words.size(); index += 2) {
    ASSAY_ASSIGN(const ipfs::PeerId peer, ipfs::PeerId::parse(words[index]));
    ASSAY_ASSIGN(directories[peer], ipfs::Cid::parse(words[index + 1]));
  }
  return directories;
}

void NodeLink::report_change() const {
  if (const Result<node::Words> reply = client_ ? ask("changed") : node::Words(); !reply) {
    tell("warning: the node has not heard of the change: " + reply.error().describe());
  }
}

void NodeLink::report_publication() const {
  if (const Result<node::Words> reply = client_ ? ask("announce") : node::Words(); !reply) {
    tell("warning: published in the store, but not yet in the DHT: " + reply.error().describe());
  }
}

Result<node::Words> NodeLink::ask(std::string verb, node::Words arguments) const {
  ASSAY_ASSIGN(node::ControlReply reply,
               client_->ask({std::move(verb), patience_, std::move(arguments)}));
  for (const std::string& warning : reply.warnings) {
    tell("warning: " + warning);
  }
  return std::move(reply.words);
}

Result<void> commit_and_report(const ipfs::DiskStore& store, ipfs::Transaction& change) {
  ASSAY_ASSIGN(const NodeLink link, NodeLink::open(store));
  ASSAY_TRY(change.commit());
  link.report_change();
  return {};
}

}  // namespace assay::cli
