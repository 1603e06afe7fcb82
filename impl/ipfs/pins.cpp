#include "assay/ipfs/pins.hpp"

#include <fmt/core.h>

#include "assay/base/internal/system_failure.hpp"
#include "assay/base/text.hpp"
#include "assay/ipfs/dag.hpp"
#include "assay/ipfs/internal/block_table.hpp"

namespace assay::ipfs {
namespace {

// "pin/" and a binary CID holds the pin's kind; "root/" and a name holds a binary CID.
constexpr std::string_view kPinPrefix = "pin/";
constexpr std::string_view kRootPrefix = "root/";
constexpr std::string_view kDirect = "direct";
constexpr std::string_view kRecursive = "recursive";

// A new root mostly shares the old one's children and grandchildren: the entries of its folders.
constexpr int kSharedLevels = 2;

std::string pin_key(const Cid& cid) {
  return std::string(kPinPrefix).append(cid.bytes());
}

std::string root_key(std::string_view name) {
  return std::string(kRootPrefix).append(name);
}

Result<Cid> stored_cid(ByteView bytes) {
  Result<Cid> cid = Cid::from_bytes(bytes);
  if (!cid) {
    return damaged("the store", "a pin is not a CID");
  }
  return cid;
}

Result<void> check_stored_block(ByteView multihash, ByteView data) {
  ASSAY_ASSIGN(const Cid cid, Cid::v1(Codec::raw, multihash));
  ASSAY_TRY(BlockView::check(cid, data));
  return {};
}

Result<void> check_new_root(const Transaction& change, std::string_view name, const Cid& cid) {
  ASSAY_ASSIGN(const std::optional<Cid> old, find_root(change, name));
  DagWalk walk(change);
  if (old && !change.has_removed_blocks() && walk.exclude(*old, kSharedLevels)) {
    return walk.walk(cid);
  }
  return DagWalk(change).walk(cid);
}

}  // namespace

Result<void> pin(Transaction& change, const Cid& cid, PinKind kind) {
  ASSAY_ASSIGN(const auto present, change.value(pin_key(cid)));
  if (present == kRecursive) {
    return {};
  }
  if (kind == PinKind::recursive) {
    ASSAY_TRY(DagWalk(change).walk(cid));
  } else {
    ASSAY_TRY(change.get(cid));
  }
  change.set_value(pin_key(cid), kind == PinKind::recursive ? kRecursive : kDirect);
  return {};
}

Result<void> unpin(Transaction& change, const Cid& cid) {
  ASSAY_ASSIGN(const auto present, change.value(pin_key(cid)));
  if (!present) {
    return fail(Errc::not_found, fmt::format("{} has no pin of its own", cid.to_string()));
  }
  change.remove_value(pin_key(cid));
  return {};
}

Result<void> set_root(Transaction& change, std::string_view name, const Cid& cid, Closure closure) {
  constexpr std::size_t kNameMaxBytes = kValueNameMaxBytes - kRootPrefix.size();
  if (name.empty() || name.size() > kNameMaxBytes) {
    return fail(Errc::invalid, fmt::format("a root's name has 1 to {} bytes", kNameMaxBytes));
  }
  if (closure == Closure::unchecked || change.has_removed_blocks()) {
    ASSAY_TRY(check_new_root(change, name, cid));
  }
  change.set_value(root_key(name), cid.bytes());
  return {};
}

void remove_root(Transaction& change, std::string_view name) {
  if (const std::string key = root_key(name); key.size() <= kValueNameMaxBytes) {
    change.remove_value(key);
  }
}

Result<std::optional<Cid>> find_root(const StoreView& store, std::string_view name) {
  ASSAY_ASSIGN(const auto bytes, store.value(root_key(name)));
  if (!bytes) {
    return std::nullopt;
  }
  ASSAY_ASSIGN(Cid cid, stored_cid(*bytes));
  return std::optional(std::move(cid));
}

Result<std::vector<Pin>> list_pins(const StoreView& store) {
  std::vector<Pin> pins;
  ASSAY_TRY(store.for_each_value(kPinPrefix, [&](ByteView key, ByteView kind) -> Result<void> {
    ASSAY_ASSIGN(Cid cid, stored_cid(key.substr(kPinPrefix.size())));
    pins.push_back({std::move(cid), kind == kDirect ? PinKind::direct : PinKind::recursive});
    return {};
  }));
  ASSAY_TRY(store.for_each_value(kRootPrefix, [&](ByteView key, ByteView bytes) -> Result<void> {
    ASSAY_ASSIGN(Cid cid, stored_cid(bytes));
    pins.push_back(
        {std::move(cid), PinKind::recursive, std::string(key.substr(kRootPrefix.size()))});
    return {};
  }));
  return pins;
}

Result<BlockCount> count_blocks(const StoreView& store) {
  BlockCount count;
  ASSAY_TRY(store.for_each_block([&](ByteView /*multihash*/, ByteView data) -> Result<void> {
    ++count.blocks;
    count.bytes += data.size();
    return {};
  }));
  return count;
}

Result<BlockCount> collect_garbage(Transaction& change) {
  ASSAY_ASSIGN(const std::vector<Pin> pins, list_pins(change));
  internal::IdentifierSet kept;
  DagWalk walk(change, [&](CidView cid, ByteView data) -> Result<void> {
    kept.insert(cid.multihash());
    // One flipped bit in a link could otherwise cost everything below it.
    if (cid.codec() != Codec::raw) {
      ASSAY_TRY(BlockView::check(cid, data));
    }
    return {};
  });
  for (const Pin& pin : pins) {
    if (pin.kind == PinKind::direct) {
      kept.insert(pin.cid.multihash());
    } else if (const Result<void> walked = walk.walk(pin.cid); !walked) {
      return fail(walked.error().code, fmt::format("nothing was collected, as pin {} is broken: {}",
                                                   pin.cid.to_string(), walked.error().message));
    }
  }
  std::vector<ByteView> garbage;
  BlockCount removed;
  ASSAY_TRY(change.for_each_block([&](ByteView multihash, ByteView data) -> Result<void> {
    if (!kept.contains(multihash)) {
      garbage.push_back(multihash);
      ++removed.blocks;
      removed.bytes += data.size();
    }
    return {};
  }));
  for (const ByteView multihash : garbage) {
    change.remove_block(multihash);
  }
  return removed;
}

Result<Verification> verify_store(const StoreView& store) {
  Verification result;
  ASSAY_TRY(store.for_each_block([&](ByteView multihash, ByteView data) -> Result<void> {
    ++result.checked.blocks;
    result.checked.bytes += data.size();
    if (const Result<void> checked = check_stored_block(multihash, data); !checked) {
      result.faults.push_back(checked.error().message);
    }
    return {};
  }));
  ASSAY_ASSIGN(const std::vector<Pin> pins, list_pins(store));
  result.pins = pins.size();
  const Pin* current = nullptr;
  const auto report = [&](const Error& error) {
    const std::string label =
        current->name.empty() ? "pin " + current->cid.to_string() : "root " + quote(current->name);
    result.faults.push_back(fmt::format("{}: {}", label, error.message));
  };
  DagWalk walk(store, {}, report);
  for (const Pin& pin : pins) {
    current = &pin;
    if (pin.kind == PinKind::recursive) {
      ASSAY_TRY(walk.walk(pin.cid));
    } else if (const Result<ByteView> data = store.get(pin.cid); !data) {
      report(data.error());
    }
  }
  return result;
}

}  // namespace assay::ipfs
