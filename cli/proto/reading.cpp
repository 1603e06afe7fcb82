#include "cli/proto/reading.hpp"

#include "assay/base/text.hpp"
#include "assay/prototypes/names.hpp"

namespace assay::cli {
namespace {

// The likeliest reason why something is not found is that it waits to be published.
Failure with_publishing_hint(const ipfs::StoreView& view, const ipfs::PeerId& peer, Error error) {
  if (proto::staged_root(view, peer).value_or(std::nullopt)) {
    error.message += "; changes made with --batch wait for 'assay proto publish'";
  }
  return fail(std::move(error));
}

}  // namespace

Result<std::unique_ptr<StoreReader>> StoreReader::open(const StoreOption& store,
                                                       const std::optional<std::string>& peer) {
  ASSAY_ASSIGN(ipfs::DiskStore disk, store.open());
  ASSAY_ASSIGN(std::unique_ptr<ipfs::StoreView> view, disk.read());
  ipfs::PeerId chosen;
  if (peer) {
    ASSAY_ASSIGN(chosen, ipfs::PeerId::parse(*peer));
  } else {
    ASSAY_ASSIGN(const ipfs::PrivateKey key, disk.key());
    chosen = key.peer_id();
  }
  return std::make_unique<StoreReader>(std::move(disk), std::move(view), std::move(chosen));
}

StoreReader::StoreReader(ipfs::DiskStore store, std::unique_ptr<ipfs::StoreView> view,
                         ipfs::PeerId peer)
    : store_(std::move(store)),
      view_(std::move(view)),
      peer_(std::move(peer)),
      resolver_(*view_, proto::names_in(*view_)) {}

Result<ipfs::Cid> StoreReader::root() const {
  const Result<ipfs::Cid> root = proto::names_in(*view_)(peer_);
  return root ? root : with_publishing_hint(*view_, peer_, root.error());
}

Result<ipfs::Cid> StoreReader::find_knowledge_base(const std::string& reference) {
  constexpr std::string_view kNamespace = "/ipns/";
  constexpr std::string_view kFolder = "/knowledgebases/";
  if (reference.starts_with(kNamespace)) {
    const std::size_t folder = reference.find(kFolder, kNamespace.size());
    const std::optional<std::string> name =
        folder == std::string::npos ? std::nullopt
                                    : proto::decode_name(reference.substr(folder + kFolder.size()));
    if (!name) {
      return fail(Errc::invalid, quote(reference) + " is not /ipns/PEER/knowledgebases/NAME");
    }
    const std::string peer_text = reference.substr(kNamespace.size(), folder - kNamespace.size());
    ASSAY_ASSIGN(const ipfs::PeerId peer, ipfs::PeerId::parse(peer_text));
    return find_by_name(peer, *name);
  }
  // A name is an IRI and so has a colon, which no CID does.
  if (reference.find(':') != std::string::npos) {
    return find_by_name(peer_, reference);
  }
  ASSAY_ASSIGN(const ipfs::Cid cid, proto::parse_immutable_path(reference));
  ASSAY_TRY(view_->get(cid));
  return cid;
}

Result<ipfs::Cid> StoreReader::find_by_name(const ipfs::PeerId& peer, const std::string& name) {
  const Result<const proto::Directory*> directory = resolver_.directory(peer);
  const Result<ipfs::Cid> cid =
      directory ? (*directory)->knowledge_base(name) : fail(directory.error());
  return cid ? cid : with_publishing_hint(*view_, peer, cid.error());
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
}

Result<proto::KnowledgeBase> Subject::load() const {
  if (!stored) {
    return text.read();
  }
  if (!text.file.empty() || text.format) {
    return fail(Errc::invalid, "give a file or --kb, not both");
  }
  ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader, StoreReader::open(store, peer));
  ASSAY_ASSIGN(const ipfs::Cid cid, reader->find_knowledge_base(*stored));
  return proto::freeze(reader->resolver(), cid);
}

}  // namespace assay::cli
