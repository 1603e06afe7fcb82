#include <fmt/core.h>

#include "assay/base/bytes.hpp"
#include "conformance/oracles/ontospace.hpp"
#include "conformance/oracles/rdf_reader.hpp"
#include "conformance/suite.hpp"

namespace assay::conformance {
namespace {

// Peers 0 and 1 give the right bytes or none, and peer 2 gives only wrong ones.
constexpr std::size_t kPeers = 3;
constexpr std::size_t kLiar = 2;
constexpr std::uint64_t kFirstTimeMs = 1'515'522'403'000;

// What a property tries besides publishing.
struct Risks {
  bool absent_sources = false;
  bool lies = false;
  bool void_events = false;
  bool shallow_reorganisations = false;
  bool deep_reorganisations = false;
  bool restarts = false;
};

// With `is_swapped`, another graph that has the same iHash under either weave.
std::string document(std::size_t number, bool is_swapped = false) {
  const std::size_t first = is_swapped ? number + 1 : number;
  const std::size_t second = is_swapped ? number : number + 1;
  return fmt::format(
      "<urn:a> <urn:p> _:x .\n<urn:b> <urn:p> _:y .\n"
      "_:x <urn:q> \"{}\" .\n_:y <urn:q> \"{}\" .\n",
      first, second);
}

Json serving(std::size_t peer, const std::string& announced, const std::string& served) {
  const Json offer = {
      {"peer", peer}, {"digest", oracle::sha256_hex(announced)}, {"bytes", to_base64(served)}};
  return {{"serve", offer}};
}

class Story {
 public:
  Story(Draw& draw, const Risks& risks)
      : draw_(draw), risks_(risks), weave_(draw.pick({"alg3", "both"})), depth_(draw.below(3)) {}

  Json tell() {
    draw_.repeat(1, 10, [&] { add_turn(); });
    for (std::size_t block = 0; block < depth_; ++block) {
      steps_.push_back({{"block", Json::array()}});
    }
    return {{"weave", weave_}, {"finality_depth", depth_}, {"steps", steps_}};
  }

 private:
  void add_turn() {
    const Json events = draw_.list(draw_.chance(25) ? 0 : 1, 3, [&] { return draw_event(); });
    steps_.push_back({{"block", events}});
    if (!withheld_.empty() && draw_.chance(50)) {
      steps_.push_back(serving(draw_.below(kLiar), withheld_.back(), withheld_.back()));
      withheld_.pop_back();
    }
    if (risks_.shallow_reorganisations && depth_ > 0 && draw_.chance(35)) {
      steps_.push_back({{"reorganise", draw_.between(1, depth_)}});
    }
    if (risks_.deep_reorganisations && draw_.chance(30)) {
      steps_.push_back({{"reorganise", depth_ + draw_.between(1, 2)}});
    }
    if (risks_.restarts && draw_.chance(35)) {
      steps_.push_back({{draw_.chance(40) ? "rebuild" : "restart", true}});
    }
  }

  std::string hash_of(const std::string& text) const {
    return oracle::interwoven_hash(oracle::read_nquads(text).value_or(oracle::Quads()), weave_);
  }

  Json draw_event() {
    const std::size_t number = draw_.below(6);
    std::string text = document(number);
    time_ms_ += 1 + draw_.below(2000);
    Json event = {{"name", draw_.pick({"urn:g", "urn:h"})},
                  {"ihash", hash_of(text)},
                  {"time", time_ms_},
                  {"source", draw_.below(kLiar)}};
    if (risks_.void_events && draw_.chance(40)) {
      spoil(event, text);
    }
    event["digest"] = oracle::sha256_hex(text);
    if (risks_.lies && draw_.chance(60)) {
      event["source"] = kLiar;
      steps_.push_back(serving(kLiar, text, draw_.chance(30) ? "" : document(number, true)));
    }
    const std::size_t source = event["source"];
    if (source != kLiar && !(risks_.absent_sources && draw_.chance(60))) {
      steps_.push_back(serving(source, text, text));
    } else if (draw_.chance(40)) {
      withheld_.push_back(text);
    } else {
      steps_.push_back(serving(source == 0 ? 1 : 0, text, text));
    }
    return event;
  }

  void spoil(Json& event, std::string& text) {
    const std::size_t flaw = draw_.below(3);
    if (flaw == 0) {
      event["ihash"] = hash_of("");
    } else if (flaw == 1) {
      event["name"] = draw_.pick({"people", "urn:a b", "did:ihash:g"});
    } else {
      text = draw_.pick({"_:x <urn:p> _:x .\n", "not RDF", "<urn:a> <urn:p> <urn:o> .",
                         "<urn:b> <urn:p> <urn:o> .\n<urn:a> <urn:p> <urn:o> .\n",
                         "<urn:a> <urn:p> \"a\"@EN .\n", "_:x-1 <urn:p> <urn:o> .\n"});
      event["ihash"] = hash_of(text);
    }
  }

  Draw& draw_;
  Risks risks_;
  std::string weave_;
  std::size_t depth_;
  std::uint64_t time_ms_ = kFirstTimeMs;
  std::vector<std::string> withheld_;
  Json steps_ = Json::array();
};

// More events in one block than a node reads at a time.
Json long_history() {
  constexpr std::size_t kEvents = 150;
  const std::string text = document(0);
  const std::string hash = oracle::interwoven_hash(*oracle::read_nquads(text), "alg3");
  Json events = Json::array();
  for (std::size_t event = 0; event < kEvents; ++event) {
    events.push_back({{"name", fmt::format("urn:g{}", event % 7)},
                      {"ihash", hash},
                      {"digest", oracle::sha256_hex(text)},
                      {"time", kFirstTimeMs + event},
                      {"source", event % kPeers}});
  }
  return {{"weave", "alg3"},
          {"finality_depth", 0},
          {"steps", Json::array({serving(1, text, text), Json{{"block", events}}})}};
}

std::string cause_of(const Json& expected, const Json& actual) {
  if (expected.at("diverged") != actual.at("diverged")) {
    return expected.at("diverged") == true ? "goes on after an applied event is reorganised away"
                                           : "stops though the chain has every applied event";
  }
  if (expected.at("progress") < actual.at("progress")) {
    return expected.at("stalled_at").is_null() ? "applies an event that is not final"
                                               : "passes an event whose document no peer gives";
  }
  if (expected.at("progress") > actual.at("progress")) {
    return "leaves out an event that it could apply";
  }
  return expected.at("stalled_at") == actual.at("stalled_at") ? "" : "misreports a stall";
}

void judge(const Json& input, Trial& trial) {
  const std::optional<Json> expected = oracle::follow_sidechain(input);
  if (!expected) {
    trial.discard();
    return;
  }
  const std::optional<Json> reply = trial.ask("sync.follow", input);
  if (!reply) {
    return;
  }
  for (std::size_t step = 0; step < input.at("steps").size(); ++step) {
    const Json& wanted = expected->at("states").at(step);
    const Json& found = reply->at("states").at(step);
    if (const std::string cause = cause_of(wanted, found); !cause.empty()) {
      trial.fail({cause, wanted, found, fmt::format("After step {}, counted from 0.", step)});
      return;
    }
  }
  Json metagraphs = reply->at("metagraphs");
  for (Json& text : metagraphs) {
    if (const Result<oracle::Quads> triples = oracle::read_nquads(text.get<std::string>())) {
      text = oracle::write_sorted_nquads(*triples);
    }
  }
  if (trial.expect_equal(expected->at("documents"), reply->at("documents"), "holds wrong bytes") &&
      trial.expect_equal(expected->at("void"), reply->at("void"), "takes other events for void")) {
    trial.expect_equal(expected->at("metagraphs"), metagraphs, "wrong metagraph");
  }
}

void define(Suite& suite) {
  const Law law{.operations = {"sync.follow"},
                .judge = judge,
                .size = [](const Json& input) { return input.at("steps").size(); },
                .size_unit = "steps"};
  const Clause clause{"docs/ontospace.md, Synchronising", "", true};
  const auto add = [&](const char* id, const char* title, Risks risks) {
    suite.add({.id = id, .title = title, .clause = clause, .share = 0.4}, law,
              Generator{[risks](Draw& draw) { return Story(draw, risks).tell(); }});
  };
  add("follow/final", "Final events become versions and metagraphs", {});
  add("follow/fall-back", "Other nodes stand in for the source, and no event is skipped",
      {.absent_sources = true});
  add("follow/wrong-bytes", "Bytes with the right iHash and the wrong content are refused",
      {.lies = true});
  add("follow/void", "A bad announcement is counted and adds no version", {.void_events = true});
  add("follow/reorganisation", "A reorganisation within the finality depth changes nothing applied",
      {.shallow_reorganisations = true});
  add("follow/deep-reorganisation", "A deeper one stops the node until it is rebuilt",
      {.deep_reorganisations = true, .restarts = true});
  add("follow/everything", "All of these at once, with restarts",
      {true, true, true, true, true, true});
  suite.add({"follow/batches", "A history longer than one batch", clause}, law, long_history());
}

const SuiteRegistration kSuite("sync", "Synchronisation of an Ontonode", define);

}  // namespace
}  // namespace assay::conformance
