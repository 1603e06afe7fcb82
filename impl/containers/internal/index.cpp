#include "assay/containers/internal/index.hpp"

#include <algorithm>
#include <cstring>

namespace assay::containers::internal {
namespace {

template <class Plain>
ByteView bytes_of(const Plain& plain) {
  static_assert(std::has_unique_object_representations_v<Plain>);
  return {reinterpret_cast<const char*>(&plain), sizeof(plain)};
}

// Lays plain values side by side, as a key or a value of a table.
template <class... Plain>
class Row {
 public:
  explicit Row(const Plain&... parts) {
    char* out = bytes_.data();
    ((out = std::ranges::copy(bytes_of(parts), out).out), ...);
  }
  operator ByteView() const { return {bytes_.data(), bytes_.size()}; }

 private:
  std::array<char, (sizeof(Plain) + ...)> bytes_;
};

// The value at `offset`. A row of a damaged index may be too short, and then it is blank.
template <class Plain>
Plain part_of(ByteView row, std::size_t offset = 0) {
  Plain plain{};
  if (row.size() >= offset + sizeof(Plain)) {
    std::memcpy(static_cast<void*>(&plain), row.data() + offset, sizeof(Plain));
  }
  return plain;
}

template <class Plain>
std::optional<Plain> lookup(Transaction& tables, Table table, ByteView key) {
  const std::optional<ByteView> row = tables.get(table, key);
  return row ? std::optional(part_of<Plain>(*row)) : std::nullopt;
}

// The last 32 bytes of each key that begins with `prefix`.
std::vector<Digest> key_endings(Transaction& tables, Table table, ByteView prefix) {
  std::vector<Digest> endings;
  tables.scan(table, prefix, [&endings](ByteView key, ByteView /*value*/) {
    endings.push_back(part_of<Digest>(key, key.size() - sizeof(Digest)));
  });
  return endings;
}

Held held_from(const ObjectId& id, ByteView row) {
  return {id, part_of<Record>(row), part_of<ObjectId>(row, sizeof(Record))};
}

// It only brings a value's Adds together, so a collision does no harm.
std::uint64_t value_hash(std::string_view value) {
  return part_of<std::uint64_t>(as_bytes(blake2b(value)));
}

// What `arrival` means, or a blank if a damaged replica gave something else.
template <class Kind>
const Kind& meaning_of(const Arrival& arrival) {
  static const Kind kBlank;
  const Kind* meaning = arrival.meaning ? std::get_if<Kind>(&*arrival.meaning) : nullptr;
  return meaning == nullptr ? kBlank : *meaning;
}

void classify(Arrival& arrival, Meaning meaning, Trust trust) {
  if (const auto* signature = std::get_if<Signature>(&meaning)) {
    const bool valid = trust == Trust::verified_before || signature->is_valid();
    arrival.role = valid ? Role::signature : Role::rejected;
    arrival.subject = id_of(signature->message);
  } else if (const auto* operation = std::get_if<Operation>(&meaning)) {
    arrival.role = Role::operation;
    arrival.subject = id_of(operation->container.definition);
  } else {
    arrival.role = Role::definition;
  }
  arrival.meaning = std::move(meaning);
}

}  // namespace

bool Winner::beats(const Winner& other) const {
  if (timestamp != other.timestamp) {
    return timestamp > other.timestamp;
  }
  return update.urn() > other.update.urn();
}

Result<void> examine(Arrival& arrival, Trust trust) {
  Parcel& parcel = arrival.parcel;
  const Result<std::optional<Bytes>> content = open_parcel(parcel);
  const bool opened = content && content->has_value();
  // Opening has already checked the usual lone block.
  if (!opened || parcel.blocks.size() > 1) {
    ASSAY_TRY(check_blocks(parcel));
    drop_spare_blocks(parcel);
  }
  arrival.role = content && !opened ? Role::pending : Role::rejected;
  if (!content) {
    arrival.fault = content.error().message;
  } else if (opened) {
    if (Result<Meaning> meaning = interpret(**content)) {
      classify(arrival, std::move(*meaning), trust);
    } else {
      arrival.fault = std::move(meaning.error().message);
    }
  }
  return {};
}

std::optional<Held> Index::find(const ObjectId& object) const {
  const std::optional<ByteView> row = tables_.get(Table::objects, as_bytes(object));
  return row ? std::optional(held_from(object, *row)) : std::nullopt;
}

std::optional<Container> Index::container(const ObjectId& id) const {
  return lookup<Container>(tables_, Table::containers, as_bytes(id));
}

std::vector<Container> Index::containers() const {
  std::vector<Container> found;
  tables_.scan(Table::containers, "", [&found](ByteView /*key*/, ByteView row) {
    found.push_back(part_of<Container>(row));
  });
  return found;
}

std::optional<Winner> Index::winner(const ObjectId& container) const {
  return lookup<Winner>(tables_, Table::winners, as_bytes(container));
}

std::vector<PublicKey> Index::delegates(const ObjectId& container) const {
  return key_endings(tables_, Table::delegates, as_bytes(container));
}

std::optional<Capability> Index::grant(const ObjectId& container, const PublicKey& key) const {
  return lookup<Capability>(tables_, Table::delegates, Row(container, key));
}

std::optional<ObjectId> Index::remover(const ObjectId& container, const ObjectId& add) const {
  return lookup<ObjectId>(tables_, Table::dead, Row(container, add));
}

std::vector<Signer> Index::signers(const ObjectId& message) const {
  std::vector<Signer> found;
  tables_.scan(Table::signatures, as_bytes(message), [&found](ByteView key, ByteView row) {
    found.push_back({part_of<PublicKey>(key, sizeof(ObjectId)), part_of<ObjectId>(row)});
  });
  return found;
}

std::vector<std::string> Index::members(const ObjectId& container) const {
  std::vector<std::string> values;
  tables_.scan(Table::members, as_bytes(container),
               [&values](ByteView /*key*/, ByteView value) { values.emplace_back(value); });
  return values;
}

std::vector<ObjectId> Index::live_adds(const ObjectId& container, std::string_view value) const {
  std::vector<ObjectId> adds;
  tables_.scan(Table::members, Row(container, value_hash(value)), [&](ByteView key, ByteView held) {
    if (held == value) {
      adds.push_back(part_of<ObjectId>(key, key.size() - sizeof(ObjectId)));
    }
  });
  return adds;
}

std::vector<ObjectId> Index::operations(const ObjectId& container) const {
  std::vector<ObjectId> ids;
  tables_.scan(Table::contents, as_bytes(container),
               [&ids](ByteView /*key*/, ByteView row) { ids.push_back(part_of<ObjectId>(row)); });
  std::ranges::sort(ids);
  return ids;
}

std::vector<Held> Index::everything() const {
  std::vector<Held> objects;
  tables_.scan(Table::objects, "", [&objects](ByteView key, ByteView row) {
    objects.push_back(held_from(part_of<ObjectId>(key), row));
  });
  std::ranges::sort(objects, {}, [](const Held& held) { return held.record.offset; });
  return objects;
}

Parcel Index::load(const Held& object) const {
  const Bytes bytes = tables_.load(object.record.offset, object.record.size);
  ByteView rest = bytes;
  Result<Parcel> parcel = take_parcel(rest);
  if (!parcel || id_of(parcel->object) != object.id) {
    tables_.record(damaged("its pack does not hold what its index says"));
    return {};
  }
  return std::move(*parcel);
}

Parcel Index::parcel(const ObjectId& object) const {
  Parcel parcel = load(find(object).value_or(Held{}));
  if (const Result<void> sound = check_blocks(parcel); !sound) {
    tables_.record(damaged(sound.error().message));
  }
  return parcel;
}

Arrival Index::reopen(const Held& object) const {
  Arrival arrival{load(object), object.id};
  const bool rejected = object.record.role == Role::rejected;
  const Result<void> sound =
      examine(arrival, rejected ? Trust::verify_signatures : Trust::verified_before);
  if (!sound || arrival.role != object.record.role) {
    tables_.record(damaged(sound ? "an object has changed" : sound.error().message));
  }
  return arrival;
}

bool Index::authorises(const Held& operation, const PublicKey& key) const {
  const std::optional<Container> target = container(operation.container);
  if (!target || !applies_to(operation.record.kind, target->definition.kind)) {
    return false;
  }
  return key == target->definition.root_key ||
         (operation.record.kind != OperationKind::add_key && grant(operation.container, key));
}

std::optional<Standing> Index::obsolescence(const Held& operation) const {
  const OperationKind kind = operation.record.kind;
  const std::optional<Container> target = container(operation.container);
  if (target && !applies_to(kind, target->definition.kind)) {
    return Standing::wrong_kind;
  }
  if (kind == OperationKind::add && remover(operation.container, operation.id)) {
    return Standing::removed;
  }
  const auto best = kind == OperationKind::update ? winner(operation.container) : std::nullopt;
  if (best) {
    const Arrival update = reopen(operation);
    if (best->beats({meaning_of<Operation>(update).timestamp, update.parcel.object})) {
      return Standing::superseded;
    }
  }
  return std::nullopt;
}

Standing Index::standing(const Held& object) const {
  switch (object.record.role) {
    case Role::definition:
      return Standing::counts;
    case Role::signature:
      return standing_of_signature(object);
    case Role::pending:
      return Standing::pending;
    case Role::rejected:
      return reopen(object).meaning ? Standing::forged : Standing::ill_shaped;
    case Role::forgotten:
      return Standing::forgotten;
    case Role::operation:
      break;
  }
  if (!container(object.container)) {
    return Standing::waiting;
  }
  const bool authorised = std::ranges::any_of(
      signers(object.id), [&](const Signer& signer) { return authorises(object, signer.key); });
  return obsolescence(object).value_or(authorised ? Standing::counts : Standing::unauthorised);
}

Standing Index::standing_of_signature(const Held& object) const {
  const Arrival signature = reopen(object);
  const PublicKey& key = meaning_of<Signature>(signature).key;
  if (lookup<ObjectId>(tables_, Table::signatures, Row(signature.subject, key)) != object.id) {
    return Standing::redundant;
  }
  const std::optional<Held> message = find(signature.subject);
  if (!message || message->record.role == Role::pending) {
    return Standing::waiting;
  }
  if (message->record.role != Role::operation || obsolescence(*message)) {
    return Standing::redundant;
  }
  if (!container(message->container)) {
    return Standing::waiting;
  }
  return authorises(*message, key) ? Standing::counts : Standing::unauthorised;
}

void Index::mark_forgotten(const ObjectId& object) {
  tables_.put(Table::objects, as_bytes(object), Row(Record{}));
}

Result<void> Index::admit(Arrival& arrival, MergeReport& report) {
  const std::optional<Held> earlier = find(arrival.id);
  if (earlier && earlier->record.role != Role::pending) {
    ++(earlier->record.role == Role::forgotten ? report.forgotten : report.known);
    return {};
  }
  if (earlier && arrival.role == Role::pending) {
    ASSAY_ASSIGN(const bool brings_blocks, complete(arrival, *earlier));
    if (!brings_blocks) {
      ++report.pending;
      return {};
    }
  }
  const auto message = arrival.role == Role::signature ? find(arrival.subject) : std::nullopt;
  if (message && message->record.role == Role::forgotten) {
    ++report.forgotten;
    return {};
  }
  const Held held = store(arrival);
  if (arrival.role == Role::pending || arrival.role == Role::rejected) {
    ++(arrival.role == Role::pending ? report.pending : report.rejected);
    return {};
  }
  ++report.added;
  if (arrival.role == Role::signature) {
    admit_signature(arrival, message);
  } else if (arrival.role == Role::definition) {
    const Container defined{{arrival.parcel.object}, meaning_of<Definition>(arrival)};
    tables_.put(Table::containers, as_bytes(held.id), Row(defined));
    release(held.id, defined.definition.root_key);
  } else {
    latest_operation_ = std::move(arrival);
    for (const Signer& signer : signers(held.id)) {
      consider(held, signer.key);
    }
  }
  return {};
}

// Joins the blocks of a pending object to those that came before. False if none is new.
Result<bool> Index::complete(Arrival& arrival, const Held& earlier) const {
  std::vector<Block>& blocks = arrival.parcel.blocks;
  const std::vector<Block> before = load(earlier).blocks;
  const auto is_in = [](const std::vector<Block>& list, const Block& block) {
    return std::ranges::find(list, block.reference, &Block::reference) != list.end();
  };
  if (std::ranges::all_of(blocks, [&](const Block& block) { return is_in(before, block); })) {
    return false;
  }
  for (const Block& block : before) {
    if (blocks.size() < kObjectBlocksMax && !is_in(blocks, block)) {
      blocks.push_back(block);
    }
  }
  ASSAY_TRY(examine(arrival, Trust::verify_signatures));
  return true;
}

Held Index::store(const Arrival& arrival) {
  scratch_.clear();
  append_parcel(scratch_, arrival.parcel);
  const Record record{arrival.role, meaning_of<Operation>(arrival).kind,
                      static_cast<std::uint32_t>(scratch_.size()), tables_.append(scratch_)};
  if (arrival.role != Role::operation) {
    tables_.put(Table::objects, as_bytes(arrival.id), Row(record));
    return {arrival.id, record};
  }
  tables_.put(Table::objects, as_bytes(arrival.id), Row(record, arrival.subject));
  // Big-endian, so that each new row goes at its container's end, which is cheap.
  const std::uint64_t place = __builtin_bswap64(record.offset);
  tables_.put(Table::contents, Row(arrival.subject, place), as_bytes(arrival.id));
  return {arrival.id, record, arrival.subject};
}

void Index::admit_signature(const Arrival& arrival, const std::optional<Held>& message) {
  const PublicKey& key = meaning_of<Signature>(arrival).key;
  const Row place(arrival.subject, key);
  const std::optional<ObjectId> earlier = lookup<ObjectId>(tables_, Table::signatures, place);
  // Anyone can wrap a signature anew. All replicas choose the same one, so that inventories agree.
  if (!earlier || arrival.id < *earlier) {
    tables_.put(Table::signatures, place, as_bytes(arrival.id));
  }
  if (!earlier && message && message->record.role == Role::operation) {
    consider(*message, key);
  }
}

void Index::consider(const Held& operation, const PublicKey& key) {
  if (authorises(operation, key)) {
    apply(operation);
  } else {
    tables_.put(Table::waiting, Row(operation.container, key, operation.id), "");
  }
}

// Doing this twice changes nothing.
void Index::apply(const Held& operation) {
  std::optional<Arrival> reopened;
  if (!latest_operation_ || latest_operation_->id != operation.id) {
    reopened = reopen(operation);
  }
  const Arrival& arrival = reopened ? *reopened : *latest_operation_;
  const auto& content = meaning_of<Operation>(arrival);
  const ObjectId& container = operation.container;
  switch (content.kind) {
    case OperationKind::add:
      if (!remover(container, operation.id)) {
        tables_.put(Table::members, Row(container, value_hash(content.value), operation.id),
                    content.value);
      }
      break;
    case OperationKind::remove:
      for (const Capability& target : content.targets) {
        bury(operation, target);
      }
      break;
    case OperationKind::update: {
      const Winner candidate{content.timestamp, arrival.parcel.object};
      if (const auto best = winner(container); !best || candidate.beats(*best)) {
        tables_.put(Table::winners, as_bytes(container), Row(candidate));
      }
      break;
    }
    case OperationKind::add_key:
      tables_.put(Table::delegates, Row(container, content.key), Row(arrival.parcel.object));
      release(container, content.key);
      break;
  }
}

void Index::bury(const Held& remove, const Capability& target) {
  const ObjectId id = id_of(target);
  tables_.put(Table::dead, Row(remove.container, id), as_bytes(remove.id));
  const std::optional<Held> add = find(id);
  if (add && add->record.role == Role::operation && add->record.kind == OperationKind::add &&
      add->container == remove.container) {
    const std::uint64_t hash = value_hash(meaning_of<Operation>(reopen(*add)).value);
    tables_.erase(Table::members, Row(remove.container, hash, id));
  }
}

// Applies what `key` signed before it was known to be a writer.
void Index::release(const ObjectId& container, const PublicKey& key) {
  std::vector<Held> released;
  for (const ObjectId& id : key_endings(tables_, Table::waiting, Row(container, key))) {
    // All rows go first: a grant among them may be to this same key, and so lead back here.
    tables_.erase(Table::waiting, Row(container, key, id));
    released.push_back(find(id).value_or(Held{}));
  }
  for (const Held& operation : released) {
    if (authorises(operation, key)) {
      apply(operation);
    }
  }
}

}  // namespace assay::containers::internal
