#include "assay/node/node.hpp"

#include "assay/base/check.hpp"
#include "assay/node/internal/dag_fetch.hpp"
#include "assay/node/internal/direct_publication.hpp"
#include "assay/node/internal/providing.hpp"
#include "assay/node/internal/retrieval.hpp"
#include "assay/prototypes/names.hpp"

namespace assay::node {
namespace {

struct Advertisement {
  Bytes record;
  std::vector<ipfs::Cid> roots;  // The directory's comes first.
};

Result<Advertisement> read_advertisement(const ipfs::BlockStore& store, const ipfs::PeerId& peer) {
  ASSAY_ASSIGN(const auto view, store.read());
  ASSAY_ASSIGN(const auto root, proto::published_root(*view, peer));
  ASSAY_ASSIGN(const auto record, proto::published_record(*view, peer));
  if (!root || !record) {
    return fail(Errc::not_found, "this peer has published no directory");
  }
  ASSAY_ASSIGN(const auto directory, proto::Directory::read(*view, *root));
  Advertisement advertisement{Bytes(*record), {*root}};
  for (const auto& [name, object] : directory.knowledge_bases) {
    advertisement.roots.push_back(object.cid);
  }
  return advertisement;
}

// The name record and the provider records of one announcement, which travel at once.
struct Announcement {
  template <class Value>
  void end_part(const Result<Value>& part, p2p::Instant now) {
    if (!part && outcome) {
      outcome = fail(part.error());
    }
    if (--parts_left == 0) {
      effort.on_blocks = now - start - effort.on_names;
      done(outcome, effort);
    }
  }

  Result<Published> outcome;
  p2p::Instant start;
  Done<Published> done;
  Effort effort;
  std::size_t parts_left = 2;
};

Result<ipfs::Cid> own_root(const ipfs::BlockStore& store, const ipfs::PeerId& peer) {
  ASSAY_ASSIGN(const auto view, store.read());
  ASSAY_ASSIGN(const auto root, proto::published_root(*view, peer));
  if (!root) {
    return fail(Errc::not_found, "this peer has published no directory");
  }
  return *root;
}

// The store remembers each name's newest record, so that not even a restart lets an older one in.
Result<void> remember(ipfs::BlockStore& store, const ipfs::PeerId& peer, ByteView record) {
  {
    ASSAY_ASSIGN(const auto view, store.read());
    ASSAY_ASSIGN(const auto held, proto::newest_record(*view, peer));
    if (held == record) {
      return {};
    }
  }
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  ASSAY_TRY(proto::note_record(change, peer, record));
  return change.commit();
}

Result<ipfs::Cid> newest_root(ipfs::BlockStore& store, const ipfs::PeerId& peer,
                              const Result<p2p::Record>& found, p2p::Instant now) {
  if (found) {
    ASSAY_TRY(remember(store, peer, found->value));
  }
  ASSAY_ASSIGN(const auto view, store.read());
  ASSAY_ASSIGN(const auto entry, proto::newest_record(*view, peer));
  if (entry) {
    ASSAY_ASSIGN(const ipfs::IpnsRecord newest, ipfs::read_trusted_ipns_record(*entry));
    if (now < newest.expires) {
      return proto::parse_immutable_path(newest.value);
    }
  }
  ASSAY_ASSIGN(const auto pinned, proto::published_root(*view, peer));
  if (pinned) {
    return *pinned;
  }
  if (!found) {
    return fail(found.error());
  }
  return fail(Errc::not_found, "the newest record of " + peer.to_string() + " has expired");
}

Result<Evaluated> evaluate(Result<Resolved> resolved) {
  ASSAY_ASSIGN(Resolved knowledge_base, std::move(resolved));
  ASSAY_ASSIGN(proto::Fixpoint prototypes, proto::fixpoint(knowledge_base.frozen));
  return Evaluated{std::move(knowledge_base), std::move(prototypes)};
}

}  // namespace

Node::Node(const Setup& setup, ipfs::BlockStore& store, const Parameters& parameters)
    : key_(setup.key),
      store_(store),
      parameters_(parameters),
      host_(setup.contact, parameters.protocols.host, setup.now),
      dht_(host_, parameters.protocols.kademlia, setup.seed),
      bitswap_(host_, store, parameters.protocols.bitswap) {
  ASSAY_CHECK(key_.peer_id() == id());
}

Node::~Node() = default;

Result<void> Node::store_edit(const std::function<Result<void>(proto::Editor&)>& edit) {
  ASSAY_ASSIGN(ipfs::Transaction change, store_.write());
  ASSAY_ASSIGN(proto::Editor editor, proto::Editor::open(change, id()));
  ASSAY_TRY(edit(editor));
  ASSAY_TRY(editor.publish(key_, host_.clock().now()));
  ASSAY_TRY(change.commit());
  bitswap_.store_changed();
  return {};
}

Result<void> Node::publish(const std::function<Result<void>(proto::Editor&)>& edit,
                           Done<Published> done) {
  ASSAY_TRY(store_edit(edit));
  announce(std::move(done));
  return {};
}

Result<void> Node::publish_knowledge_base(const proto::KnowledgeBase& knowledge_base,
                                          const proto::ImportOptions& options,
                                          Publishing publishing, Done<Published> done) {
  if (publishing == Publishing::direct) {
    return DirectPublication::start(*this, knowledge_base, options, std::move(done));
  }
  const auto import = [&](proto::Editor& editor) -> Result<void> {
    ASSAY_TRY(editor.import(knowledge_base, options));
    return {};
  };
  return publish(import, std::move(done));
}

void Node::provide(const std::vector<ipfs::Cid>& roots, p2p::Completion<void> done) {
  start_providing(*this, roots, parameters_.announcing, parameters_.provides_in_flight_max,
                  std::move(done));
}

void Node::announce(Announcing announcing, Done<Published> done) {
  p2p::Clock& clock = host_.clock();
  const Result<Advertisement> advertisement = read_advertisement(store_, id());
  if (!advertisement) {
    clock.defer([done = std::move(done), error = advertisement.error()] { done(fail(error), {}); });
    return;
  }
  const std::vector<ipfs::Cid>& roots = advertisement->roots;
  const auto announcement = std::make_shared<Announcement>(
      Announcement{Published{roots.front()}, clock.now(), std::move(done)});
  dht_.put_name(id(), advertisement->record, [announcement, &clock](const auto& copies) {
    announcement->effort.on_names = clock.now() - announcement->start;
    if (copies && announcement->outcome) {
      announcement->outcome->record_copies = *copies;
    }
    announcement->end_part(copies, clock.now());
  });
  start_providing(*this, roots, announcing, parameters_.provides_in_flight_max,
                  [announcement, &clock](const Result<void>& provided) {
                    announcement->end_part(provided, clock.now());
                  });
}

void Node::resolve_name(const ipfs::PeerId& peer, p2p::Completion<ipfs::Cid> done) {
  if (peer == id()) {
    host_.clock().defer([this, done = std::move(done)] { done(own_root(store_, id())); });
    return;
  }
  dht_.get_name(peer, [this, peer, done = std::move(done)](const Result<p2p::Record>& found) {
    done(newest_root(store_, peer, found, host_.clock().now()));
  });
}

void Node::get_knowledge_base(const KnowledgeBaseAddress& address, const Strategy& strategy,
                              Done<Resolved> done, std::optional<p2p::Duration> patience) {
  const auto place = retrievals_.emplace(retrievals_.end());
  auto finish = [this, place, done = std::move(done)](Result<Resolved> resolved,
                                                      const Effort& effort) {
    host_.clock().defer([this, place] { retrievals_.erase(place); });
    done(std::move(resolved), effort);
  };
  *place = std::make_unique<Retrieval>(*this, address, strategy, parameters_.retrieval,
                                       std::move(finish));
  if (patience) {
    (*place)->set_patience(*patience);
  }
}

void Node::get_fixpoint(const KnowledgeBaseAddress& address, const Strategy& strategy,
                        Done<Evaluated> done) {
  get_knowledge_base(address, strategy,
                     [done = std::move(done)](Result<Resolved> resolved, const Effort& effort) {
                       done(evaluate(std::move(resolved)), effort);
                     });
}

void Node::fetch(const Graph& graph, p2p::Duration patience, p2p::Completion<void> done) {
  const auto place = fetches_.emplace(fetches_.end());
  auto finish = [this, place, done = std::move(done)](const Result<void>& outcome) {
    host_.clock().defer([this, place] { fetches_.erase(place); });
    done(outcome);
  };
  *place =
      std::make_unique<DagFetch>(*this, graph, parameters_.retrieval, patience, std::move(finish));
}

}  // namespace assay::node
