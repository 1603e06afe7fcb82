#include "cli/proto/reading.hpp"

#include <algorithm>

#include "assay/base/internal/advice.hpp"
#include "assay/prototypes/names.hpp"

namespace assay::cli {
namespace {

// The likeliest reason why something is not found is that it waits to be published.
Failure with_publishing_hint(const ipfs::StoreView& view, const ipfs::PeerId& peer, Error error) {
  if (proto::staged_root(view, peer).value_or(std::nullopt)) {
    error.message += "; changes made with --batch wait for `assay proto publish`";
  }
  return fail(std::move(error));
}

Result<ipfs::Cid> stored_root(const ipfs::StoreView& view, const ipfs::PeerId& peer) {
  return advise(proto::names_in(view)(peer), Errc::not_found,
                "`assay proto import` or `import-car` adds one, and a running node fetches one");
}

}  // namespace

Result<std::unique_ptr<StoreReader>> StoreReader::open(const StoreOption& store,
                                                       const NetworkOptions& network,
                                                       const std::optional<std::string>& peer) {
  ASSAY_ASSIGN(ipfs::DiskStore disk, store.open());
  ASSAY_ASSIGN(NodeLink link, NodeLink::open(disk, network));
  ipfs::PeerId chosen;
  if (peer) {
    ASSAY_ASSIGN(chosen, ipfs::PeerId::parse(*peer));
  } else {
    ASSAY_ASSIGN(const ipfs::PrivateKey key, disk.key());
    chosen = key.peer_id();
  }
  return StoreReader(std::move(disk), std::move(link), chosen).reopen(chosen);
}

Result<std::unique_ptr<StoreReader>> StoreReader::reopen(const ipfs::PeerId& peer) const {
  std::unique_ptr<StoreReader> reader(new StoreReader(store_, link_, peer));
  ASSAY_TRY(reader->add_view());
  return reader;
}

StoreReader::StoreReader(ipfs::DiskStore store, NodeLink link, ipfs::PeerId peer)
    : store_(std::move(store)),
      link_(std::move(link)),
      peer_(std::move(peer)),
      resolver_(on_demand_, [this](const ipfs::PeerId& name) { return look_up(name); }) {}

std::optional<ByteView> StoreReader::OnDemand::find_multihash(ByteView multihash) const {
  if (const std::optional<ByteView> data = reader.find_multihash(multihash)) {
    return data;
  }
  if (outcome && !fetched.contains(multihash)) {
    outcome = fetch(multihash);
  }
  const auto found = fetched.find(multihash);
  return found == fetched.end() ? std::nullopt : std::optional<ByteView>(found->second);
}

Result<void> StoreReader::OnDemand::fetch(ByteView multihash) const {
  // Prototype objects have CIDv0s, which are bare multihashes.
  ASSAY_ASSIGN(const ipfs::Cid cid, ipfs::Cid::from_bytes(multihash));
  ASSAY_TRY(reader.link_.fetch({{cid}, 0}));
  ASSAY_ASSIGN(const std::unique_ptr<ipfs::StoreView> view, reader.store_.read());
  if (const std::optional<ByteView> data = view->find(cid)) {
    fetched.emplace(multihash, *data);
  }
  return {};
}

void StoreReader::prefetch(std::span<const ByteView> multihashes) const {
  views_.back()->prefetch(multihashes);
}

std::optional<ByteView> StoreReader::find_multihash(ByteView multihash) const {
  const std::optional<ByteView> data = views_.front()->find_multihash(multihash);
  return data || views_.size() == 1 ? data : views_.back()->find_multihash(multihash);
}

Result<void> StoreReader::add_view() {
  ASSAY_ASSIGN(std::unique_ptr<ipfs::StoreView> view, store_.read());
  views_.push_back(std::move(view));
  return {};
}

Result<void> StoreReader::fetch(const node::Graph& graph) {
  if (graph.depth == 0 && std::ranges::all_of(graph.roots, [&](auto& cid) { return has(cid); })) {
    return {};
  }
  ASSAY_TRY(link_.fetch(graph));
  ASSAY_ASSIGN(const bool online, link_.is_online());
  return online ? add_view() : Result<void>();
}

bool StoreReader::is_own(const ipfs::PeerId& peer) const {
  const Result<ipfs::PrivateKey> key = store_.key();
  return key && key->peer_id() == peer;
}

Result<ipfs::Cid> StoreReader::look_up(const ipfs::PeerId& peer) {
  ASSAY_ASSIGN(const bool asks_node, is_own(peer) ? false : link_.is_online());
  if (!asks_node) {
    return stored_root(view(), peer);
  }
  return link_.resolve(peer);
}

Result<ipfs::Cid> StoreReader::root() {
  const Result<ipfs::Cid> root = look_up(peer_);
  return root ? root : with_publishing_hint(view(), peer_, root.error());
}

Result<node::KnowledgeBaseAddress> StoreReader::address_of(const std::string& reference) const {
  // A name is an IRI and so has a colon, which no CID does.
  if (!reference.starts_with("/ipns/") && reference.find(':') != std::string::npos) {
    return node::KnowledgeBaseAddress(node::NamedKnowledgeBase{peer_, reference});
  }
  return node::parse_knowledge_base_address(reference);
}

// The node is asked only if the store lacks a block, or another peer's name is involved.
Result<Loaded> StoreReader::load(const node::KnowledgeBaseAddress& address) {
  Result<bool> needs_node = false;
  Result<Loaded> loaded = freeze(address, [&](const ipfs::PeerId& peer) -> Result<ipfs::Cid> {
    if (!is_own(peer)) {
      needs_node = link_.is_online();
    }
    return needs_node.value_or(true) ? fail(Errc::not_found, "this is left to the node")
                                     : stored_root(view(), peer);
  });
  // All that our own directory reaches is pinned.
  if (!loaded && needs_node && std::holds_alternative<ipfs::Cid>(address)) {
    needs_node = link_.is_online();
  }
  ASSAY_ASSIGN(const bool asks_node, std::move(needs_node));
  return asks_node ? load_through_node(address) : std::move(loaded);
}

Result<Loaded> StoreReader::load_through_node(const node::KnowledgeBaseAddress& address) {
  const Result<node::Directories> directories = link_.fetch_knowledge_base(address);
  if (!directories) {
    Error error = directories.error();
    if (error.code == Errc::timed_out) {
      error.message += "; --timeout waits longer, and --offline reads only what is pinned";
    }
    return fail(std::move(error));
  }
  ASSAY_TRY(add_view());
  return freeze(address, [&](const ipfs::PeerId& peer) -> Result<ipfs::Cid> {
    const auto directory = directories->find(peer);
    if (directory == directories->end()) {
      return fail(Errc::not_found, "the node did not look up " + peer.to_string());
    }
    return directory->second;
  });
}

Result<ipfs::Cid> StoreReader::locate(const node::KnowledgeBaseAddress& address,
                                      proto::Resolver& resolver) const {
  const auto* named = std::get_if<node::NamedKnowledgeBase>(&address);
  if (named == nullptr) {
    ASSAY_TRY(resolver.blocks().get(std::get<ipfs::Cid>(address)));
    return std::get<ipfs::Cid>(address);
  }
  const Result<const proto::Directory*> directory = resolver.directory(named->peer);
  const Result<ipfs::Cid> cid =
      directory ? (*directory)->knowledge_base(named->name) : fail(directory.error());
  return cid ? cid : with_publishing_hint(view(), named->peer, cid.error());
}

Result<Loaded> StoreReader::freeze(const node::KnowledgeBaseAddress& address,
                                   const proto::NameLookup& names) const {
  Loaded loaded;
  proto::Resolver resolver(*this, [&](const ipfs::PeerId& peer) -> Result<ipfs::Cid> {
    ASSAY_ASSIGN(const ipfs::Cid root, names(peer));
    return loaded.directories[peer] = root;
  });
  ASSAY_ASSIGN(loaded.cid, locate(address, resolver));
  ASSAY_ASSIGN(loaded.frozen, proto::freeze(resolver, loaded.cid));
  return loaded;
}

void add_peer_option(Command& command, std::optional<std::string>& peer, std::string help) {
  command.add({"--peer", &peer, std::move(help), "PEER"});
}

Result<ipfs::PeerId> peer_or_example(const std::optional<std::string>& peer) {
  return peer ? ipfs::PeerId::parse(*peer) : proto::example_peer();
}

void Subject::add_to(Command& command) {
  text.add_to(command);
  command.add(
      {"--kb", &stored, "Instead of a file, a stored knowledge base: its name or CID", "KB"});
  add_peer_option(command, peer,
                  "With --kb, whose name it is (default: the store's own peer). With a file, the "
                  "peer that its mutable links name");
  store.add_to(command);
  network.add_to(command);
}

Result<proto::KnowledgeBase> Subject::load() const {
  if (!stored) {
    return text.read();
  }
  if (!text.file.empty() || text.format) {
    return fail(Errc::invalid, "give a file or --kb, not both");
  }
  ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader, StoreReader::open(store, network, peer));
  ASSAY_ASSIGN(const node::KnowledgeBaseAddress address, reader->address_of(*stored));
  ASSAY_ASSIGN(Loaded loaded, reader->load(address));
  return std::move(loaded.frozen);
}

}  // namespace assay::cli
