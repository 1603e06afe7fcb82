#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "assay/base/file.hpp"
#include "conformance/suites/containers/history.hpp"
#include "conformance/suites/ipfs/common.hpp"

// The model works out each state afresh from the objects that a replica has ever been given. It
// never forgets, so to agree with it is to converge, and to forget without changing any state.
namespace assay::conformance::dmc {
namespace {

using ipld::text_at;
using Indexes = std::set<std::size_t>;

Clause ruling(std::string text) {
  return {std::move(text), "", true};
}

const Clause kState = ruling("state follows DMC 0.1 as repaired in docs/containers.md");

class Model {
 public:
  Model(const Json& objects, const std::vector<ErisEncoding>& built)
      : objects_(objects), built_(built) {
    std::map<std::string, std::size_t> first;
    for (const ErisEncoding& object : built) {
      urns_.push_back(object.urn());
      identity_.push_back(first.try_emplace(urns_.back(), identity_.size()).first->second);
    }
  }

  // Later questions are about the replica of this step.
  void follow(const Json& step) {
    Replica& replica = replicas_[step.at("replica")];
    const std::string part = step.value("part", "all");
    for (const Json& index : step.value("objects", Json::array())) {
      if (part != "rest") {
        replica.roots.insert(identity_.at(index));
      }
      if (part != "root") {
        replica.rests.insert(identity_.at(index));
      }
      (part == "all" ? replica.handed_whole : split_).insert(identity_.at(index));
    }
    if (step.contains("from")) {
      Replica source = replicas_[step.at("from")];
      replica.roots.merge(source.roots);
      replica.rests.merge(source.rests);
    }
    handed_whole_ = replica.handed_whole;
    held_.clear();
    for (const std::size_t index : replica.roots) {
      const bool whole = built_[index].blocks.size() == 1 || replica.rests.contains(index);
      if (whole && !objects_[index].contains("flaw")) {
        held_.insert(index);
      }
    }
  }

  Json state(std::size_t container) const {
    if (!held_.contains(identity_[container])) {
      return nullptr;
    }
    std::set<std::string> values;
    for (const std::size_t index : held_) {
      const bool is_value = is(index, "add", container) || is(index, "update", container);
      if (is_value && is_authorised(index) && !is_obsolete(index)) {
        values.insert(text_at(objects_[index], "value"));
      }
    }
    return {{"kind", objects_[container].at("is")}, {"values", values}};
  }

  // A merge may leave out what is obsolete, and so may never complete a part that came earlier.
  // That part is pending, and rightly kept.
  bool must_forget(std::size_t index) const {
    index = identity_.at(index);
    return is_obsolete(index) && (!split_.contains(index) || handed_whole_.contains(index));
  }

 private:
  struct Replica {
    Indexes roots;
    Indexes rests;
    Indexes handed_whole;  // In one delivery.
  };

  // A removed Add or a losing Update.
  bool is_obsolete(std::size_t index) const {
    if (!held_.contains(index) || !objects_[index].contains("in")) {
      return false;
    }
    const std::size_t container = objects_[index].at("in");
    return std::ranges::any_of(held_, [&](std::size_t other) {
      const bool removes = is(index, "add", container) && is(other, "remove", container) &&
                           std::ranges::any_of(objects_[other].at("of"), [&](std::size_t target) {
                             return identity_[target] == index;
                           });
      const bool beats = is(index, "update", container) && is(other, "update", container) &&
                         rank(other) > rank(index);
      return (removes || beats) && is_authorised(other);
    });
  }

  bool is(std::size_t index, std::string_view kind, std::size_t container) const {
    const Json& object = objects_[index];
    return text_at(object, "is") == kind && identity_[object.at("in")] == identity_[container];
  }

  std::pair<std::uint64_t, std::string> rank(std::size_t update) const {
    return {std::stoull(text_at(objects_[update], "at")), urns_[update]};
  }

  bool is_signed(std::size_t message, std::size_t key) const {
    return key != kSmallOrderKey && std::ranges::any_of(held_, [&](std::size_t index) {
             const Json& object = objects_[index];
             return text_at(object, "is") == "signature" && identity_[object.at("of")] == message &&
                    object.at("key") == key && !object.contains("forged");
           });
  }

  bool is_authorised(std::size_t operation) const {
    const std::size_t container = identity_[objects_[operation].at("in")];
    const bool needs_register = text_at(objects_[operation], "is") == "update";
    if (!held_.contains(container) ||
        needs_register != (text_at(objects_[container], "is") == "register")) {
      return false;
    }
    const std::size_t root = objects_[container].at("key");
    return is_signed(operation, root) || std::ranges::any_of(held_, [&](std::size_t grant) {
             return is(grant, "grant", container) && is_signed(grant, root) &&
                    is_signed(operation, objects_[grant].at("key"));
           });
  }

  const Json& objects_;
  const std::vector<ErisEncoding>& built_;
  std::vector<std::string> urns_;
  std::vector<std::size_t> identity_;  // The first object with the same bytes.
  std::map<std::size_t, Replica> replicas_;
  Indexes split_;  // Delivered in part, to any replica.
  Indexes held_;
  Indexes handed_whole_;
};

Json sorted_state(Json state) {
  if (state.is_null()) {
    return state;
  }
  std::vector<std::string> values = state.at("values");
  std::ranges::sort(values);
  return {{"kind", state.at("kind")}, {"values", values}};
}

std::string cause_of(const Json& expected, const Json& actual) {
  if (expected.is_null() || actual.is_null()) {
    return expected.is_null() ? "has a state without a definition" : "ignores a definition";
  }
  if (expected.at("kind") != actual.at("kind")) {
    return "mistakes a container's kind";
  }
  if (expected.at("kind") == "register") {
    return "gives a register a wrong value";
  }
  const std::vector<std::string> due = expected.at("values");
  const std::vector<std::string> given = actual.at("values");
  return std::ranges::includes(given, due) ? "has a member too many" : "lacks a member";
}

Json request_for(const std::vector<ErisEncoding>& objects,
                 const std::vector<std::size_t>& containers, const Json& steps) {
  Json args = {{"objects", Json::array()}, {"containers", Json::array()}, {"steps", steps}};
  for (const ErisEncoding& object : objects) {
    args["objects"].push_back({{"urn", object.urn()}, {"blocks", object.blocks}});
  }
  for (const std::size_t container : containers) {
    args["containers"].push_back("dmc:" + base32(objects.at(container).capability));
  }
  return args;
}

void judge_history(const Json& input, Trial& trial) {
  const Json& objects = input.at("objects");
  const Json& steps = input.at("steps");
  const std::vector<ErisEncoding> built = build_objects(objects);
  std::vector<std::size_t> containers;
  for (std::size_t i = 0; i < objects.size(); ++i) {
    if (objects[i].at("is") == "set" || objects[i].at("is") == "register") {
      containers.push_back(i);
    }
  }
  const auto reply = trial.ask("dmc.run", request_for(built, containers, steps));
  Model model(objects, built);
  Json states;
  for (std::size_t step = 0; reply && step < steps.size(); ++step) {
    model.follow(steps[step]);
    const Json& outcome = reply->at("outcomes").at(step);
    states = Json::array();
    for (const std::size_t container : containers) {
      const Json actual = sorted_state(outcome.at("states").at(states.size()));
      const Json& expected = states.emplace_back(model.state(container));
      if (actual != expected) {
        return trial.fail({cause_of(expected, actual), expected, actual,
                           fmt::format("container {} after step {}", container, step + 1)});
      }
    }
    for (const std::size_t kept : outcome.value("held", std::vector<std::size_t>())) {
      if (model.must_forget(kept)) {
        return trial.fail({"keeps what it should forget", "dropped", "held",
                           fmt::format("object {} after step {}", kept, step + 1),
                           ruling("forgetting drops removed Adds and superseded Updates")});
      }
    }
  }
  // A named case states its own ending, which holds the model to account too.
  if (reply && input.contains("ends_with")) {
    trial.expect_equal(input.at("ends_with"), states.at(0).at("values"), "ends in a wrong state");
  }
}

std::string show_history(const Json& input) {
  std::string text;
  for (std::size_t i = 0; i < input.at("objects").size(); ++i) {
    Json object = input.at("objects")[i];
    const std::string kind = object.at("is");
    object.erase("is");
    text += fmt::format("object {}: {} {}\n", i, kind, dump_json(object));
  }
  for (std::size_t i = 0; i < input.at("steps").size(); ++i) {
    text += fmt::format("step {}: {}\n", i + 1, dump_json(input.at("steps")[i]));
  }
  return text;
}

// Nothing may name the object, but for the steps that deliver it.
void drop_object(Json& input, std::size_t dropped) {
  const auto renumber = [dropped](Json& indexes) {
    if (indexes.is_array()) {
      std::erase(indexes.get_ref<Json::array_t&>(), Json(dropped));
    }
    for (Json& index : indexes) {
      index = index.get<std::size_t>() - (index > dropped ? 1 : 0);
    }
  };
  Json& objects = input["objects"];
  for (std::size_t i = 0; i < objects.size(); ++i) {
    // A tie is broken by URNs, which must not change.
    if (objects[i].at("is") != "signature") {
      objects[i].emplace("nonce", i);
    }
  }
  objects.erase(dropped);
  for (const char* list : {"objects", "steps"}) {
    for (Json& entry : input[list]) {
      for (const char* member : {"in", "of", "objects"}) {
        if (entry.contains(member)) {
          renumber(entry[member]);
        }
      }
    }
  }
}

void shrink(Shrinks& shrinks) {
  const Json& objects = shrinks.input().at("objects");
  shrinks.drop_parts("/steps");
  for (std::size_t i = objects.size(); i-- > 0;) {
    const auto names_it = [i](const Json& object) {
      const Json of = object.value("of", Json());
      return object.value("in", SIZE_MAX) == i || std::count(of.begin(), of.end(), Json(i)) > 0;
    };
    if (std::none_of(objects.begin(), objects.end(), names_it)) {
      shrinks.edit([i](Json& input) { drop_object(input, i); });
    }
    if (objects[i].value("of", Json()).size() > 1) {
      shrinks.edit([i](Json& input) { input["objects"][i]["of"].erase(0); });
      shrinks.edit([i](Json& input) { input["objects"][i]["of"].erase(1); });
    }
    for (const char* member : {"style", "flaw", "forged"}) {
      if (objects[i].contains(member)) {
        shrinks.edit([i, member](Json& input) { input["objects"][i].erase(member); });
      }
    }
  }
}

struct Hole {
  const char* id;
  const char* ruling;
  // The objects, of which the first is the container. An operation with `by` is signed by that key.
  const char* objects;
  const char* ends_with;
};

constexpr std::array<Hole, 11> kHoles = {{
    {"01-equal-timestamps", "between Updates with one timestamp, the greater URN wins",
     R"([{"is":"register","key":0}, {"is":"update","in":0,"at":"5","value":"urn:x:a","by":0},
         {"is":"update","in":0,"at":"5","value":"urn:x:b","by":0}])",
     R"(["urn:x:a"])"},
    {"02-definition-type", "a set is what a dmc:SetDefinition defines",
     R"([{"is":"set","key":0}, {"is":"add","in":0,"value":"urn:x:a","by":0}])", R"(["urn:x:a"])"},
    {"03-identifier", "an operation names its container by identifier, not by the definition's URN",
     R"([{"is":"set","key":0}, {"is":"add","in":0,"value":"urn:x:a","by":0},
         {"is":"add","in":0,"value":"urn:x:b","by":0,"flaw":"container by URN"}])",
     R"(["urn:x:a"])"},
    {"04-adding-again", "an Add with a new nonce restores a removed value, and its twin does not",
     R"([{"is":"set","key":0}, {"is":"add","in":0,"value":"urn:x:a","by":0},
         {"is":"add","in":0,"value":"urn:x:b","by":0}, {"is":"remove","in":0,"of":[1,2],"by":0},
         {"is":"add","in":0,"value":"urn:x:a","by":0},
         {"is":"add","in":0,"value":"urn:x:b","by":0,"nonce":2}])",
     R"(["urn:x:a"])"},
    {"05-foreign-value", "only an operation's own object can give it a value",
     R"([{"is":"set","key":0}, {"is":"add","in":0,"value":"urn:x:a","by":0,"style":"fragment"},
         {"is":"claim","of":1,"value":"urn:x:evil",
          "predicate":"http://www.w3.org/1999/02/22-rdf-syntax-ns#value"}])",
     R"(["urn:x:a"])"},
    {"06-foreign-root-key", "only a definition's own object can give it a root key",
     R"([{"is":"set","key":0}, {"is":"add","in":0,"value":"urn:x:evil","by":1},
         {"is":"claim","of":0,"key":1,"predicate":"http://purl.org/dmc#rootPublicKey"}])",
     "[]"},
    {"07-remove-elsewhere", "a Remove acts only in its own container",
     R"([{"is":"set","key":0}, {"is":"set","key":1}, {"is":"add","in":0,"value":"urn:x:a","by":0},
         {"is":"remove","in":1,"of":[2],"by":1}])",
     R"(["urn:x:a"])"},
    {"08-resent-add", "a Remove is never forgotten",
     R"([{"is":"set","key":0}, {"is":"add","in":0,"value":"urn:x:a","by":0},
         {"is":"remove","in":0,"of":[1],"by":0}])",
     "[]"},
    {"09-timestamp-type", "timestamps are integers",
     R"([{"is":"register","key":0}, {"is":"update","in":0,"at":"10","value":"urn:x:b","by":0},
         {"is":"update","in":0,"at":"9","value":"urn:x:a","by":0},
         {"is":"update","in":0,"at":"99","value":"urn:x:c","by":0,"flaw":"wrong datatype"}])",
     R"(["urn:x:b"])"},
    {"10-two-values", "an operation with two values has no effect",
     R"([{"is":"register","key":0},
         {"is":"update","in":0,"at":"1","value":"urn:x:a","by":0,"flaw":"two values"}])",
     "[]"},
    {"11-update-of-a-set", "an operation of the other kind of container has no effect",
     R"([{"is":"set","key":0}, {"is":"update","in":0,"at":"1","value":"urn:x:a","by":0}])", "[]"},
}};

// Everything is delivered; the replica forgets; and all but the Removes is offered again.
Json history_of(const Hole& hole) {
  Json objects = parse_json(hole.objects).value();
  for (std::size_t i = 0, count = objects.size(); i < count; ++i) {
    if (const Json key = objects[i].value("by", Json()); !key.is_null()) {
      objects[i].erase("by");
      objects.push_back({{"is", "signature"}, {"of", i}, {"key", key}});
    }
  }
  Json all = Json::array();
  Json again = Json::array();
  for (std::size_t i = 0; i < objects.size(); ++i) {
    all.push_back(i);
    if (objects[i].at("is") != "remove") {
      again.push_back(i);
    }
  }
  const Json steps = {{{"do", "deliver"}, {"replica", 0}, {"objects", all}},
                      {{"do", "forget"}, {"replica", 0}},
                      {{"do", "deliver"}, {"replica", 0}, {"objects", again}}};
  return {
      {"objects", objects}, {"steps", steps}, {"ends_with", parse_json(hole.ends_with).value()}};
}

// An example's objects, of which the first is a set, are delivered one at a time.
void judge_example(const Json& input, Trial& trial) {
  std::vector<ErisEncoding> objects;
  Json steps = Json::array();
  for (const Json& graph : input.at("graphs")) {
    steps.push_back({{"do", "deliver"}, {"replica", 0}, {"objects", {objects.size()}}});
    objects.push_back(eris(graph, {.draft = input.at("draft")}));
  }
  if (const auto reply = trial.ask("dmc.run", request_for(objects, {0}, steps))) {
    Json members = Json::array();
    for (const Json& outcome : reply->at("outcomes")) {
      const Json& state = outcome.at("states").at(0);
      members.push_back(state.is_null() ? state : state.at("values"));
    }
    trial.expect_equal(input.at("members"), members, "resolves the example wrongly");
  }
}

// The key and the signature are as the paper prints them. The objects are rebuilt from its Turtle,
// and are right because that signature verifies over their URN.
Json papers_example() {
  const std::string rdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
  const std::string dmc = "http://purl.org/dmc#";
  const std::string signify = "http://purl.org/rdf-signify#";
  const auto say = [](const std::string& predicate, const std::string& term) {
    return "(1:s" + atom(predicate) + term + ")";
  };
  const ErisRecipe draft{.draft = true};
  const std::string key =
      atom("urn:ed25519:pk:O7RZC7XVKCRU4LFT4ACSBP3GQ55PPGBZHCBQJMJ46VKJN63HOMSA");
  const std::string value = literal(
      "HOmPzPF8lbUyv/p9Nho/43aFFsLI9y9TiL0vvAHgemesmBt3smNV+2KY/AuZqE756a0jeLkw1dxZPRiu9zrTCg==",
      "http://www.w3.org/2001/XMLSchema#base64Binary");
  const std::string member = eris("Hail ERIS!", draft).urn();
  const Bytes set =
      graph({say(rdf + "type", atom(dmc + "SetDefinition")), say(dmc + "rootPublicKey", key)});
  const Bytes add =
      graph({say(rdf + "type", atom(dmc + "Add")), say(rdf + "value", atom(member)),
             say(dmc + "container", atom("dmc:" + base32(eris(set, draft).capability)))});
  const Bytes signature = graph(
      {say(rdf + "type", atom(signify + "Signature")), say(rdf + "value", value),
       say(signify + "message", atom(eris(add, draft).urn())), say(signify + "publicKey", key)});
  return {{"graphs", {set, add, signature}},
          {"draft", true},
          {"members", {Json::array(), Json::array(), Json::array({member})}}};
}

Result<std::vector<Vector>> read_vectors(const std::string& file) {
  std::vector<Vector> vectors;
  if (!file.ends_with("fragment-graphs.json")) {
    return vectors;
  }
  ASSAY_ASSIGN(const std::string text, read_text_file(file));
  ASSAY_ASSIGN(const Json graphs, in_file(file, parse_json(text)));
  for (const Json& entry : graphs) {
    vectors.push_back({{fmt::format("vectors/graph-{}", vectors.size() + 1),
                        "A graph that CPub's demonstration prints has its published URN",
                        {"Content-addressable RDF, as CPub implements it"}},
                       entry});
  }
  return vectors;
}

void define(Suite& suite) {
  const Law law{{"dmc.run"},
                judge_history,
                show_history,
                [](const Json& input) { return input.at("objects").size(); },
                "objects"};
  const auto add = [&](const char* id, const char* title, double share, Mix mix) {
    suite.add({.id = id, .title = title, .clause = kState, .share = share}, law,
              Generator{[mix](Draw& draw) { return draw_history(draw, mix); }, shrink});
  };
  add("history/sets", "Replicas of a set agree, and a concurrent Add survives a Remove", 0.3,
      {.registers = 0});
  add("history/registers", "The greatest timestamp wins, and then the greatest URN", 0.4,
      {.registers = 100});
  add("history/delegation", "The root key's grants count, whenever they arrive, and no others", 0.4,
      {.registers = 15, .delegation = 60});
  add("history/hostile", "Nothing unauthorised, forged or ill-shaped has an effect", 0.5,
      {.registers = 35, .hostility = 25});
  add("history/forgetting", "Forgetting changes no later state", 0.4,
      {.registers = 25, .delegation = 20, .forgetting = 40});
  add("history/any", "All of these at once", 1, {35, 25, 10, 20});
  for (const Hole& hole : kHoles) {
    std::string title = hole.ruling;
    title[0] = static_cast<char>(std::toupper(title[0]));
    suite.add({std::string("hole/") + hole.id, title, ruling(hole.ruling)}, law, history_of(hole));
  }
  suite.add({"example/paper",
             "The paper's own example is a set with one member",
             {"Distributed Mutable Containers 0.1, sections 3.1 to 3.4"}},
            {{"dmc.run"}, judge_example}, papers_example());
  add_graph_cases(suite);
  suite.vectors(read_vectors, {{"dmc.encode_graph"}, judge_graph_vector});
}

const SuiteRegistration kSuite("dmc", "Distributed Mutable Containers", define);

}  // namespace
}  // namespace assay::conformance::dmc
