#include "assay/prototypes/search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <set>

#include "assay/base/internal/console.hpp"
#include "assay/prototypes/names.hpp"
#include "cli/answer.hpp"
#include "cli/proto/reading.hpp"

namespace assay::cli {
namespace {

constexpr std::size_t kCrawlersMax = 8;

struct Settings {
  std::vector<std::string> keywords;
  std::vector<std::string> patterns;
  std::vector<std::string> peers;
  StoreOption store;
  NetworkOptions network;
  bool json = false;
};

// What the crawl of one peer's directory found.
struct Crawl {
  ipfs::PeerId peer;
  std::vector<std::vector<std::string>> matches;
  std::vector<std::string> warnings;
  std::size_t knowledge_bases = 0;
};

Result<proto::Query> parse_query(const Settings& settings) {
  if (settings.keywords.empty() && settings.patterns.empty()) {
    return fail(Errc::invalid, "give a keyword or a --pattern; --pattern '* * *' matches all");
  }
  proto::Query query = {.keywords = settings.keywords};
  for (const std::string& pattern : settings.patterns) {
    ASSAY_ASSIGN(query.patterns.emplace_back(), proto::Pattern::parse(pattern));
  }
  return query;
}

Result<std::set<ipfs::PeerId>> choose_peers(const Settings& settings, StoreReader& reader) {
  ASSAY_ASSIGN(const std::vector<ipfs::PeerId> known, reader.link().peers());
  std::set<ipfs::PeerId> chosen;
  for (const std::string& text : settings.peers) {
    ASSAY_ASSIGN(const ipfs::PeerId peer, ipfs::PeerId::parse(text));
    chosen.insert(peer);
  }
  if (chosen.empty()) {
    ASSAY_ASSIGN(const std::vector<ipfs::PeerId> held, proto::published_peers(reader.view()));
    chosen.insert(known.begin(), known.end());
    chosen.insert(held.begin(), held.end());
  }
  return chosen;
}

Result<void> search_one(const StoreReader& origin, const node::NamedKnowledgeBase& address,
                        const proto::Query& query, Crawl& crawl) {
  ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader, origin.reopen(address.peer));
  ASSAY_ASSIGN(const Loaded loaded, reader->load(address));
  const proto::KnowledgeBase& base = loaded.frozen;
  ASSAY_ASSIGN(const proto::Fixpoint prototypes, proto::fixpoint(base));
  for (const std::size_t index : proto::search(base, prototypes, query)) {
    const proto::Id id = base[index].id;
    crawl.matches.push_back({std::string(base.iri(id)), base.name(id), node::to_string(address)});
  }
  ++crawl.knowledge_bases;
  return {};
}

Result<void> search_directory(const StoreReader& origin, const proto::Query& query, Crawl& crawl) {
  ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader, origin.reopen(crawl.peer));
  ASSAY_ASSIGN(const proto::Directory* directory,
               reader->explained(reader->resolver().directory(crawl.peer)));
  for (const auto& [name, object] : directory->knowledge_bases) {
    const node::NamedKnowledgeBase address = {crawl.peer, name};
    if (const Result<void> searched = search_one(origin, address, query, crawl); !searched) {
      crawl.warnings.push_back(node::to_string(address) + ": " + searched.error().describe());
    }
  }
  std::ranges::sort(crawl.matches);
  return {};
}

void crawl_all(const StoreReader& origin, const proto::Query& query, bool peers_were_named,
               std::vector<Crawl>& crawls) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t index = next++; index < crawls.size(); index = next++) {
      Crawl& crawl = crawls[index];
      const Result<void> searched = search_directory(origin, query, crawl);
      // Most peers of a network publish no directory.
      if (!searched && (peers_were_named || searched.error().code != Errc::not_found)) {
        crawl.warnings.push_back(crawl.peer.to_string() + ": " + searched.error().describe());
      }
    }
  };
  std::vector<std::future<void>> crawlers(std::min(crawls.size(), kCrawlersMax));
  std::ranges::generate(crawlers, [&] { return std::async(std::launch::async, work); });
  for (std::future<void>& crawler : crawlers) {
    crawler.get();
  }
}

Result<Exit> run(const Settings& settings) {
  ASSAY_ASSIGN(const proto::Query query, parse_query(settings));
  ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader,
               StoreReader::open(settings.store, settings.network));
  ASSAY_ASSIGN(const std::set<ipfs::PeerId> peers, choose_peers(settings, *reader));
  std::vector<Crawl> crawls(peers.size());
  std::ranges::transform(peers, crawls.begin(), [](const auto& peer) { return Crawl{peer}; });
  crawl_all(*reader, query, !settings.peers.empty(), crawls);

  Answer::Table matches = {"matches", {"id", "cid", "kb"}};
  std::size_t searched = 0;
  for (const Crawl& crawl : crawls) {
    matches.rows.insert(matches.rows.end(), crawl.matches.begin(), crawl.matches.end());
    searched += crawl.knowledge_bases;
    for (const std::string& warning : crawl.warnings) {
      tell("warning: skipped " + warning);
    }
  }
  tell(fmt::format("peers asked: {}, knowledge bases searched: {}, matches: {}", peers.size(),
                   searched, matches.rows.size()));
  const Exit verdict = matches.rows.empty() ? Exit::negative_verdict : Exit::success;
  ASSAY_TRY(print({{std::move(matches)}}, settings.json));
  return verdict;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"KEYWORD", &settings.keywords, "Part of its id, or of a property or value of it"});
  command.add({"--pattern", &settings.patterns,
               "A fact that it must have, with * for any text; may be repeated",
               "'ID PROPERTY VALUE'"});
  command.add({"--peer", &settings.peers,
               "Search only this peer; may be repeated (default: all that are known)", "PEER"});
  settings.store.add_to(command);
  settings.network.add_to(command);
  add_json_option(command, settings.json);
  command.example("assay proto search terrestrial");
  command.example("assay proto search --pattern '* example:satellite *moon'");
  command.on_run([&settings] { return run(settings); });
}

const Registration kSearch("proto search", "Find prototypes in the known peers' knowledge bases",
                           define);

}  // namespace
}  // namespace assay::cli
