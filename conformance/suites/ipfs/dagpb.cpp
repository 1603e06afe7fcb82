#include <algorithm>
#include <filesystem>

#include "assay/base/file.hpp"
#include "conformance/suites/ipfs/common.hpp"

namespace assay::conformance::ipld {
namespace {

constexpr std::string_view kRounds = "changes a Tsize or a code of more than 53 bits";

using Spelling = std::string (*)(ByteView);

Json json_of(const Node& node, Spelling spell_data = to_hex) {
  Json json = {{"links", Json::array()}};
  for (const Link& link : node.links) {
    Json& entry = json["links"].emplace_back(Json{{"cid", link.cid.text()}});
    if (link.name) {
      entry["name"] = *link.name;
    }
    if (link.tsize) {
      entry["tsize"] = std::to_string(*link.tsize);
    }
  }
  if (node.data) {
    json["data"] = spell_data(*node.data);
  }
  return json;
}

Node node_of(const Json& json, Bytes (*read_data)(const Json&, const char*) = hex_at) {
  Node node;
  for (const Json& entry : json.at("links")) {
    Link& link = node.links.emplace_back(cid_of(entry.at("cid")));
    if (entry.contains("name")) {
      link.name = text_at(entry, "name");
    }
    if (entry.contains("tsize")) {
      // Not stoull, as a rounded size may pass 64 bits.
      link.tsize = std::strtoull(text_at(entry, "tsize").c_str(), nullptr, 10);
    }
  }
  if (json.contains("data")) {
    node.data = read_data(json, "data");
  }
  return node;
}

Node sorted(Node node) {
  std::ranges::stable_sort(node.links, {}, [](const Link& link) { return link.name.value_or(""); });
  return node;
}

// Empty if there is no difference.
std::string difference(const Node& expected, const Node& actual) {
  const auto same_link = [](const Link& one, const Link& other) {
    return one.fields() == other.fields();
  };
  if (expected.data != actual.data) {
    return "changes Data";
  }
  if (expected.links.size() != actual.links.size()) {
    return "changes the number of links";
  }
  const auto [wanted, given] = std::ranges::mismatch(expected.links, actual.links, same_link);
  if (wanted == expected.links.end()) {
    return "";
  }
  if (std::ranges::is_permutation(expected.links, actual.links, same_link)) {
    return "has the links in the wrong order";
  }
  if (wanted->cid != given->cid) {
    return std::string(wanted->cid.has_large_code() ? kRounds : "changes a link's CID");
  }
  if (wanted->name != given->name) {
    return "changes a link's Name";
  }
  return std::string(wanted->tsize > kPortableIntegerMax ? kRounds : "changes a link's Tsize");
}

void expect_decoded(ByteView block, const Node& node, const Standing& standing, Trial& trial) {
  if (const auto reply =
          ask_by_standing(trial, "dagpb.decode", {{"block", to_base64(block)}}, standing)) {
    const Node actual = node_of(*reply, base64_at);
    if (const std::string cause = difference(node, actual); !cause.empty()) {
      trial.fail({cause, json_of(node), json_of(actual), "",
                  cause == kRounds ? kNumericDomain : dag_pb_clause("Serial Format")});
    }
  }
}

void judge_decode(const Json& input, Trial& trial) {
  const Bytes block = hex_at(input, "block");
  Standing standing;
  const Node node = read_dag_pb(block, standing);
  expect_decoded(block, node, standing, trial);
}

void expect_encoded(const Node& node, const Bytes& block, Trial& trial) {
  Standing standing;
  read_dag_pb(block, standing);
  if (node.bytes() != block) {
    standing.allow_refusal();
  }
  const auto reply = ask_by_standing(trial, "dagpb.encode", json_of(node, to_base64), standing);
  if (!reply) {
    return;
  }
  const Bytes actual = base64_at(*reply, "block");
  Standing ignored;
  const std::string cause = difference(sorted(node), read_dag_pb(actual, ignored));
  trial.expect_equal(to_hex(block), to_hex(actual),
                     cause.empty() ? "writes a form that is not canonical" : cause);
}

void judge_encode(const Json& input, Trial& trial) {
  const Node node = node_of(input);
  expect_encoded(node, sorted(node).bytes(), trial);
}

Link draw_link(Draw& draw) {
  Link link{draw_common_cid(draw)};
  if (draw.chance(75)) {
    // Wide characters are where the order of bytes and the order of strings part.
    const std::string first =
        draw.feature("wide initials", 25)
            ? draw.pick({"\u00E9", "\uD7FF", "\uE000", "\uFFFD", "\U00010000", "\U0001F600"})
            : "";
    link.name = draw.chance(85) ? first + draw_name(draw) : "";
  }
  if (draw.chance(65)) {
    link.tsize =
        draw.edgy(draw.feature("sizes past 53 bits", 20) ? UINT64_MAX : kPortableIntegerMax);
  }
  return link;
}

Node draw_node(Draw& draw, std::size_t links_min, std::size_t links_max) {
  Node node;
  draw.repeat(links_min, links_max, [&] { node.links.push_back(draw_link(draw)); });
  if (draw.chance(60)) {
    node.data = draw_bytes(draw, 20'000);
  }
  return node;
}

std::vector<Bytes> fields_of(Draw& draw, const Node& node) {
  std::vector<Bytes> fields;
  fields.reserve(node.links.size() + 1);
  for (const Link& link : node.links) {
    fields.push_back(bytes_field(2, joined(link.fields())));
  }
  if (node.data) {
    fields.insert(draw.chance(30) ? fields.begin() : fields.end(), bytes_field(1, *node.data));
  }
  return fields;
}

Json draw_block(Draw& draw) {
  return {{"block", to_hex(joined(fields_of(draw, draw_node(draw, 0, 8))))}};
}

void add_field(Draw& draw, std::vector<Bytes>& fields) {
  const std::uint64_t number = draw.chance(25) ? draw.edgy(std::uint64_t{1} << 40) : draw.below(5);
  const Bytes field =
      draw.chance(60) ? bytes_field(number, draw_bytes(draw, 4)) : integer_field(number, 1);
  fields.insert(fields.end() - static_cast<std::ptrdiff_t>(draw.below(fields.size() + 1)), field);
}

void spoil(Draw& draw, std::vector<Bytes>& fields) {
  if (draw.chance(25)) {
    add_field(draw, fields);
  } else {
    disturb(draw, fields);
  }
}

// The damage is to the node's fields, to one more link's, or to that link's CID.
Json draw_damaged_block(Draw& draw) {
  std::vector<Bytes> fields = fields_of(draw, draw_node(draw, 0, 3));
  const std::size_t level = draw.weighted({3, 3, 1});
  if (level == 0) {
    spoil(draw, fields);
    return {{"block", to_hex(joined(fields))}};
  }
  const Link link = draw_link(draw);
  std::vector<Bytes> link_fields = link.fields();
  if (level == 1) {
    spoil(draw, link_fields);
  } else {
    link_fields[0] = bytes_field(1, damaged(draw, link.cid.bytes()));
  }
  return {{"block", to_hex(bytes_field(2, joined(link_fields)) + joined(fields))}};
}

Json draw_sorted_node(Draw& draw) {
  return json_of(sorted(draw_node(draw, 0, 12)));
}

// One pair out of place shows more than a shuffle, in which any comparison finds some fault.
Json draw_unsorted_node(Draw& draw) {
  Node node = sorted(draw_node(draw, 2, 8));
  const std::size_t place = draw.below(node.links.size() - 1);
  std::swap(node.links[place], node.links[place + 1]);
  return json_of(node);
}

Node node_of_dag_json(const Json& json) {
  Node node;
  for (const Json& entry : json.at("Links")) {
    Link& link = node.links.emplace_back(cid_of(entry.at("Hash").at("/")));
    if (entry.contains("Name")) {
      link.name = text_at(entry, "Name");
    }
    if (entry.contains("Tsize")) {
      link.tsize = entry.at("Tsize").get<std::uint64_t>();
    }
  }
  if (json.contains("Data")) {
    node.data = base64_at(json.at("Data").at("/"), "bytes");
  }
  return node;
}

Result<Json> read_json(const std::string& file) {
  ASSAY_ASSIGN(const std::string text, read_text_file(file));
  return in_file(file, parse_json(text));
}

// A fixture's folder has the block, and the same node as dag-json.
Result<std::vector<Vector>> read_fixture(const std::string& file) {
  ASSAY_ASSIGN(const Bytes block, read_file(file));
  const std::string name = folder_name_of(file);
  for (const auto& entry :
       std::filesystem::directory_iterator(std::filesystem::absolute(file).parent_path())) {
    if (entry.path().extension() == ".dag-json") {
      ASSAY_ASSIGN(const Json json, read_json(entry.path()));
      const Json node = json_of(node_of_dag_json(json));
      const Clause clause = dag_pb_clause("Serial Format");
      return std::vector<Vector>{{{"vectors/" + name + "/decode", "Reads " + name, clause},
                                  {{"block", to_hex(block)}, {"reads_as", node}}},
                                 {{"vectors/" + name + "/encode", "Writes " + name, clause},
                                  {{"block", to_hex(block)}, {"written_from", node}},
                                  {"dagpb.encode"}}};
    }
  }
  return std::vector<Vector>();
}

Result<std::vector<Vector>> read_negative_fixtures(const std::string& file) {
  ASSAY_ASSIGN(const Json fixtures, read_json(file));
  std::vector<Vector> vectors;
  for (const Json& fixture : fixtures) {
    vectors.push_back(
        {{"vectors/" + stem_of(file) + "/" + std::to_string(vectors.size() + 1),
          "Refuses: " + text_at(fixture, "name"), dag_pb_clause("Constraints"), Level::should},
         {{"block", to_hex(hex_at(fixture, "hex"))}}});
  }
  return vectors;
}

Result<std::vector<Vector>> read_vectors(const std::string& file) try {
  if (file.ends_with(".dag-pb")) {
    return read_fixture(file);
  }
  if (file.ends_with(".json") && file.find("dag-pb/decode/") != std::string::npos) {
    return read_negative_fixtures(file);
  }
  return std::vector<Vector>();
} catch (const std::exception& error) {
  return fail({Errc::bad_syntax, std::string("not a dag-pb fixture: ") + error.what(), 0, 0, file});
}

void judge_vector(const Json& input, Trial& trial) {
  const Bytes block = hex_at(input, "block");
  if (input.contains("reads_as")) {
    expect_decoded(block, node_of(input.at("reads_as")), Standing(), trial);
  } else if (input.contains("written_from")) {
    expect_encoded(node_of(input.at("written_from")), block, trial);
  } else {
    trial.must_reject("dagpb.decode", {{"block", to_base64(block)}}, "a negative fixture");
  }
}

void define(Suite& suite) {
  const Law decode{{"dagpb.decode"}, judge_decode};
  const Law encode{{"dagpb.encode"}, judge_encode};
  suite.add({"decode/empty", "No bytes are a node", dag_pb_clause("Zero-length blocks")}, decode,
            Json{{"block", ""}});
  suite.add({"decode/any", "A block is read as it is, with Data first or last and links unsorted",
             dag_pb_clause("Serial Format")},
            decode, Generator{draw_block});
  suite.add({.id = "decode/damaged",
             .title = "Unknown, repeated, misplaced and broken fields are refused",
             .clause = dag_pb_clause("Protobuf Strictness"),
             .level = Level::should,
             .share = 4},
            decode, Generator{draw_damaged_block});
  suite.add({"encode/any", "A node has one encoding", dag_pb_clause("Protobuf Strictness")}, encode,
            Generator{draw_sorted_node});
  suite.add({"encode/unsorted", "Unsorted links are refused, or sorted stably by their bytes",
             dag_pb_clause("Link sorting")},
            encode, Generator{draw_unsorted_node});
  suite.vectors(read_vectors, {{"dagpb.decode"}, judge_vector});
}

const SuiteRegistration kSuite("dagpb", "The dag-pb codec", define);

}  // namespace
}  // namespace assay::conformance::ipld
