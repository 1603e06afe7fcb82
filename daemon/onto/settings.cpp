#include "daemon/onto/settings.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <map>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"

namespace assay::daemon::onto {
namespace {

using Options = std::map<std::string, std::string>;

constexpr std::uint64_t kHourMs = 3'600'000;
constexpr std::uint64_t kGraphMaxBytes = 1 << 30;

Result<void> read_number(const Options& options, const std::string& option, std::uint64_t max,
                         std::uint64_t& number) {
  const auto given = options.find(option);
  if (given == options.end()) {
    return {};
  }
  const std::string_view text = given->second;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end() || number < 1 || number > max) {
    return fail(Errc::invalid, fmt::format("{} takes a number from 1 to {}", option, max));
  }
  return {};
}

// RFC 6750's b64token, long enough not to be guessed. The message never shows it.
Result<std::string> checked_token(std::string text) {
  constexpr std::size_t kMinBytes = 16;
  absl::StripAsciiWhitespace(&text);
  const auto is_allowed = [](char letter) {
    return absl::ascii_isalnum(letter) ||
           std::string_view("-._~+/=").find(letter) != std::string_view::npos;
  };
  if (text.size() < kMinBytes || !std::ranges::all_of(text, is_allowed)) {
    return fail(Errc::invalid,
                "a token is one word of at least 16 letters, digits and -._~+/= ; "
                "make one with `openssl rand -hex 32`");
  }
  return text;
}

Result<std::string> read_token(const std::string& path) {
  constexpr std::size_t kFileBytesMax = 4096;
  if (!path.empty()) {
    ASSAY_ASSIGN(std::string text, read_text_file(path, kFileBytesMax));
    return in_file(path, checked_token(std::move(text)));
  }
  const char* text = std::getenv(kTokenVariable);
  return text == nullptr ? std::string() : in_file(kTokenVariable, checked_token(text));
}

Result<void> check_combination(const Settings& settings) {
  if (settings.deployment.empty() && !settings.key.empty()) {
    return fail(Errc::invalid, "--key is for a node on a chain; give --deployment too");
  }
  if (!settings.deployment.empty() && (!settings.weave.empty() || settings.graph_max_bytes)) {
    return fail(Errc::invalid, "the deployment fixes --weave and --max-graph-bytes; drop them");
  }
  if (settings.sparql_url.empty() != settings.graph_store_url.empty() ||
      (settings.sparql_url.empty() && !settings.credentials_file.empty())) {
    return fail(Errc::invalid, "an external store needs both --sparql-url and --graph-store-url");
  }
  return {};
}

}  // namespace

Result<Settings> parse_settings(const std::vector<std::string>& words) {
  Options options;
  for (std::size_t word = 0; word + 1 < words.size(); word += 2) {
    options[words[word]] = words[word + 1];
  }
  Settings settings{.store = options["--store"],
                    .deployment = options["--deployment"],
                    .key = options["--key"],
                    .weave = options["--weave"],
                    .sparql_url = options["--sparql-url"],
                    .graph_store_url = options["--graph-store-url"],
                    .credentials_file = options["--credentials-file"],
                    .rebuild = options.contains("--rebuild")};
  ASSAY_ASSIGN(const daemon::Settings node, daemon::parse_settings({"--http", options["--http"]}));
  settings.http = *node.http;
  ASSAY_ASSIGN(settings.token, read_token(options["--token-file"]));
  ASSAY_TRY(read_number(options, "--poll-ms", kHourMs, settings.poll_ms));
  ASSAY_TRY(read_number(options, "--wait-ms", kHourMs, settings.wait_ms));
  if (options.contains("--max-graph-bytes")) {
    ASSAY_TRY(read_number(options, "--max-graph-bytes", kGraphMaxBytes,
                          settings.graph_max_bytes.emplace()));
  }
  ASSAY_TRY(check_combination(settings));
  return settings;
}

}  // namespace assay::daemon::onto
