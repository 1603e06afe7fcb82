#include "conformance/adapter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>

#include "assay/base/text.hpp"
#include "conformance/engine/channel.hpp"
#include "conformance/engine/protocol.hpp"
#include "conformance/json.hpp"

namespace assay::conformance {
namespace {

constexpr std::size_t kExcerptMaxBytes = 300;
// How long a process that is past helping gets to show what was wrong with it.
constexpr double kDiagnosisSeconds = 0.5;

constexpr std::array<std::pair<const char*, Reply::Kind>, 4> kOutcomes = {{
    {"ok", Reply::Kind::ok},
    {"rejected", Reply::Kind::rejected},
    {"unsupported", Reply::Kind::unsupported},
    {"error", Reply::Kind::error},
}};

std::string excerpt(std::string_view text) {
  return printable(text.substr(0, kExcerptMaxBytes)) + (text.size() > kExcerptMaxBytes ? "…" : "");
}

Reply breakdown(Reply::Kind kind, std::string reason, std::string detail) {
  return {.kind = kind, .reason = std::move(reason), .detail = std::move(detail)};
}

Reply broken(std::string reason, std::string_view line) {
  return breakdown(Reply::Kind::broken, std::move(reason), "it wrote: " + excerpt(line));
}

Reply stray_text(std::string_view text) {
  return broken("prints stray text on stdout, which is for replies alone (log to stderr)", text);
}

Reply not_json(std::string_view line, const Error& error) {
  if (!line.starts_with('{')) {
    return stray_text(line);
  }
  Reply reply = broken("writes a malformed reply (it must be one line of JSON, in UTF-8)", line);
  reply.detail += "\n" + error.message;
  return reply;
}

class ProcessAdapter final : public Adapter {
 public:
  using Opener = std::function<Result<std::unique_ptr<Channel>>()>;

  ProcessAdapter(Opener open, const AdapterLimits& limits)
      : open_(std::move(open)), limits_(limits), timeout_seconds_(limits.timeout_seconds) {}

  const Hello& hello() const override { return hello_; }
  int process_group() const override { return channel_ ? channel_->group() : 0; }
  void set_timeout(double seconds) override { timeout_seconds_ = seconds; }

  Result<void> start() {
    ASSAY_ASSIGN(channel_, open_());
    next_id_ = 0;
    const Reply reply =
        exchange("hello", Json{{"protocol", kProtocolVersion}}, 0, limits_.timeout_seconds);
    Result<Hello> hello = reply.ok ? read_hello(*reply.ok) : hello_failure(reply);
    if (!hello) {
      channel_.reset();
      return fail(std::move(hello.error()));
    }
    hello_ = std::move(*hello);
    return {};
  }

  Reply call(std::string_view operation, const Json& args, std::uint64_t repeat) override {
    if (!channel_) {
      if (const Result<void> started = start(); !started) {
        Reply reply =
            breakdown(Reply::Kind::crash, "does not start again", started.error().message);
        reply.request_line = request_line(1, operation, args, repeat);
        return reply;
      }
    }
    return exchange(operation, args, repeat, timeout_seconds_);
  }

 private:
  static Failure hello_failure(const Reply& reply) {
    std::string message = reply.broke_down()
                              ? "at `hello`, the adapter " + reply.reason + "; " + reply.detail
                              : "the adapter refused `hello`: " + excerpt(reply.reason);
    std::ranges::replace(message, '\n', ' ');  // An error is shown on one line.
    std::string_view errors = reply.adapter_stderr;
    for (const char* lead = "; its stderr: "; !errors.empty(); lead = " | ") {
      const std::string_view line = errors.substr(0, errors.find('\n'));
      message += lead + excerpt(line);
      errors.remove_prefix(std::min(errors.size(), line.size() + 1));
    }
    return fail(Errc::io, std::move(message));
  }

  Reply exchange(std::string_view operation, const Json& args, std::uint64_t repeat,
                 double timeout_seconds) {
    const std::uint64_t id = next_id_++;
    std::string line = request_line(id, operation, args, repeat) + "\n";
    const Clock::time_point sent = Clock::now();
    const Channel::Event event =
        channel_->exchange(line, deadline_in(timeout_seconds), limits_.reply_max_bytes);
    const std::chrono::nanoseconds round_trip = Clock::now() - sent;
    Reply reply = interpret(event, id, timeout_seconds);
    line.pop_back();
    reply.request_line = std::move(line);
    reply.round_trip_ns = static_cast<std::uint64_t>(round_trip.count());
    reply.adapter_stderr = channel_->take_errors();
    if (reply.broke_down()) {
      channel_->close_input();
      channel_.reset();
    }
    return reply;
  }

  Reply interpret(Channel::Event event, std::uint64_t id, double timeout_seconds) {
    switch (event) {
      case Channel::Event::line: {
        Reply reply = read_reply(channel_->take_line(), id);
        return reply.broke_down() || channel_->unread().empty() ? std::move(reply)
                                                                : stray_text(channel_->unread());
      }
      case Channel::Event::overflowed:
        return breakdown(Reply::Kind::broken, "floods stdout with an oversized reply",
                         fmt::format("it wrote more than the limit of {} bytes, beginning: {}",
                                     limits_.reply_max_bytes, excerpt(channel_->unread())));
      case Channel::Event::closed:
        return diagnose_end();
      default:
        return diagnose_silence(timeout_seconds);
    }
  }

  Reply diagnose_end() {
    const std::optional<std::string> exit = channel_->await_exit(deadline_in(kDiagnosisSeconds));
    std::string detail = exit ? "it " + *exit : "it closed its stdout";
    if (!channel_->unread().empty()) {
      detail += ", after this unfinished line: " + excerpt(channel_->unread());
    }
    return breakdown(Reply::Kind::crash, "crashes or exits without a reply", std::move(detail));
  }

  Reply diagnose_silence(double timeout_seconds) {
    const std::string waited = fmt::format("timed out: no reply within {:g} s", timeout_seconds);
    if (!channel_->unread().empty()) {
      return breakdown(Reply::Kind::timeout, "does not end its reply with a newline and flush it",
                       waited + "; it wrote: " + excerpt(channel_->unread()));
    }
    // A reply that waits in a buffer comes out when the adapter ends.
    channel_->close_input();
    channel_->exchange("", deadline_in(std::min(kDiagnosisSeconds, timeout_seconds / 2)),
                       limits_.reply_max_bytes);
    if (!channel_->unread().empty()) {
      return breakdown(
          Reply::Kind::timeout, "does not flush stdout after its reply, it seems",
          waited + ", but one came when its input was closed. Read a line, reply, and flush.");
    }
    return breakdown(Reply::Kind::timeout, "hangs, or is too slow", waited);
  }

  Opener open_;
  AdapterLimits limits_;
  double timeout_seconds_;
  std::unique_ptr<Channel> channel_;
  Hello hello_;
  std::uint64_t next_id_ = 0;
};

Result<std::unique_ptr<Adapter>> open_adapter(ProcessAdapter::Opener open,
                                              const AdapterLimits& limits) {
  auto adapter = std::make_unique<ProcessAdapter>(std::move(open), limits);
  ASSAY_TRY(adapter->start());
  return std::unique_ptr<Adapter>(std::move(adapter));
}

}  // namespace

std::string request_line(std::uint64_t id, std::string_view operation, const Json& args,
                         std::uint64_t repeat) {
  return fmt::format(R"({{"id":{},"op":{},"args":{}{}}})", id, dump_json(operation),
                     dump_json(args), repeat > 0 ? fmt::format(R"(,"repeat":{})", repeat) : "");
}

Reply read_reply(std::string_view line, std::uint64_t id) {
  Result<Json> parsed = parse_json(line);
  if (!parsed) {
    return not_json(line, parsed.error());
  }
  Json& object = *parsed;
  if (!object.is_object()) {
    return stray_text(line);
  }
  if (!object.contains("id") || object["id"] != id) {
    Reply reply = broken("replies without the request's id", line);
    reply.detail += fmt::format("\nthe request's id was {}", id);
    return reply;
  }
  Reply reply;
  int outcomes = 0;
  for (const auto& [key, kind] : kOutcomes) {
    // Some languages write every field of a structure, the unused ones as null.
    if (const auto value = object.find(key); value != object.end() && !value->is_null()) {
      ++outcomes;
      reply.kind = kind;
      if (kind == Reply::Kind::ok) {
        reply.ok = std::make_shared<Json>(std::move(*value));
      } else {
        reply.reason = show_json(*value);
      }
    }
  }
  if (outcomes != 1) {
    return broken("replies without exactly one of ok, rejected, unsupported and error", line);
  }
  if (const Json& elapsed = object["elapsed_ns"]; elapsed.is_number()) {
    reply.elapsed_ns = static_cast<std::uint64_t>(std::clamp(elapsed.get<double>(), 0.0, 1e18));
  } else if (elapsed.is_string()) {
    reply.elapsed_ns = std::strtoull(elapsed.get_ref<const std::string&>().c_str(), nullptr, 10);
  }
  return reply;
}

Result<Hello> read_hello(const Json& ok) {
  const auto member = [&ok](const char* key) { return ok.contains(key) ? ok.at(key) : Json(); };
  const auto complaint = [&ok](std::string_view need) {
    return fail(Errc::io, fmt::format("the adapter's reply to `hello` needs {}, but it is {}", need,
                                      excerpt(dump_json(ok))));
  };
  const Json name = member("name");
  const Json version = member("version");
  const Json operations = member("ops");
  if (member("protocol") != kProtocolVersion) {
    return complaint(fmt::format("\"protocol\":{}", kProtocolVersion));
  }
  if (!name.is_string() || name.get_ref<const std::string&>().empty()) {
    return complaint("a \"name\"");
  }
  if (!operations.is_array() || !std::ranges::all_of(operations, &Json::is_string)) {
    return complaint("\"ops\", an array of the names of operations");
  }
  return Hello{.name = excerpt(name.get<std::string>()),
               .version = version.is_null() ? "" : excerpt(show_json(version)),
               .operations = operations.get<std::vector<std::string>>()};
}

bool Adapter::offers(std::string_view operation) const {
  return std::ranges::find(hello().operations, operation) != hello().operations.end();
}

Result<std::unique_ptr<Adapter>> start_adapter(const std::string& command,
                                               const AdapterLimits& limits) {
  return open_adapter([command] { return Channel::spawn(command); }, limits);
}

Result<std::unique_ptr<Adapter>> await_adapter(const std::string& address, AdapterLimits limits) {
  limits.timeout_seconds = 0;
  return open_adapter([address] { return Channel::await(address); }, limits);
}

}  // namespace assay::conformance
