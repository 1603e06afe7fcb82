#include "conformance/operations/containers.hpp"

#include "assay/containers/bundle.hpp"
#include "assay/containers/eris.hpp"
#include "assay/containers/turtle.hpp"
#include "conformance/operation.hpp"
#include "conformance/suites/ipfs/common.hpp"

namespace assay::conformance {
namespace {

using namespace containers;
using ipld::base64_at;
using ipld::text_at;

// A malformed argument is the caller's mistake, not a refusal, so this throws.
Digest digest_of(const Bytes& bytes) {
  if (bytes.size() != sizeof(Digest)) {
    throw std::invalid_argument("expected 32 bytes");
  }
  return to_digest(bytes);
}

Result<Json> encode(const Json& args) {
  const Bytes content = base64_at(args, "content");
  ipfs::ByteReader reader(content);
  const bool with_blocks = args.value("with_blocks", false);
  Json blocks = Json::object();
  const BlockSink keep = [&](const Digest& reference, ByteView block) -> Result<void> {
    if (with_blocks) {
      blocks[to_hex(as_bytes(reference))] = to_base64(block);
    }
    return {};
  };
  const ErisOptions options{args.at("block_size").get<std::size_t>(),
                            digest_of(base64_at(args, "secret"))};
  ASSAY_ASSIGN(const Capability capability, eris_encode(reader, options, keep));
  Json reply = {{"urn", capability.urn()}};
  if (with_blocks) {
    reply["blocks"] = std::move(blocks);
  }
  return reply;
}

Result<Json> decode(const Json& args) {
  ASSAY_ASSIGN(const Capability capability, Capability::parse(text_at(args, "urn")));
  const Json& blocks = args.at("blocks");
  Bytes block;
  const BlockSource source = [&](const Digest& reference) -> Result<std::optional<ByteView>> {
    const std::string name = to_hex(as_bytes(reference));
    if (!blocks.contains(name)) {
      return std::nullopt;
    }
    block = base64_at(blocks, name.c_str());
    return std::optional<ByteView>(block);
  };
  Bytes content;
  const auto max_bytes = args.value<std::uint64_t>("max_bytes", 32 << 20);
  ASSAY_TRY(eris_decode(capability, source, ipfs::append_to(content), max_bytes));
  return Json{{"content", to_base64(content)}};
}

Result<Json> sign(const Json& args) {
  const Ed25519Key key(digest_of(base64_at(args, "seed")));
  return Json{{"public_key", to_base64(key.public_key())},
              {"signature", to_base64(key.sign(base64_at(args, "message")))}};
}

Result<Json> verify(const Json& args) {
  return Json{
      {"valid", is_valid_signature(base64_at(args, "public_key"), base64_at(args, "message"),
                                   base64_at(args, "signature"))}};
}

Result<Json> parse_key(const Json& args) {
  ASSAY_ASSIGN(const PublicKey key, parse_key_iri(text_at(args, "iri")));
  return Json{{"public_key", to_base64(as_bytes(key))}};
}

Result<Json> encode_graph(const Json& args) {
  ASSAY_ASSIGN(const Bytes graph, fragment_graph_from_turtle(text_at(args, "ntriples")));
  return Json{{"graph", to_base64(graph)}};
}

Result<Json> decode_graph(const Json& args) {
  ASSAY_ASSIGN(const Capability object, Capability::parse(text_at(args, "urn")));
  ASSAY_ASSIGN(const std::string turtle,
               fragment_graph_to_turtle(base64_at(args, "graph"), object));
  return Json{{"turtle", turtle}};
}

Result<Json> states_of(const Replica& replica, const Json& identifiers) {
  Json states = Json::array();
  for (const Json& identifier : identifiers) {
    ASSAY_ASSIGN(const ContainerId id, ContainerId::parse(identifier.get<std::string>()));
    const Result<ContainerState> state = replica.state(id);
    if (!state && state.error().code != Errc::not_found) {
      return fail(state.error());
    }
    states.push_back(
        state ? Json{{"kind", name_of(state->info.definition.kind)}, {"values", state->values}}
              : Json());
  }
  return states;
}

Result<MergeReport> deliver(Replica& replica, const Json& step,
                            const std::vector<Parcel>& objects) {
  std::vector<Parcel> parcels;
  const std::string part = step.value("part", "all");
  for (const Json& index : step.at("objects")) {
    Parcel& parcel = parcels.emplace_back(objects.at(index));
    std::erase_if(parcel.blocks, [&](const Block& block) {
      return part != "all" && (block.reference == parcel.object.reference()) != (part == "root");
    });
  }
  return replica.merge(parcels);
}

Result<MergeReport> merge(Replica& replica, const Replica& source) {
  Bytes bundle;
  ASSAY_TRY(write_bundle(source, std::nullopt, ipfs::append_to(bundle)));
  ipfs::ByteReader reader(bundle);
  return replica.merge(read_bundle(reader));
}

Result<Json> forget(Replica& replica, const std::vector<Parcel>& objects) {
  ASSAY_TRY(replica.forget());
  ASSAY_ASSIGN(const std::vector<Capability> held, replica.objects(std::nullopt));
  Json indexes = Json::array();
  for (std::size_t i = 0; i < objects.size(); ++i) {
    if (std::ranges::count(held, objects[i].object) > 0) {
      indexes.push_back(i);
    }
  }
  return indexes;
}

Result<Json> run(const Json& args) {
  std::vector<Parcel> objects;
  for (const Json& object : args.at("objects")) {
    objects.push_back(parcel_from(object));
  }
  std::map<std::size_t, Replica> replicas;
  const auto replica_at = [&replicas](const Json& number) -> Replica& {
    return replicas.try_emplace(number, Replica::in_memory()).first->second;
  };
  Json outcomes = Json::array();
  for (const Json& step : args.at("steps")) {
    Replica& replica = replica_at(step.at("replica"));
    Json& outcome = outcomes.emplace_back();
    if (const std::string& action = text_at(step, "do"); action == "deliver") {
      ASSAY_TRY(deliver(replica, step, objects));
    } else if (action == "merge") {
      ASSAY_TRY(merge(replica, replica_at(step.at("from"))));
    } else {
      ASSAY_ASSIGN(outcome["held"], forget(replica, objects));
    }
    ASSAY_ASSIGN(outcome["states"], states_of(replica, args.at("containers")));
  }
  return Json{{"outcomes", outcomes}};
}

const OperationRegistration kEncode(
    "eris.encode", encode,
    {"Encodes content with ERIS 1.0.0.",
     "`content`; `block_size`: 1024 or 32768; `secret`: 32 bytes; optional `with_blocks`: true",
     "`urn`; if asked for, and optionally, `blocks`: `{reference in hex: block}`"});
const OperationRegistration kDecode(
    "eris.decode", decode,
    {"Decodes content. Rejects a malformed URN, and blocks that are missing, corrupt or malformed.",
     "`urn`; `blocks`: `{reference in hex: block}`; optional `max_bytes`, past which content is "
     "rejected (answer `unsupported` if the library has no such limit)",
     "`content`"});
const OperationRegistration kSign("signify.sign", sign,
                                  {"Signs with Ed25519.", "`seed`: 32 bytes; `message`: bytes",
                                   "`public_key`, `signature`: bytes"});
const OperationRegistration kVerify(
    "signify.verify", verify,
    {"Verifies an Ed25519 signature. A rejection counts as `valid`: false.",
     "`public_key`, `message`, `signature`: bytes", "`valid`: boolean"});
const OperationRegistration kParseKey("signify.parse_key", parse_key,
                                      {"Reads a public key's IRI, and rejects any other text.",
                                       "`iri`", "`public_key`: bytes"});
const OperationRegistration kEncodeGraph("dmc.encode_graph", encode_graph,
                                         {"Writes a fragment graph as its canonical S-expression. "
                                          "Rejects blank nodes, and subjects that "
                                          "are not one IRI and its fragments.",
                                          "`ntriples`", "`graph`: bytes"});
const OperationRegistration kDecodeGraph(
    "dmc.decode_graph", decode_graph,
    {"Reads a canonical S-expression, and rejects any other spelling.",
     "`graph`: bytes; `urn`: the IRI that it is about", "`turtle`: N-Triples will do"});
const OperationRegistration kRun(
    "dmc.run", run,
    {"Plays a history on replicas that begin empty, by the rules of docs/containers.md.",
     "`objects`: array of `{\"urn\",\"blocks\"}`, with blocks as for `eris.decode`; `containers`: "
     "identifiers; `steps`: array of `{\"do\",\"replica\"}`, where `replica` is a number. "
     "`deliver` "
     "gives it the `objects` at those indexes, or with `part` only their `root` block or only the "
     "`rest`; `merge` gives it all that replica `from` holds; `forget` has it forget",
     "`outcomes`: for each step, `states`: for each container, null if its definition is not held "
     "at that replica, or `{\"kind\",\"values\"}`, with `set` or `register` and IRIs in any order. "
     "After `forget`, optionally `held`: the indexes of the objects still held"});

}  // namespace

containers::Parcel parcel_from(const Json& object) {
  Parcel parcel{Capability::parse(text_at(object, "urn")).value()};
  for (const auto& [reference, block] : object.at("blocks").items()) {
    parcel.blocks.push_back(
        {digest_of(from_hex(reference).value()), from_base64(block.get<std::string>()).value()});
  }
  return parcel;
}

}  // namespace assay::conformance
