#include "assay/ontospace/metagraph.hpp"
#include "assay/ontospace/sandbox.hpp"
#include "assay/rdf/nquads.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

namespace chain = ontospace::chain;
using ontospace::Archive;
using ontospace::VersionName;

Result<rdf::Dataset> graph_of(const Json& text) {
  return rdf::read_ntriples(text.get_ref<const std::string&>());
}

Result<ontospace::Weave> weave_of(const Json& args) {
  return ontospace::parse_weave(args.at("weave").get<std::string>());
}

Result<Json> hash(const Json& args) {
  ASSAY_ASSIGN(const rdf::Dataset graph, graph_of(args.at("ntriples")));
  ASSAY_ASSIGN(const ontospace::Weave weave, weave_of(args));
  ASSAY_ASSIGN(const Sha256Digest digest, ontospace::ihash(graph, {weave}));
  return Json{{"hash", to_hex(as_bytes(digest))}};
}

Result<Json> circle(const Json& args) {
  ASSAY_ASSIGN(const rdf::Dataset graph, graph_of(args.at("ntriples")));
  std::string lines;
  for (const rdf::Quad& triple : ontospace::find_vicious_circle(graph)) {
    rdf::append_nquad(lines, graph, triple);
  }
  return Json{{"circle", lines}};
}

Result<Json> update(const Json& args) {
  ASSAY_ASSIGN(const ontospace::Weave weave, weave_of(args));
  ontospace::IncrementalHash sum(weave);
  Json hashes = Json::array();
  for (const Json& change : args.at("changes")) {
    const bool inserts = change.contains("insert");
    ASSAY_ASSIGN(const rdf::Dataset graph, graph_of(change.at(inserts ? "insert" : "erase")));
    const auto apply =
        inserts ? &ontospace::IncrementalHash::insert : &ontospace::IncrementalHash::erase;
    for (const rdf::Quad& triple : graph.quads()) {
      (sum.*apply)(graph.view(triple.subject), graph.view(triple.predicate),
                   graph.view(triple.object));
    }
    hashes.push_back(to_hex(as_bytes(sum.digest())));
  }
  return Json{{"hashes", hashes}};
}

Result<Json> document(const Json& args) {
  ASSAY_ASSIGN(const rdf::Dataset graph, graph_of(args.at("ntriples")));
  ASSAY_ASSIGN(const ontospace::Document made,
               ontospace::make_document(graph, ontospace::Weave::alg3, SIZE_MAX));
  return Json{{"document", made.text}};
}

Result<Json> parse_name(const Json& args) {
  ASSAY_ASSIGN(const VersionName name, VersionName::parse(args.at("name").get<std::string>()));
  return Json{{"hash", to_hex(as_bytes(name.ihash))}, {"time", std::to_string(name.time_ms)}};
}

Result<chain::Hash> hash_of(const Json& hex) {
  const auto parsed = chain::array_from_0x<chain::Hash>(hex.get<std::string>());
  return parsed ? Result<chain::Hash>(*parsed) : fail(Errc::bad_syntax, "a hash is 64 hex digits");
}

// One real node among peers that the request scripts.
class Script {
 public:
  static constexpr std::size_t kPeers = 3;
  static constexpr std::size_t kNode = kPeers;

  explicit Script(const ontospace::NodeOptions& options) : sandbox_(kPeers + 1, options) {
    for (std::size_t peer = 0; peer < kPeers; ++peer) {
      sandbox_.impersonate(peer, [this, peer](const VersionName& version) -> Result<std::string> {
        const auto found = offers_.find({peer, digests_[version]});
        return found != offers_.end() ? Result<std::string>(found->second)
                                      : fail(Errc::not_found, "no such version");
      });
    }
  }

  Result<void> start(Archive::Events events) { return sandbox_.start(kNode, events); }

  Result<Json> take(const Json& step) {
    if (step.contains("block")) {
      ASSAY_TRY(mine(step.at("block")));
    } else if (step.contains("reorganise")) {
      sandbox_.chain().reorganise(std::min(step.at("reorganise").get<std::uint64_t>(), blocks_));
    } else if (step.contains("serve")) {
      const Json& offer = step.at("serve");
      ASSAY_ASSIGN(const chain::Hash digest, hash_of(offer.at("digest")));
      offers_[{offer.at("peer"), digest}] =
          from_base64(offer.at("bytes").get<std::string>()).value_or("");
    } else {
      ASSAY_TRY(start(step.contains("rebuild") ? Archive::Events::forget : Archive::Events::keep));
    }
    sandbox_.run_for(kSettlingTime);
    const ontospace::SyncStatus& status = sandbox_.node(kNode).status();
    const bool is_stalled = status.stalled_at && !status.diverged;
    return Json{{"progress", sandbox_.archive(kNode).cursor().progress},
                {"stalled_at", is_stalled ? Json(*status.stalled_at) : Json()},
                {"diverged", status.diverged}};
  }

  Result<Json> holdings() const {
    const Archive& archive = sandbox_.archive(kNode);
    Json ok = {
        {"void", Json::array()}, {"documents", Json::object()}, {"metagraphs", Json::object()}};
    for (const ontospace::AppliedEvent& applied : archive.events(0, UINT64_MAX)) {
      const VersionName version = ontospace::version_of(applied.event.graph);
      ASSAY_ASSIGN(const std::string text, archive.document(version));
      ok["documents"][version.to_string()] = to_base64(text);
      if (applied.is_void()) {
        ok["void"].push_back(applied.event.index);
      }
    }
    for (const Archive::Summary& graph : archive.graphs()) {
      const std::string& name = graph.latest.graph.name;
      ok["metagraphs"][name] = ontospace::write_metagraph(archive.history(name));
    }
    return ok;
  }

  static constexpr ontospace::Milliseconds kPollInterval{5000};

 private:
  static constexpr ontospace::Milliseconds kSettlingTime = 3 * kPollInterval;

  Result<void> mine(const Json& events) {
    for (const Json& event : events) {
      chain::Announcement graph{.name = event.at("name"), .version_time_ms = event.at("time")};
      ASSAY_ASSIGN(graph.ihash, hash_of(event.at("ihash")));
      ASSAY_ASSIGN(graph.content_digest, hash_of(event.at("digest")));
      digests_[ontospace::version_of(graph)] = graph.content_digest;
      ASSAY_ASSIGN(const chain::Submission sent,
                   sandbox_.ledger(event.at("source").get<std::size_t>()).add_graph(graph));
      if (sent.refusal) {
        return fail(Errc::invalid, "the contract refuses an event");
      }
    }
    sandbox_.chain().mine();
    ++blocks_;
    return {};
  }

  ontospace::Sandbox sandbox_;
  std::uint64_t blocks_ = 0;
  std::map<VersionName, chain::Hash> digests_;
  std::map<std::pair<std::size_t, chain::Hash>, Bytes> offers_;
};

Result<Json> follow(const Json& args) {
  ASSAY_ASSIGN(const ontospace::Weave weave, weave_of(args));
  Script script({.weave = weave,
                 .finality_depth = args.at("finality_depth"),
                 .poll_interval = Script::kPollInterval,
                 .back_off_max = Script::kPollInterval});
  ASSAY_TRY(script.start(Archive::Events::keep));
  Json states = Json::array();
  for (const Json& step : args.at("steps")) {
    ASSAY_ASSIGN(Json state, script.take(step));
    states.push_back(std::move(state));
  }
  ASSAY_ASSIGN(Json ok, script.holdings());
  ok["states"] = std::move(states);
  return ok;
}

const OperationRegistration kHash(
    "ihash.hash", hash,
    {"Gives a graph's [Interwoven Hash](ontospace.md). Rejects a graph with a vicious circle.",
     "`ntriples`; `weave`, `alg3` or `both`", "`hash`, 64 hex digits"});

const OperationRegistration kCircle(
    "ihash.circle", circle,
    {"Looks for a vicious circle.", "`ntriples`",
     "`circle`, the N-Triples of any one circle with the labels given, or an empty string"});

const OperationRegistration kUpdate(
    "ihash.update", update,
    {"Changes an empty graph triple by triple. To insert a triple that is there, or to erase one "
     "that is not, changes nothing. A label means the same node throughout.",
     "`weave`; `changes`, an array of `{\"insert\": LINE}` and `{\"erase\": LINE}` in N-Triples",
     "`hashes`, the iHash after each change"});

const OperationRegistration kDocument("ihash.document", document,
                                      {"Writes a graph as a version document.", "`ntriples`",
                                       "`document`, with any labels of the allowed form"});

const OperationRegistration kParseName("ihash.parse_name", parse_name,
                                       {"Reads a `did:ihash` name, and rejects anything else.",
                                        "`name`", "`hash`; `time`, a decimal string"});

const OperationRegistration kFollow(
    "sync.follow", follow,
    {"Lets one new Ontonode follow a scripted sidechain with three registered peers, numbered from "
     "0. After each step it does all that it can. A step is one of `{\"block\": [EVENT]}`, a new "
     "block, where EVENT is `{\"name\", \"ihash\", \"digest\", \"time\", \"source\": PEER}`; "
     "`{\"reorganise\": N}`, which replaces the script's last N blocks by empty ones; "
     "`{\"serve\": {\"peer\", \"digest\", \"bytes\"}}`, after which that peer gives these bytes "
     "for every version announced with that digest; `{\"restart\": true}`; and "
     "`{\"rebuild\": true}`. The node has diverged from when a block with an event that it has "
     "applied is replaced until it is rebuilt.",
     "`weave`; `finality_depth`; `steps`",
     "`states`, after each step `{\"progress\", \"stalled_at\": INDEX or null, \"diverged\"}`; and "
     "at the end `void`, the indexes of void events; `documents`, `{version name: bytes}` for "
     "every applied event; `metagraphs`, `{name: N-Triples}`"});

}  // namespace
}  // namespace assay::conformance
