#include "conformance/operations/containers.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "assay/containers/operation.hpp"
#include "conformance/operation.hpp"
#include "conformance/oracles/containers.hpp"
#include "conformance/suites/ipfs/common.hpp"

namespace assay::conformance::dmc {
namespace {

using containers::Capability;
using containers::OperationKind;
using containers::PublicKey;
using ipld::base64_at;
using ipld::text_at;

Result<Json> with_bytes(Reference reference, Json args, const char* key, ByteView bytes) {
  args[key] = to_base64(bytes);
  return reference(args);
}

Result<Json> ignore_secret(const Json& args, Reference reference) {
  return with_bytes(reference, args, "secret", Bytes(32, '\0'));
}
const SeededFault kSecret("eris/ignores-secret", "Always uses the zero secret", "eris.encode",
                          ignore_secret);

Result<Json> pad_only_partial_blocks(const Json& args, Reference reference) {
  Bytes content = base64_at(args, "content");
  if (!content.empty() && content.size() % args.at("block_size").get<std::size_t>() == 0) {
    content.pop_back();
  }
  return with_bytes(reference, args, "content", content);
}
const SeededFault kFull("eris/no-block-for-padding", "Makes no leaf that would be all padding",
                        "eris.encode", pad_only_partial_blocks);

Result<Json> strip_zeros(const Json& args, Reference reference) {
  ASSAY_ASSIGN(const Json reply, reference(args));
  Bytes content = base64_at(reply, "content");
  content.erase(content.find_last_not_of('\0') + 1);
  return Json{{"content", to_base64(content)}};
}
const SeededFault kZeros("eris/strips-content", "Takes the content's last zeros for padding",
                         "eris.decode", strip_zeros);

// Answers where the reference would refuse for a reason that holds these words.
Result<Json> overlook(std::string_view words, const Json& args, Reference reference, Json answer) {
  const Result<Json> reply = reference(args);
  const bool overlooked = !reply && reply.error().message.find(words) != std::string::npos;
  return overlooked ? std::move(answer) : reply;
}

const SeededFault kHash("eris/trusts-blocks", "Does not hash the blocks that it reads",
                        "eris.decode", [](const Json& args, Reference reference) {
                          return overlook("does not hash", args, reference, {{"content", ""}});
                        });
const SeededFault kNode("eris/stops-at-a-zero-pair",
                        "Ignores what follows an internal node's pairs", "eris.decode",
                        [](const Json& args, Reference reference) {
                          return overlook("internal node", args, reference, {{"content", ""}});
                        });
const SeededFault kOrder("dmc/reads-unsorted-graphs", "Takes statements in any order",
                         "dmc.decode_graph", [](const Json& args, Reference reference) {
                           return overlook("sorted", args, reference, {{"turtle", ""}});
                         });

Result<Json> reduce_scalar(const Json& args, Reference reference) {
  const Bytes signature = base64_at(args, "signature");
  return with_bytes(reference, args, "signature",
                    signature.size() == 64 ? with_reduced_scalar(signature) : signature);
}
const SeededFault kScalar("signify/reduces-s", "Takes S modulo the group's order", "signify.verify",
                          reduce_scalar);

Result<Json> cut_signature(const Json& args, Reference reference) {
  return with_bytes(reference, args, "signature", base64_at(args, "signature").substr(0, 64));
}
const SeededFault kLong("signify/ignores-extra-bytes", "Reads only 64 bytes of a signature",
                        "signify.verify", cut_signature);

Result<Json> clear_spare_bits(const Json& args, Reference reference) {
  std::string iri = text_at(args, "iri");
  iri.back() = iri.back() >= 'Q' ? 'Q' : std::min(iri.back(), 'A');
  return reference({{"iri", iri}});
}
const SeededFault kSpare("signify/ignores-spare-bits", "Reads sixteen spellings of each key",
                         "signify.parse_key", clear_spare_bits);

enum class Quirk : std::uint8_t {
  none,
  trusts_signatures,
  trusts_small_order_keys,
  delegates_delegate,
  grants_look_forward,
  shares_tombstones,
  removes_by_value,
  removes_need_their_add,
  forgets_removes,
  ignores_kinds,
  compares_timestamps_as_text,
  rounds_timestamps,
  breaks_ties_by_bytes,
  breaks_ties_by_arrival,
};

// A second, careless implementation of dmc.run, over the reference's parser.
class CarelessReplicas {
 public:
  explicit CarelessReplicas(const Json& args) : args_(args) {
    for (const Json& entry : args.at("objects")) {
      const containers::Parcel parcel = parcel_from(entry);
      Object& object = objects_.emplace_back(Object{parcel.object, parcel.blocks.size() == 1});
      const Bytes content = containers::open_parcel(parcel).value_or(Bytes()).value_or("");
      if (Result<containers::Meaning> meaning = containers::interpret(content)) {
        const auto* signature = std::get_if<containers::Signature>(&*meaning);
        object.is_valid = signature != nullptr && signature->is_valid();
        object.meaning = std::move(*meaning);
      }
    }
  }

  // For each step, the values of each container.
  Json run(Quirk quirk) {
    quirk_ = quirk;
    std::map<std::size_t, Held> replicas;
    Json outcomes = Json::array();
    for (const Json& step : args_.at("steps")) {
      held_ = replicas[step.at("replica")];
      follow(step, step.contains("from") ? replicas[step.at("from")] : Held());
      replicas[step.at("replica")] = held_;
      Json& states = outcomes.emplace_back(Json::array());
      for (const Json& identifier : args_.at("containers")) {
        states.push_back(
            values(containers::ContainerId::parse(identifier.get<std::string>())->definition));
      }
    }
    return outcomes;
  }

 private:
  using Edit = containers::Operation;

  struct Object {
    Capability name;
    bool is_one_block = true;
    bool is_valid = false;
    std::optional<containers::Meaning> meaning;

    template <class Kind>
    const Kind* as() const {
      return meaning ? std::get_if<Kind>(&*meaning) : nullptr;
    }
  };
  using Held = std::vector<const Object*>;  // In the order of arrival.

  void follow(const Json& step, Held arriving) {
    const std::string part = step.value("part", "all");
    for (const Json& index : step.value("objects", Json::array())) {
      if (part == "all" || (part == "root" && objects_.at(index).is_one_block)) {
        arriving.push_back(&objects_.at(index));
      }
    }
    for (const Object* object : arriving) {
      if (std::ranges::count(held_, object) == 0) {
        held_.push_back(object);
      }
    }
    if (step.at("do") == "forget" && quirk_ == Quirk::forgets_removes) {
      Held kept = held_;
      std::erase_if(kept, [this](const Object* object) {
        const Edit* edit = object->as<Edit>();
        return edit != nullptr && (edit->kind == OperationKind::remove || is_removed(object));
      });
      held_ = kept;
    }
  }

  bool precedes(const Object* one, const Object* other) const {
    return std::ranges::find(held_, one) < std::ranges::find(held_, other);
  }

  const containers::Definition* definition(const Capability& container) const {
    const auto found = std::ranges::find(held_, container, &Object::name);
    return found == held_.end() ? nullptr : (*found)->as<containers::Definition>();
  }

  bool is_signed(const Object* message, const PublicKey& key) const {
    return std::ranges::any_of(held_, [&](const Object* object) {
      const auto* signature = object->as<containers::Signature>();
      return signature != nullptr && signature->message == message->name && signature->key == key &&
             (object->is_valid || quirk_ == Quirk::trusts_signatures ||
              (quirk_ == Quirk::trusts_small_order_keys && key == PublicKey{1}));
    });
  }

  // `grants` is how many may lie between the root key and the signer.
  bool is_authorised(const Object* object, int grants) const {
    const Edit& edit = *object->as<Edit>();
    const containers::Definition* root = definition(edit.container.definition);
    if (root == nullptr || (!applies_to(edit.kind, root->kind) && quirk_ != Quirk::ignores_kinds)) {
      return false;
    }
    const auto empowers = [&](const Object* other) {
      const Edit* grant = other->as<Edit>();
      return grant != nullptr && grant->kind == OperationKind::add_key &&
             grant->container == edit.container && is_signed(object, grant->key) &&
             (quirk_ != Quirk::grants_look_forward || precedes(other, object)) &&
             is_authorised(other, grants - 1);
    };
    return is_signed(object, root->root_key) ||
           (grants > 0 && std::ranges::any_of(held_, empowers));
  }

  bool counts(const Object* object) const {
    return is_authorised(object, quirk_ == Quirk::delegates_delegate ? 2 : 1);
  }

  bool is_removed(const Object* add) const {
    const Edit& added = *add->as<Edit>();
    const auto is_target = [&](const Capability& target) {
      const auto named = std::ranges::find(held_, target, &Object::name);
      const Edit* twin = named == held_.end() ? nullptr : (*named)->as<Edit>();
      return target == add->name ||
             (quirk_ == Quirk::removes_by_value && twin != nullptr && twin->value == added.value);
    };
    return std::ranges::any_of(held_, [&](const Object* other) {
      const Edit* remove = other->as<Edit>();
      return remove != nullptr && std::ranges::any_of(remove->targets, is_target) &&
             (remove->container == added.container || quirk_ == Quirk::shares_tombstones) &&
             (quirk_ != Quirk::removes_need_their_add || precedes(add, other)) && counts(other);
    });
  }

  std::pair<std::string, std::string> rank(const Object* update) const {
    std::uint64_t timestamp = update->as<Edit>()->timestamp;
    if (quirk_ == Quirk::rounds_timestamps) {
      timestamp = static_cast<std::uint64_t>(static_cast<double>(timestamp));
    }
    std::string digits = std::to_string(timestamp);
    digits.insert(0, quirk_ == Quirk::compares_timestamps_as_text ? 0 : 20 - digits.size(), '0');
    if (quirk_ == Quirk::breaks_ties_by_bytes) {
      return {digits, Bytes(update->name.bytes())};
    }
    return {digits, quirk_ == Quirk::breaks_ties_by_arrival ? "" : update->name.urn()};
  }

  std::set<std::string> values(const Capability& container) const {
    std::set<std::string> found;
    const Object* winner = nullptr;
    for (const Object* object : held_) {
      const Edit* edit = object->as<Edit>();
      if (edit == nullptr || edit->container.definition != container || !counts(object)) {
        continue;
      }
      if (edit->kind == OperationKind::add && !is_removed(object)) {
        found.insert(edit->value);
      } else if (edit->kind == OperationKind::update &&
                 (winner == nullptr || rank(object) >= rank(winner))) {
        winner = object;
      }
    }
    if (winner != nullptr) {
      found.insert(winner->as<Edit>()->value);
    }
    return found;
  }

  const Json& args_;
  std::vector<Object> objects_;
  Quirk quirk_ = Quirk::none;
  Held held_;
};

// The reference's answer, changed only where the quirk itself makes a difference.
Result<Json> run_with(Quirk quirk, const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json reply, reference(args));
  CarelessReplicas replicas(args);
  const Json plain = replicas.run(Quirk::none);
  const Json quirky = replicas.run(quirk);
  for (std::size_t step = 0; step < plain.size(); ++step) {
    for (std::size_t container = 0; container < plain[step].size(); ++container) {
      if (plain[step][container] != quirky[step][container]) {
        reply["outcomes"][step]["states"][container]["values"] = quirky[step][container];
      }
    }
  }
  return reply;
}

template <Quirk Which>
SeededFault quirky(std::string_view name, std::string_view summary) {
  return {name, summary, "dmc.run",
          [](const Json& args, Reference reference) { return run_with(Which, args, reference); }};
}

const std::array kQuirks = {
    quirky<Quirk::trusts_signatures>("dmc/trusts-signatures", "Never verifies a signature"),
    quirky<Quirk::trusts_small_order_keys>("dmc/trusts-small-order-keys",
                                           "Lets anyone sign for the identity point"),
    quirky<Quirk::delegates_delegate>("dmc/delegates-delegate", "Honours a delegate's grants"),
    quirky<Quirk::grants_look_forward>("dmc/grants-look-forward",
                                       "Ignores operations that came before their grant"),
    quirky<Quirk::shares_tombstones>("dmc/shares-tombstones",
                                     "Keeps one table of removed Adds for all containers"),
    quirky<Quirk::removes_by_value>("dmc/removes-by-value", "Lets a Remove kill a concurrent Add"),
    quirky<Quirk::removes_need_their_add>("dmc/drops-early-removes",
                                          "Ignores a Remove that comes before its Add"),
    quirky<Quirk::forgets_removes>("dmc/forgets-removes", "Forgets a Remove along with its Add"),
    quirky<Quirk::ignores_kinds>("dmc/ignores-kinds", "Applies Updates to sets, Adds to registers"),
    quirky<Quirk::compares_timestamps_as_text>("dmc/timestamps-as-text", "Puts 9 after 10"),
    quirky<Quirk::rounds_timestamps>("dmc/timestamps-as-doubles", "Rounds timestamps past 2^53"),
    quirky<Quirk::breaks_ties_by_bytes>("dmc/ties-by-capability",
                                        "Breaks ties by a capability's bytes, not its URN"),
    quirky<Quirk::breaks_ties_by_arrival>("dmc/ties-by-arrival",
                                          "Lets the later arrival win a tie"),
};

Result<Json> forget_nothing(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json reply, reference(args));
  std::map<std::size_t, std::set<std::size_t>> delivered;
  for (std::size_t i = 0; i < args.at("steps").size(); ++i) {
    const Json& step = args.at("steps")[i];
    std::set<std::size_t>& held = delivered[step.at("replica")];
    held.merge(step.value("objects", std::set<std::size_t>()));
    if (step.at("do") == "forget") {
      reply["outcomes"][i]["held"] = held;
    }
  }
  return reply;
}
const SeededFault kHoards("dmc/forgets-nothing", "Only hides what it was told to forget", "dmc.run",
                          forget_nothing);

}  // namespace
}  // namespace assay::conformance::dmc
