#include "conformance/trial.hpp"

#include <algorithm>
#include <cctype>

#include "conformance/adapter.hpp"

namespace assay::conformance {
namespace {

constexpr std::size_t kGistMaxBytes = 90;
constexpr std::string_view kOmission = "…";

FailureKind kind_of(Reply::Kind kind) {
  switch (kind) {
    case Reply::Kind::crash:
      return FailureKind::crash;
    case Reply::Kind::timeout:
      return FailureKind::timeout;
    case Reply::Kind::broken:
      return FailureKind::broken_reply;
    default:
      return FailureKind::none;
  }
}

std::string text_of(const Reply& reply) {
  switch (reply.kind) {
    case Reply::Kind::ok:
      return show_json(*reply.ok);
    case Reply::Kind::rejected:
      return "rejected: " + reply.reason;
    case Reply::Kind::unsupported:
      return "unsupported: " + reply.reason;
    case Reply::Kind::error:
      return "error: " + reply.reason;
    default:
      return reply.detail.empty() ? reply.reason : reply.detail;
  }
}

std::string with_gist(std::string cause, std::string_view message) {
  const std::string summary = gist(message);
  return summary.empty() ? std::move(cause) : cause + ": " + summary;
}

// Letters, with the punctuation of prose around them. Anything else may come from the input.
bool is_plain_word(std::string_view word) {
  word = word.substr(0, word.find_last_not_of(".,:;!?)") + 1);
  word.remove_prefix(word.starts_with('(') || word.starts_with('@') ? 1 : 0);
  return !word.empty() && word.size() <= 30 && std::ranges::all_of(word, [](unsigned char c) {
    return std::isalpha(c) != 0 || c == '-' || c == '\'' || c == '_';
  });
}

// A quoted part counts as one word, spaces and all.
std::size_t word_length(std::string_view text) {
  constexpr std::string_view kOpening = "\"'`<{[";
  constexpr std::string_view kClosing = "\"'`>}]";
  std::size_t from = 0;
  if (const std::size_t quote = kOpening.find(text.front()); quote != std::string_view::npos) {
    from = std::min(text.size(), text.rfind(kClosing[quote]));
  }
  return std::min(text.size(), text.find(' ', from));
}

}  // namespace

std::optional<Response> Trial::request(std::string_view operation, const Json& args) {
  Reply reply = adapter_.call(operation, args);
  const FailureKind breakdown = kind_of(reply.kind);
  record_.requests.push_back(std::move(reply.request_line));
  record_.replies.push_back(reply.kind == Reply::Kind::ok ? *reply.ok : Json(text_of(reply)));
  record_.strikes.push_back(breakdown != FailureKind::none);
  record_.adapter_stderr += reply.adapter_stderr;
  switch (reply.kind) {
    case Reply::Kind::ok:
      return Response{.ok = std::optional<Json>(std::in_place, std::move(*reply.ok))};
    case Reply::Kind::rejected:
      return Response{.rejection = std::move(reply.reason)};
    case Reply::Kind::unsupported:
      skip("unsupported: " + reply.reason);
      return std::nullopt;
    default:
      const bool erred = reply.kind == Reply::Kind::error;
      fail({.cause = erred ? with_gist("replies with an error", reply.reason) : reply.reason,
            .expected = "a reply of `ok` or `rejected`",
            .actual = text_of(reply),
            .clause = protocol_clause(),
            .kind = erred ? FailureKind::adapter_error : breakdown});
      return std::nullopt;
  }
}

std::optional<Json> Trial::ask(std::string_view operation, const Json& args) {
  std::optional<Response> response = request(operation, args);
  if (!response) {
    return std::nullopt;
  }
  if (!response->ok) {
    fail({.cause = with_gist("rejects valid input", response->rejection),
          .expected = "an answer",
          .actual = "rejected: " + response->rejection,
          .kind = FailureKind::wrongly_rejected});
  }
  return std::move(response->ok);
}

void Trial::must_reject(std::string_view operation, const Json& args, std::string_view flaw,
                        std::optional<Clause> clause) {
  if (std::optional<Response> response = request(operation, args); response && response->ok) {
    fail({.cause = "accepts " + std::string(flaw),
          .expected = "rejected",
          .actual = std::move(*response->ok),
          .clause = std::move(clause),
          .kind = FailureKind::wrongly_accepted});
  }
}

bool Trial::offers(std::string_view operation) const {
  return adapter_.offers(operation);
}

void Trial::fail(Finding finding) {
  record_.rulings.push_back({Verdict::fail, std::move(finding)});
}

void Trial::differs(Finding finding) {
  record_.rulings.push_back({Verdict::differs, std::move(finding)});
}

bool Trial::expect_equal(const Json& expected, const Json& actual, std::string_view cause) {
  if (expected == actual) {
    return true;
  }
  fail({.cause = std::string(cause), .expected = expected, .actual = actual});
  return false;
}

void Trial::skip(std::string reason) {
  record_.skipped = std::move(reason);
}

Clause protocol_clause() {
  return {"Assay's adapter protocol, version 1 (docs/adapters.md)"};
}

std::string gist(std::string_view message) {
  message = message.substr(0, message.find_first_of("\r\n"));
  std::string out;
  while (!message.empty() && out.size() < kGistMaxBytes) {
    const std::string_view word = message.substr(0, word_length(message));
    message.remove_prefix(std::min(message.size(), word.size() + 1));
    const bool plain = is_plain_word(word) && !word.starts_with('\'');
    if (!word.empty() && (plain || !out.ends_with(kOmission))) {
      out.append(out.empty() ? "" : " ").append(plain ? word : kOmission);
    }
  }
  return out == kOmission ? "" : out;
}

}  // namespace assay::conformance
