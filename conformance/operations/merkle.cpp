#include "assay/ontospace/chain/merkle.hpp"

#include "assay/ontospace/chain/audit.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

namespace chain = ontospace::chain;
using chain::Hash;

// A malformed argument is the caller's mistake, not a refusal, so this throws.
std::uint64_t integer_of(const Json& decimal) {
  return std::stoull(decimal.get<std::string>());
}

Result<Hash> hash_of(const Json& hex) {
  if (const auto hash = chain::array_from_0x<Hash>(hex.get<std::string>())) {
    return *hash;
  }
  return fail(Errc::invalid, "a hash has 32 bytes");
}

Result<std::vector<Hash>> path_of(const Json& hexes) {
  std::vector<Hash> path(hexes.size());
  for (std::size_t i = 0; i < path.size(); ++i) {
    ASSAY_ASSIGN(path[i], hash_of(hexes.at(i)));
  }
  return path;
}

Json path_reply(const std::vector<Hash>& path) {
  Json hexes = Json::array();
  for (const Hash& hash : path) {
    hexes.push_back(to_hex(as_bytes(hash)));
  }
  return {{"path", hexes}};
}

Json root_reply(const chain::MerkleTree& tree) {
  return {{"root", to_hex(as_bytes(tree.root()))}};
}

chain::MerkleTree tree_of(const Json& args) {
  chain::MerkleTree tree;
  for (const Json& leaf : args.at("leaves")) {
    tree.append(from_base64(leaf.get_ref<const std::string&>()).value());
  }
  return tree;
}

Result<Json> root(const Json& args) {
  return root_reply(tree_of(args));
}

Result<Json> prove_inclusion(const Json& args) {
  const chain::MerkleTree tree = tree_of(args);
  const std::uint64_t index = integer_of(args.at("index"));
  if (index >= tree.size()) {
    return fail(Errc::invalid, "the tree has no such leaf");
  }
  return path_reply(tree.inclusion_path(index, tree.size()));
}

Result<Json> prove_consistency(const Json& args) {
  const chain::MerkleTree tree = tree_of(args);
  const std::uint64_t old_size = integer_of(args.at("old_size"));
  if (old_size == 0 || old_size > tree.size()) {
    return fail(Errc::invalid, "the old tree is empty, or larger than the new one");
  }
  return path_reply(tree.consistency_path(old_size, tree.size()));
}

Result<Json> verify_inclusion(const Json& args) {
  ASSAY_ASSIGN(const Hash leaf, hash_of(args.at("leaf_hash")));
  ASSAY_ASSIGN(const Hash root, hash_of(args.at("root")));
  ASSAY_ASSIGN(const std::vector<Hash> path, path_of(args.at("path")));
  return Json{{"valid", chain::verify_inclusion(leaf, integer_of(args.at("index")), path,
                                                {integer_of(args.at("size")), root})}};
}

Result<Json> verify_consistency(const Json& args) {
  ASSAY_ASSIGN(const Hash old_root, hash_of(args.at("old_root")));
  ASSAY_ASSIGN(const Hash root, hash_of(args.at("root")));
  ASSAY_ASSIGN(const std::vector<Hash> path, path_of(args.at("path")));
  return Json{{"valid", chain::verify_consistency({integer_of(args.at("old_size")), old_root}, path,
                                                  {integer_of(args.at("size")), root})}};
}

Result<Json> tether(const Json& args) {
  const chain::LeafMode mode = chain::parse_leaf_mode(args.at("mode").get<std::string>()).value();
  chain::MerkleTree tree;
  for (const Json& event : args.at("events")) {
    chain::Announcement graph{.name = event.at("name"),
                              .version_time_ms = integer_of(event.at("time"))};
    ASSAY_ASSIGN(graph.ihash, hash_of(event.at("ihash")));
    ASSAY_ASSIGN(graph.content_digest, hash_of(event.at("content_digest")));
    ASSAY_ASSIGN(const Hash transaction, hash_of(event.at("transaction")));
    tree.append(chain::leaf_data(mode, transaction, graph));
  }
  return root_reply(tree);
}

const OperationRegistration kRoot("merkle.root", root,
                                  {"The Merkle Tree Hash of RFC 9162, with SHA-256.",
                                   "`leaves`: array of bytes", "`root`: a hash"});
const OperationRegistration kProveInclusion(
    "merkle.prove_inclusion", prove_inclusion,
    {"Makes a leaf's inclusion proof, and rejects an index past the end.",
     "`leaves`; `index`: a decimal string", "`path`: array of hashes, from the leaf up"});
const OperationRegistration kProveConsistency(
    "merkle.prove_consistency", prove_consistency,
    {"Proves that the tree starts with its first `old_size` leaves.",
     "`leaves`; `old_size`: a decimal string", "`path`: array of hashes"});
const OperationRegistration kVerifyInclusion(
    "merkle.verify_inclusion", verify_inclusion,
    {"Checks an inclusion proof. Rejecting it counts as `false`.",
     "`leaf_hash`; `index` and `size`: decimal strings; `path`; `root`", "`valid`: boolean"});
const OperationRegistration kVerifyConsistency(
    "merkle.verify_consistency", verify_consistency,
    {"Checks a consistency proof. Rejecting it counts as `false`.",
     "`old_size` and `size`: decimal strings; `old_root`; `root`; `path`", "`valid`: boolean"});
const OperationRegistration kTether(
    "merkle.tether", tether,
    {"The root that Ontospace anchors for a batch of events.",
     "`mode`: `full`, `pair` or `tx`; `events`: array of "
     "`{\"transaction\",\"ihash\",\"content_digest\",\"time\",\"name\"}`, with `time` a decimal "
     "string",
     "`root`"});

}  // namespace
}  // namespace assay::conformance
