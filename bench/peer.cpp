#include "bench/peer.hpp"

#include <algorithm>

#include "bench/memory.hpp"

namespace assay::bench {
namespace {

using conformance::Reply;

// As in a conformance run.
constexpr int kBreakdownsInARowMax = 3;
constexpr double kRequestMinSeconds = 0.001;
constexpr double kRepeatMax = 1000;

double seconds_of(std::uint64_t nanoseconds) {
  return static_cast<double>(nanoseconds) / 1e9;
}

// The sum over the adapter's processes, if it has any.
std::optional<std::uint64_t> memory_of(const conformance::Adapter& adapter,
                                       std::uint64_t (*read)(pid_t)) {
  if (adapter.process_group() == 0) {
    return std::nullopt;
  }
  std::uint64_t bytes = 0;
  for (const pid_t process : members_of(adapter.process_group())) {
    bytes += read(process);
  }
  return bytes;
}

void count(const Reply& reply, Peer::Pace& pace, Trial& trial) {
  const std::uint64_t elapsed_ns = reply.elapsed_ns.value_or(0);
  const auto repeat = static_cast<double>(pace.repeat);
  if (elapsed_ns == 0 || elapsed_ns > reply.round_trip_ns) {
    trial.add_seconds(seconds_of(reply.round_trip_ns) / repeat);
    trial.set_note("includes transport, for its adapter gives no usable elapsed_ns");
    pace.repeat = 1;
    return;
  }
  const double once_s = seconds_of(elapsed_ns) / repeat;
  trial.add_seconds(once_s);
  trial.add_transport_seconds(seconds_of(reply.round_trip_ns - elapsed_ns));
  // What the adapter leaves out of its time may be repeated too, so the round trip sets the pace.
  const double scale = kRequestMinSeconds / seconds_of(reply.round_trip_ns);
  pace.repeat = static_cast<std::uint64_t>(std::clamp(repeat * scale, 1.0, kRepeatMax));
}

}  // namespace

Peer::Peer(std::string name, std::unique_ptr<conformance::Adapter> adapter, double startup_s)
    : description_{std::move(name), adapter->hello().version, startup_s,
                   memory_of(*adapter, reset_peak_memory)},
      adapter_(std::move(adapter)) {}

Reply Peer::time(std::string_view operation, const nlohmann::json& args, Pace& pace, Trial& trial) {
  int& breakdowns = breakdowns_in_a_row_[std::string(operation)];
  if (breakdowns >= kBreakdownsInARowMax) {
    return {.kind = Reply::Kind::unsupported,
            .reason = "it crashed, timed out or broke the protocol three times running"};
  }
  if (trial.watches_memory()) {
    memory_of(*adapter_, reset_peak_memory);
  }
  Reply reply = adapter_->call(operation, args, pace.repeat);
  seconds_used_ += seconds_of(reply.round_trip_ns);
  breakdowns = reply.broke_down() ? breakdowns + 1 : 0;
  if (reply.kind == Reply::Kind::ok) {
    count(reply, pace, trial);
    if (const auto peak =
            trial.watches_memory() ? memory_of(*adapter_, peak_memory) : std::nullopt) {
      trial.note_peak_memory(*peak);
    }
  }
  return reply;
}

Failure failure_of(const Reply& reply) {
  switch (reply.kind) {
    case Reply::Kind::unsupported:
      return fail(Errc::unsupported, reply.reason);
    case Reply::Kind::timeout:
      return fail(Errc::timed_out, reply.detail);
    case Reply::Kind::rejected:
      return fail(Errc::invalid, "it rejected the input: " + reply.reason);
    default:
      return fail(Errc::invalid, reply.reason);
  }
}

}  // namespace assay::bench
