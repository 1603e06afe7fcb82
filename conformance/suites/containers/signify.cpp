#include "conformance/oracles/containers.hpp"
#include "conformance/suites/ipfs/common.hpp"

// RFC 8032 leaves verifiers some freedom, and replicas can afford none. Each signature here is
// built from known logarithms, so what each rule says of it follows without running any verifier.
namespace assay::conformance::dmc {
namespace {

using ipld::hex_at;
using ipld::text_at;

Clause rfc(const std::string& section) {
  return {"RFC 8032 section " + section,
          "https://www.rfc-editor.org/rfc/rfc8032#section-" + section};
}

const Clause kStrict{
    "a signature is valid only without the cofactor, and with no point of small order", "", true};
const Clause kKeyIri{"a key's IRI has either published prefix, and canonical Base32", "", true};

// What RFC 8032 demands, and where it leaves a choice, what we choose.
enum class Expect : std::uint8_t { valid, invalid, valid_by_ruling, invalid_by_ruling };

Json make_input(const Signed& made, ByteView message, Expect expect, std::string_view what) {
  return {{"public_key", to_hex(made.public_key)},
          {"signature", to_hex(made.signature)},
          {"message", to_hex(message)},
          {"valid", expect == Expect::valid || expect == Expect::valid_by_ruling},
          {"open", expect == Expect::valid_by_ruling || expect == Expect::invalid_by_ruling},
          {"what", what}};
}

void judge_verify(const Json& input, Trial& trial) {
  Json args;
  for (const char* key : {"public_key", "signature", "message"}) {
    args[key] = to_base64(hex_at(input, key));
  }
  const auto response = trial.request("signify.verify", args);
  if (!response) {
    return;
  }
  const bool accepted = response->ok && response->ok->at("valid").get<bool>();
  if (accepted == input.at("valid").get<bool>()) {
    return;
  }
  Finding finding{(accepted ? "accepts " : "refuses ") + text_at(input, "what"),
                  accepted ? "invalid" : "valid", accepted ? "valid" : "invalid"};
  if (input.at("open").get<bool>()) {
    finding.clause = kStrict;
    finding.detail = "RFC 8032 allows this answer, but replicas that disagree on it would diverge";
    trial.differs(std::move(finding));
  } else {
    trial.fail(std::move(finding));
  }
}

// Mostly what Signify signs: the text of a URN.
Bytes draw_message(Draw& draw) {
  if (draw.chance(30)) {
    return ipld::draw_bytes(draw, 1000);
  }
  return "urn:eris:" + base32(Bytes{10, 0} + noise(64, draw.below(1 << 20)));
}

Bytes draw_seed(Draw& draw) {
  return noise(32, draw.below(1 << 20));
}

Json draw_honest(Draw& draw) {
  const Bytes message = draw_message(draw);
  return make_input(sign(draw_seed(draw), message), message, Expect::valid, "an honest signature");
}

Json draw_changed(Draw& draw) {
  Bytes message = draw_message(draw);
  Signed made = sign(draw_seed(draw), message);
  const std::size_t part = draw.below(3);
  Bytes& bytes = part == 0 ? message : part == 1 ? made.signature : made.public_key;
  std::string what = std::array{"message", "signature", "key"}.at(part);
  if (bytes.empty() || draw.chance(25)) {
    bytes.resize(bytes.empty() || draw.chance(50) ? bytes.size() + 1 : bytes.size() - 1);
    what = "a " + what + " of another length";
  } else {
    const std::size_t place = draw.chance(30) ? bytes.size() - 1 : draw.below(bytes.size());
    bytes[place] = static_cast<char>(bytes[place] ^ (1 << draw.below(8)));
    what = "a " + what + " with one bit changed";
  }
  return make_input(made, message, Expect::invalid, what);
}

Json draw_unreduced(Draw& draw) {
  const Bytes message = draw_message(draw);
  Signed made = sign(draw_seed(draw), message);
  made.signature = with_unreduced_scalar(made.signature, draw.chance(40) ? draw.between(2, 14) : 1);
  return make_input(made, message, Expect::invalid, "an S that is not below the group's order");
}

struct Crafted {
  Signed made;
  Bytes message;
  bool holds_without_cofactor = false;
};

// Tries messages until the equation without the cofactor comes out as wished, if it can.
Crafted craft(Draw& draw, const Point& key, const Bytes& key_bytes, const Point& commitment,
              const Bytes& commitment_bytes) {
  const bool should_hold = !draw.chance(35);
  Bytes message = draw_message(draw);
  CraftedSignature crafted = craft_signature(key, key_bytes, commitment, commitment_bytes, message);
  for (int tries = 0; tries < 40 && crafted.holds_without_cofactor != should_hold; ++tries) {
    message += '+';
    crafted = craft_signature(key, key_bytes, commitment, commitment_bytes, message);
  }
  return {{key_bytes, crafted.signature}, message, crafted.holds_without_cofactor};
}

Point draw_point(Draw& draw, bool small_order) {
  const std::uint64_t multiple = small_order ? 0 : draw.between(1, UINT32_MAX);
  return {multiple, draw.chance(60) ? static_cast<unsigned>(draw.below(8)) : 0};
}

// Every one of these satisfies the equation with the cofactor.
Json draw_small_order(Draw& draw) {
  const bool small_key = draw.chance(60);
  const Point key = draw_point(draw, small_key);
  const Point commitment = draw_point(draw, !small_key || draw.chance(40));
  const Crafted crafted = craft(draw, key, encode(key), commitment, encode(commitment));
  return make_input(crafted.made, crafted.message, Expect::invalid_by_ruling,
                    small_key ? "a key of small order" : "an R of small order");
}

Json draw_mixed_order(Draw& draw) {
  const Point key = draw_point(draw, false);
  Point commitment = draw_point(draw, false);
  if (key.torsion == 0 && commitment.torsion == 0) {
    commitment.torsion = draw.between(1, 7);
  }
  const Crafted crafted = craft(draw, key, encode(key), commitment, encode(commitment));
  return crafted.holds_without_cofactor
             ? make_input(crafted.made, crafted.message, Expect::valid_by_ruling,
                          "points of mixed order that satisfy both equations")
             : make_input(crafted.made, crafted.message, Expect::invalid_by_ruling,
                          "a signature that holds only with the cofactor");
}

Json draw_misspelled(Draw& draw) {
  const Point odd{0, static_cast<unsigned>(2 * draw.below(4))};
  const Bytes spelling = draw.pick(odd_encodings(odd));
  const Point other = draw_point(draw, draw.chance(30));
  const bool in_key = draw.chance(50);
  const Crafted crafted = in_key ? craft(draw, odd, spelling, other, encode(other))
                                 : craft(draw, other, encode(other), odd, spelling);
  const bool unreduced = spelling[1] == '\xff' && spelling[0] != '\xec';
  return make_input(crafted.made, crafted.message, Expect::invalid,
                    std::string(in_key ? "a key" : "an R") +
                        (unreduced ? " whose y is not below p" : " with a sign on x = 0"));
}

void judge_sign(const Json& input, Trial& trial) {
  const Bytes seed = hex_at(input, "seed");
  const Bytes message = hex_at(input, "message");
  const Signed expected = sign(seed, message);
  const Json args = {{"seed", to_base64(seed)}, {"message", to_base64(message)}};
  const auto reply = trial.ask("signify.sign", args);
  if (reply && trial.expect_equal(to_base64(expected.public_key), reply->at("public_key"),
                                  "derives a wrong public key")) {
    trial.expect_equal(to_base64(expected.signature), reply->at("signature"), "signs wrongly");
  }
}

Json draw_to_sign(Draw& draw) {
  return {{"seed", to_hex(draw_seed(draw))}, {"message", to_hex(draw_message(draw))}};
}

void judge_key(const Json& input, Trial& trial) {
  const Json args = {{"iri", input.at("iri")}};
  if (input.contains("flaw")) {
    trial.must_reject("signify.parse_key", args, text_at(input, "flaw"));
  } else if (const auto reply = trial.ask("signify.parse_key", args)) {
    trial.expect_equal(input.at("public_key"), reply->at("public_key"), "reads another key");
  }
}

Json draw_key(Draw& draw) {
  const Bytes key = sign(draw_seed(draw), "").public_key;
  const std::string scheme = draw.pick({"urn:ed25519:", "crypto:ed25519:"});
  std::string iri = scheme + "pk:" + base32(key);
  switch (draw.weighted({3, 2, 1, 1, 1})) {
    case 0:
      return {{"iri", iri}, {"public_key", to_base64(key)}};
    case 1:
      iri.back() = static_cast<char>(iri.back() + draw.between(1, 9));
      return {{"iri", iri}, {"flaw", "spare bits that are set"}};
    case 2:
      return {{"iri", iri + "===="}, {"flaw", "padding"}};
    case 3:
      return {{"iri", scheme + "pk:" + base32(key.substr(1))}, {"flaw", "a key of 31 bytes"}};
    default:
      return {{"iri", scheme + "sk:" + base32(key)}, {"flaw", "a secret key"}};
  }
}

void define(Suite& suite) {
  const auto add = [&suite](const char* id, const char* title, const Clause& clause,
                            Json (*draw)(Draw&)) {
    suite.add({.id = id, .title = title, .clause = clause, .share = 0.5},
              {{"signify.verify"}, judge_verify}, Generator{draw});
  };
  add("verify/honest", "An honest signature is valid", rfc("5.1.7"), draw_honest);
  add("verify/changed", "A changed message, key or signature is not", rfc("5.1.7"), draw_changed);
  add("verify/unreduced-s", "S must be below the group's order", rfc("5.1.7"), draw_unreduced);
  add("verify/misspelled-points", "A point has one encoding", rfc("5.1.3"), draw_misspelled);
  add("verify/small-order", "No point may have small order", kStrict, draw_small_order);
  add("verify/mixed-order", "The equation must hold without the cofactor", kStrict,
      draw_mixed_order);
  suite.add({.id = "sign/any", .title = "Signing is exact", .clause = rfc("5.1.6"), .share = 0.25},
            {{"signify.sign"}, judge_sign}, Generator{draw_to_sign});
  suite.add({.id = "key/any", .title = "A key has one spelling", .clause = kKeyIri, .share = 0.3},
            {{"signify.parse_key"}, judge_key}, Generator{draw_key});
}

const SuiteRegistration kSuite("signify", "RDF Signify and Ed25519's edge cases", define);

}  // namespace
}  // namespace assay::conformance::dmc
