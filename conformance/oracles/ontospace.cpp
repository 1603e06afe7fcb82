#include "conformance/oracles/ontospace.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <sodium.h>

#include <algorithm>
#include <ctime>
#include <set>

#include "assay/base/bytes.hpp"
#include "conformance/oracles/rdf_reader.hpp"

namespace assay::conformance::oracle {
namespace {

using Number = std::array<std::uint8_t, crypto_hash_sha256_BYTES>;

Number digest_of(const std::string& bytes) {
  Number digest;
  crypto_hash_sha256(digest.data(), unsigned_data(bytes), bytes.size());
  return digest;
}

void add(Number& sum, const Number& term) {
  unsigned carry = 0;
  for (std::size_t place = sum.size(); place-- > 0;) {
    carry += sum.at(place) + term.at(place);
    sum.at(place) = carry % 256;
    carry /= 256;
  }
}

// Canonical N-Quads, but for two characters. Escaped backslashes are matched to be passed over.
std::string term_bytes(const Term& term) {
  return absl::StrReplaceAll(
      write_term(term),
      {{"\\\\", "\\\\"}, {"\\uFFFE", "\xEF\xBF\xBE"}, {"\\uFFFF", "\xEF\xBF\xBF"}});
}

Number triple_hash(const Quad& triple) {
  return digest_of((triple.subject.is_blank() ? "Magic_S" : term_bytes(triple.subject)) +
                   term_bytes(triple.predicate) +
                   (triple.object.is_blank() ? "Magic_O" : term_bytes(triple.object)));
}

bool is_graph_name(const std::string& name) {
  const Result<Quads> read = read_nquads(fmt::format("<{}> <urn:p> <urn:o> .\n", name));
  return read && read->size() == 1 && read->front().subject.value == name &&
         !name.starts_with("did:ihash:");
}

std::string version_name(const Json& event) {
  return fmt::format("did:ihash:{}:{}", event.at("ihash").get<std::string>(),
                     event.at("time").get<std::uint64_t>());
}

std::string date_time(std::uint64_t time_ms) {
  const auto seconds = static_cast<std::time_t>(time_ms / 1000);
  std::tm parts{};
  gmtime_r(&seconds, &parts);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", parts.tm_year + 1900,
                     parts.tm_mon + 1, parts.tm_mday, parts.tm_hour, parts.tm_min, parts.tm_sec,
                     time_ms % 1000);
}

// `events` are those of one name, each with its `index`.
std::string metagraph(const std::string& name, const std::vector<Json>& events) {
  const auto meta = [](const std::string& word) { return Term::iri("urn:ontospace:meta:" + word); };
  const Term graph = Term::iri(name);
  Quads triples = {{graph, Term::iri(kRdf + "type"), meta("Metagraph")},
                   {graph, meta("latestVersion"), Term::iri(version_name(events.back()))}};
  for (std::size_t place = 0; place < events.size(); ++place) {
    const Json& event = events[place];
    const Term version = Term::iri(version_name(event));
    triples.insert(
        triples.end(),
        {{graph, meta("hasVersion"), version},
         {version, meta("updated"), Term::literal(date_time(event.at("time")), kXsd + "dateTime")},
         {version, meta("iHash"), Term::literal(event.at("ihash"))},
         {version, meta("contentDigest"), Term::literal(event.at("digest"))},
         {version, meta("eventIndex"),
          Term::literal(dump_json(event.at("index")), kXsd + "integer")}});
    if (place > 0) {
      triples.push_back(
          {version, meta("previousVersion"), Term::iri(version_name(events[place - 1]))});
    }
  }
  return write_sorted_nquads(triples);
}

// What any correct node holds, worked out from the whole chain after each step.
class Follower {
 public:
  explicit Follower(const Json& args)
      : depth_(args.at("finality_depth")), weave_(args.at("weave")) {}

  // False if the step takes a document away.
  bool take(const Json& step) {
    if (step.contains("block")) {
      blocks_.push_back(step.at("block"));
    } else if (step.contains("reorganise")) {
      const std::size_t depth = std::min(step.at("reorganise").get<std::size_t>(), blocks_.size());
      std::fill(blocks_.end() - static_cast<std::ptrdiff_t>(depth), blocks_.end(), Json::array());
    } else if (step.contains("serve") && !serve(step.at("serve"))) {
      return false;
    }
    const std::vector<Json> all = events_up_to(blocks_.size());
    diverged_ = diverged_ || std::ranges::mismatch(applied_, all).in1 != applied_.end();
    if (step.contains("rebuild")) {
      applied_.clear();
      diverged_ = false;
    }
    stalled_at_ = nullptr;
    if (!diverged_) {
      apply(events_up_to(blocks_.size() - std::min(depth_, blocks_.size())));
    }
    return true;
  }

  Json state() const {
    return {{"progress", applied_.size()}, {"stalled_at", stalled_at_}, {"diverged", diverged_}};
  }

  Json holdings() const {
    Json result = {{"void", Json::array()}, {"documents", Json::object()}};
    std::map<std::string, std::vector<Json>> histories;
    for (const Json& event : applied_) {
      const std::string& bytes = documents_.at(event.at("digest"));
      result["documents"][version_name(event)] = to_base64(bytes);
      const std::optional<Quads> triples = read_version_document(bytes);
      if (triples && !has_vicious_circle(*triples) && is_graph_name(event.at("name")) &&
          interwoven_hash(*triples, weave_) == event.at("ihash")) {
        histories[event.at("name")].push_back(event);
      } else {
        result["void"].push_back(event.at("index"));
      }
    }
    result["metagraphs"] = Json::object();
    for (const auto& [name, events] : histories) {
      result["metagraphs"][name] = metagraph(name, events);
    }
    return result;
  }

 private:
  bool serve(const Json& offer) {
    const std::string bytes = from_base64(offer.at("bytes").get<std::string>()).value();
    const std::pair<std::size_t, std::string> place = {offer.at("peer"), offer.at("digest")};
    if (sha256_hex(bytes) != place.second) {
      return !served_.contains(place);
    }
    served_.insert(place);
    documents_[place.second] = bytes;
    return true;
  }

  std::vector<Json> events_up_to(std::size_t block_count) const {
    std::vector<Json> events;
    for (std::size_t block = 0; block < block_count; ++block) {
      for (Json event : blocks_[block]) {
        event["index"] = events.size();
        events.push_back(std::move(event));
      }
    }
    return events;
  }

  void apply(const std::vector<Json>& final_events) {
    while (applied_.size() < final_events.size()) {
      const Json& event = final_events[applied_.size()];
      if (!documents_.contains(event.at("digest"))) {
        stalled_at_ = applied_.size();
        return;
      }
      applied_.push_back(event);
    }
  }

  std::size_t depth_;
  std::string weave_;
  std::vector<Json> blocks_;
  std::set<std::pair<std::size_t, std::string>> served_;
  std::map<std::string, std::string> documents_;  // By digest, those that some peer serves.
  std::vector<Json> applied_;
  Json stalled_at_;
  bool diverged_ = false;
};

}  // namespace

std::string sha256_hex(const std::string& bytes) {
  return to_hex(as_bytes(digest_of(bytes)));
}

Quads exact_triples(const Quads& triples) {
  return distinct(lower_language_tags(triples));
}

std::string interwoven_hash(const Quads& triples, const std::string& weave) {
  const Quads graph = exact_triples(triples);
  Number sum{};
  const auto weave_in = [&](const Term& node, Term Quad::*position) {
    for (const Quad& other : graph) {
      if (node.is_blank() && other.*position == node) {
        add(sum, triple_hash(other));
      }
    }
  };
  for (const Quad& triple : graph) {
    add(sum, triple_hash(triple));
    weave_in(triple.subject, &Quad::object);
    weave_in(triple.object, &Quad::subject);
    if (weave == "both") {
      weave_in(triple.subject, &Quad::subject);
      weave_in(triple.object, &Quad::object);
    }
  }
  return to_hex(as_bytes(sum));
}

// By transitive closure.
bool has_vicious_circle(const Quads& triples) {
  std::set<std::pair<std::string, std::string>> paths;
  for (const Quad& triple : triples) {
    if (triple.subject.is_blank() && triple.object.is_blank()) {
      paths.emplace(triple.subject.value, triple.object.value);
    }
  }
  const std::vector<std::string> nodes = blank_labels(triples);
  for (const std::string& middle : nodes) {
    for (const std::string& from : nodes) {
      for (const std::string& to : nodes) {
        if (paths.contains({from, middle}) && paths.contains({middle, to})) {
          paths.emplace(from, to);
        }
      }
    }
  }
  return std::ranges::any_of(paths, [](const auto& path) { return path.first == path.second; });
}

std::string version_document(const Quads& triples) {
  std::set<std::string> lines;
  for (const Quad& triple : exact_triples(triples)) {
    lines.insert(fmt::format("{} {} {} .\n", term_bytes(triple.subject),
                             term_bytes(triple.predicate), term_bytes(triple.object)));
  }
  std::string text;
  for (const std::string& line : lines) {
    text += line;
  }
  return text;
}

std::optional<Quads> read_version_document(const std::string& bytes) {
  const Result<Quads> triples = read_rdf(Syntax::ntriples, bytes);
  const auto is_plain = [](const std::string& label) {
    return absl::ascii_isalpha(label.front()) && std::ranges::all_of(label, absl::ascii_isalnum);
  };
  if (!triples || version_document(*triples) != bytes ||
      !std::ranges::all_of(blank_labels(*triples), is_plain)) {
    return std::nullopt;
  }
  return *triples;
}

std::optional<Json> follow_sidechain(const Json& args) {
  Follower follower(args);
  Json states = Json::array();
  for (const Json& step : args.at("steps")) {
    if (!follower.take(step)) {
      return std::nullopt;
    }
    states.push_back(follower.state());
  }
  Json ok = follower.holdings();
  ok["states"] = states;
  return ok;
}

}  // namespace assay::conformance::oracle
