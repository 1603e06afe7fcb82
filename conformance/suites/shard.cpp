// Our extension of the prototypes' mapping to objects that do not fit in a block.

#include <set>

#include "conformance/oracles/prototype_blocks.hpp"
#include "conformance/suite.hpp"

namespace assay::conformance::prototypes {
namespace {

const Clause kShards{"shards, an extension of the profile proto-v1 (docs/prototype-formats.md)", "",
                     true};

// With the prefix "ex:", the most that fit in one block.
constexpr std::size_t kFlatRefsMax = 43'921;
constexpr std::size_t kFlatSlotsMax = 43'922;

Object expression(const std::string& iri, const Links& added = {}, const Links& removed = {}) {
  static const Object p0 =
      object("proto:P_0", {{"add", object("proto:ADD")}, {"remove", object("proto:REMOVE")}});
  return object(iri, {{"add", sharded("proto:ADD", added, Keys::names)},
                      {"base", p0},
                      {"remove", sharded("proto:REMOVE", removed, Keys::names)}});
}

Object directory(const Links& names, const std::vector<Object>& slots) {
  return object("", {{"knowledgebases", sharded("", names, Keys::names)},
                     {"prototypes", sharded("", numbered(slots), Keys::slots)}});
}

std::vector<Object> edited(std::vector<Object> slots, const Json& edits) {
  for (const Json& edit : edits) {
    const Object copied = slots.at(edit.at("from").get<std::size_t>() - 1);
    if (edit.contains("to")) {
      slots.at(edit.at("to").get<std::size_t>() - 1) = copied;
    } else {
      slots.push_back(copied);
    }
  }
  return slots;
}

Object expected_object(const Json& input) {
  const std::string kind = input.at("object");
  const std::string prefix = input.at("prefix");
  Links named;
  std::vector<Object> entries;
  for (std::size_t number = 1; number <= input.at("count"); ++number) {
    const std::string iri = prefix + std::to_string(number);
    if (kind == "names" || kind == "properties") {
      named[link_name(iri)] = object(kind == "names" ? iri : "proto:ALL");
    } else {
      entries.push_back(expression(iri));
    }
  }
  if (kind == "names" || kind == "slots") {
    return directory(named, edited(entries, input.value("edits", Json::array())));
  }
  if (kind == "properties") {
    return expression(prefix, {}, named);
  }
  const Links refs = numbered(std::set(entries.begin(), entries.end()));
  return kind == "members"
             ? sharded(prefix, refs, Keys::refs)
             : expression(prefix,
                          {{link_name(prefix), sharded("proto:SEVERAL", refs, Keys::refs)}});
}

void judge(const Json& input, Trial& trial) {
  if (const auto reply = trial.ask("shard.build", input)) {
    trial.expect_equal(cid(expected_object(input)), reply->at("cid"),
                       "wrong CID for " + input.at("object").get<std::string>());
  }
}

Json recipe(std::string_view kind, std::size_t count, const std::string& prefix = "ex:") {
  return {{"object", kind}, {"prefix", prefix}, {"count", count}};
}

Json with_edits(std::size_t count, const Json& edits) {
  Json input = recipe("slots", count);
  input["edits"] = edits;
  return input;
}

// Long names fill a block with few links, so that shards are split by size as well as by count.
Json draw_long_names(Draw& draw) {
  const std::string kind = draw.pick({"names", "properties"});
  const std::size_t count = draw.between(2, 60);
  const std::size_t total_bytes = draw.between(1'900'000, 2'600'000);
  return recipe(kind, count, "ex:" + std::string(total_bytes / count, 'n'));
}

Json draw_edits(Draw& draw) {
  const std::size_t count = draw.between(kFlatSlotsMax + 1, 50'001);
  Json edits = Json::array();
  for (const bool appends : {false, true, false}) {
    edits.push_back({{"from", draw.between(1, count)}});
    if (!appends) {
      edits.back()["to"] = draw.between(1, count);
    }
  }
  return with_edits(count, edits);
}

// A smaller count would be as slow to try, and no plainer.
void drop_edits(Shrinks& shrinks) {
  shrinks.drop_parts("/edits");
}

void define(Suite& suite) {
  const Law law{.operations = {"shard.build"}, .judge = judge};
  const auto add = [&](std::string id, std::string title, Json input) {
    suite.add({std::move(id), std::move(title), kShards}, law, std::move(input));
  };
  add("members/small", "A small object is not split", recipe("members", 1001));
  add("members/largest-whole", "The largest that fits", recipe("members", kFlatRefsMax));
  add("members/smallest-split", "One more", recipe("members", kFlatRefsMax + 1));
  add("values/split", "A value set", recipe("values", 44'000));
  add("slots/grows-past-a-block", "A new slot splits the directory",
      with_edits(kFlatSlotsMax, {{{"from", 1}}}));
  add("slots/edited", "Editing gives what building anew would",
      with_edits(44'999,
                 {{{"from", 7}, {"to", 999}}, {{"from", 999}}, {{"from", 1}, {"to", 1000}}}));
  add("names/split", "Knowledge bases' names",
      recipe("names", 2100, "ex:" + std::string(999, 'n')));
  suite.add({.id = "names/long", .title = "Few, long names", .clause = kShards, .share = 0.02}, law,
            Generator{draw_long_names});
  suite.add({.id = "properties/many", .title = "Many properties", .clause = kShards, .large = true},
            law, recipe("properties", 45'000));
  suite.add(
      {.id = "slots/gains-a-level", .title = "Slot 100,000", .clause = kShards, .large = true}, law,
      with_edits(99'999, {{{"from", 1}}, {{"from", 2}}}));
  suite.add({.id = "slots/any", .title = "Any edits", .clause = kShards, .share = 0.01}, law,
            Generator{draw_edits, drop_edits});
}

const SuiteRegistration kSuite("shard", "Prototype objects that pass 2 MiB", define);

}  // namespace
}  // namespace assay::conformance::prototypes
