#include "assay/containers/replica.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/containers/internal/batches.hpp"
#include "assay/containers/internal/explanation.hpp"
#include "assay/containers/internal/index.hpp"

namespace assay::containers {
namespace {

using internal::Access;
using internal::Arrival;
using internal::Held;
using internal::Index;
using internal::Role;
using internal::Trust;

// A batch ends at whichever it reaches first.
constexpr std::size_t kBatchObjects = 512;
constexpr std::size_t kBatchBytes = 1 << 20;

// Answers `question` from one consistent state. A failure of the storage comes before its own.
template <class Answer, class Question>
Result<Answer> ask(internal::Storage& storage, const Question& question) {
  ASSAY_ASSIGN(const auto transaction, storage.begin(Access::read));
  Result<Answer> answer = question(Index(*transaction));
  ASSAY_TRY(transaction->status());
  return answer;
}

// Workers decrypt, parse and verify, while this thread alone touches the index.
class Intake {
 public:
  Intake(internal::Transaction& transaction, const ParcelSource& source, Trust trust)
      : transaction_(transaction), index_(transaction), source_(source), trust_(trust) {}

  Result<MergeReport> run() {
    ASSAY_TRY(internal::run_batches({[this](std::size_t slot) { return fill(batches_[slot]); },
                                     [this](std::size_t slot) { work(batches_[slot]); },
                                     [this](std::size_t slot) { return drain(batches_[slot]); }}));
    return report_;
  }

 private:
  struct Batch {
    std::vector<Arrival> arrivals;
    std::vector<Parcel> repeats;  // Only their blocks are checked.
    Result<void> outcome;
  };

  Result<bool> fill(Batch& batch) {
    batch.arrivals.clear();
    batch.repeats.clear();
    for (std::size_t count = 0, bytes = 0; count < kBatchObjects && bytes < kBatchBytes; ++count) {
      ASSAY_ASSIGN(std::optional<Parcel> parcel, source_());
      if (!parcel) {
        return false;
      }
      bytes += parcel->blocks.size() * parcel->object.block_bytes();
      const ObjectId id = id_of(parcel->object);
      if (const auto held = index_.find(id); held && held->record.role != Role::pending) {
        ++(held->record.role == Role::forgotten ? report_.forgotten : report_.known);
        batch.repeats.push_back(std::move(*parcel));
      } else {
        batch.arrivals.push_back({std::move(*parcel), id});
      }
    }
    return true;
  }

  void work(Batch& batch) const {
    batch.outcome = [&]() -> Result<void> {
      for (Arrival& arrival : batch.arrivals) {
        ASSAY_TRY(internal::examine(arrival, trust_));
      }
      for (const Parcel& parcel : batch.repeats) {
        ASSAY_TRY(check_blocks(parcel));
      }
      return {};
    }();
  }

  Result<void> drain(Batch& batch) {
    ASSAY_TRY(batch.outcome);
    for (Arrival& arrival : batch.arrivals) {
      ASSAY_TRY(index_.admit(arrival, report_));
    }
    return transaction_.status();
  }

  internal::Transaction& transaction_;
  Index index_;
  const ParcelSource& source_;
  Trust trust_;
  std::array<Batch, internal::kBatchSlots> batches_;
  MergeReport report_;
};

// Whether forgetting keeps an object: if it counts, or still may.
bool is_kept(Standing standing) {
  return standing == Standing::counts || standing == Standing::pending ||
         standing == Standing::waiting || standing == Standing::unauthorised;
}

enum class Obsolete : std::uint8_t { left_out, included };

// A container's definition, and each operation followed by its signatures.
std::vector<ObjectId> objects_of(const Index& index, const ContainerId& id, Obsolete obsolete) {
  const ObjectId container = id_of(id.definition);
  std::vector<ObjectId> objects;
  if (index.container(container)) {
    objects.push_back(container);
  }
  for (const ObjectId& operation : index.operations(container)) {
    const std::optional<Held> held = index.find(operation);
    if (held && (obsolete == Obsolete::included || !index.obsolescence(*held))) {
      objects.push_back(operation);
      for (const internal::Signer& signer : index.signers(operation)) {
        objects.push_back(signer.signature);
      }
    }
  }
  return objects;
}

// In the order of arrival.
std::vector<Held> select(const Index& index, const std::optional<ContainerId>& container,
                         Obsolete obsolete) {
  std::vector<Held> objects;
  if (container) {
    for (const ObjectId& id : objects_of(index, *container, obsolete)) {
      objects.push_back(index.find(id).value_or(Held{}));
    }
    std::ranges::sort(objects, {}, [](const Held& held) { return held.record.offset; });
    return objects;
  }
  objects = index.everything();
  std::erase_if(objects, [&](const Held& held) {
    return held.record.role == Role::forgotten ||
           (obsolete == Obsolete::left_out && !is_kept(index.standing(held)));
  });
  return objects;
}

Result<ContainerInfo> info_of(const Index& index, const ContainerId& id) {
  const ObjectId container = id_of(id.definition);
  const std::optional<internal::Container> found = index.container(container);
  if (!found) {
    return fail(Errc::not_found,
                fmt::format("the definition of {} is not held, so its state is unknown; merge a "
                            "bundle of it, or sync",
                            id.text()));
  }
  ContainerInfo info{id, found->definition, index.delegates(container)};
  if (const auto winner = index.winner(container)) {
    const Arrival update = index.reopen(index.find(id_of(winner->update)).value_or(Held{}));
    if (update.role == Role::operation) {
      info.winner = std::get<Operation>(*update.meaning);
    }
  }
  return info;
}

}  // namespace

bool ContainerInfo::may_write(const PublicKey& key) const {
  return key == definition.root_key || std::ranges::binary_search(delegates, key);
}

std::string_view name_of(Standing standing) {
  constexpr std::array<std::string_view, 12> kNames = {
      "counts",       "absent",     "pending", "ill-shaped", "forged",    "waiting",
      "unauthorised", "wrong-kind", "removed", "superseded", "redundant", "forgotten"};
  return kNames.at(static_cast<std::size_t>(standing));
}

Replica::Replica(std::unique_ptr<internal::Storage> storage) : storage_(std::move(storage)) {}
Replica::Replica(Replica&& other) noexcept = default;
Replica& Replica::operator=(Replica&& other) noexcept = default;
Replica::~Replica() = default;

Replica Replica::in_memory() {
  return Replica(internal::make_memory_storage());
}

Result<Replica> Replica::open(const std::string& folder) {
  ASSAY_ASSIGN(auto storage, internal::open_disk_storage(folder));
  return Replica(std::move(storage));
}

Result<MergeReport> Replica::merge(std::span<const Parcel> parcels) {
  auto next = parcels.begin();
  return merge([&]() -> Result<std::optional<Parcel>> {
    return next == parcels.end() ? std::nullopt : std::optional(*next++);
  });
}

Result<MergeReport> Replica::merge(const ParcelSource& source) {
  ASSAY_ASSIGN(const auto transaction, storage_->begin(Access::write));
  ASSAY_ASSIGN(const MergeReport report,
               Intake(*transaction, source, Trust::verify_signatures).run());
  ASSAY_TRY(transaction->commit());
  return report;
}

Result<std::vector<ContainerId>> Replica::containers() const {
  return ask<std::vector<ContainerId>>(*storage_, [](const Index& index) {
    std::vector<ContainerId> ids;
    for (const internal::Container& container : index.containers()) {
      ids.push_back(container.id);
    }
    std::ranges::sort(ids);
    return ids;
  });
}

Result<ContainerInfo> Replica::info(const ContainerId& container) const {
  return ask<ContainerInfo>(*storage_,
                            [&](const Index& index) { return info_of(index, container); });
}

Result<ContainerState> Replica::state(const ContainerId& container) const {
  return ask<ContainerState>(*storage_, [&](const Index& index) -> Result<ContainerState> {
    ASSAY_ASSIGN(ContainerInfo info, info_of(index, container));
    std::vector<std::string> values =
        info.winner ? std::vector{info.winner->value} : index.members(id_of(container.definition));
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return ContainerState{std::move(info), std::move(values)};
  });
}

Result<std::vector<Capability>> Replica::live_adds(const ContainerId& container,
                                                   std::string_view value) const {
  return ask<std::vector<Capability>>(*storage_, [&](const Index& index) {
    std::vector<Capability> adds;
    for (const ObjectId& add : index.live_adds(id_of(container.definition), value)) {
      adds.push_back(index.parcel(add).object);
    }
    return adds;
  });
}

Result<Explanation> Replica::explain(const Capability& object) const {
  return ask<Explanation>(*storage_,
                          [&](const Index& index) { return internal::explain(index, object); });
}

Result<std::vector<ObjectId>> Replica::inventory(const ContainerId& container) const {
  return ask<std::vector<ObjectId>>(*storage_, [&](const Index& index) {
    std::vector<ObjectId> objects = objects_of(index, container, Obsolete::left_out);
    std::ranges::sort(objects);
    return objects;
  });
}

Result<std::vector<Parcel>> Replica::parcels(std::span<const ObjectId> objects) const {
  return ask<std::vector<Parcel>>(*storage_, [&](const Index& index) {
    std::vector<Parcel> found;
    for (const ObjectId& id : objects) {
      if (const auto held = index.find(id); held && held->record.role != Role::forgotten) {
        found.push_back(index.parcel(id));
      }
    }
    return found;
  });
}

Result<std::vector<Capability>> Replica::objects(
    const std::optional<ContainerId>& container) const {
  return ask<std::vector<Capability>>(*storage_, [&](const Index& index) {
    std::vector<Capability> found;
    for (const Held& held : select(index, container, Obsolete::included)) {
      found.push_back(index.parcel(held.id).object);
    }
    return found;
  });
}

Result<void> Replica::for_each_parcel(const std::optional<ContainerId>& container,
                                      const ParcelSink& sink) const {
  ASSAY_ASSIGN(const auto transaction, storage_->begin(Access::read));
  const Index index(*transaction);
  for (const Held& held : select(index, container, Obsolete::left_out)) {
    Parcel parcel = index.parcel(held.id);
    ASSAY_TRY(transaction->status());
    ASSAY_TRY(sink(std::move(parcel)));
  }
  return transaction->status();
}

// Deleting rows would leave their bytes in freed pages, so what is kept is merged into a new store.
Result<ForgetReport> Replica::forget() {
  ASSAY_ASSIGN(auto old_store, storage_->begin(Access::write));
  ASSAY_ASSIGN(auto new_store, old_store->successor());
  const Index before(*old_store);
  Index after(*new_store);
  const std::vector<Held> objects = before.everything();
  auto next = objects.begin();
  ForgetReport report;
  const ParcelSource survivors = [&]() -> Result<std::optional<Parcel>> {
    while (next != objects.end()) {
      const Held& held = *next++;
      const Role role = held.record.role;
      if (is_kept(before.standing(held))) {
        ++report.kept;
        return std::optional(before.parcel(held.id));
      }
      report.dropped += role == Role::forgotten ? 0 : 1;
      if (role == Role::operation || role == Role::forgotten) {
        after.mark_forgotten(held.id);
      }
    }
    return std::nullopt;
  };
  const Result<MergeReport> copied = Intake(*new_store, survivors, Trust::verified_before).run();
  ASSAY_TRY(old_store->status());
  ASSAY_TRY(copied);
  ASSAY_TRY(new_store->commit());
  new_store.reset();
  old_store.reset();
  // The disk keeps the old files' space until we let go of them, as any transaction does.
  ASSAY_TRY(storage_->begin(Access::read));
  return report;
}

}  // namespace assay::containers
