#include "conformance/suites/containers/history.hpp"

#include <algorithm>

#include "conformance/suites/ipfs/common.hpp"

namespace assay::conformance::dmc {
namespace {

using ipld::text_at;

const std::string kDmc = "http://purl.org/dmc#";
const std::string kRdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const std::string kXsd = "http://www.w3.org/2001/XMLSchema#";

const Bytes& public_key(std::size_t key) {
  static const std::vector<Bytes> kKeys = [] {
    std::vector<Bytes> keys;
    while (keys.size() < kSmallOrderKey) {
      keys.push_back(sign(noise(32, keys.size()), "").public_key);
    }
    keys.push_back(encode({}));
    return keys;
  }();
  return kKeys.at(key);
}

// Spells one described object.
class Speller {
 public:
  Speller(const Json& object, const std::vector<ErisEncoding>& earlier)
      : object_(object),
        earlier_(earlier),
        kind_(text_at(object, "is")),
        flaw_(object.value("flaw", "")),
        style_(object.value("style", "")) {}

  ErisEncoding build() {
    if (kind_ == "signature") {
      signature();
    } else if (kind_ == "claim") {
      statements_.push_back(
          "(1:s" + atom(named("of").urn()) + atom(text_at(object_, "predicate")) +
          (object_.contains("key") ? key(object_.at("key")) : atom(text_at(object_, "value"))) +
          ")");
    } else {
      definition_or_operation();
    }
    decorate();
    Bytes bytes = graph(statements_);
    if (flaw_ == "trailing byte") {
      bytes += '\n';
    } else if (flaw_ == "unsorted") {
      bytes.insert(bytes.size() - 1, "(1:s10:urn:x:last3:a:a)");
    }
    return eris(bytes, {.block_size = style_ == "large blocks" ? 32768U : 1024U,
                        .secret = style_ == "secret" ? noise(32, 7) : Bytes(32, '\0'),
                        .draft = style_ == "ERIS 0.2"});
  }

 private:
  const ErisEncoding& named(const char* member) const { return earlier_.at(object_.at(member)); }

  void say(const std::string& predicate, const std::string& term) {
    statements_.push_back("(1:s" + atom(predicate) + term + ")");
  }

  std::string key(std::size_t number) const {
    std::string iri = (style_ == "later spelling" ? "crypto:ed25519:pk:" : "urn:ed25519:pk:") +
                      base32(public_key(number));
    iri.back() = static_cast<char>(iri.back() + (flaw_ == "misspelled key" ? 1 : 0));
    return atom(iri);
  }

  void signature() {
    const std::string signify =
        style_ == "later spelling" ? "http://purl.org/signify#" : "http://purl.org/rdf-signify#";
    const std::string message = named("of").urn();
    const std::string forged = object_.value("forged", "");
    const std::size_t signer = object_.at("key");
    Bytes value = sign(noise(32, forged == "by another key" ? signer + 9 : signer),
                       forged == "of another message" ? "<" + message + ">" : message)
                      .signature;
    if (signer == kSmallOrderKey) {
      value = craft_signature({}, encode({}), {1}, encode({1}), message).signature;
    } else if (forged == "unreduced") {
      value = with_unreduced_scalar(value, 1);
    }
    std::string text = to_base64(value);
    if (flaw_ == "unpadded") {
      std::erase(text, '=');
    }
    say(kRdf + "type", atom(signify + "Signature"));
    say(signify + "message", atom(message));
    say(signify + "publicKey", key(signer));
    say(kRdf + "value",
        literal(text, kXsd + (flaw_ == "wrong datatype" ? "string" : "base64Binary")));
  }

  void definition_or_operation() {
    const Bytes nonce = noise(16, object_.value("nonce", earlier_.size()));
    say(kDmc + "nonce", literal(to_base64(nonce), kXsd + "base64Binary"));
    if (kind_ == "set" || kind_ == "register") {
      say(kRdf + "type", atom(kDmc + (kind_ == "set" ? "SetDefinition" : "RegisterDefinition")));
      say(kDmc + "rootPublicKey", key(object_.at("key")));
      if (flaw_ == "two keys") {
        say(kDmc + "rootPublicKey", key(object_.at("key") == 0 ? 1 : 0));
      }
      return;
    }
    say(kDmc + "container",
        atom(flaw_ == "container by URN" ? named("in").urn()
                                         : "dmc:" + base32(named("in").capability)));
    if (kind_ == "grant") {
      say(kRdf + "type", atom(kDmc + "AddKey"));
      say(kRdf + "value", key(object_.at("key")));
    } else if (kind_ == "remove") {
      say(kRdf + "type", atom(kDmc + "Remove"));
      for (const Json& target : object_.at("of")) {
        say(kDmc + "operation", atom(earlier_.at(target).urn()));
      }
    } else {
      add_or_update();
    }
  }

  void add_or_update() {
    const std::string& value = text_at(object_, "value");
    say(kRdf + "type", atom(kDmc + (kind_ == "add" ? "Add" : "Update")));
    say(kRdf + "value", flaw_ == "literal value" ? literal(value, kXsd + "anyURI") : atom(value));
    if (kind_ == "update") {
      const std::string at = flaw_ == "timestamp of 2^63" ? "9223372036854775808"
                             : flaw_ == "leading zero"    ? "0" + text_at(object_, "at")
                                                          : text_at(object_, "at");
      say(kDmc + "timestamp",
          literal(at, kXsd + (flaw_ == "wrong datatype" ? "string" : "integer")));
    }
  }

  void decorate() {
    if (flaw_ == "two types") {
      say(kRdf + "type", atom(kDmc + "Operation"));
    } else if (flaw_ == "two values") {
      say(kRdf + "value", atom("urn:x:evil"));
    } else if (flaw_ == "foreign target") {
      say(kDmc + "operation", atom("urn:x:evil"));
    }
    if (style_ == "fragment") {
      statements_.push_back("(2:fs1:f" + atom(kRdf + "value") + atom("urn:x:evil") + ")");
    }
    // The largest object has 32,767 bytes.
    if (flaw_ == "too large" || style_ == "largest") {
      Bytes filler(10000, 'x');
      say("urn:x:", literal(filler, kXsd + "string"));
      filler.append((flaw_ == "too large" ? 32768 : 32767) - graph(statements_).size(), 'x');
      statements_.pop_back();
      say("urn:x:", literal(filler, kXsd + "string"));
    } else if (style_ == "several blocks") {
      say("urn:x:", literal(to_hex(noise(600, earlier_.size())), kXsd + "string"));
    }
  }

  const Json& object_;
  const std::vector<ErisEncoding>& earlier_;
  std::string kind_;
  std::string flaw_;
  std::string style_;
  std::vector<std::string> statements_;
};

// Those that suit an object of that kind.
std::vector<std::string_view> flaws_for(std::string_view kind) {
  if (kind == "set" || kind == "register") {
    return {"two keys", "misspelled key", "two types", "unsorted"};
  }
  if (kind == "signature") {
    return {"unpadded", "wrong datatype", "misspelled key", "two values", "two types"};
  }
  if (kind == "remove") {
    return {"foreign target", "container by URN", "two types", "trailing byte"};
  }
  if (kind == "grant") {
    return {"misspelled key", "two values", "container by URN", "unsorted"};
  }
  if (kind == "add") {
    return {"two values", "literal value", "container by URN",
            "two types",  "unsorted",      "trailing byte"};
  }
  return {"two values", "literal value", "timestamp of 2^63", "leading zero", "wrong datatype"};
}

class Drawer {
 public:
  Drawer(Draw& draw, const Mix& mix) : draw_(draw), mix_(mix) {}

  Json history() {
    define_container();
    if (draw_.feature("two containers", 40)) {
      define_container();
    }
    if (draw_.chance(mix_.delegation / 3)) {
      pass_a_grant_on();
    }
    draw_.repeat(draw_.chance(85) ? 4 : 1, 12, [this] { operate(); });
    return {{"objects", objects_}, {"steps", steps()}};
  }

 private:
  std::vector<std::size_t> indexes_of(std::initializer_list<std::string_view> kinds) const {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < objects_.size(); ++i) {
      if (std::ranges::count(kinds, text_at(objects_[i], "is")) > 0) {
        found.push_back(i);
      }
    }
    return found;
  }

  bool misbehaves(unsigned percent = 100) { return draw_.chance(mix_.hostility * percent / 100); }

  std::size_t push(Json object, unsigned flaw_percent) {
    if (misbehaves(flaw_percent)) {
      object["flaw"] = draw_.chance(4) ? "too large" : draw_.pick(flaws_for(text_at(object, "is")));
    } else if (draw_.feature("styles", 40) && draw_.chance(25)) {
      object["style"] =
          draw_.chance(6)
              ? draw_.pick({"large blocks", "largest"})
              : draw_.pick({"later spelling", "secret", "ERIS 0.2", "fragment", "several blocks"});
    }
    objects_.push_back(std::move(object));
    return objects_.size() - 1;
  }

  void define_container() {
    const char* kind = draw_.chance(mix_.registers) ? "register" : "set";
    push({{"is", kind}, {"key", misbehaves(30) ? kSmallOrderKey : draw_.below(2)}}, 15);
  }

  std::string timestamp() {
    if (draw_.feature("ties", 45)) {
      return draw_.pick({"5", "5", "5", "4"});
    }
    return draw_.pick({"0", "9", "10", "11", "100", "2147483647", "2147483648", "4294967297",
                       "9007199254740992", "9007199254740993", "9223372036854775807"});
  }

  Json operation(std::size_t container) {
    if (draw_.chance(mix_.delegation / 2)) {
      return {{"is", "grant"}, {"in", container}, {"key", draw_.between(1, 3)}};
    }
    const bool as_register = (objects_[container].at("is") == "register") != misbehaves(50);
    const std::string value = "urn:x:" + draw_.pick({"a", "b", "c", "d"});
    if (as_register) {
      return {{"is", "update"}, {"in", container}, {"value", value}, {"at", timestamp()}};
    }
    const std::vector<std::size_t> adds = indexes_of({"add"});
    if (adds.empty() || !draw_.chance(40)) {
      return {{"is", "add"}, {"in", container}, {"value", value}};
    }
    const auto target = [&] {
      return draw_.chance(15) ? draw_.pick(indexes_of({"remove", "grant", "update", "set", "add"}))
                              : draw_.pick(adds);
    };
    return {{"is", "remove"}, {"in", container}, {"of", draw_.list(1, 2, target)}};
  }

  void operate() {
    const std::size_t container = draw_.pick(indexes_of({"set", "register"}));
    const std::size_t index = push(operation(container), 70);
    const std::size_t root = objects_[container].at("key");
    const std::size_t count = misbehaves(30) ? 0 : draw_.chance(12) ? 2 : 1;
    for (std::size_t i = 0; i < count; ++i) {
      const bool by_another = draw_.chance(mix_.delegation) || misbehaves(40);
      Json signature = {{"is", "signature"}, {"of", index}, {"key", by_another ? signer() : root}};
      if (misbehaves(60)) {
        signature["forged"] = draw_.pick({"by another key", "of another message", "unreduced"});
      }
      push(std::move(signature), 30);
    }
    if (misbehaves(10)) {
      objects_.push_back(
          {{"is", "claim"}, {"of", index}, {"predicate", kRdf + "value"}, {"value", "urn:x:evil"}});
    }
  }

  // The root grants a key, which grants another, which writes. Chance seldom makes such a chain.
  void pass_a_grant_on() {
    const auto sign = [this](Json operation, std::size_t key) {
      const std::size_t index = push(std::move(operation), 0);
      push({{"is", "signature"}, {"of", index}, {"key", key}}, 0);
    };
    sign({{"is", "grant"}, {"in", 0}, {"key", 2}}, objects_[0].at("key"));
    sign({{"is", "grant"}, {"in", 0}, {"key", 3}}, 2);
    sign(operation(0), 3);
  }

  // Most often a key that some grant names.
  std::size_t signer() {
    const std::vector<std::size_t> grants = indexes_of({"grant"});
    if (grants.empty() || draw_.chance(25)) {
      return draw_.below(4);
    }
    return objects_[draw_.pick(grants)].at("key");
  }

  // Replicas hear of different objects, and only now and then of each other.
  void deliver_apart(const std::vector<std::size_t>& order, std::size_t replicas, Json& steps) {
    for (std::size_t next = 0; next < order.size();) {
      const std::size_t replica = draw_.chance(40) ? draw_.below(replicas) : 0;
      Json batch = Json::array();
      for (std::size_t count = draw_.between(1, 6); count > 0 && next < order.size(); --count) {
        batch.push_back(order[next++]);
      }
      if (draw_.feature("parts", 30) && draw_.chance(30)) {
        steps.push_back({{"do", "deliver"},
                         {"replica", replica},
                         {"objects", indexes_of({"add", "remove", "update", "grant"})},
                         {"part", draw_.pick({"rest", "root"})}});
      }
      steps.push_back({{"do", "deliver"}, {"replica", replica}, {"objects", batch}});
      if (draw_.chance(mix_.forgetting)) {
        steps.push_back({{"do", "forget"}, {"replica", draw_.below(replicas)}});
      }
      if (replicas > 1 && draw_.chance(25)) {
        const std::size_t from = (replica + draw_.between(1, replicas - 1)) % replicas;
        steps.push_back({{"do", "merge"}, {"replica", replica}, {"from", from}});
      }
    }
  }

  Json steps() {
    const std::size_t replicas = draw_.between(1, 3);
    std::vector<std::size_t> order;
    while (order.size() < objects_.size()) {
      order.push_back(order.size());
    }
    if (draw_.chance(70)) {
      draw_.shuffle(order);
    }
    Json steps = Json::array();
    deliver_apart(order, replicas, steps);
    // The partition heals.
    for (std::size_t other = 1; other < replicas; ++other) {
      steps.push_back({{"do", "merge"}, {"replica", 0}, {"from", other}});
    }
    if (draw_.chance(std::min(100U, 3 * mix_.forgetting))) {
      steps.push_back({{"do", "forget"}, {"replica", 0}});
    }
    for (std::size_t other = 1; other < replicas; ++other) {
      steps.push_back({{"do", "merge"}, {"replica", other}, {"from", 0}});
    }
    // A stale peer offers some of it again.
    std::erase_if(order, [this](std::size_t /*index*/) { return !draw_.chance(65); });
    steps.push_back({{"do", "deliver"}, {"replica", draw_.below(replicas)}, {"objects", order}});
    return steps;
  }

  Draw& draw_;
  Mix mix_;
  Json objects_ = Json::array();
};

}  // namespace

std::vector<ErisEncoding> build_objects(const Json& objects) {
  std::vector<ErisEncoding> built;
  for (const Json& object : objects) {
    built.push_back(Speller(object, built).build());
  }
  return built;
}

Json draw_history(Draw& draw, const Mix& mix) {
  return Drawer(draw, mix).history();
}

}  // namespace assay::conformance::dmc
