#include "conformance/oracles/merkle.hpp"

#include <algorithm>
#include <bit>

#include "conformance/operation.hpp"

namespace assay::conformance::merkle {
namespace {

std::uint64_t integer_of(const Json& decimal) {
  return std::stoull(decimal.get<std::string>());
}

Json changed(Json args, const Json& members) {
  args.update(members);
  return args;
}

// Accepts a proof that is valid as it is, or as `lenient`.
Result<Json> accept_either(const Json& args, const Json& lenient, Reference reference) {
  Result<Json> reply = reference(args);
  return reply && reply->at("valid") == true ? reply : reference(lenient);
}

Result<Json> repeat_last_leaf(const Json& args, Reference reference) {
  Json leaves = args.at("leaves");
  if (leaves.size() > 1 && leaves.size() % 2 == 1) {
    leaves.push_back(Json(leaves.back()));
  }
  return reference({{"leaves", leaves}});
}
const SeededFault kOdd("merkle/repeats-odd-leaf", "Pairs an odd leaf with itself, as Bitcoin does",
                       "merkle.root", repeat_last_leaf);

Result<Json> zero_empty_root(const Json& args, Reference reference) {
  return args.at("leaves").empty() ? Json{{"root", std::string(64, '0')}} : reference(args);
}
const SeededFault kEmpty("merkle/zero-empty-root", "Gives an empty tree a root of zeros",
                         "merkle.root", zero_empty_root);

Result<Json> list_from_root(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json reply, reference(args));
  std::reverse(reply["path"].begin(), reply["path"].end());
  return reply;
}
const SeededFault kOrder("merkle/path-from-root", "Lists a path from the root down",
                         "merkle.prove_inclusion", list_from_root);

Result<Json> include_old_root(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json reply, reference(args));
  if (const std::uint64_t old_size = integer_of(args.at("old_size"));
      std::has_single_bit(old_size)) {
    const auto first = args.at("leaves").begin();
    const Json old_leaves(first, first + static_cast<std::ptrdiff_t>(old_size));
    ASSAY_ASSIGN(const Json old_tree, run_reference("merkle.root", {{"leaves", old_leaves}}));
    reply["path"].insert(reply["path"].begin(), old_tree.at("root"));
  }
  return reply;
}
const SeededFault kOldRoot("merkle/proof-has-old-root",
                           "Starts a consistency proof with a root that the verifier has",
                           "merkle.prove_consistency", include_old_root);

Result<Json> clamp_index(const Json& args, Reference reference) {
  const std::uint64_t index =
      std::min(integer_of(args.at("index")), integer_of(args.at("size")) - 1);
  return reference(changed(args, {{"index", std::to_string(index)}}));
}
const SeededFault kBound("merkle/unbounded-index", "Takes an index past the end for the last",
                         "merkle.verify_inclusion", clamp_index);

Result<Json> stop_early(const Json& args, Reference reference) {
  const bool is_at_root = args.at("path").empty() && args.at("leaf_hash") == args.at("root");
  return is_at_root && args.at("index") == "0" ? Json{{"valid", true}} : reference(args);
}
const SeededFault kShort("merkle/accepts-short-path", "Lets the root pass for a leaf",
                         "merkle.verify_inclusion", stop_early);

Result<Json> ignore_trailing_hash(const Json& args, Reference reference) {
  Json path = args.at("path");
  if (!path.empty()) {
    path.erase(path.size() - 1);
  }
  return accept_either(args, changed(args, {{"path", path}}), reference);
}
const SeededFault kLong("merkle/ignores-trailing-hash", "Stops reading a path at the root",
                        "merkle.verify_*", ignore_trailing_hash);

Result<Json> count_in_32_bits(const Json& args, Reference reference) {
  const std::uint64_t size = integer_of(args.at("size")) & UINT32_MAX;
  return reference(changed(args, {{"size", std::to_string(size)}}));
}
const SeededFault kWidth("merkle/32-bit-size", "Keeps a tree's size in 32 bits", "merkle.verify_*",
                         count_in_32_bits);

Result<Json> ignore_old_root(const Json& args, Reference reference) {
  const std::optional<Roots> roots =
      implied_roots(args.at("old_root"), integer_of(args.at("old_size")),
                    integer_of(args.at("size")), args.at("path").get<Path>());
  return reference(roots ? changed(args, {{"old_root", roots->old_root}}) : args);
}
const SeededFault kHistory("merkle/ignores-old-root", "Compares only the new root",
                           "merkle.verify_consistency", ignore_old_root);

Result<Json> leave_out_content(const Json& args, Reference reference) {
  return reference(args.at("mode") == "full" ? changed(args, {{"mode", "pair"}}) : args);
}
const SeededFault kUnbound("merkle/tethers-ihash-alone", "Leaves the content digest out of a leaf",
                           "merkle.tether", leave_out_content);

}  // namespace
}  // namespace assay::conformance::merkle
