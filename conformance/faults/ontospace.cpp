#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <set>

#include "assay/ontospace/document.hpp"
#include "assay/rdf/nquads.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

Json with(Json args, const char* key, Json value) {
  args[key] = std::move(value);
  return args;
}

Result<Json> weave_both_ways(const Json& args, Reference reference) {
  return reference(with(args, "weave", "both"));
}

Result<Json> drop_leading_zeros(const Json& args, Reference reference) {
  ASSAY_ASSIGN(const Json ok, reference(args));
  const std::string hash = ok.at("hash");
  return Json{{"hash", hash.substr(std::min(hash.find_first_not_of('0'), hash.size() - 1))}};
}

Result<Json> hash_circles(const Json& args, Reference /*reference*/) {
  ASSAY_ASSIGN(const auto graph, rdf::read_ntriples(args.at("ntriples").get<std::string>()));
  ASSAY_ASSIGN(const auto weave, ontospace::parse_weave(args.at("weave").get<std::string>()));
  ASSAY_ASSIGN(const Sha256Digest hash, ontospace::ihash(graph, {weave, true}));
  return Json{{"hash", to_hex(as_bytes(hash))}};
}

Result<Json> drop_datatypes(const Json& args, Reference reference) {
  ASSAY_ASSIGN(rdf::Dataset graph, rdf::read_ntriples(args.at("ntriples").get<std::string>()));
  std::string text;
  for (rdf::Quad triple : graph.quads()) {
    if (const rdf::TermView object = graph.view(triple.object); object.text().ends_with('>')) {
      triple.object = object.is_literal() ? graph.literal(object.lexical_form()) : triple.object;
    }
    rdf::append_nquad(text, graph, triple);
  }
  return reference(with(args, "ntriples", text));
}

Result<Json> miss_self_loops(const Json& args, Reference reference) {
  ASSAY_ASSIGN(const auto graph, rdf::read_ntriples(args.at("ntriples").get<std::string>()));
  std::string text;
  for (const rdf::Quad& triple : graph.quads()) {
    if (triple.subject != triple.object) {
      rdf::append_nquad(text, graph, triple);
    }
  }
  return reference(with(args, "ntriples", text));
}

// As adding and subtracting each triple's own hash does.
Result<Json> update_without_weaving(const Json& args, Reference reference) {
  Json changes = args.at("changes");
  for (Json& change : changes) {
    change.front() = absl::StrReplaceAll(change.front().get<std::string>(), {{"> _:", "> _:o"}});
  }
  return reference(with(args, "changes", changes));
}

Result<Json> leave_unsorted(const Json& args, Reference /*reference*/) {
  ASSAY_ASSIGN(rdf::Dataset graph, rdf::read_ntriples(args.at("ntriples").get<std::string>()));
  graph.remove_duplicates();
  return Json{{"document", rdf::write_nquads(graph)}};
}

Result<Json> trim_name(const Json& args, Reference reference) {
  std::string name = args.at("name");
  absl::StripAsciiWhitespace(&name);
  return reference({{"name", name}});
}

// Puts a restart, which changes nothing, in the place of each step that `is_ignored` picks.
template <class Predicate>
Json ignoring(Json args, Predicate is_ignored) {
  for (Json& step : args.at("steps")) {
    if (is_ignored(step)) {
      step = {{"restart", true}};
    }
  }
  return args;
}

template <class Visit>
void for_each_event(Json& args, Visit visit) {
  for (Json& step : args.at("steps")) {
    if (step.contains("block")) {
      std::for_each(step["block"].begin(), step["block"].end(), visit);
    }
  }
}

// As the paper has it: bytes will do if their iHash is the announced one.
Result<Json> trust_the_ihash(const Json& given, Reference reference) {
  ASSAY_ASSIGN(const auto weave, ontospace::parse_weave(given.at("weave").get<std::string>()));
  Json args = given;
  for (Json& step : args.at("steps")) {
    if (!step.contains("serve")) {
      continue;
    }
    Json& offer = step["serve"];
    const Bytes bytes = from_base64(offer.at("bytes").get<std::string>()).value_or("");
    const Result<Sha256Digest> hash = ontospace::check_document(bytes, weave);
    const Json announced = std::exchange(offer["digest"], to_hex(as_bytes(sha256(bytes))));
    for_each_event(args, [&](Json& event) {
      if (hash && event["digest"] == announced && event["ihash"] == to_hex(as_bytes(*hash))) {
        event["digest"] = offer["digest"];
      }
    });
  }
  return reference(args);
}

Result<Json> ignore_finality(const Json& args, Reference reference) {
  return reference(with(args, "finality_depth", 0));
}

Result<Json> ask_only_sources(const Json& given, Reference reference) {
  Json args = given;
  std::set<std::pair<Json, Json>> sources;
  for_each_event(args, [&](Json& event) { sources.emplace(event["source"], event["digest"]); });
  return reference(ignoring(args, [&](const Json& step) {
    return step.contains("serve") &&
           !sources.contains({step.at("serve").at("peer"), step.at("serve").at("digest")});
  }));
}

Result<Json> skip_missing_documents(const Json& given, Reference reference) {
  ASSAY_ASSIGN(Json ok, reference(given));
  for (Json& state : ok.at("states")) {
    if (!state["stalled_at"].is_null()) {
      state["progress"] = state["progress"].get<std::uint64_t>() + 1;
      state["stalled_at"] = nullptr;
    }
  }
  return ok;
}

Result<Json> check_only_digests(const Json& args, Reference reference) {
  ASSAY_ASSIGN(const Json ok, reference(args));
  return with(ok, "void", Json::array());
}

Result<Json> miss_reorganisations(const Json& args, Reference reference) {
  return reference(ignoring(args, [](const Json& step) { return step.contains("reorganise"); }));
}

Result<Json> drop_previous_versions(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json ok, reference(args));
  for (Json& metagraph : ok.at("metagraphs")) {
    std::string kept;
    for (const auto& line : absl::StrSplit(metagraph.get<std::string>(), '\n')) {
      kept += absl::StrContains(line, "previousVersion") ? "" : std::string(line) + "\n";
    }
    metagraph = kept;
  }
  return ok;
}

const SeededFault kWeave("ihash/always-both", "Weaves as the authors' code does, whatever is asked",
                         "ihash.hash", weave_both_ways);
const SeededFault kZeros("ihash/drops-leading-zeros", "Prints the sum as a number", "ihash.hash",
                         drop_leading_zeros);
const SeededFault kCircles("ihash/no-circle-test", "Hashes a graph with a vicious circle",
                           "ihash.hash", hash_circles);
const SeededFault kDatatypes("ihash/drops-datatypes", "Hashes a typed literal as a plain one",
                             "ihash.hash", drop_datatypes);
const SeededFault kSelfLoops("ihash/misses-self-loops", "Takes a self-loop for no circle",
                             "ihash.circle", miss_self_loops);
const SeededFault kUpdate("ihash/update-forgets-neighbours",
                          "Does not weave a change into the triples that it leads to or from",
                          "ihash.update", update_without_weaving);
const SeededFault kUnsorted("ihash/unsorted-document", "Keeps the lines in the order of the upload",
                            "ihash.document", leave_unsorted);
const SeededFault kTrim("ihash/name-with-line-feed", "Lets $ match before a final line feed",
                        "ihash.parse_name", trim_name);

const SeededFault kTrust("sync/trusts-the-ihash", "Accepts any bytes with the announced iHash",
                         "sync.follow", trust_the_ihash);
const SeededFault kFinality("sync/ignores-finality", "Applies an event as soon as it is mined",
                            "sync.follow", ignore_finality);
const SeededFault kSources("sync/asks-only-the-source", "Never falls back to another node",
                           "sync.follow", ask_only_sources);
const SeededFault kSkips("sync/skips-missing-documents", "Counts an event that it could not fetch",
                         "sync.follow", skip_missing_documents);
const SeededFault kVoid("sync/no-void-events", "Checks nothing but the digest", "sync.follow",
                        check_only_digests);
const SeededFault kReorganisations("sync/misses-reorganisations",
                                   "Keeps events that the chain has dropped, as a log filter does",
                                   "sync.follow", miss_reorganisations);
const SeededFault kPrevious("sync/unlinked-versions", "Leaves previousVersion out of metagraphs",
                            "sync.follow", drop_previous_versions);

}  // namespace
}  // namespace assay::conformance
