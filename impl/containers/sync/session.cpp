#include "assay/containers/sync/session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "assay/base/hash.hpp"
#include "assay/base/varint.hpp"
#include "assay/containers/sync/ids.hpp"

namespace assay::containers {
namespace {

// A message's first byte. Each request stands above its replies.
constexpr char kHello = 'H';
constexpr char kWelcome = 'W';
constexpr char kUnknown = 'U';
constexpr char kRanges = 'R';
constexpr char kGet = 'G';
constexpr char kObjects = 'O';
constexpr char kPut = 'P';
constexpr char kStored = 'S';

constexpr std::size_t kBatchObjectsMax = 1024;
// A batch ends with the object that takes it past this.
constexpr std::size_t kBatchBytes = 1 << 20;

// The identifier is the secret: it opens the definition, and the protocol gives away the rest.
Bytes proof_of(char type, const SyncParties& parties, const ContainerId& container) {
  Bytes input = Bytes("assay dmc sync 1 ") + type;
  for (const Bytes* party : {&parties.client, &parties.server}) {
    append_varint(input, party->size());
    input += *party;
  }
  input += container.definition.bytes();
  return Bytes(as_bytes(sha256(input)));
}

Failure out_of_turn() {
  return fail(Errc::bad_syntax, "the peer sent a message that the sync protocol does not expect");
}

Result<void> check_limits(const SyncLimits& limits, std::uint64_t messages, std::uint64_t bytes) {
  if (messages > limits.messages_max || bytes > limits.received_max_bytes) {
    return fail(Errc::limit_exceeded,
                fmt::format("one sync takes at most {} messages and {} bytes; sync again for more",
                            limits.messages_max, limits.received_max_bytes));
  }
  return {};
}

std::vector<ObjectId> take_batch(std::vector<ObjectId>& queue) {
  const std::size_t kept = queue.size() - std::min(queue.size(), kBatchObjectsMax);
  std::vector<ObjectId> batch(queue.begin() + static_cast<std::ptrdiff_t>(kept), queue.end());
  queue.resize(kept);
  return batch;
}

struct Packed {
  Bytes parcels;
  std::size_t count = 0;
  std::vector<ObjectId> left_over;
};

Result<Packed> pack(const Replica& replica, std::span<const ObjectId> ids) {
  ASSAY_ASSIGN(const std::vector<Parcel> parcels, replica.parcels(ids));
  Packed packed;
  for (const Parcel& parcel : parcels) {
    if (packed.parcels.size() < kBatchBytes) {
      append_parcel(packed.parcels, parcel);
      ++packed.count;
    } else {
      packed.left_over.push_back(id_of(parcel.object));
    }
  }
  return packed;
}

Result<std::vector<Parcel>> unpack(ByteView bytes) {
  std::vector<Parcel> parcels;
  while (!bytes.empty()) {
    ASSAY_ASSIGN(parcels.emplace_back(), take_parcel(bytes));
  }
  return parcels;
}

// A signature does not say whose it is. What cannot be read is left to the replica's own rules.
bool is_of_another(const Parcel& parcel, const ContainerId& container) {
  const Result<std::optional<Bytes>> content = open_parcel(parcel);
  if (!content || !*content) {
    return false;
  }
  const Result<Meaning> meaning = interpret(**content);
  if (!meaning || std::holds_alternative<Signature>(*meaning)) {
    return false;
  }
  const auto* operation = std::get_if<Operation>(&*meaning);
  return container != (operation != nullptr ? operation->container : ContainerId{parcel.object});
}

// Returns how many were refused.
Result<std::size_t> merge_into(Replica& replica, const ContainerId& container,
                               std::vector<Parcel> parcels) {
  const std::size_t foreign =
      std::erase_if(parcels, [&](const Parcel& each) { return is_of_another(each, container); });
  ASSAY_ASSIGN(const MergeReport merged, replica.merge(parcels));
  return foreign + merged.forgotten + merged.rejected;
}

}  // namespace

Bytes SyncClient::hello() {
  awaited_ = kWelcome;
  Bytes request = kHello + proof_of(kHello, parties_, container_);
  report_.bytes_sent += request.size();
  return request;
}

Result<std::optional<Bytes>> SyncClient::next(ByteView reply) {
  report_.bytes_received += reply.size();
  ASSAY_TRY(check_limits(limits_, ++report_.round_trips, report_.bytes_received));
  ASSAY_ASSIGN(std::optional<Bytes> request, take(reply));
  report_.bytes_sent += request ? request->size() : 0;
  return request;
}

Result<std::optional<Bytes>> SyncClient::take(ByteView reply) {
  const char type = std::exchange(awaited_, 0);
  if (type == kWelcome && reply.starts_with(kUnknown)) {
    return fail(Errc::not_found, "the peer does not hold " + container_.text());
  }
  if (type == 0 || !reply.starts_with(type)) {
    return out_of_turn();
  }
  const ByteView body = reply.substr(1);
  if (type == kWelcome) {
    return take_welcome(body);
  }
  if (type == kRanges) {
    return take_ranges(body);
  }
  if (type == kObjects) {
    ASSAY_TRY(take_objects(body));
  }
  return transfer();
}

Result<std::optional<Bytes>> SyncClient::take_welcome(ByteView body) {
  const Bytes proof = proof_of(kWelcome, parties_, container_);
  if (!body.starts_with(proof)) {
    return fail(Errc::invalid, "the peer has not shown that it knows the container's identifier");
  }
  ASSAY_ASSIGN(std::vector<ObjectId> inventory, replica_.inventory(container_));
  reconciler_.emplace(Reconciler::Role::client, std::move(inventory));
  return take_ranges(body.substr(proof.size()));
}

Result<std::optional<Bytes>> SyncClient::take_ranges(ByteView ranges) {
  ASSAY_ASSIGN(const Bytes response, reconciler_->respond(ranges));
  if (reconciler_->only_theirs().size() > limits_.differences_max) {
    return fail(Errc::limit_exceeded,
                fmt::format("the peer has over {} objects that we lack; merge a bundle instead",
                            limits_.differences_max));
  }
  if (!response.empty()) {
    awaited_ = kRanges;
    return kRanges + response;
  }
  to_get_.assign(reconciler_->only_theirs().begin(), reconciler_->only_theirs().end());
  to_put_.assign(reconciler_->only_ours().begin(), reconciler_->only_ours().end());
  may_have_outdated_puts_ = !to_get_.empty() && !to_put_.empty();
  reconciler_.reset();
  return transfer();
}

Result<void> SyncClient::take_objects(ByteView body) {
  if (body.empty()) {
    return out_of_turn();
  }
  const bool has_more = body.front() != 0;
  ASSAY_ASSIGN(std::vector<Parcel> parcels, unpack(body.substr(1)));
  for (const Parcel& parcel : parcels) {
    if (asked_.erase(id_of(parcel.object)) == 0) {
      return fail(Errc::invalid, "the peer sent an object that was not asked for");
    }
  }
  if (has_more) {
    to_get_.insert(to_get_.end(), asked_.begin(), asked_.end());
  }
  report_.objects_received += parcels.size();
  ASSAY_ASSIGN(const std::size_t refused, merge_into(replica_, container_, std::move(parcels)));
  report_.objects_refused += refused;
  return {};
}

Result<std::optional<Bytes>> SyncClient::transfer() {
  if (!to_get_.empty()) {
    const std::vector<ObjectId> batch = take_batch(to_get_);
    asked_ = {batch.begin(), batch.end()};
    awaited_ = kObjects;
    return kGet + Bytes(bytes_of(batch));
  }
  // What has just come may have removed what we were to give, which should then spread no further.
  if (std::exchange(may_have_outdated_puts_, false)) {
    ASSAY_ASSIGN(const std::vector<ObjectId> inventory, replica_.inventory(container_));
    std::erase_if(to_put_,
                  [&](const ObjectId& id) { return !std::ranges::binary_search(inventory, id); });
  }
  if (to_put_.empty()) {
    return std::nullopt;
  }
  ASSAY_ASSIGN(const Packed packed, pack(replica_, take_batch(to_put_)));
  to_put_.insert(to_put_.end(), packed.left_over.begin(), packed.left_over.end());
  report_.objects_sent += packed.count;
  awaited_ = kStored;
  return kPut + packed.parcels;
}

Result<Bytes> SyncServer::answer(ByteView request) {
  received_bytes_ += request.size();
  ASSAY_TRY(check_limits(limits_, ++requests_, received_bytes_));
  if (requests_ == 1 && request.starts_with(kHello)) {
    return welcome(request.substr(1));
  }
  if (!reconciler_) {
    return out_of_turn();
  }
  if (request.starts_with(kRanges)) {
    ASSAY_ASSIGN(const Bytes response, reconciler_->respond(request.substr(1)));
    return kRanges + response;
  }
  if (request.starts_with(kGet)) {
    return give(request.substr(1));
  }
  if (request.starts_with(kPut)) {
    ASSAY_ASSIGN(std::vector<Parcel> parcels, unpack(request.substr(1)));
    ASSAY_TRY(merge_into(replica_, container_, std::move(parcels)));
    return Bytes(1, kStored);
  }
  return out_of_turn();
}

Result<Bytes> SyncServer::welcome(ByteView proof) {
  ASSAY_ASSIGN(const std::vector<ContainerId> held, replica_.containers());
  const auto found = std::ranges::find_if(
      held, [&](const ContainerId& each) { return proof_of(kHello, parties_, each) == proof; });
  if (found == held.end()) {
    return Bytes(1, kUnknown);
  }
  container_ = *found;
  ASSAY_ASSIGN(std::vector<ObjectId> inventory, replica_.inventory(container_));
  reconciler_.emplace(Reconciler::Role::server, std::move(inventory));
  return kWelcome + proof_of(kWelcome, parties_, container_) + reconciler_->opening();
}

Result<Bytes> SyncServer::give(ByteView ids) {
  if (ids.size() % sizeof(ObjectId) != 0 || ids.size() > kBatchObjectsMax * sizeof(ObjectId)) {
    return out_of_turn();
  }
  // Knowing one container opens no other.
  std::vector<ObjectId> wanted = ids_in(ids);
  std::erase_if(wanted, [this](const ObjectId& id) {
    return !std::ranges::binary_search(reconciler_->ids(), id);
  });
  ASSAY_ASSIGN(const Packed packed, pack(replica_, wanted));
  return Bytes{kObjects, static_cast<char>(!packed.left_over.empty())} + packed.parcels;
}

Result<SyncReport> sync_directly(Replica& client, Replica& server, const ContainerId& container) {
  SyncClient asking(client, container, {});
  SyncServer answering(server, {});
  for (std::optional<Bytes> request = asking.hello(); request;) {
    ASSAY_ASSIGN(const Bytes reply, answering.answer(*request));
    ASSAY_ASSIGN(request, asking.next(reply));
  }
  return asking.report();
}

}  // namespace assay::containers
