// Inputs are requests as they are sent. A public vector adds its own answer, as "expected".

#include "conformance/oracles/merkle.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "assay/base/file.hpp"
#include "conformance/suite.hpp"

namespace assay::conformance::merkle {
namespace {

constexpr std::size_t kHashBytes = 32;
constexpr std::size_t kLeavesMax = 70;

Clause rfc(std::string_view section) {
  return {fmt::format("RFC 9162 section {}", section),
          fmt::format("https://www.rfc-editor.org/rfc/rfc9162#section-{}", section)};
}

const Clause kTetherRuling{"docs/ontospace-chain.md, Tethering", "", true};
const Clause kEdgeRuling{"Empty and equal trees, as in transparency-dev/merkle", "", true};

std::uint64_t number_at(const Json& input, const char* key) {
  return std::stoull(input.at(key).get<std::string>());
}

std::vector<Bytes> leaves_of(const Json& input) {
  std::vector<Bytes> leaves;
  for (const Json& leaf : input.at("leaves")) {
    leaves.push_back(from_base64(leaf.get<std::string>()).value());
  }
  return leaves;
}

void expect_answer(Trial& trial, std::string_view operation, const Json& args, const char* key,
                   const Json& expected) {
  if (const auto reply = trial.ask(operation, args)) {
    trial.expect_equal(expected, reply->at(key), fmt::format("gives the wrong {}", key));
  }
}

void expect_verdict(Trial& trial, std::string_view operation, const Json& args, bool is_valid) {
  if (const std::optional<Response> response = trial.request(operation, args)) {
    trial.expect_equal(is_valid, response->ok && response->ok->at("valid").get<bool>(),
                       is_valid ? "refuses a valid proof" : "accepts an invalid proof");
  }
}

void judge_root(const Json& input, Trial& trial) {
  expect_answer(trial, "merkle.root", input, "root", tree_hash(leaves_of(input)));
}

void judge_inclusion_path(const Json& input, Trial& trial) {
  const std::vector<Bytes> leaves = leaves_of(input);
  if (const std::uint64_t index = number_at(input, "index"); index < leaves.size()) {
    expect_answer(trial, "merkle.prove_inclusion", input, "path", inclusion_path(index, leaves));
  } else {
    trial.must_reject("merkle.prove_inclusion", input, "an index past the end");
  }
}

void judge_consistency_path(const Json& input, Trial& trial) {
  expect_answer(trial, "merkle.prove_consistency", input, "path",
                consistency_path(number_at(input, "old_size"), leaves_of(input)));
}

std::optional<Hex> root_of_inclusion(const Json& proof) {
  return implied_root(proof.at("leaf_hash"), number_at(proof, "index"), number_at(proof, "size"),
                      proof.at("path").get<Path>());
}

std::optional<Roots> roots_of_consistency(const Json& proof) {
  return implied_roots(proof.at("old_root"), number_at(proof, "old_size"), number_at(proof, "size"),
                       proof.at("path").get<Path>());
}

void judge_inclusion(const Json& input, Trial& trial) {
  expect_verdict(trial, "merkle.verify_inclusion", input,
                 root_of_inclusion(input) == input.at("root").get<Hex>());
}

bool is_consistent(const Json& proof) {
  const std::optional<Roots> roots = roots_of_consistency(proof);
  return roots && proof.at("old_root") == roots->old_root && proof.at("root") == roots->root;
}

void judge_consistency_edge(const Json& input, Trial& trial) {
  expect_verdict(trial, "merkle.verify_consistency", input, is_consistent(input));
}

bool is_left_open_by_rfc(const Json& proof) {
  return proof.at("old_size") == "0" || proof.at("old_size") == proof.at("size");
}

void judge_consistency(const Json& input, Trial& trial) {
  if (is_left_open_by_rfc(input)) {
    trial.discard();
  } else {
    judge_consistency_edge(input, trial);
  }
}

void judge_tether(const Json& input, Trial& trial) {
  std::vector<Bytes> leaves;
  for (const Json& event : input.at("events")) {
    const auto text = [&event](const char* key) { return event.at(key).get<std::string>(); };
    const Hex pair = text("transaction") + text("ihash");
    const Hex full = fmt::format("{}{}{:016x}{}", pair, text("content_digest"),
                                 number_at(event, "time"), to_hex(text("name")));
    const Json by_mode = {{"tx", text("transaction")}, {"pair", pair}, {"full", full}};
    leaves.push_back(from_hex(by_mode.at(input.at("mode").get<Hex>()).get<Hex>()).value());
  }
  expect_answer(trial, "merkle.tether", input, "root", tree_hash(leaves));
}

Hex draw_hash(Draw& draw) {
  return digest(std::to_string(draw.below(1 << 20)));
}

// Repeated and empty leaves, and ones that are shaped like an inner node.
Json draw_tree(Draw& draw, std::size_t leaves_min) {
  const auto leaf = [&draw] {
    constexpr std::array<std::size_t, 6> kSizes = {1, 0, 2, kHashBytes, 2 * kHashBytes, 200};
    return Json(to_base64(draw.bytes(draw.pick(kSizes))));
  };
  return {{"leaves", draw.list(leaves_min, kLeavesMax, leaf)}};
}

Json draw_leaf_of_tree(Draw& draw) {
  Json input = draw_tree(draw, 1);
  input["index"] = std::to_string(draw.below(input["leaves"].size()));
  return input;
}

Json draw_start_of_tree(Draw& draw) {
  Json input = draw_tree(draw, 2);
  input["old_size"] = std::to_string(draw.between(1, input["leaves"].size() - 1));
  return input;
}

// A verifier never sees the leaves, so any hashes make a proof for a tree of any size.
std::uint64_t draw_size(Draw& draw, std::uint64_t least) {
  const bool is_huge = draw.feature("trees past 2^32 leaves", 30);
  return least + (is_huge ? draw.edgy(INT64_MAX - least) : draw.sized(0, kLeavesMax));
}

Json draw_inclusion(Draw& draw) {
  const std::uint64_t size = draw_size(draw, 1);
  const std::uint64_t index = draw.chance(25) ? size - 1 : draw.between(0, size - 1);
  Json proof = {{"leaf_hash", draw_hash(draw)},
                {"index", std::to_string(index)},
                {"size", std::to_string(size)},
                {"path", Json::array()}};
  while (!root_of_inclusion(proof)) {
    proof["path"].push_back(draw_hash(draw));
  }
  proof["root"] = *root_of_inclusion(proof);
  return proof;
}

Json draw_consistency(Draw& draw) {
  const std::uint64_t size = draw_size(draw, 2);
  Json proof = {{"old_size", std::to_string(draw.between(1, size - 1))},
                {"size", std::to_string(size)},
                {"old_root", draw_hash(draw)},
                {"path", Json::array()}};
  while (!roots_of_consistency(proof)) {
    proof["path"].push_back(draw_hash(draw));
  }
  const Roots roots = *roots_of_consistency(proof);
  proof.update({{"old_root", roots.old_root}, {"root", roots.root}});
  return proof;
}

// Some changes leave a proof valid, as a larger size can. The oracle decides.
Json damaged(Draw& draw, Json proof, const char* place, const char* start) {
  Json& path = proof["path"];
  const std::size_t kind = draw.below(path.empty() ? 3 : 5);
  if (kind == 0) {
    proof[draw.pick({start, "root"})] = draw_hash(draw);
  } else if (kind == 1) {
    const char* key = draw.chance(50) ? "size" : place;
    const std::uint64_t old = number_at(proof, key);
    const std::array changed = {old + 1, old - 1, old * 2, old / 2, old + number_at(proof, "size")};
    proof[key] = std::to_string(draw.pick(changed));
  } else if (kind == 2) {
    const Hex extra = draw_hash(draw);
    path.insert(draw.chance(50) ? path.begin() : path.end(), extra);
  } else if (kind == 3) {
    path.erase(draw.below(path.size()));
  } else {
    const Hex other = draw_hash(draw);
    path[draw.below(path.size())] = other;
  }
  return proof;
}

Json draw_batch(Draw& draw) {
  const auto event = [&draw] {
    return Json{{"transaction", draw_hash(draw)},
                {"ihash", draw_hash(draw)},
                {"content_digest", draw_hash(draw)},
                {"time", std::to_string(1 + draw.edgy(INT64_MAX - 1))},
                {"name", draw.pick({"urn:g", "http://example.org/\u0141\u00F3d\u017A"})}};
  };
  return {{"mode", draw.pick({"full", "pair", "tx"})}, {"events", draw.list(1, 9, event)}};
}

Hex hex_of_base64(const Json& text) {
  return to_hex(from_base64(text.get<std::string>()).value());
}

// A file of github.com/transparency-dev/merkle's testdata.
Vector proof_vector(const std::string& name, const Json& json) {
  const bool is_valid = !json.at("wantErr").get<bool>();
  const auto hash = [&](const char* key) {
    // One valid proof has short words for roots. All that matters is that they are equal.
    const Hex hex = hex_of_base64(json.at(key));
    return is_valid && hex.size() != 2 * kHashBytes ? digest(hex) : hex;
  };
  const auto number = [&](const char* key) { return json.at(key).dump(); };
  const bool is_inclusion = json.contains("leafIdx");
  Json args = is_inclusion ? Json{{"leaf_hash", hash("leafHash")},
                                  {"index", number("leafIdx")},
                                  {"size", number("treeSize")},
                                  {"root", hash("root")}}
                           : Json{{"old_size", number("size1")},
                                  {"size", number("size2")},
                                  {"old_root", hash("root1")},
                                  {"root", hash("root2")}};
  args["path"] = Json::array();
  for (const Json& sibling : json.at("proof")) {
    args["path"].push_back(hex_of_base64(sibling));
  }
  const std::string operation =
      is_inclusion ? "merkle.verify_inclusion" : "merkle.verify_consistency";
  const bool is_edge = !is_inclusion && is_left_open_by_rfc(args);
  const Clause clause = is_edge ? kEdgeRuling : rfc(is_inclusion ? "2.1.3.2" : "2.1.4.2");
  return {{"vectors/" + name, json.at("desc"), clause, is_edge ? Level::should : Level::must},
          {{"operation", operation}, {"args", args}, {"expected", is_valid}},
          {operation}};
}

Vector root_vector(const std::string& name, const Clause& clause, const std::string& operation,
                   const Json& args, const Json& root) {
  return {{"vectors/" + name, "A published root", clause},
          {{"operation", operation}, {"args", args}, {"expected", root}},
          {operation}};
}

std::vector<Vector> root_vectors(const Json& json) {
  std::vector<Vector> vectors;
  Json leaves = Json::array();
  for (const Json& root : json.at("root_by_size_hex")) {
    if (!vectors.empty()) {
      const Hex leaf = json.at("leaves_hex").at(leaves.size());
      leaves.push_back(to_base64(from_hex(leaf).value()));
    }
    vectors.push_back(root_vector(fmt::format("root/{}", leaves.size()), rfc("2.1.1"),
                                  "merkle.root", {{"leaves", leaves}}, root));
  }
  return vectors;
}

std::vector<Vector> tether_vectors(const Json& json) {
  Json events = Json::array();
  for (const Json& event : json.at("events")) {
    events.push_back({{"transaction", event.at("txHash")},
                      {"ihash", event.at("iHash")},
                      {"content_digest", event.at("contentDigest")},
                      {"time", event.at("versionTime").dump()},
                      {"name", "http://example.org/g"}});
  }
  const auto batch = [&](const char* key, const char* mode, const Json& batched) {
    return root_vector(fmt::format("tether/{}", key), kTetherRuling, "merkle.tether",
                       {{"mode", mode}, {"events", batched}}, json.at(key));
  };
  return {batch("root", "full", events), batch("rootPair", "pair", events),
          batch("rootTx", "tx", events),
          batch("root3", "full", Json::array({events.at(0), events.at(1), events.at(2)}))};
}

// Such as "inclusion/1/happy-path". Empty for a file that is not a proof.
std::string proof_name(const std::filesystem::path& file) {
  std::filesystem::path name;
  for (const std::filesystem::path& folder : file.parent_path()) {
    if (folder == "inclusion" || folder == "consistency") {
      name = folder;
    } else if (!name.empty()) {
      name /= folder;
    }
  }
  return name.empty() || file.extension() != ".json" ? "" : (name / file.stem()).string();
}

Result<std::vector<Vector>> read_vectors(const std::string& file) try {
  const std::filesystem::path path = std::filesystem::absolute(file);
  const std::string name = proof_name(path);
  const bool is_proof = !name.empty();
  if (!is_proof && path.filename() != "roots.json" && path.filename() != "tether.json") {
    return std::vector<Vector>();
  }
  ASSAY_ASSIGN(const std::string text, read_text_file(file));
  ASSAY_ASSIGN(const Json json, in_file(file, parse_json(text)));
  if (is_proof) {
    return std::vector{proof_vector(name, json)};
  }
  return path.filename() == "roots.json" ? root_vectors(json) : tether_vectors(json);
} catch (const std::exception& error) {
  return fail({Errc::bad_syntax, std::string("not a Merkle vector: ") + error.what(), 0, 0, file});
}

void judge_vector(const Json& input, Trial& trial) {
  const std::string operation = input.at("operation");
  if (const Json& expected = input.at("expected"); expected.is_boolean()) {
    expect_verdict(trial, operation, input.at("args"), expected);
  } else {
    expect_answer(trial, operation, input.at("args"), "root", expected);
  }
}

void define_trees(Suite& suite) {
  const Law root{{"merkle.root"}, judge_root};
  const Law path{{"merkle.prove_inclusion"}, judge_inclusion_path};
  suite.add({"root/empty", "No leaves hash as no bytes do", rfc("2.1.1")}, root,
            Json{{"leaves", Json::array()}});
  suite.add({"root/any", "A tree splits at the largest power of two", rfc("2.1.1")}, root,
            Generator{[](Draw& draw) { return draw_tree(draw, 0); }});
  suite.add({"inclusion/prove", "A path has the siblings from the leaf up", rfc("2.1.3.1")}, path,
            Generator{draw_leaf_of_tree});
  suite.add({"inclusion/past-the-end", "There is no path to a missing leaf", rfc("2.1.3.1")}, path,
            Json{{"leaves", {"YQ==", "Yg==", "Yw=="}}, {"index", "3"}});
  suite.add({"consistency/prove", "A consistency proof is the minimal one", rfc("2.1.4.1")},
            {{"merkle.prove_consistency"}, judge_consistency_path}, Generator{draw_start_of_tree});
  suite.add({"tether/any", "A batch's leaves are laid out by their mode", kTetherRuling},
            {{"merkle.tether"}, judge_tether}, Generator{draw_batch});
}

void define_verifiers(Suite& suite) {
  const Law inclusion{{"merkle.verify_inclusion"}, judge_inclusion};
  const Law consistency{{"merkle.verify_consistency"}, judge_consistency};
  const Law edge{consistency.operations, judge_consistency_edge};
  suite.add({"inclusion/valid", "A valid inclusion proof is accepted", rfc("2.1.3.2")}, inclusion,
            Generator{draw_inclusion});
  suite.add({.id = "inclusion/damaged",
             .title = "A changed inclusion proof is refused, unless it is still valid",
             .clause = rfc("2.1.3.2"),
             .share = 3},
            inclusion, Generator{[](Draw& draw) {
              return damaged(draw, draw_inclusion(draw), "index", "leaf_hash");
            }});
  suite.add({"consistency/valid", "A valid consistency proof is accepted", rfc("2.1.4.2")},
            consistency, Generator{draw_consistency});
  suite.add({.id = "consistency/damaged",
             .title = "A changed consistency proof is refused, unless it is still valid",
             .clause = rfc("2.1.4.2"),
             .share = 3},
            consistency, Generator{[](Draw& draw) {
              return damaged(draw, draw_consistency(draw), "old_size", "old_root");
            }});

  const Hex hash = digest("a");
  const Json none = Json::array();
  suite.add(
      {"inclusion/root-as-leaf", "The root does not pass for a leaf", rfc("2.1.3.2")}, inclusion,
      Json{{"leaf_hash", hash}, {"index", "0"}, {"size", "2"}, {"path", none}, {"root", hash}});
  suite.add(
      {"inclusion/index-past-size", "An index must be below the size", rfc("2.1.3.2")}, inclusion,
      Json{{"leaf_hash", hash}, {"index", "1"}, {"size", "1"}, {"path", none}, {"root", hash}});
  const auto same_size = [&](const Hex& root) {
    return Json{
        {"old_size", "3"}, {"size", "3"}, {"old_root", hash}, {"root", root}, {"path", none}};
  };
  suite.add(
      {"consistency/same-tree", "A tree is consistent with itself", kEdgeRuling, Level::should},
      edge, same_size(hash));
  suite.add({"consistency/fork", "Equal sizes need equal roots", kEdgeRuling, Level::should}, edge,
            same_size(digest("b")));
}

void define(Suite& suite) {
  define_trees(suite);
  define_verifiers(suite);
  suite.vectors(read_vectors, {{"merkle.root"}, judge_vector});
}

const SuiteRegistration kSuite("merkle", "Merkle trees (RFC 9162) and Ontospace's tether", define);

}  // namespace
}  // namespace assay::conformance::merkle
