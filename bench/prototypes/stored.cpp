// Prototype knowledge bases in a store on disk: a durable import, large ones, and one update.

#include <fmt/core.h>

#include "assay/base/hash.hpp"
#include "assay/base/temporary_folder.hpp"
#include "assay/ipfs/disk_store.hpp"
#include "assay/prototypes/editor.hpp"
#include "assay/prototypes/live_fixpoint.hpp"
#include "assay/prototypes/names.hpp"
#include "assay/prototypes/text_format.hpp"
#include "bench/floors.hpp"
#include "bench/peers.hpp"
#include "bench/prototypes/workload.hpp"
#include "conformance/json.hpp"

namespace assay::bench {
namespace {

using conformance::Json;
using datasets::PrototypeShape;

// A new store, and the peer that edits it.
class Site {
 public:
  static Result<Site> create() {
    ASSAY_ASSIGN(TemporaryFolder folder, make_temporary_folder());
    ASSAY_ASSIGN(ipfs::DiskStore store, ipfs::DiskStore::open(*folder));
    return Site(std::move(folder), std::move(store));
  }

  // One durable transaction. Returns the root.
  Result<ipfs::Cid> publish(const std::function<Result<void>(proto::Editor&)>& edit) {
    ASSAY_ASSIGN(ipfs::Transaction change, store_.write());
    ASSAY_ASSIGN(proto::Editor editor, proto::Editor::open(change, key_.peer_id()));
    ASSAY_TRY(edit(editor));
    ASSAY_ASSIGN(ipfs::Cid root, editor.publish(key_, ipfs::Timestamp()));
    ASSAY_TRY(change.commit());
    return root;
  }

  Result<ipfs::Cid> import(const proto::KnowledgeBase& base, const Source& source) {
    return publish([&](proto::Editor& editor) -> Result<void> {
      ASSAY_ASSIGN(const proto::Imported imported,
                   editor.import(base, {std::string(Workload::kName), source.mutable_members}));
      knowledge_base = imported.knowledge_base.value();
      return {};
    });
  }

  Result<ipfs::Cid> import(const Source& source) {
    ASSAY_ASSIGN(const proto::KnowledgeBase base, proto::read_knowledge_base(source.text));
    return import(base, source);
  }

  // Calls `work` with a resolver on the present state.
  template <class Work>
  std::invoke_result_t<Work, proto::Resolver&> read(Work work) const {
    ASSAY_ASSIGN(const auto view, store_.read());
    proto::Resolver resolver(*view, proto::names_in(*view));
    return work(resolver);
  }

  const ipfs::DiskStore& store() const { return store_; }
  ipfs::PeerId peer() const { return key_.peer_id(); }

  ipfs::Cid knowledge_base;

 private:
  Site(TemporaryFolder folder, ipfs::DiskStore store)
      : folder_(std::move(folder)), store_(std::move(store)) {}

  TemporaryFolder folder_;
  ipfs::DiskStore store_;
  ipfs::PrivateKey key_ = Workload().key;
};

Question encoding_question(Json blocks, std::string digest) {
  constexpr double kSpeedup = 10;
  const auto complaint = [digest = std::move(digest)](const Json& ok) {
    return ok.at("digest") == digest ? "" : "its blocks are not those that it was given";
  };
  const auto args = std::make_shared<const Json>(Json{{"blocks", std::move(blocks)}});
  return {
      "dagpb.encode_each", [args] { return *args; }, complaint, {{"ipld-dag-pb", 1 / kSpeedup}}};
}

Result<Contest> durable_contest(Peers& peers) {
  ASSAY_ASSIGN(const auto work, Workload::make({PrototypeShape::propline, 13}));
  const auto attempt = [work](Trial& trial) -> Result<void> {
    ASSAY_ASSIGN(Site site, Site::create());
    ASSAY_ASSIGN(const ipfs::Cid root, trial.time([&] { return site.import(*work); }));
    return trial.expect(root == work->objects.root, "the root is wrong");
  };
  ASSAY_ASSIGN(Site site, Site::create());
  ASSAY_TRY(site.import(*work));
  ASSAY_ASSIGN(const auto view, site.store().read());
  Json blocks = Json::array();
  Sha256 digests;
  std::size_t bytes = 0;
  ASSAY_TRY(view->for_each_block([&](ByteView /*multihash*/, ByteView block) {
    blocks.push_back(to_base64(block));
    digests.update(as_bytes(sha256(block)));
    bytes += block.size();
    return Result<void>();
  }));
  Contest contest{work->loaded.size(),
                  "expressions",
                  {reference(attempt), floors::write_and_fsync(bytes), floors::sha256_of(bytes)}};
  peers.enter(contest, encoding_question(std::move(blocks), to_hex(as_bytes(digests.digest()))));
  return contest;
}

// Text to a published store, and from there to the fixpoint.
Attempt whole_job(const std::shared_ptr<const Source>& source) {
  return [source](Trial& trial) -> Result<void> {
    ASSAY_ASSIGN(Site site, Site::create());
    ASSAY_TRY(trial.time([&] { return site.import(*source); }));
    const auto freeze = [&](proto::Resolver& resolver) {
      return proto::freeze(resolver, site.knowledge_base);
    };
    ASSAY_ASSIGN(const proto::KnowledgeBase frozen, trial.time([&] { return site.read(freeze); }));
    ASSAY_ASSIGN(const proto::Fixpoint facts, trial.time([&] { return proto::fixpoint(frozen); }));
    return trial.expect(
        digest_of_bases(frozen) == source->bases && digest_of(frozen, facts) == source->facts,
        "it read back another knowledge base");
  };
}

Result<Contest> large_contest(PrototypeShape shape, std::uint32_t size) {
  const auto source = std::make_shared<const Source>(Source::make({shape, size}));
  Contest contest{source->bases.count, "expressions", {reference(whole_job(source))}};
  constexpr std::uint32_t kTargetDepth = 20;
  if (shape == PrototypeShape::baseline && size == kTargetDepth) {
    // Sixteen times the expressions, at twice the cost of each.
    const auto small = std::make_shared<const Source>(Source::make({shape, kTargetDepth - 4}));
    contest.contenders.push_back(machine_floor("baseline(16)", whole_job(small), 2 * 16));
  }
  return contest;
}

// A published knowledge base, its live fixpoint, and a leaf that it lists through a tunnel.
struct Followed {
  Site site;
  proto::LiveFixpoint live;
  std::string leaf;
  proto::MutablePath leaf_path;
  std::uint64_t version = 0;

  Result<proto::LiveFixpoint::Work> refresh() {
    return site.read([&](proto::Resolver& now) { return live.refresh(now, site.knowledge_base); });
  }

  // Makes the leaf its own value, under a new property.
  Result<void> update(Trial& trial) {
    const std::string property = fmt::format("example:version{}", ++version);
    ipfs::Cid cid;
    const auto edit = [&](proto::Editor& editor) -> Result<void> {
      ASSAY_ASSIGN(const ipfs::Cid old, editor.slot(leaf_path.slot));
      ASSAY_ASSIGN(proto::LinkedExpression expression, site.read([&](proto::Resolver& now) {
        return proto::get_expression(now.blocks(), old);
      }));
      expression.added = {{property, {leaf_path}}};
      ASSAY_ASSIGN(const proto::Placed placed, editor.put(expression));
      cid = placed.cid;
      return editor.update(leaf_path.slot, cid);
    };
    ASSAY_TRY(trial.time([&] { return site.publish(edit); }));
    ASSAY_TRY(trial.time([&] { return refresh(); }));
    const std::optional<proto::Prototype> found = live.find(cid);
    const proto::Prototype::Value value = {property, cid, leaf};
    return trial.expect(found && found->values == std::vector{value} && live.fact_count() == 1,
                        "the leaf does not have its new value alone");
  }
};

Result<Contest> update_contest(Peers& /*peers*/) {
  constexpr double kShareOfAfresh = 0.01;
  const auto source = std::make_shared<const Source>(Source::make({PrototypeShape::baseline, 19}));
  ASSAY_ASSIGN(Site site, Site::create());
  ASSAY_ASSIGN(const proto::KnowledgeBase base, proto::read_knowledge_base(source->text));
  ASSAY_TRY(site.import(base, *source));
  // Mutable members are listed from the root down.
  const auto followed = std::make_shared<Followed>(
      Followed{site, proto::LiveFixpoint(), source->mutable_members.back(), {site.peer(), 1}});
  while (base.iri(base[followed->leaf_path.slot - 1].id) != followed->leaf) {
    ++followed->leaf_path.slot;
  }
  ASSAY_TRY(followed->refresh());
  const auto afresh = [source](Trial& trial) -> Result<void> {
    ASSAY_ASSIGN(Site fresh, Site::create());
    return trial.time([&]() -> Result<void> {
      ASSAY_ASSIGN(const proto::KnowledgeBase read, proto::read_knowledge_base(source->text));
      ASSAY_TRY(fresh.import(read, *source));
      ASSAY_TRY(proto::fixpoint(read));
      return {};
    });
  };
  return Contest{base.size(),
                 "expressions",
                 {reference([followed](Trial& trial) { return followed->update(trial); }),
                  machine_floor("all afresh", afresh, kShareOfAfresh)}};
}

Group large_group() {
  Group group{.id = "proto/large",
              .title = "Large knowledge bases",
              .description =
                  "Reads the text, imports and publishes it durably, reads it back from the store, "
                  "checks it and computes its fixpoint."};
  const auto add = [&group](std::string_view name, PrototypeShape shape, std::uint32_t size) {
    group.benchmarks.push_back({fmt::format("{}({})", name, size),
                                [=](Peers& /*peers*/) { return large_contest(shape, size); },
                                false});
  };
  for (const std::uint32_t depth : {14, 16, 18, 20}) {
    add("baseline", PrototypeShape::baseline, depth);
  }
  for (const std::uint32_t thousands : {10, 100, 1000}) {
    add("chain", PrototypeShape::chain, thousands);
  }
  return group;
}

std::vector<Group> define(const Settings& /*settings*/) {
  return {{.id = "proto/durable",
           .title = "Import and publish to disk",
           .description =
               "Reads the text, stores every block, signs the record and commits durably, under "
               "$TMPDIR. A peer only encodes and hashes the same distinct blocks, from nodes that "
               "it holds ready.",
           .benchmarks = {{"propline(13)", durable_contest}}},
          large_group(),
          {.id = "proto/update",
           .title = "Updating one leaf",
           .description =
               "Puts a leaf's new version, points its slot at it, publishes durably and refreshes "
               "a live fixpoint. Afresh is reading the text, importing, publishing and computing "
               "the fixpoint, without reading the store back.",
           .benchmarks = {{"baseline(19)", update_contest, false}}}};
}

const Registration kStored(define);

}  // namespace
}  // namespace assay::bench
