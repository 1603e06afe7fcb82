#include "bench/prototypes/workload.hpp"

#include <algorithm>
#include <functional>
#include <set>

#include "assay/prototypes/text_format.hpp"

namespace assay::bench {
namespace {

// The hashes of a knowledge base's IRIs, by their numbers.
class IriHashes {
 public:
  explicit IriHashes(const proto::KnowledgeBase& base) {
    for (proto::Id id = 0; id < base.ids().size(); ++id) {
      ids_.push_back(FactDigest::hash(base.iri(id)));
    }
    for (proto::PropertyId property = 0; property < base.properties().size(); ++property) {
      properties_.push_back(FactDigest::hash(base.properties()[property]));
    }
  }

  void add(FactDigest& digest, proto::Id id, std::span<const proto::Fact> facts) const {
    for (const proto::Fact& fact : facts) {
      digest.add(ids_[id], properties_[fact.property], ids_[fact.value]);
    }
  }

 private:
  std::vector<std::uint64_t> ids_;
  std::vector<std::uint64_t> properties_;
};

// The definition of the fixpoint, from P_0 down.
FactDigest facts_by_definition(const proto::KnowledgeBase& base) {
  std::vector<std::vector<std::size_t>> derived(base.ids().size());
  for (std::size_t index = 0; index < base.size(); ++index) {
    derived[base[index].base.target].push_back(index);
  }
  const IriHashes hashes(base);
  FactDigest digest;
  std::vector<std::pair<proto::Id, std::vector<proto::Fact>>> waiting = {{proto::kP0, {}}};
  while (!waiting.empty()) {
    const auto [id, inherited] = std::move(waiting.back());
    waiting.pop_back();
    for (const std::size_t index : derived[id]) {
      std::vector<proto::Fact> facts = inherited;
      for (const proto::Change& change : base[index].removed) {
        std::erase_if(facts, [&change](proto::Fact fact) {
          return fact.property == change.property &&
                 (fact.value == change.value.target || change.value.target == proto::kEveryValue);
        });
      }
      for (const proto::Change& change : base[index].added) {
        std::erase(facts, proto::Fact{change.property, change.value.target});
        facts.push_back({change.property, change.value.target});
      }
      hashes.add(digest, base[index].id, facts);
      waiting.emplace_back(base[index].id, std::move(facts));
    }
  }
  return digest;
}

}  // namespace

std::uint64_t FactDigest::hash(std::string_view iri) {
  return std::hash<std::string_view>()(iri);
}

void FactDigest::add(std::uint64_t id, std::uint64_t property, std::uint64_t value) {
  // Mixed, or the sum would not notice two prototypes swapping a value.
  constexpr std::uint64_t kOdd = 0x9E3779B97F4A7C15;
  const std::uint64_t mixed = (((id * kOdd) ^ property) * kOdd ^ value) * kOdd;
  sum += mixed ^ (mixed >> 29);
  ++count;
}

FactDigest digest_of(const proto::KnowledgeBase& base, const proto::Fixpoint& prototypes) {
  const IriHashes hashes(base);
  FactDigest digest;
  for (std::size_t index = 0; index < prototypes.size(); ++index) {
    hashes.add(digest, base[index].id, prototypes[index]);
  }
  return digest;
}

FactDigest digest_of_bases(const proto::KnowledgeBase& base) {
  FactDigest digest;
  for (std::size_t index = 0; index < base.size(); ++index) {
    digest.add(FactDigest::hash(base.iri(base[index].id)), 0,
               FactDigest::hash(base.iri(base[index].base.target)));
  }
  return digest;
}

Source Source::of(const datasets::PrototypeSet& set) {
  return {proto::write_knowledge_base(set.knowledge_base, proto::Format::thesis),
          set.mutable_members, digest_of_bases(set.knowledge_base),
          facts_by_definition(set.knowledge_base)};
}

Result<std::shared_ptr<const Workload>> Workload::make(const datasets::PrototypeRecipe& recipe) {
  const datasets::PrototypeSet set = datasets::generate_prototypes(recipe);
  const auto work = std::make_shared<Workload>();
  static_cast<Source&>(*work) = Source::of(set);
  ASSAY_ASSIGN(work->loaded, proto::read_knowledge_base(work->text));
  const std::set<std::string_view> listed(work->mutable_members.begin(),
                                          work->mutable_members.end());
  for (std::size_t index = 0; index < work->loaded.size(); ++index) {
    work->tunnelled.push_back(listed.contains(work->loaded.iri(work->loaded[index].id)));
  }
  ASSAY_ASSIGN(work->objects,
               expected_objects(set.knowledge_base, work->key.peer_id(), kName, work->tunnelled));
  return std::shared_ptr<const Workload>(work);
}

}  // namespace assay::bench
