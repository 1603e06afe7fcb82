#include "assay/containers/sync/reconciler.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "assay/base/hash.hpp"
#include "assay/base/varint.hpp"
#include "assay/containers/sync/ids.hpp"

namespace assay::containers {
namespace {

constexpr std::size_t kFingerprintBytes = 16;
constexpr std::size_t kParts = 16;
// Up to here a list costs little more than the fingerprints of a split, and saves a round.
constexpr std::size_t kListedMax = 24;

using Ids = std::span<const ObjectId>;
// A range holds the ids from the bound before it up to, but not including, its own. The last bound
// of all, which is above every id, is none.
using Bound = std::optional<ObjectId>;

enum class Mode : std::uint8_t {
  settled,
  fingerprint,
  list,  // The server's ids; from the client it is empty, and asks for them.
};

struct Range {
  Bound upper;
  Mode mode = Mode::settled;
  ByteView content;
};

// A sum of hashes could be kept up to date, but a writer can choose objects whose sum is zero.
Bytes fingerprint_of(Ids ids) {
  return Bytes(as_bytes(sha256(bytes_of(ids))).substr(0, kFingerprintBytes));
}

// The shortest bound that parts ids[index] from the one before it.
Bound bound_before(Ids ids, std::size_t index) {
  ObjectId bound = ids[index];
  std::fill(std::ranges::mismatch(bound, ids[index - 1]).in1 + 1, bound.end(), 0);
  return bound;
}

Ids below(Ids ids, const Bound& bound) {
  return bound ? Ids(ids.begin(), std::ranges::lower_bound(ids, *bound)) : ids;
}

Failure malformed(const std::string& cause) {
  return fail(Errc::bad_syntax, "the peer's ranges are malformed: " + cause);
}

Result<ByteView> take_bytes(ByteView& input, std::uint64_t count, std::size_t each_bytes = 1) {
  if (count > input.size() / each_bytes) {
    return malformed("they are cut short");
  }
  const ByteView taken = input.substr(0, count * each_bytes);
  input.remove_prefix(taken.size());
  return taken;
}

Result<Range> take_range(ByteView& input, const Bound& lower) {
  const std::optional<std::uint64_t> bound_bytes = take_varint(input);
  if (!bound_bytes || *bound_bytes > sizeof(ObjectId)) {
    return malformed("a bound is longer than an id");
  }
  ASSAY_ASSIGN(const ByteView head, take_bytes(input, *bound_bytes + 1));
  Range range{.mode = static_cast<Mode>(head.back())};
  if (*bound_bytes > 0) {
    std::copy_n(head.begin(), *bound_bytes, range.upper.emplace().begin());
  }
  if (!lower || (range.upper && *range.upper <= *lower)) {
    return malformed("the bounds do not ascend");
  }
  if (range.mode == Mode::fingerprint) {
    ASSAY_ASSIGN(range.content, take_bytes(input, kFingerprintBytes));
  } else if (range.mode == Mode::list) {
    const std::uint64_t count = take_varint(input).value_or(UINT64_MAX);
    ASSAY_ASSIGN(range.content, take_bytes(input, count, sizeof(ObjectId)));
  } else if (range.mode != Mode::settled) {
    return malformed("a mode is unknown");
  }
  return range;
}

Result<std::vector<ObjectId>> read_list(const Range& range, const ObjectId& lower) {
  std::vector<ObjectId> ids = ids_in(range.content);
  if (std::ranges::adjacent_find(ids, std::greater_equal()) != ids.end() ||
      (!ids.empty() && ids.front() < lower) || below(ids, range.upper).size() < ids.size()) {
    return malformed("a list does not ascend within its range");
  }
  return ids;
}

// Writes ranges in order. It joins those that are settled, and leaves them out at the end.
class RangeWriter {
 public:
  std::size_t size() const { return out_.size(); }
  Bytes take() { return std::move(out_); }

  void settle(const Bound& upper) { settled_ = upper; }

  void fingerprint(const Bound& upper, Ids ids) {
    begin(upper, Mode::fingerprint);
    out_ += fingerprint_of(ids);
  }

  void list(const Bound& upper, Ids ids) {
    begin(upper, Mode::list);
    append_varint(out_, ids.size());
    out_ += bytes_of(ids);
  }

  void split(const Bound& upper, Ids ids) {
    for (std::size_t part = 0; part < kParts; ++part) {
      const std::size_t start = ids.size() * part / kParts;
      const std::size_t end = ids.size() * (part + 1) / kParts;
      fingerprint(end == ids.size() ? upper : bound_before(ids, end),
                  ids.subspan(start, end - start));
    }
  }

 private:
  void begin(const Bound& upper, Mode mode) {
    if (settled_) {
      write_head(std::exchange(settled_, std::nullopt), Mode::settled);
    }
    write_head(upper, mode);
  }

  void write_head(const Bound& upper, Mode mode) {
    const ByteView bound = upper ? as_bytes(*upper) : ByteView();
    const ByteView prefix = bound.substr(0, bound.find_last_not_of('\0') + 1);
    append_varint(out_, prefix.size());
    out_ += prefix;
    out_ += static_cast<char>(mode);
  }

  Bytes out_;
  Bound settled_;
};

}  // namespace

Bytes Reconciler::opening() const {
  RangeWriter out;
  out.fingerprint(std::nullopt, ids_);
  return out.take();
}

Result<Bytes> Reconciler::respond(ByteView message) {
  const bool is_client = role_ == Role::client;
  const std::size_t listed_at_once_max = std::max(kListedMax, budget_bytes_ / sizeof(ObjectId));
  RangeWriter out;
  Ids rest = ids_;
  for (Bound lower = ObjectId(); !message.empty();) {
    if (out.size() >= budget_bytes_) {
      out.fingerprint(std::nullopt, rest);
      break;
    }
    ASSAY_ASSIGN(const Range range, take_range(message, lower));
    const Ids ours = below(rest, range.upper);
    if (range.mode == Mode::list && is_client) {
      ASSAY_ASSIGN(const std::vector<ObjectId> theirs, read_list(range, *lower));
      std::ranges::set_difference(ours, theirs, std::inserter(only_ours_, only_ours_.end()));
      std::ranges::set_difference(theirs, ours, std::inserter(only_theirs_, only_theirs_.end()));
      out.settle(range.upper);
    } else if (range.mode == Mode::settled ||
               (range.mode == Mode::fingerprint && range.content == fingerprint_of(ours))) {
      out.settle(range.upper);
    } else if (range.mode == Mode::fingerprint && ours.size() > kListedMax) {
      out.split(range.upper, ours);
    } else if (ours.size() <= listed_at_once_max) {
      out.list(range.upper, is_client ? Ids() : ours);
    } else {
      out.list(bound_before(ours, listed_at_once_max), ours.first(listed_at_once_max));
      out.fingerprint(range.upper, ours.subspan(listed_at_once_max));
    }
    rest = rest.subspan(ours.size());
    lower = range.upper;
  }
  return out.take();
}

}  // namespace assay::containers
