#include "bench/prototypes/attempts.hpp"

#include <algorithm>

#include "assay/base/hash.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "assay/ipfs/pins.hpp"
#include "assay/prototypes/check.hpp"
#include "assay/prototypes/editor.hpp"
#include "assay/prototypes/freeze.hpp"
#include "assay/prototypes/text_format.hpp"
#include "bench/floors.hpp"
#include "reports/format.hpp"

namespace assay::bench::attempts {
namespace {

// Each publish leaves the last directory behind, which for 16,000 slots would add up to 6 GB.
constexpr std::size_t kPublishesBetweenCollections = 256;

// A peer that edits its directory over several transactions, as a running program would.
class Publisher {
 public:
  explicit Publisher(const Workload& work) : work_(work) {}
  Publisher(const Publisher&) = delete;
  Publisher& operator=(const Publisher&) = delete;

  // Forgets whatever was neither staged nor published.
  Result<void> open() {
    if (!change_) {
      ASSAY_ASSIGN(change_, store_.write());
    }
    ASSAY_ASSIGN(editor_, proto::Editor::open(*change_, work_.key.peer_id()));
    return {};
  }

  Result<void> commit() {
    ASSAY_TRY(change_->commit());
    ASSAY_ASSIGN(*change_, store_.write());
    return {};
  }

  Result<proto::Imported> put(const proto::KnowledgeBase& base) {
    ASSAY_TRY(open());
    ASSAY_ASSIGN(proto::Imported imported, editor_->import(base));
    ASSAY_TRY(commit());
    return imported;
  }

  Result<ipfs::Cid> publish() {
    ASSAY_ASSIGN(ipfs::Cid root, editor_->publish(work_.key, ipfs::Timestamp()));
    ASSAY_TRY(commit());
    return root;
  }

  // In one transaction, as `assay proto import` does.
  Result<ipfs::Cid> import_and_publish(const proto::KnowledgeBase& base) {
    ASSAY_TRY(open());
    ASSAY_TRY(editor_->import(base, {std::string(Workload::kName), work_.mutable_members}));
    return publish();
  }

  proto::Editor& editor() { return *editor_; }
  ipfs::Transaction& change() { return *change_; }

 private:
  const Workload& work_;
  ipfs::MemoryStore store_;
  std::optional<ipfs::Transaction> change_;
  std::optional<proto::Editor> editor_;
};

Result<void> expect_cid(Trial& trial, const Result<ipfs::Cid>& actual, const ipfs::Cid& expected) {
  ASSAY_TRY(Result<ipfs::Cid>(actual));
  return trial.expect(*actual == expected,
                      "it gave " + actual->to_string() + ", not " + expected.to_string());
}

Result<void> expect_facts(Trial& trial, const Workload& work, const proto::KnowledgeBase& base,
                          const proto::Fixpoint& prototypes) {
  return trial.expect(
      prototypes.size() == work.loaded.size() && digest_of(base, prototypes) == work.facts,
      "its facts are not those of the definition");
}

// Stores the expressions' blocks and keeps them from collection, but leaves the directory empty.
Result<void> stock(Publisher& publisher, const Workload& work) {
  ASSAY_TRY(publisher.open());
  ASSAY_ASSIGN(const proto::Imported imported,
               publisher.editor().import(work.loaded, {.name = std::string(Workload::kName)}));
  ASSAY_TRY(ipfs::set_root(publisher.change(), "stock", *imported.knowledge_base));
  ASSAY_TRY(publisher.commit());
  return publisher.open();
}

}  // namespace

Result<void> check(const Workload& work, Trial& trial) {
  const Result<void> verdict = trial.time([&] { return proto::check(work.loaded); });
  return trial.expect(verdict.has_value(), verdict ? "" : verdict.error().describe());
}

Result<void> fixpoint(const Workload& work, Trial& trial) {
  ASSAY_ASSIGN(const proto::Fixpoint prototypes,
               trial.time([&] { return proto::fixpoint(work.loaded); }));
  return expect_facts(trial, work, work.loaded, prototypes);
}

Result<void> import_and_publish(const Workload& work, Trial& trial) {
  Publisher publisher(work);
  const Result<ipfs::Cid> root = trial.time([&]() -> Result<ipfs::Cid> {
    ASSAY_ASSIGN(const proto::KnowledgeBase base, proto::read_knowledge_base(work.text));
    return publisher.import_and_publish(base);
  });
  return expect_cid(trial, root, work.objects.root);
}

Result<void> put(const Workload& work, Trial& trial) {
  Publisher publisher(work);
  const auto read_and_put = [&]() -> Result<proto::Imported> {
    ASSAY_ASSIGN(const proto::KnowledgeBase base, proto::read_knowledge_base(work.text));
    return publisher.put(base);
  };
  ASSAY_ASSIGN(const proto::Imported imported, trial.time(read_and_put));
  return trial.expect(imported.expressions == work.objects.expressions, "a CID is wrong");
}

Result<void> patch(const Workload& work, Trial& trial) {
  Publisher publisher(work);
  const auto read_and_patch = [&]() -> Result<std::vector<proto::Object>> {
    ASSAY_ASSIGN(const proto::KnowledgeBase base, proto::read_knowledge_base(work.text));
    ASSAY_TRY(publisher.open());
    ASSAY_ASSIGN(auto objects, patch_expressions(base, work.key.peer_id(), publisher.change()));
    ASSAY_TRY(publisher.commit());
    return objects;
  };
  ASSAY_ASSIGN(const std::vector<proto::Object> objects, trial.time(read_and_patch));
  return trial.expect(
      std::ranges::equal(objects, work.objects.expressions, {}, &proto::Object::cid),
      "a CID is wrong");
}

Result<void> request(const Workload& work, Trial& trial) {
  Publisher publisher(work);
  ASSAY_TRY(publisher.import_and_publish(work.loaded));
  const auto freeze = [&] {
    proto::Resolver resolver(publisher.change(), proto::names_in(publisher.change()));
    return proto::freeze(resolver, work.objects.knowledge_base);
  };
  ASSAY_ASSIGN(const proto::KnowledgeBase frozen, trial.time(freeze));
  ASSAY_ASSIGN(const proto::Fixpoint prototypes, proto::fixpoint(frozen));
  return expect_facts(trial, work, frozen, prototypes);
}

Result<void> create_knowledge_base(const Workload& work, Trial& trial) {
  Publisher publisher(work);
  ASSAY_TRY(publisher.put(work.loaded));
  const ipfs::PeerId peer = work.key.peer_id();
  std::vector<proto::Path> members;
  members.reserve(work.loaded.size());
  for (std::size_t index = 0; index < work.loaded.size(); ++index) {
    members.push_back(work.tunnelled[index] ? proto::Path(proto::MutablePath{peer, index + 1})
                                            : proto::Path(work.objects.expressions[index]));
  }
  const Result<ipfs::Cid> created = trial.time(
      [&] { return publisher.editor().create_knowledge_base(Workload::kName, members); });
  ASSAY_TRY(trial.time([&] { return publisher.commit(); }));
  return expect_cid(trial, created, work.objects.knowledge_base);
}

Result<void> publish_batch(const Workload& work, Trial& trial) {
  Publisher publisher(work);
  ASSAY_TRY(publisher.put(work.loaded));
  const Result<ipfs::Cid> root = trial.time([&] { return publisher.publish(); });
  return expect_cid(trial, root, work.objects.root_without_it);
}

Result<void> publish_directly(const Workload& work, Trial& trial) {
  Publisher publisher(work);
  ASSAY_TRY(stock(publisher, work));
  Result<ipfs::Cid> root;
  std::size_t published = 0;
  for (const ipfs::Cid& cid : work.objects.expressions) {
    ASSAY_ASSIGN(const auto expression, proto::get_expression(publisher.change(), cid));
    ASSAY_TRY(publisher.editor().put(expression));
    ASSAY_ASSIGN(root, trial.time([&] { return publisher.publish(); }));
    if (++published % kPublishesBetweenCollections == 0) {
      ASSAY_TRY(ipfs::collect_garbage(publisher.change()));
      ASSAY_TRY(publisher.commit());
    }
  }
  return expect_cid(trial, root, work.objects.root_without_it);
}

Contender hash_facts(const Workload& work, double target_ratio) {
  Contender floor = floors::sha256_of(work.facts.count * 8, target_ratio);
  floor.name = "SHA-256 of the facts";
  floor.note = "one hash over " + reports::counted(work.facts.count, "fact") + " at 8 bytes each";
  return floor;
}

Result<Contender> hash_blocks(const Workload& work, std::optional<double> target_ratio) {
  Publisher publisher(work);
  ASSAY_TRY(publisher.import_and_publish(work.loaded));
  // End to end, where the processor reads them fastest.
  const auto bytes = std::make_shared<Bytes>();
  std::vector<std::size_t> sizes;
  ASSAY_TRY(publisher.change().for_each_block([&](ByteView /*key*/, ByteView block) {
    bytes->append(block);
    sizes.push_back(block.size());
    return Result<void>();
  }));
  const auto attempt = [bytes, sizes](Trial& trial) -> Result<void> {
    trial.time([&] {
      ByteView rest = *bytes;
      for (const std::size_t size : sizes) {
        sha256(rest.substr(0, size));
        rest.remove_prefix(size);
      }
    });
    return {};
  };
  Contender floor = machine_floor("SHA-256 of the blocks", attempt, target_ratio);
  if (target_ratio) {
    floor.note = "its target is on " + reports::counted(sizes.size(), "distinct block") + ", " +
                 reports::format_bytes(bytes->size()) + " in all";
  }
  return floor;
}

}  // namespace assay::bench::attempts
