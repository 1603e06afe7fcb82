#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "conformance/suites/ipfs/common.hpp"

// No standard says how pins behave, so each clause here is a ruling. They are what Kubo's and
// Helia's manuals agree on; where those differ, the model follows the implementation or stops.
namespace assay::conformance::ipld {
namespace {

const Clause kKeepsPinned{"a store loses a block only to a collection, and never a pinned one", "",
                          true};
const Clause kCollects{"a collection removes every block that no pin keeps", "", true};
const Clause kPinning{"a pin succeeds if all its blocks are there, and otherwise fails", "", true};

using Indexes = std::set<std::size_t>;

// Blocks link only to earlier ones. An alias has the bytes of an earlier block under another CID.
class Graph {
 public:
  explicit Graph(const Json& entries) {
    for (const Json& entry : entries) {
      if (entry.contains("alias_of")) {
        add_alias(entry.at("alias_of"), text_at(entry, "as") == "raw");
      } else {
        add(text_at(entry, "codec"), entry.at("links"));
      }
    }
  }

  const std::vector<Block>& blocks() const { return blocks_; }

  bool same_bytes(std::size_t one, std::size_t other) const {
    return blocks_[one].data == blocks_[other].data;
  }
  bool has_bytes_of(const Indexes& indexes, std::size_t block) const {
    return std::ranges::any_of(indexes, [&](std::size_t each) { return same_bytes(each, block); });
  }

  Indexes kept_by(std::size_t root, bool is_recursive) const {
    Indexes kept = {root};
    for (std::size_t block = root; is_recursive && block > 0; --block) {
      if (kept.contains(block)) {
        kept.insert(links_[block].begin(), links_[block].end());
      }
    }
    return kept;
  }

 private:
  void add(const std::string& codec, const std::vector<std::size_t>& links) {
    const std::string label = "block " + std::to_string(blocks_.size());
    Node node{.data = label};
    std::vector<Bytes> items = {cbor_string(Cbor::text, label)};
    for (const std::size_t link : links) {
      node.links.push_back({blocks_.at(link).cid});
      items.push_back(cbor_map({{"link", cbor_link(blocks_.at(link).cid.bytes())}}));
    }
    const Bytes data = codec == "raw"      ? label
                       : codec == "dag-pb" ? node.bytes()
                                           : cbor_array(items);
    blocks_.push_back({codec == "dag-pb" ? Cid::of(0, kDagPb, data)
                                         : Cid::of(1, codec == "raw" ? kRaw : kDagCbor, data),
                       data});
    links_.push_back(links);
  }

  void add_alias(std::size_t original, bool as_raw) {
    Block block = blocks_.at(original);
    block.cid.version = 1;
    block.cid.codec = as_raw ? kRaw : block.cid.codec;
    links_.push_back(as_raw ? std::vector<std::size_t>() : links_[original]);
    blocks_.push_back(std::move(block));
  }

  std::vector<Block> blocks_;
  std::vector<std::vector<std::size_t>> links_;
};

// A store may keep blocks by CID or by hash, so nothing is asked of a block that only its alias
// puts, pins or removes.
class Model {
 public:
  Model(const Graph& graph, Trial& trial) : graph_(graph), trial_(trial) {}

  // False once there is a finding, or the pins are no longer certain.
  bool follow(const Json& step, const Json& outcome) {
    ++step_number_;
    const std::string& action = text_at(step, "do");
    const bool done = outcome.at("done");
    const Indexes before = std::exchange(present_, outcome.at("present").get<Indexes>());
    if (std::ranges::any_of(present_, [&](std::size_t i) { return i >= graph_.blocks().size(); })) {
      throw std::out_of_range("`present` names a block that was not given");
    }
    if (action == "collect") {
      return collect(done);
    }
    if (!std::ranges::includes(present_, before)) {
      return report("loses a block without a collection", before, kKeepsPinned);
    }
    const std::size_t block = step.at("block");
    if (action == "put") {
      return present_.contains(block) ||
             report("lacks a block that was just put", {block}, kKeepsPinned);
    }
    return action == "unpin" ? unpin(block, done) : pin(block, action == "pin", done);
  }

 private:
  bool report(std::string cause, const Indexes& expected, const Clause& clause) {
    trial_.fail(
        {std::move(cause), expected, present_, fmt::format("at step {}", step_number_), clause});
    return false;
  }

  bool report_outcome(std::string cause, bool done) {
    trial_.fail({std::move(cause), done ? "not done" : "done", done ? "done" : "not done",
                 fmt::format("at step {}", step_number_), kPinning});
    return false;
  }

  bool has_pinned_alias(std::size_t block) const {
    return std::ranges::any_of(pins_, [&](const auto& pin) {
      return pin.first != block && graph_.same_bytes(pin.first, block);
    });
  }

  bool pin(std::size_t block, bool is_recursive, bool done) {
    const Indexes needed = graph_.kept_by(block, is_recursive);
    const auto old = pins_.find(block);
    if (!done) {
      const bool is_whole = std::ranges::includes(present_, needed);
      has_failed_pin_ = has_failed_pin_ || !is_whole;
      // Helia refuses to pin twice.
      return !is_whole || old != pins_.end() || has_pinned_alias(block) ||
             report_outcome("refuses to pin blocks that are all there", done);
    }
    if (!std::ranges::all_of(needed, [&](auto i) { return graph_.has_bytes_of(present_, i); })) {
      return report_outcome("pins a graph with a missing block", done);
    }
    if (old != pins_.end() && old->second && !is_recursive) {
      return false;
    }
    pins_[block] = is_recursive;
    return std::ranges::includes(present_, needed);
  }

  bool unpin(std::size_t block, bool done) {
    if (has_pinned_alias(block)) {
      return !done && !pins_.contains(block);
    }
    return pins_.erase(block) == 0 || done || report_outcome("refuses to remove a pin", done);
  }

  bool collect(bool done) {
    Indexes kept;
    for (const auto& [root, is_recursive] : pins_) {
      kept.merge(graph_.kept_by(root, is_recursive));
    }
    if (!std::ranges::includes(present_, kept)) {
      return report("collects a pinned block", kept, kKeepsPinned);
    }
    if (!done) {
      return report("fails to collect", kept, kCollects);
    }
    return std::ranges::all_of(present_, [&](auto i) { return graph_.has_bytes_of(kept, i); }) ||
           report(has_failed_pin_ ? "keeps an unpinned block, after a pin that failed"
                                  : "keeps an unpinned block",
                  kept, kCollects);
  }

  const Graph& graph_;
  Trial& trial_;
  std::size_t step_number_ = 0;
  Indexes present_;
  std::map<std::size_t, bool> pins_;  // Whether each is recursive.
  bool has_failed_pin_ = false;
};

// Every block that is not `absent` is put first, and a collection comes last.
Json steps_of(const Json& input) {
  Json steps = Json::array();
  for (std::size_t i = 0; i < input.at("blocks").size(); ++i) {
    if (!input.at("blocks")[i].contains("absent")) {
      steps.push_back({{"do", "put"}, {"block", i}});
    }
  }
  steps.insert(steps.end(), input.at("steps").begin(), input.at("steps").end());
  steps.push_back({{"do", "collect"}});
  return steps;
}

void judge(const Json& input, Trial& trial) {
  const Graph graph(input.at("blocks"));
  const Json steps = steps_of(input);
  Json blocks = Json::array();
  for (const Block& block : graph.blocks()) {
    blocks.push_back(request_form(block));
  }
  if (const auto reply = trial.ask("pins.run", {{"blocks", blocks}, {"steps", steps}})) {
    Model model(graph, trial);
    for (std::size_t i = 0; i < steps.size(); ++i) {
      if (!model.follow(steps[i], reply->at("outcomes").at(i))) {
        return;
      }
    }
  }
}

std::string show(const Json& input) {
  std::string text;
  std::size_t number = 0;
  for (const Json& entry : input.at("blocks")) {
    text += fmt::format("block {}: ", number++);
    if (entry.contains("alias_of")) {
      text += fmt::format("the bytes of block {} as {}\n", dump_json(entry.at("alias_of")),
                          text_at(entry, "as"));
    } else {
      const Json& links = entry.at("links");
      text += text_at(entry, "codec") + (links.empty() ? "" : " -> " + dump_json(links)) + "\n";
    }
  }
  number = 0;
  for (const Json& step : steps_of(input)) {
    text += fmt::format("step {}: {}{}\n", ++number, text_at(step, "do"),
                        step.contains("block") ? " " + dump_json(step.at("block")) : "");
  }
  return text;
}

// Counts from the end, so that chains are likely and dropping an early block changes little.
std::size_t draw_block_before(Draw& draw, std::size_t end) {
  return end - 1 - draw.below(draw.chance(50) ? end : std::min<std::size_t>(end, 2));
}

// A block has one alias at most, so that no CID comes twice.
Json draw_block(Draw& draw, const Json& earlier, bool may_alias) {
  const bool follows_node = !earlier.empty() && earlier.back().value("codec", "raw") != "raw";
  if (may_alias && follows_node && draw.chance(50)) {
    const bool as_raw = earlier.back().at("codec") != "dag-pb" || draw.chance(50);
    return {{"alias_of", earlier.size() - 1}, {"as", as_raw ? "raw" : "CIDv1"}};
  }
  const std::string codec = draw.pick({"dag-pb", "dag-pb", "dag-cbor", "raw"});
  Json links = Json::array();
  if (codec != "raw" && !earlier.empty()) {
    links = draw.list(draw.chance(70) ? 1 : 0, 3,
                      [&] { return draw_block_before(draw, earlier.size()); });
  }
  return {{"codec", codec}, {"links", links}};
}

struct Mix {
  bool aliases = false;
  // Blocks that were never put, or that a collection has taken. Without them every pin can succeed.
  bool absent_blocks = false;
};

Json draw_history(Draw& draw, const Mix& mix) {
  Json blocks = Json::array();
  draw.repeat(draw.chance(80) ? 3 : 1, 8, [&] {
    blocks.push_back(draw_block(draw, blocks, mix.aliases));
    if (mix.absent_blocks && draw.chance(25)) {
      blocks.back()["absent"] = true;
    }
  });
  std::vector<std::size_t> pinned;
  const Json steps = draw.list(draw.chance(80) ? 3 : 1, 14, [&]() -> Json {
    constexpr std::array<std::string_view, 5> kActions = {"pin", "unpin", "pin-direct", "put",
                                                          "collect"};
    const std::string_view action = kActions[draw.weighted(
        {8, 5, 2, mix.absent_blocks ? 3U : 1U, mix.absent_blocks ? 2U : 0U})];
    if (action == "collect") {
      return {{"do", action}};
    }
    const bool undoes_a_pin = action == "unpin" && !pinned.empty() && !draw.chance(15);
    const std::size_t block =
        undoes_a_pin ? draw.pick(pinned) : draw_block_before(draw, blocks.size());
    if (action.starts_with("pin")) {
      pinned.push_back(block);
    }
    return {{"do", action}, {"block", block}};
  });
  return {{"blocks", blocks}, {"steps", steps}};
}

// Removes a block that no step names, with the links to it.
void drop_block(Json& input, std::size_t dropped) {
  const auto renumber = [dropped](Json& index) {
    index = index.get<std::size_t>() - (index.get<std::size_t>() > dropped ? 1 : 0);
  };
  input["blocks"].erase(dropped);
  for (Json& entry : input["blocks"]) {
    if (entry.contains("alias_of")) {
      renumber(entry["alias_of"]);
      continue;
    }
    std::erase(entry["links"].get_ref<Json::array_t&>(), Json(dropped));
    std::ranges::for_each(entry["links"], renumber);
  }
  for (Json& step : input["steps"]) {
    if (step.contains("block")) {
      renumber(step["block"]);
    }
  }
}

void shrink(Shrinks& shrinks) {
  const Json& blocks = shrinks.input().at("blocks");
  shrinks.drop_parts("/steps");
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    const auto names_it = [i](const Json& entry) {
      return entry.value("block", entry.value("alias_of", SIZE_MAX)) == i;
    };
    if (std::ranges::none_of(shrinks.input().at("steps"), names_it) &&
        std::ranges::none_of(blocks, names_it)) {
      shrinks.edit([i](Json& input) { drop_block(input, i); });
    }
    shrinks.drop_parts(fmt::format("/blocks/{}/links", i));
    if (blocks[i].contains("absent")) {
      shrinks.edit([i](Json& input) { input["blocks"][i].erase("absent"); });
    }
    if (blocks[i].value("codec", "") == "dag-cbor") {
      shrinks.replace(fmt::format("/blocks/{}/codec", i), "dag-pb");
    }
  }
}

void define(Suite& suite) {
  const Law law{{"pins.run"},
                judge,
                show,
                [](const Json& input) { return input.at("steps").size(); },
                "steps"};
  const auto histories = [](Mix mix) {
    return Generator{[mix](Draw& draw) { return draw_history(draw, mix); }, shrink};
  };
  suite.add({"history/any", "A collection keeps what is pinned, and no more", kKeepsPinned}, law,
            histories({}));
  suite.add({"history/aliases", "The same bytes under two CIDs are kept for either", kKeepsPinned},
            law, histories({.aliases = true}));
  suite.add({"history/absent-blocks", "A pin that fails keeps nothing", kPinning}, law,
            histories({.absent_blocks = true}));
}

const SuiteRegistration kSuite("pins", "Pins and garbage collection", define);

}  // namespace
}  // namespace assay::conformance::ipld
