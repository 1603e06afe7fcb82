#include "assay/ipfs/memory_store.hpp"
#include "assay/prototypes/check.hpp"
#include "assay/prototypes/editor.hpp"
#include "assay/prototypes/fixpoint.hpp"
#include "assay/prototypes/text_format.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

Result<proto::KnowledgeBase> read_expressions(const Json& args) {
  return proto::read_knowledge_base(dump_json(args.at("expressions")),
                                    {.format = proto::Format::json, .define_literals = false});
}

Result<Json> check(const Json& args) {
  ASSAY_ASSIGN(const proto::KnowledgeBase base, read_expressions(args));
  return Json{{"consistent", proto::check(base).has_value()}};
}

Result<Json> fixpoint(const Json& args) {
  ASSAY_ASSIGN(const proto::KnowledgeBase base, read_expressions(args));
  ASSAY_ASSIGN(const proto::Fixpoint facts, proto::fixpoint(base));
  Json ok = {{"prototypes", Json::object()}};
  for (std::size_t i = 0; i < base.size(); ++i) {
    Json& prototype = ok["prototypes"][std::string(base.iri(base[i].id))] = Json::object();
    for (const proto::Fact fact : facts[i]) {
      prototype[std::string(base.properties()[fact.property])].push_back(base.iri(fact.value));
    }
  }
  return ok;
}

Result<Json> publish(const Json& args) {
  ASSAY_ASSIGN(const ipfs::PeerId peer, ipfs::PeerId::parse(args.at("peer").get<std::string>()));
  ASSAY_ASSIGN(const proto::KnowledgeBase base,
               proto::read_knowledge_base(args.at("text").get_ref<const std::string&>(),
                                          {.format = proto::Format::thesis}));
  ipfs::MemoryStore store;
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  ASSAY_ASSIGN(proto::Editor editor, proto::Editor::open(change, peer));
  ASSAY_TRY(editor.import(
      base, {.name = args.at("name").get<std::string>(),
             .mutable_members = args.value("mutable_members", std::vector<std::string>())}));
  // Signing the name would take the peer's key, and does not change the root.
  ASSAY_ASSIGN(const ipfs::Cid root, editor.stage());
  return Json{{"root", root.to_string()}};
}

const OperationRegistration kCheck(
    "proto.check", check,
    {"Tells whether a knowledge base is consistent ([prototypes](prototypes.md)). Rejects an id, "
     "base, property or value that is not an IRI, an empty value set, and `proto:P_0` as a removed "
     "value. No id is predefined.",
     "`expressions`, an array of "
     "`{\"id\": IRI, \"base\": IRI, \"add\": {property: [value]}, \"rem\": {property: [value]}, "
     "\"remAll\": [property]}`",
     "`consistent`, a boolean"});

const OperationRegistration kFixpoint(
    "proto.fixpoint", fixpoint,
    {"Gives each expression's prototype: its base's values, less those removed, and then those "
     "added. Rejects what `proto.check` rejects, and an inconsistent knowledge base.",
     "`expressions`, as for `proto.check`",
     "`prototypes`, as `{id: {property: [value]}}`, with every id, no empty set, and in any "
     "order"});

const OperationRegistration kPublish(
    "proto.publish", publish,
    {"Imports a file into a peer's empty directory as one knowledge base, and maps it to dag-pb. "
     "Rejects a file that [cannot be imported](prototype-formats.md).",
     "`text` in the thesis's format; `peer`, a peer id in base58btc; `name`, the knowledge base's "
     "IRI; optional `mutable_members`, the ids that it lists through a tunnel",
     "`root`, the directory's CIDv0"});

}  // namespace
}  // namespace assay::conformance
