#include "assay/base/file.hpp"
#include "conformance/oracles/containers.hpp"
#include "conformance/suites/ipfs/common.hpp"

// An input describes content and one kind of damage, and the oracle builds the blocks.
namespace assay::conformance::dmc {
namespace {

using ipld::hex_at;
using ipld::text_at;

constexpr std::size_t kSmall = 1024;
constexpr std::size_t kLarge = 32768;
const Clause kEncoding{"ERIS 1.0.0, Encoding", "http://purl.org/eris"};
const Clause kDecoding{"ERIS 1.0.0, Decoding", "http://purl.org/eris"};
const Clause kUrn{"ERIS 1.0.0, URN", "http://purl.org/eris"};
const Clause kLimit{"a decoder refuses content past its caller's limit, and no other", "", true};

// `fill` is the byte that it repeats, or else noise; `ending` replaces its last bytes.
Bytes content_of(const Json& input) {
  const std::size_t length = input.at("length");
  Bytes content = input.contains("fill") ? Bytes(length, hex_at(input, "fill").at(0))
                                         : noise(length, input.value("seed", 0U));
  const Bytes ending = from_hex(input.value("ending", "")).value().substr(0, length);
  return content.replace(length - ending.size(), ending.size(), ending);
}

ErisRecipe recipe_of(const Json& input) {
  const auto secret = input.value("secret", 0U);
  return {input.at("block_size"), secret == 0 ? Bytes(32, '\0') : noise(32, secret)};
}

void expect_encoding(const Json& args, const std::string& urn, const Json& blocks, Trial& trial) {
  Json request = args;
  request["with_blocks"] = true;
  const auto reply = trial.ask("eris.encode", request);
  if (reply && trial.expect_equal(urn, reply->at("urn"), "gives a wrong URN") &&
      reply->contains("blocks") && reply->at("blocks") != blocks) {
    trial.fail({"gives wrong blocks", std::to_string(blocks.size()) + " blocks",
                std::to_string(reply->at("blocks").size()) + " blocks, not all the same"});
  }
}

void expect_content(const Json& args, const Bytes& content, Trial& trial) {
  const auto reply = trial.ask("eris.decode", args);
  if (!reply) {
    return;
  }
  const auto sketch = [](const Bytes& bytes) {
    return std::to_string(bytes.size()) + " bytes, ending in " +
           to_hex(bytes.substr(bytes.size() - std::min<std::size_t>(bytes.size(), 8)));
  };
  if (const Bytes answer = ipld::base64_at(*reply, "content"); answer != content) {
    trial.fail(
        {answer.size() == content.size() ? "decodes to other bytes" : "decodes to another length",
         sketch(content), sketch(answer)});
  }
}

Json request_for(const ErisEncoding& encoding) {
  return {{"urn", encoding.urn()}, {"blocks", encoding.blocks}};
}

void judge_encode(const Json& input, Trial& trial) {
  const Bytes content = content_of(input);
  const ErisRecipe recipe = recipe_of(input);
  const ErisEncoding expected = eris(content, recipe);
  expect_encoding({{"content", to_base64(content)},
                   {"block_size", recipe.block_size},
                   {"secret", to_base64(recipe.secret)}},
                  expected.urn(), expected.blocks, trial);
}

void judge_decode(const Json& input, Trial& trial) {
  const Bytes content = content_of(input);
  Json args = request_for(eris(content, recipe_of(input)));
  if (input.contains("max_bytes")) {
    args["max_bytes"] = input.at("max_bytes");
  }
  if (content.size() > input.value("max_bytes", SIZE_MAX)) {
    trial.must_reject("eris.decode", args, "content past the limit");
  } else {
    expect_content(args, content, trial);
  }
}

// Damage done before encryption leaves every hash right.
void malform(const std::string& damage, Bytes& node, std::size_t level, bool last) {
  if (last && level == 0 && damage == "a last block of zeros") {
    node.assign(node.size(), '\0');
  } else if (last && level == 0 && damage == "a wrong padding mark") {
    node[node.find_last_not_of('\0')] = '\x81';
  } else if (last && level == 1 && damage == "an internal node with bytes after its last pair") {
    std::fill(node.end() - 64, node.end(), '\0');
    node.back() = 1;
  }
}

void spoil(const std::string& damage, std::size_t place, ErisEncoding& encoding) {
  const auto chosen = std::next(encoding.blocks.begin(),
                                static_cast<std::ptrdiff_t>(place % encoding.blocks.size()));
  Bytes block = from_base64(chosen->get<std::string>()).value();
  if (damage == "a missing block") {
    encoding.blocks.erase(chosen);
  } else if (damage == "a changed block") {
    block[place % block.size()] ^= 1;
    *chosen = to_base64(block);
  } else if (damage == "a short block") {
    *chosen = to_base64(block.substr(0, place % block.size()));
  } else if (damage == "blocks of the other size") {
    encoding.capability[0] = static_cast<char>(encoding.capability[0] ^ 10 ^ 15);
  } else if (damage == "a wrong root key") {
    encoding.capability[34 + place % 32] ^= 1;
  } else if (damage == "a level that is too high") {
    ++encoding.capability[1];
  }
}

void judge_damaged(const Json& input, Trial& trial) {
  const std::string& damage = text_at(input, "damage");
  ErisRecipe recipe = recipe_of(input);
  recipe.tamper = std::bind_front(malform, damage);
  ErisEncoding encoding = eris(content_of(input), recipe);
  spoil(damage, input.at("place"), encoding);
  trial.must_reject("eris.decode", request_for(encoding), damage);
}

void judge_urn(const Json& input, Trial& trial) {
  ErisEncoding encoding = eris("Hello", {});
  const std::string& damage = text_at(input, "damage");
  if (damage == "an unknown block size") {
    encoding.capability[0] = static_cast<char>(input.at("code").get<int>());
  } else {
    encoding.capability.resize(input.at("length"));
  }
  trial.must_reject("eris.decode", request_for(encoding), damage);
}

void judge_bomb(const Json& /*input*/, Trial& trial) {
  Json args = request_for(eris_bomb(10));
  args["max_bytes"] = 1 << 16;
  trial.must_reject("eris.decode", args, "content past the limit");
}

// Lengths gather where a leaf or a level fills up.
Json draw_content(Draw& draw, std::size_t leaves_min) {
  const std::size_t block_size = draw.chance(12) ? kLarge : kSmall;
  std::size_t leaves = leaves_min + draw.below(3);
  if (block_size == kSmall && draw.chance(30)) {
    leaves = (draw.chance(6) ? 256 : 16 * draw.between(1, 2)) - 1 + draw.below(3);
  }
  const std::size_t rest =
      draw.chance(50) ? draw.below(block_size) : draw.pick(std::array{0UL, 1UL, block_size - 1});
  Json input = {{"block_size", block_size}, {"length", leaves * block_size + rest}};
  if (draw.chance(25)) {
    input["fill"] = draw.pick({"00", "80", "61"});
  } else {
    input["seed"] = draw.below(1000);
  }
  if (draw.chance(30)) {
    input["ending"] = draw.pick({"00", "80", "8000", "0000", "8080"});
  }
  if (draw.chance(40)) {
    input["secret"] = draw.between(1, 1000);
  }
  return input;
}

Json draw_any(Draw& draw) {
  return draw_content(draw, 0);
}

Json draw_limited(Draw& draw) {
  Json input = draw_any(draw);
  const std::size_t length = input.at("length");
  input["max_bytes"] = length - std::min(length, draw.pick(std::array{0UL, 1UL, kSmall}));
  return input;
}

Json draw_damaged(Draw& draw) {
  // Those from the seventh on need an internal node. A lone leaf's key is not authenticated.
  constexpr std::array kDamages = {"a missing block",
                                   "a changed block",
                                   "a short block",
                                   "blocks of the other size",
                                   "a last block of zeros",
                                   "a wrong padding mark",
                                   "a wrong root key",
                                   "a level that is too high",
                                   "an internal node with bytes after its last pair"};
  const std::size_t damage = draw.below(kDamages.size());
  Json input = draw_content(draw, damage < 6 ? 0 : 1);
  input["damage"] = kDamages[damage];
  input["place"] = draw.below(kLarge);
  return input;
}

Json draw_urn(Draw& draw) {
  if (draw.chance(50)) {
    return {{"damage", "an unknown block size"}, {"code", draw.pick(std::array{2, 9, 16, 255})}};
  }
  return {{"damage", "a capability of the wrong length"},
          {"length", draw.pick(std::array{65, 67, 2, 34, 70})}};
}

Json draw_long(Draw& draw) {
  const std::size_t mebibytes = draw.between(1, 7);
  return {{"length", (mebibytes << 20) - 1 + draw.below(3)},
          {"block_size", draw.chance(50) ? kLarge : kSmall},
          {"secret", draw.below(2)}};
}

Result<std::vector<Vector>> read_vectors(const std::string& file) {
  const std::string stem = ipld::stem_of(file);
  constexpr std::string_view kPrefix = "eris-test-vector-";
  if (!stem.starts_with(kPrefix) || !file.ends_with(".json")) {
    return std::vector<Vector>();
  }
  ASSAY_ASSIGN(const std::string text, read_text_file(file));
  ASSAY_ASSIGN(const Json vector, in_file(file, parse_json(text)));
  if (!vector.is_object() || !vector.contains("urn") || !vector.contains("blocks")) {
    return fail({Errc::bad_syntax, "an ERIS test vector has a urn and blocks", 0, 0, file});
  }
  const bool positive = vector.contains("content");
  return std::vector<Vector>{{{"vectors/" + stem.substr(kPrefix.size()), vector.value("name", stem),
                               positive ? kEncoding : kDecoding},
                              vector,
                              {positive ? "eris.encode" : "eris.decode"}}};
}

void judge_vector(const Json& vector, Trial& trial) {
  Json blocks = Json::object();
  for (const auto& [reference, block] : vector.at("blocks").items()) {
    blocks[to_hex(unbase32(reference))] = to_base64(unbase32(block.get<std::string>()));
  }
  const Json args = {{"urn", vector.at("urn")}, {"blocks", blocks}};
  if (!vector.contains("content")) {
    trial.must_reject("eris.decode", args, "a negative test vector");
    return;
  }
  const Bytes content = unbase32(text_at(vector, "content"));
  expect_encoding({{"content", to_base64(content)},
                   {"block_size", vector.at("block-size")},
                   {"secret", to_base64(unbase32(text_at(vector, "convergence-secret")))}},
                  vector.at("urn"), blocks, trial);
  if (trial.offers("eris.decode")) {
    expect_content(args, content, trial);
  }
}

void define(Suite& suite) {
  const Law encoding{{"eris.encode"}, judge_encode};
  const Law decoding{{"eris.decode"}, judge_decode};
  suite.add({"encode/any", "Content gives the URN and blocks of the definition", kEncoding,
             Level::must, false, 0.5},
            encoding, Generator{draw_any});
  suite.add({"decode/any", "Blocks give back their content", kDecoding, Level::must, false, 0.5},
            decoding, Generator{draw_any});
  suite.add({"encode/long", "Encodes several mebibytes", kEncoding, Level::must, true, 0.02},
            encoding, Generator{draw_long});
  suite.add({"decode/long", "Decodes several mebibytes", kDecoding, Level::must, true, 0.02},
            decoding, Generator{draw_long});
  suite.add({"decode/damaged", "Missing, corrupt and malformed blocks are refused", kDecoding,
             Level::must, false, 0.6},
            {{"eris.decode"}, judge_damaged}, Generator{draw_damaged});
  suite.add(
      {"decode/malformed-urn", "A malformed capability is refused", kUrn, Level::must, false, 0.1},
      {{"eris.decode"}, judge_urn}, Generator{draw_urn});
  suite.add({"decode/limit", "The output limit is exact", kLimit, Level::should, false, 0.2},
            decoding, Generator{draw_limited});
  suite.add(
      {"decode/bomb", "Eleven blocks that stand for a petabyte are refused", kLimit, Level::should},
      {{"eris.decode"}, judge_bomb}, Json::object());
  suite.vectors(read_vectors, {{"eris.decode"}, judge_vector});
}

const SuiteRegistration kSuite("eris", "ERIS encoding", define);

}  // namespace
}  // namespace assay::conformance::dmc
