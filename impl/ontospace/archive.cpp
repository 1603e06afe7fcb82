#include "assay/ontospace/archive.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "assay/base/check.hpp"
#include "assay/base/word_lines.hpp"

// docs/ontospace.md describes the files.
namespace assay::ontospace {
namespace {

using Words = std::span<const std::string_view>;

constexpr std::uint64_t kFormat = 1;
constexpr std::string_view kApplied = "applied";
const char* const kEventsFolder = "events";
const char* const kPendingFolder = "pending";

template <std::size_t Size>
std::string hex(const std::array<std::uint8_t, Size>& bytes) {
  return to_hex(as_bytes(bytes));
}

std::string document_path(const Sha256Digest& digest) {
  return "documents/" + hex(digest);
}

// Padded, so that paths sort as their numbers do.
std::string numbered_path(std::string_view folder, std::uint64_t number) {
  return fmt::format("{}/{:020}", folder, number);
}

Failure damaged(const std::string& path, std::size_t line) {
  const char* const advice =
      path.starts_with(kEventsFolder) ? "start the node with --rebuild" : "move it away";
  return fail({.code = Errc::bad_syntax,
               .message = fmt::format("this file of the store is damaged; {}", advice),
               .line = line,
               .file = path});
}

bool read_word(std::string_view word, std::uint64_t& number) {
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  return error == std::errc() && end == word.data() + word.size();
}

template <std::size_t Size>
bool read_word(std::string_view word, std::array<std::uint8_t, Size>& bytes) {
  const auto parsed = chain::array_from_0x<std::array<std::uint8_t, Size>>(word);
  bytes = parsed.value_or(bytes);
  return parsed.has_value();
}

// The name is in hex because the contract takes any bytes.
std::string write_words(const chain::Announcement& graph) {
  return fmt::format("{} {} {} {}\n", hex(graph.ihash), hex(graph.content_digest),
                     graph.version_time_ms, to_hex(graph.name));
}

bool read_words(Words words, chain::Announcement& graph) {
  if (words.size() != 4) {
    return false;
  }
  graph.name = from_hex(words[3]).value_or("");
  return read_word(words[0], graph.ihash) && read_word(words[1], graph.content_digest) &&
         read_word(words[2], graph.version_time_ms) && !graph.name.empty();
}

std::string write_words(const AppliedEvent& applied) {
  const chain::GraphEvent& event = applied.event;
  return fmt::format("{} {} {} {} {}", event.index,
                     applied.is_void() ? applied.void_reason : kApplied, event.block,
                     hex(event.source), write_words(event.graph));
}

bool read_words(Words words, AppliedEvent& applied) {
  if (words.size() < 4) {
    return false;
  }
  chain::GraphEvent& event = applied.event;
  applied.void_reason = words[1] == kApplied ? "" : words[1];
  return read_word(words[0], event.index) && read_word(words[2], event.block) &&
         read_word(words[3], event.source) && read_words(words.subspan(4), event.graph);
}

struct Batch {
  std::vector<AppliedEvent> events;
  chain::Hash block_hash{};
};

Result<Batch> read_batch(const Disk& disk, const std::string& path, std::uint64_t first) {
  ASSAY_ASSIGN(const Bytes text, disk.read(path));
  Batch batch;
  WordLines lines(text);
  while (lines.next() && lines.words().front() != "block") {
    AppliedEvent applied;
    if (!read_words(lines.words(), applied) || applied.event.index != first + batch.events.size()) {
      return damaged(path, lines.number());
    }
    batch.events.push_back(std::move(applied));
  }
  if (batch.events.empty() || lines.words().size() != 2 ||
      !read_word(lines.words()[1], batch.block_hash)) {
    return damaged(path, lines.number());
  }
  return batch;
}

Result<void> claim(Disk& disk, const chain::Hash& sidechain, Weave weave) {
  const std::string identity =
      fmt::format("format {}\nsidechain {}\nweave {}\n", kFormat, hex(sidechain), name_of(weave));
  const Result<Bytes> stored = disk.read(kIdentityFile);
  if (!stored) {
    return stored.error().code == Errc::not_found ? disk.write(kIdentityFile, identity)
                                                  : fail(stored.error());
  }
  if (!stored->starts_with(fmt::format("format {}\n", kFormat))) {
    return fail(Errc::unsupported,
                "the store has a format that this release does not know; use "
                "the release that wrote it, or a newer one");
  }
  if (*stored != identity) {
    return fail(Errc::invalid,
                "the store belongs to another sidechain or weave; start the node "
                "as it was first started, or name another store");
  }
  return {};
}

}  // namespace

Result<std::unique_ptr<Archive>> Archive::open(Disk& disk, const chain::Hash& sidechain,
                                               Weave weave, Events events) {
  ASSAY_TRY(claim(disk, sidechain, weave));
  if (events == Events::forget) {
    ASSAY_ASSIGN(std::vector<std::string> paths, disk.list(kEventsFolder));
    std::ranges::reverse(paths);  // The last first, so that a crash leaves no gap.
    for (const std::string& path : paths) {
      ASSAY_TRY(disk.remove(path));
    }
  }
  std::unique_ptr<Archive> archive(new Archive(disk));
  ASSAY_TRY(archive->load());
  return archive;
}

Result<void> Archive::load() {
  ASSAY_ASSIGN(const std::vector<std::string> batches, disk_.list(kEventsFolder));
  for (const std::string& path : batches) {
    ASSAY_ASSIGN(const Batch batch, read_batch(disk_, path, cursor_.progress));
    remember(batch.events, batch.block_hash);
  }
  ASSAY_ASSIGN(const std::vector<std::string> uploads, disk_.list(kPendingFolder));
  for (const std::string& path : uploads) {
    ASSAY_ASSIGN(const Bytes text, disk_.read(path));
    WordLines lines(text);
    std::uint64_t ticket = 0;
    if (!read_word(path.substr(path.find('/') + 1), ticket) || !lines.next() ||
        !read_words(lines.words(), pending_[ticket])) {
      return damaged(path, 1);
    }
  }
  return {};
}

void Archive::remember(const std::vector<AppliedEvent>& events, const chain::Hash& block_hash) {
  const std::lock_guard lock(mutex_);
  for (const AppliedEvent& applied : events) {
    const chain::Announcement& graph = applied.event.graph;
    by_version_[version_of(graph)] = events_.size();
    last_times_ms_[graph.name] = graph.version_time_ms;
    if (!applied.is_void()) {
      histories_[graph.name].push_back(events_.size());
    }
    events_.push_back(applied);
  }
  cursor_ = {events_.size(), events_.back().event.block, block_hash};
}

Result<void> Archive::put_document(const Sha256Digest& digest, std::string_view text) {
  return disk_.write(document_path(digest), text);
}

Result<std::string> Archive::document(const Sha256Digest& digest) const {
  ASSAY_ASSIGN(Bytes text, disk_.read(document_path(digest)));
  if (sha256(text) != digest) {
    return fail({.code = Errc::not_found,
                 .message = "the stored document no longer has its digest",
                 .file = document_path(digest)});
  }
  return text;
}

std::optional<Sha256Digest> Archive::digest_of(const VersionName& version) const {
  const std::lock_guard lock(mutex_);
  if (const auto applied = by_version_.find(version); applied != by_version_.end()) {
    return events_[applied->second].event.graph.content_digest;
  }
  for (const auto& [ticket, graph] : pending_) {
    if (version_of(graph) == version) {
      return graph.content_digest;
    }
  }
  return std::nullopt;
}

Result<std::string> Archive::document(const VersionName& version) const {
  const std::optional<Sha256Digest> digest = digest_of(version);
  if (!digest) {
    return fail(Errc::not_found, "this node has no version " + version.to_string());
  }
  return document(*digest);
}

Cursor Archive::cursor() const {
  const std::lock_guard lock(mutex_);
  return cursor_;
}

Result<void> Archive::append(const std::vector<AppliedEvent>& events,
                             const chain::Hash& block_hash) {
  const std::uint64_t first = cursor().progress;
  ASSAY_CHECK(!events.empty() && events.front().event.index == first);
  std::string text;
  for (const AppliedEvent& applied : events) {
    text += write_words(applied);
  }
  text += fmt::format("block {}\n", hex(block_hash));
  ASSAY_TRY(disk_.write(numbered_path(kEventsFolder, first), text));
  remember(events, block_hash);
  return {};
}

std::vector<AppliedEvent> Archive::events(std::uint64_t first, std::uint64_t count) const {
  const std::lock_guard lock(mutex_);
  const auto rest = std::span(events_).subspan(std::min<std::size_t>(first, events_.size()));
  const auto wanted = rest.first(std::min<std::size_t>(count, rest.size()));
  return {wanted.begin(), wanted.end()};
}

std::optional<AppliedEvent> Archive::find(const VersionName& version) const {
  const std::lock_guard lock(mutex_);
  const auto found = by_version_.find(version);
  return found == by_version_.end() ? std::nullopt : std::optional(events_[found->second]);
}

std::uint64_t Archive::last_time_ms(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  const auto found = last_times_ms_.find(name);
  return found == last_times_ms_.end() ? 0 : found->second;
}

std::vector<chain::GraphEvent> Archive::history(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  std::vector<chain::GraphEvent> versions;
  if (const auto found = histories_.find(name); found != histories_.end()) {
    for (const std::uint64_t index : found->second) {
      versions.push_back(events_[index].event);
    }
  }
  return versions;
}

std::optional<chain::GraphEvent> Archive::latest(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  const auto found = histories_.find(name);
  return found == histories_.end() ? std::nullopt
                                   : std::optional(events_[found->second.back()].event);
}

std::vector<Archive::Summary> Archive::graphs(std::uint64_t progress) const {
  const std::lock_guard lock(mutex_);
  std::vector<Summary> summaries;
  for (const auto& [name, indexes] : histories_) {
    const std::size_t count = std::ranges::lower_bound(indexes, progress) - indexes.begin();
    if (count > 0) {
      summaries.push_back({events_[indexes[count - 1]].event, count});
    }
  }
  return summaries;
}

std::map<std::uint64_t, chain::Announcement> Archive::pending() const {
  const std::lock_guard lock(mutex_);
  return pending_;
}

std::optional<chain::Announcement> Archive::pending(std::uint64_t ticket) const {
  const std::lock_guard lock(mutex_);
  const auto found = pending_.find(ticket);
  return found == pending_.end() ? std::nullopt : std::optional(found->second);
}

Result<void> Archive::put_pending(std::uint64_t ticket, const chain::Announcement& graph) {
  ASSAY_TRY(disk_.write(numbered_path(kPendingFolder, ticket), write_words(graph)));
  const std::lock_guard lock(mutex_);
  pending_[ticket] = graph;
  return {};
}

Result<void> Archive::remove_pending(std::uint64_t ticket) {
  ASSAY_TRY(disk_.remove(numbered_path(kPendingFolder, ticket)));
  const std::lock_guard lock(mutex_);
  pending_.erase(ticket);
  return {};
}

}  // namespace assay::ontospace
