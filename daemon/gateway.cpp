#include "daemon/gateway.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "assay/base/hash.hpp"
#include "assay/base/text.hpp"
#include "assay/ipfs/car_selection.hpp"
#include "assay/ipfs/ipns.hpp"
#include "assay/prototypes/names.hpp"

namespace assay::daemon {
namespace {

using Strings = std::vector<std::string>;
using Parameters = std::map<std::string, std::string>;

struct Format {
  std::string_view name_space;
  std::string_view name;
  std::string_view media_type;
  std::string_view extension;
};

constexpr std::array<Format, 3> kFormats = {{
    {"ipfs", "raw", "application/vnd.ipld.raw", "bin"},
    {"ipfs", "car", "application/vnd.ipld.car", "car"},
    {"ipns", "ipns-record", "application/vnd.ipfs.ipns-record", "ipns-record"},
}};
constexpr std::string_view kImmutable = "public, max-age=29030400, immutable";

std::string value_or(const Parameters& parameters, const std::string& name,
                     const std::string& otherwise) {
  const auto found = parameters.find(name);
  return found == parameters.end() ? otherwise : found->second;
}

// Whether our one kind of archive will do. The query's word goes before the media type's.
bool takes_our_car(const HttpRequest& request, const Parameters& media) {
  const auto wanted = [&](const std::string& name, const std::string& ours) {
    return value_or(request.query, "car-" + name, value_or(media, name, ours));
  };
  const std::string order = wanted("order", "dfs");
  return wanted("version", "1") == "1" && (order == "dfs" || order == "unk") &&
         wanted("dups", "n") == "n";
}

// One entry of an Accept header (RFC 9110, section 12.5.1).
struct MediaRange {
  std::string type;
  Parameters parameters;
  double weight = 1;
};

// The most wanted first.
std::vector<MediaRange> parse_accept(const std::string& header) {
  std::vector<MediaRange> ranges;
  for (const std::string& entry : Strings(absl::StrSplit(absl::AsciiStrToLower(header), ','))) {
    const Strings parts = absl::StrSplit(entry, absl::ByAnyChar("; \t"), absl::SkipEmpty());
    MediaRange range{parts.empty() ? "" : parts.front()};
    for (std::string part : parts) {
      std::erase(part, '"');
      range.parameters.insert(std::pair<std::string, std::string>(absl::StrSplit(part, '=')));
    }
    if (absl::SimpleAtod(value_or(range.parameters, "q", "1"), &range.weight) && range.weight > 0) {
      ranges.push_back(std::move(range));
    }
  }
  std::ranges::stable_sort(ranges, std::greater(), &MediaRange::weight);
  return ranges;
}

Result<Format> choose_format(const HttpRequest& request, std::string_view name_space) {
  const std::string named = value_or(request.query, "format", "");
  std::vector<MediaRange> ranges = parse_accept(request.accept);
  if (!named.empty()) {
    const auto format = std::ranges::find(kFormats, named, &Format::name);
    const std::string type(format == kFormats.end() ? "" : format->media_type);
    std::erase_if(ranges, [&](const MediaRange& range) { return range.type != type; });
    if (ranges.empty()) {
      ranges.push_back({type});
    }
  }
  for (const MediaRange& range : ranges) {
    const auto format = std::ranges::find(kFormats, range.type, &Format::media_type);
    if (format != kFormats.end() && format->name_space == name_space &&
        (format->name != "car" || takes_our_car(request, range.parameters))) {
      return *format;
    }
  }
  return fail(Errc::bad_syntax,
              name_space == "ipns"
                  ? "ask for ?format=ipns-record"
                  : "ask for ?format=raw, or ?format=car (version 1, order dfs, no duplicates)");
}

Result<ipfs::CarSelection> parse_selection(const HttpRequest& request, const ipfs::Cid& root,
                                           Strings path) {
  using Scope = ipfs::CarSelection::Scope;
  const std::map<std::string, Scope> scopes = {
      {"block", Scope::block}, {"entity", Scope::entity}, {"all", Scope::all}};
  const bool has_range = request.query.contains("entity-bytes");
  const auto scope =
      scopes.find(value_or(request.query, "dag-scope", has_range ? "entity" : "all"));
  if (scope == scopes.end() || (has_range && scope->second != Scope::entity)) {
    return fail(Errc::bad_syntax, "dag-scope is block, entity or all; with entity-bytes, entity");
  }
  ipfs::CarSelection selection{root, std::move(path), scope->second};
  const Strings ends = absl::StrSplit(value_or(request.query, "entity-bytes", "0:*"), ':');
  if (ends.size() != 2 || !absl::SimpleAtoi(ends[0], &selection.bytes.from) ||
      (ends[1] != "*" && !absl::SimpleAtoi(ends[1], &selection.bytes.to))) {
    return fail(Errc::bad_syntax, "entity-bytes is FROM:TO, where TO may be *");
  }
  return selection;
}

std::string short_hash(ByteView bytes) {
  constexpr std::size_t kTagBytes = 12;
  return to_hex(as_bytes(sha256(bytes)).substr(0, kTagBytes));
}

HttpResponse attachment(const Format& format, const std::string& name, const std::string& tag,
                        std::string_view cache_control) {
  return {.content_type = std::string(format.media_type),
          .headers = {{"Cache-Control", std::string(cache_control)},
                      {"Content-Disposition",
                       fmt::format("attachment; filename=\"{}.{}\"", name, format.extension)},
                      {"Etag", fmt::format("\"{}.{}\"", tag, format.name)},
                      {"Vary", "Accept"}}};
}

Result<HttpResponse> answer_ipfs(const std::shared_ptr<ipfs::StoreView>& view,
                                 const HttpRequest& request, const Format& format,
                                 const Strings& segments) {
  const Result<ipfs::Cid> cid = ipfs::Cid::parse(segments.front());
  if (!cid) {
    return fail(Errc::bad_syntax, cid.error().message);
  }
  const std::string name = cid->to_string();
  if (format.name == "raw") {
    if (segments.size() > 1) {
      return fail(Errc::bad_syntax, "a raw block is asked for by its CID alone, with no path");
    }
    ASSAY_ASSIGN(const ByteView data, view->get(*cid));
    ASSAY_TRY(ipfs::BlockView::check(*cid, data));
    HttpResponse response = attachment(format, name, name, kImmutable);
    response.body = data;
    return response;
  }
  ASSAY_ASSIGN(const ipfs::CarSelection selection,
               parse_selection(request, *cid, {segments.begin() + 1, segments.end()}));
  ASSAY_TRY(ipfs::check_path(*view, selection));
  const std::string variant =
      fmt::format("{} {} {} {}", static_cast<int>(selection.scope), selection.bytes.from,
                  selection.bytes.to, fmt::join(selection.path, "/"));
  HttpResponse response = attachment(format, name, name + "." + short_hash(variant), kImmutable);
  response.content_type += "; version=1; order=dfs; dups=n";
  response.stream = [view, selection](const ipfs::ByteSink& sink) {
    return ipfs::write_car(*view, selection, sink);
  };
  return response;
}

Result<HttpResponse> answer_ipns(const ipfs::StoreView& view, const Format& format,
                                 const Strings& segments, ipfs::Timestamp now) {
  const Result<ipfs::PeerId> peer = ipfs::PeerId::parse(segments.front());
  if (!peer || segments.size() > 1) {
    return fail(Errc::bad_syntax, "a record is asked for by its peer id alone, with no path");
  }
  ASSAY_ASSIGN(const std::optional<ByteView> entry, proto::newest_record(view, *peer));
  const Result<ipfs::IpnsRecord> record = ipfs::verify_ipns_record(*peer, entry.value_or(""), now);
  if (!record) {
    return fail(Errc::not_found, "the store has no valid record of " + peer->to_string());
  }
  const std::uint64_t left_ns = std::chrono::nanoseconds(record->expires - now).count();
  const std::uint64_t seconds = std::min(record->ttl_ns, left_ns) / std::nano::den;
  HttpResponse response = attachment(format, peer->to_string(), short_hash(*entry),
                                     fmt::format("public, max-age={}", seconds));
  response.body = *entry;
  return response;
}

Result<HttpResponse> answer(const ipfs::BlockStore& store, const HttpRequest& request,
                            ipfs::Timestamp now) {
  Strings segments = absl::StrSplit(request.path, '/', absl::SkipEmpty());
  if (segments.size() < 2 || (segments[0] != "ipfs" && segments[0] != "ipns")) {
    return fail(Errc::not_found, "there are /ipfs/CID, /ipns/PEER, /health and /metrics");
  }
  ASSAY_ASSIGN(const Format format, choose_format(request, segments[0]));
  segments.erase(segments.begin());
  ASSAY_ASSIGN(const std::shared_ptr<ipfs::StoreView> view, store.read());
  return format.name_space == "ipfs" ? answer_ipfs(view, request, format, segments)
                                     : answer_ipns(*view, format, segments, now);
}

int status_of(Errc code, const HttpRequest& request) {
  switch (code) {
    case Errc::bad_syntax:
      return 400;
    case Errc::not_found:
      return request.cache_control.find("only-if-cached") == std::string::npos ? 404 : 412;
    case Errc::unsupported:
      return 501;
    default:
      return 500;
  }
}

}  // namespace

HttpResponse answer_from_store(const ipfs::BlockStore& store, const HttpRequest& request,
                               ipfs::Timestamp now) {
  Result<HttpResponse> response = answer(store, request, now);
  if (!response) {
    return {.status = status_of(response.error().code, request),
            .body = printable(response.error().message) + "\n"};
  }
  if (request.if_none_match == "*" ||
      request.if_none_match.find(response->headers["Etag"]) != std::string::npos) {
    response->status = 304;
    response->body.clear();
    response->stream = nullptr;
  }
  return std::move(*response);
}

}  // namespace assay::daemon
