#include "cli/proto/editing.hpp"

#include <fmt/core.h>

#include "assay/base/internal/console.hpp"
#include "assay/ipfs/memory_store.hpp"

namespace assay::cli {
namespace {

void tell_warnings(const proto::Editor& editor) {
  for (const std::string& warning : editor.warnings()) {
    tell("warning: " + warning);
  }
}

node::Graph graph_of(const std::vector<proto::Path>& paths) {
  node::Graph graph;
  for (const proto::Path& path : paths) {
    if (const auto* cid = std::get_if<ipfs::Cid>(&path);
        cid != nullptr && *cid != proto::p0_cid()) {
      graph.roots.push_back(*cid);
    }
  }
  return graph;
}

const Registration kProto("proto", "Prototype knowledge bases on IPFS");

}  // namespace

void Editing::add_to(Command& command) {
  command.advise(Errc::inconsistent,
                 "`assay proto list` shows the paths of the expressions that there are");
  command.advise(Errc::not_found, "`assay proto list` shows what there is");
  command.add({"--batch", &batch, "Leave publishing to a later command"});
  store.add_to(command);
  network.add_to(command);
  add_json_option(command, json);
}

Result<Exit> Editing::apply(const Edit& edit, const std::vector<proto::Path>& linked) const {
  ASSAY_ASSIGN(ipfs::DiskStore disk, store.open_or_create());
  ASSAY_ASSIGN(const ipfs::PrivateKey key, disk.key());
  ASSAY_ASSIGN(NodeLink link, NodeLink::open(disk, network));
  ASSAY_TRY(link.fetch(graph_of(linked)));
  ASSAY_ASSIGN(ipfs::Transaction change, disk.write());
  ASSAY_ASSIGN(proto::Editor editor, proto::Editor::open(change, key.peer_id()));
  ASSAY_ASSIGN(Answer answer, edit(editor));
  ASSAY_ASSIGN(const ipfs::Cid root,
               batch ? editor.stage() : editor.publish(key, std::chrono::system_clock::now()));
  ASSAY_TRY(change.commit());
  if (!batch) {
    link.report_publication();
  }
  tell_warnings(editor);
  answer.add("peer", editor.peer().to_string());
  answer.add("root", root.to_string());
  answer.add("state", batch ? "staged" : "published");
  return print(answer, json);
}

Result<Exit> Editing::rehearse(const ipfs::PeerId& peer, const Edit& edit) const {
  ipfs::MemoryStore memory;
  ASSAY_ASSIGN(ipfs::Transaction change, memory.write());
  ASSAY_ASSIGN(proto::Editor editor, proto::Editor::open(change, peer));
  ASSAY_ASSIGN(Answer answer, edit(editor));
  ASSAY_ASSIGN(const ipfs::Cid root, editor.stage());
  tell_warnings(editor);
  answer.add("peer", peer.to_string());
  answer.add("root", root.to_string());
  answer.add("state", "not stored");
  return print(answer, json);
}

Result<ipfs::Cid> own_expression(const proto::Editor& editor, const std::string& path) {
  ASSAY_ASSIGN(const proto::Path parsed, proto::parse_path(path));
  if (const auto* cid = std::get_if<ipfs::Cid>(&parsed)) {
    return *cid;
  }
  ASSAY_ASSIGN(const std::uint64_t slot, own_slot(editor, path));
  return editor.slot(slot);
}

Result<std::uint64_t> own_slot(const proto::Editor& editor, const std::string& slot) {
  if (const std::optional<std::uint64_t> number = proto::parse_link_number(slot)) {
    return *number;
  }
  ASSAY_ASSIGN(const proto::MutablePath path, proto::MutablePath::parse(slot));
  if (path.peer != editor.peer()) {
    return fail(Errc::invalid, fmt::format("{} is another peer's slot; this store's peer is {}",
                                           slot, editor.peer().to_string()));
  }
  return path.slot;
}

}  // namespace assay::cli
