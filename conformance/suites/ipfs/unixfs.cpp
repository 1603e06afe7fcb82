#include <algorithm>

#include "assay/base/file.hpp"
#include "conformance/suites/ipfs/common.hpp"

namespace assay::conformance::ipld {
namespace {

const Clause kBalanced{"IPIP-499, \"Balanced DAG layout variants\"",
                       "https://specs.ipfs.tech/ipips/ipip-0499/"};
const Clause kProfileFixtures{"IPIP-499, \"Test fixtures\"",
                              "https://specs.ipfs.tech/ipips/ipip-0499/"};

// `text` over and over, so that a large file is a small input.
Bytes content_of(const Json& input) {
  const std::string& text = text_at(input, "text");
  Bytes content(input.at("size").get<std::size_t>(), '\0');
  for (std::size_t i = 0; i < content.size(); ++i) {
    content[i] = text.at(i % text.size());
  }
  return content;
}

std::optional<Finding> find_layout_fault(const Json& input, const File& file) {
  const std::size_t chunk_bytes = input.at("chunk_bytes");
  std::vector<std::size_t> sizes(file.content.size() / chunk_bytes, chunk_bytes);
  if (sizes.empty() || file.content.size() % chunk_bytes != 0) {
    sizes.push_back(file.content.size() % chunk_bytes);
  }
  const auto [shallowest, deepest] = std::ranges::minmax(file.leaf_depths);
  if (file.leaf_sizes != sizes) {
    return Finding{"cuts chunks of the wrong size", sizes, file.leaf_sizes, "", kBalanced};
  }
  if (shallowest != deepest) {
    return Finding{"has leaves at several depths", "one depth", file.leaf_depths, "", kBalanced};
  }
  if (file.links_max > input.at("links_max")) {
    return Finding{"has too many links in a node", input.at("links_max"), file.links_max, "",
                   kBalanced};
  }
  if (!file.has_right_tsizes) {
    return Finding{"writes a wrong Tsize", "each child's block size plus its own links' Tsizes",
                   "another number", "", unixfs_clause("dag-pb TSize")};
  }
  return std::nullopt;
}

// A valid file of the right shape may still have another CID: its links may lack names, say.
void judge_add(const Json& input, Trial& trial) {
  const Bytes content = content_of(input);
  const unsigned version = input.at("cid_version");
  const auto reply = trial.ask("unixfs.add", {{"content", to_base64(content)},
                                              {"cid_version", version},
                                              {"chunk_bytes", input.at("chunk_bytes")},
                                              {"links_max", input.at("links_max")}});
  if (!reply) {
    return;
  }
  Blocks blocks;
  for (const Json& encoded : reply->at("blocks")) {
    const Bytes data = from_base64(encoded.get_ref<const std::string&>()).value();
    blocks[Cid::of(version, kDagPb, data)] = data;
    if (version == 1) {
      blocks[Cid::of(version, kRaw, data)] = data;
    }
  }
  const Cid root = cid_of(reply->at("cid"));
  Standing standing;
  const File file = read_unixfs_file(root, blocks, standing);
  const Cid expected =
      balanced_file_cid(content, version, input.at("chunk_bytes"), input.at("links_max"));
  if (standing.kind() != Standing::Kind::valid) {
    trial.fail(
        {"writes " + (standing.flaw().empty() ? "a deprecated or loose form" : standing.flaw()),
         expected.text(), root.text(), "",
         standing.flaw().empty() ? unixfs_clause("raw Node") : standing.clause()});
  } else if (file.content != content) {
    trial.fail({"changes the content", to_hex(content), to_hex(file.content)});
  } else if (input.contains("cid")) {
    trial.expect_equal(input.at("cid"), root.text(), "gives another CID than the published one");
  } else if (std::optional<Finding> fault = find_layout_fault(input, file)) {
    trial.fail(std::move(*fault));
  } else if (root != expected) {
    trial.differs({"builds another valid tree", expected.text(), root.text()});
  }
}

// Sizes lie next to a whole number of chunks that just fills some levels of the tree.
Json draw_add(Draw& draw) {
  const std::size_t chunk_bytes = 1 + draw_length(draw, 300);
  const std::size_t links_max = draw.chance(8) ? 174 : draw.between(2, 5);
  const std::size_t full = draw.pick(std::array<std::size_t, 4>{
      1, links_max, links_max < 6 ? links_max * links_max : links_max, 2 * links_max});
  const std::size_t chunks = draw.chance(60) ? full + draw.below(2) : draw.sized(0, 30);
  const std::size_t short_by = chunks > 0 && draw.chance(60) ? draw.below(chunk_bytes) : 0;
  return {{"text", draw.pick({"abcdefghijklmnopqrstuvw", "a"})},
          {"size", chunks * chunk_bytes - short_by},
          {"cid_version", draw.below(2)},
          {"chunk_bytes", chunk_bytes},
          {"links_max", links_max}};
}

Json draw_add_by_profile(Draw& draw) {
  constexpr std::size_t kChunkBytes = 256 << 10;
  return {{"text", "abcdefghijklmnopqrstuvw"},
          {"size", kChunkBytes - 1 + draw.below(3)},
          {"cid_version", draw.below(2)},
          {"chunk_bytes", kChunkBytes},
          {"links_max", 174}};
}

// A tree is a string, which is a raw leaf, or an object with `data`, `parts` and any `quirks`.
class TreeWriter {
 public:
  struct Written {
    Cid cid;
    std::size_t size = 0;
  };

  Written write(const Json& tree) {
    if (tree.is_string()) {
      const auto& data = tree.get_ref<const std::string&>();
      return keep({Cid::of(1, kRaw, data), data}, data.size());
    }
    const std::vector<std::string> quirks = tree.value("quirks", std::vector<std::string>());
    const auto has = [&](std::string_view quirk) { return std::ranges::count(quirks, quirk) > 0; };
    Node node;
    std::vector<std::uint64_t> sizes;
    std::size_t size = text_at(tree, "data").size();
    for (const Json& part : tree.at("parts")) {
      const Written child = write(part);
      node.links.push_back({child.cid, has("empty names") ? std::optional("") : std::nullopt});
      sizes.push_back(child.size);
      size += child.size;
    }
    if (!sizes.empty()) {
      spoil_links(has, node, sizes);
    }
    node.data = message_of(has, text_at(tree, "data"), size, sizes);
    const Bytes block = node.bytes();
    return keep({Cid::of(has("CIDv0") ? 0 : 1, kDagPb, block), block}, size);
  }

  const Blocks& blocks() const { return blocks_; }

 private:
  using Quirks = std::function<bool(std::string_view)>;

  Written keep(const Block& block, std::size_t size) {
    blocks_[block.cid] = block.data;
    return {block.cid, size};
  }

  void spoil_links(const Quirks& has, Node& node, std::vector<std::uint64_t>& sizes) {
    if (has("a named link")) {
      node.links.back().name = "a";
    }
    if (has("a missing block")) {
      node.links.back().cid = Cid::of(1, kRaw, "missing");
    }
    if (has("a block size too few")) {
      sizes.pop_back();
    }
    if (has("a block size too many")) {
      sizes.push_back(0);
    }
  }

  static Bytes message_of(const Quirks& has, const std::string& data, std::size_t size,
                          const std::vector<std::uint64_t>& sizes) {
    const UnixFsType type = has("type Directory") ? kDirectory
                            : has("type Raw")     ? kLegacyRaw
                                                  : kFile;
    Bytes message = has("no type") ? "" : integer_field(kType, type);
    if (!data.empty() || has("empty Data")) {
      message += bytes_field(kData, data);
    }
    message += integer_field(kFileSize, size + (has("a wrong filesize") ? 1 : 0));
    Bytes packed;
    for (const std::uint64_t each : sizes) {
      packed += varint(each);
      message += has("packed sizes") ? "" : integer_field(kBlockSizes, each);
    }
    if (has("packed sizes") && !sizes.empty()) {
      message += bytes_field(kBlockSizes, packed);
    }
    if (has("mode and mtime")) {
      message += integer_field(kMode, 0644) + bytes_field(kMtime, integer_field(1, 1'000'000'000));
    }
    return message;
  }

  Blocks blocks_;
};

// A reader that takes packed sizes for other fields goes wrong in many ways, which are one fault.
void expect_packed_content(const Json& args, const Bytes& content, Trial& trial) {
  if (const auto response = trial.request("unixfs.cat", args)) {
    const std::string actual =
        response->ok ? base64_at(*response->ok, "content") : "rejected: " + response->rejection;
    if (actual != content) {
      trial.fail({"cannot read a file with packed block sizes", content, actual, "", kProtobuf});
    }
  }
}

void expect_content(const Cid& root, const Blocks& blocks, const Json& range, Trial& trial) {
  Standing standing;
  const File file = read_unixfs_file(root, blocks, standing);
  Bytes content = file.content;
  Json args = {{"cid", root.text()}, {"blocks", Json::array()}};
  for (const auto& [cid, data] : blocks) {
    args["blocks"].push_back(request_form({cid, data}));
  }
  if (range.contains("offset")) {
    const std::size_t offset = range.at("offset");
    const std::size_t length = range.at("length");
    if (length == 0 || offset + length > content.size()) {
      trial.discard();
      return;
    }
    content = content.substr(offset, length);
    args.update({{"offset", offset}, {"length", length}});
  }
  if (file.has_packed_sizes && standing.kind() == Standing::Kind::valid) {
    expect_packed_content(args, content, trial);
  } else if (const auto reply = ask_by_standing(trial, "unixfs.cat", args, standing)) {
    trial.expect_equal(
        content, base64_at(*reply, "content"),
        range.contains("offset") ? "reads the wrong range" : "reads the wrong content");
  }
}

void judge_cat(const Json& input, Trial& trial) {
  TreeWriter writer;
  const Cid root = writer.write(input.at("tree")).cid;
  expect_content(root, writer.blocks(), input, trial);
}

// A tree that is to get a flaw has no empty part, which a reader need not open. Only a whole tree
// has the forms that few writers use, so that they cannot hide faults in the others.
enum class Purpose { whole, range, flaw };

class TreeDrawer {
 public:
  TreeDrawer(Draw& draw, Purpose purpose) : draw_(draw), purpose_(purpose) {}

  Json tree(int depth = 0) {
    if (!draw_.chance(depth == 0 ? 95 : 60)) {
      return text();
    }
    const bool is_leaf = depth == 3 || !draw_.chance(depth == 0 ? 90 : 50);
    const bool has_data = is_leaf || (draw_.feature("data in inner nodes", 40) && draw_.chance(60));
    Json node = {{"data", has_data ? text() : ""}, {"parts", Json::array()}};
    if (!is_leaf) {
      draw_.repeat(depth == 0 && draw_.chance(70) ? 2 : 1, 4,
                   [&] { add_part(node["parts"], depth); });
    }
    constexpr std::array<const char*, 6> kQuirks = {"CIDv0",      "empty names",  "mode and mtime",
                                                    "empty Data", "packed sizes", "type Raw"};
    for (const char* quirk : std::span(kQuirks).first(purpose_ == Purpose::whole ? 6 : 4)) {
      if (draw_.feature(quirk, 25) && draw_.chance(60)) {
        node["quirks"].push_back(quirk);
      }
    }
    return node;
  }

  std::size_t size() const { return size_; }

 private:
  void add_part(Json& parts, int depth) {
    const std::size_t start = size_;
    parts.push_back(tree(depth + 1));
    if (draw_.chance(15)) {
      parts.push_back(Json(parts.back()));
      size_ += size_ - start;
    }
  }

  // The letters run on from part to part, so that a misplaced one shows.
  std::string text() {
    const bool is_empty =
        purpose_ != Purpose::flaw && draw_.feature("empty parts", 30) && draw_.chance(30);
    std::string letters(is_empty ? 0 : 1 + draw_length(draw_, 140), '\0');
    std::ranges::generate(letters, [&] { return static_cast<char>('a' + size_++ % 26); });
    return letters;
  }

  Draw& draw_;
  Purpose purpose_;
  std::size_t size_ = 0;
};

Json draw_file(Draw& draw) {
  return {{"tree", TreeDrawer(draw, Purpose::whole).tree()}};
}

Json draw_range(Draw& draw) {
  TreeDrawer drawer(draw, Purpose::range);
  Json input = {{"tree", drawer.tree()}};
  if (drawer.size() > 0) {
    const std::size_t offset = draw.below(drawer.size());
    input["offset"] = offset;
    input["length"] = drawer.size() - offset - draw.below(drawer.size() - offset);
  }
  return input;
}

Json draw_file_with(Draw& draw, const std::string& flaw) {
  Json tree = TreeDrawer(draw, Purpose::flaw).tree();
  Json* node = &tree;
  while (node->is_object() && !node->at("parts").empty() && draw.chance(30)) {
    node = &node->at("parts")[draw.below(node->at("parts").size())];
  }
  if (node->is_string() || node->at("parts").empty()) {
    *node = {{"data", ""}, {"parts", Json::array({*node})}};
  }
  (*node)["quirks"].push_back(flaw);
  return {{"tree", tree}};
}

Json draw_invalid_file(Draw& draw) {
  return draw_file_with(draw, draw.pick({"a block size too few", "a block size too many",
                                         "a named link", "no type"}));
}

Json draw_inconsistent_file(Draw& draw) {
  return draw_file_with(draw, draw.pick({"a missing block", "a wrong filesize", "type Directory"}));
}

void judge_vector(const Json& input, Trial& trial) {
  Blocks blocks;
  for (const Json& block : input.at("blocks")) {
    blocks[cid_of(block.at("cid"))] = base64_at(block, "data");
  }
  expect_content(cid_of(input.at("cid")), blocks, input, trial);
}

// The blocks that `root` reaches, as far as the archive has them.
void gather(const Cid& root, const Blocks& archive, Blocks& reached) {
  const auto block = archive.find(root);
  if (block != archive.end() && reached.insert(*block).second && root.codec == kDagPb) {
    Standing ignored;
    for (const Link& link : read_dag_pb(block->second, ignored).links) {
      gather(link.cid, archive, reached);
    }
  }
}

// Each whole dag-pb file in an archive is a case.
Result<std::vector<Vector>> read_vectors(const std::string& file) {
  std::vector<Vector> vectors;
  if (!file.ends_with(".car")) {
    return vectors;
  }
  ASSAY_ASSIGN(const Bytes bytes, read_file(file));
  Standing ignored;
  Blocks archive;
  for (const Block& block : read_car(bytes, ignored).blocks) {
    archive[block.cid] = block.data;
  }
  for (const auto& [cid, data] : archive) {
    Standing standing;
    read_unixfs_file(cid, archive, standing);
    if (cid.codec != kDagPb || standing.settled()) {
      continue;
    }
    Blocks reached;
    gather(cid, archive, reached);
    Json input = {{"cid", cid.text()}};
    for (const auto& [part, part_data] : reached) {
      input["blocks"].push_back(request_form({part, part_data}));
    }
    const std::string name = folder_name_of(file) + "/" + stem_of(file);
    vectors.push_back({{"vectors/" + name + "/" + cid.text(), "Reads a file of " + name,
                        unixfs_clause("dag-pb File")},
                       input});
  }
  return vectors;
}

void define(Suite& suite) {
  const Law add{{"unixfs.add"}, judge_add};
  const Law cat{{"unixfs.cat"}, judge_cat};
  const auto add_known = [&](const char* id, const Clause& clause, unsigned version,
                             std::size_t size, const char* cid) {
    suite.add({id, "A published CID", clause}, add,
              Json{{"text", "hello world"},
                   {"size", size},
                   {"cid_version", version},
                   {"chunk_bytes", version == 0 ? 256 << 10 : 1 << 20},
                   {"links_max", version == 0 ? 174 : 1024},
                   {"cid", cid}});
  };
  const Clause well_known = unixfs_clause("Well-Known UnixFS CIDs");
  add_known("add/empty-v0", well_known, 0, 0, "QmbFMke1KXqnYyBBWxB74N4c5SBnJMVAiMNRcGu6x1AwQH");
  add_known("add/empty-v1", well_known, 1, 0,
            "bafkreihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku");
  add_known("add/hello-v0", kProfileFixtures, 0, 11,
            "Qmf412jQZiuVUtdgnB36FXFX7xg5V6KEbSJ4dpQuhkLyfD");
  add_known("add/hello-v1", kProfileFixtures, 1, 11,
            "bafkreifzjut3te2nhyekklss27nh3k72ysco7y32koao5eei66wof36n5e");
  const Clause file = unixfs_clause("dag-pb File");
  suite.add({"add/any", "A file of any size is a valid, balanced tree", file}, add,
            Generator{draw_add});
  suite.add({.id = "add/usual-chunks",
             .title = "So is one of about 256 KiB, the usual chunk",
             .clause = file,
             .share = 0.02},
            add, Generator{draw_add_by_profile});
  suite.add({"cat/any", "A file of any shape is read in order", file}, cat, Generator{draw_file});
  suite.add({"cat/range", "So is any range of it", unixfs_clause("decode(PBNode.Data).Data")}, cat,
            Generator{draw_range});
  suite.add({.id = "cat/invalid",
             .title = "What a parser must reject is refused",
             .clause = file,
             .share = 0.5},
            cat, Generator{draw_invalid_file});
  suite.add({"cat/inconsistent",
             "So is a file whose parts are missing or do not add up",
             {"a reader notices a file that UnixFS calls invalid", "", true},
             Level::should,
             false,
             0.5},
            cat, Generator{draw_inconsistent_file});
  suite.vectors(read_vectors, {{"unixfs.cat"}, judge_vector});
}

const SuiteRegistration kSuite("unixfs", "UnixFS files", define);

}  // namespace
}  // namespace assay::conformance::ipld
