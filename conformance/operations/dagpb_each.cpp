#include "assay/base/hash.hpp"
#include "assay/ipfs/dag_pb.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

Result<Json> encode_each(const Json& args) {
  Sha256 digests;
  for (const Json& text : args.at("blocks")) {
    const std::optional<Bytes> block = from_base64(text.get_ref<const std::string&>());
    if (!block) {
      return fail(Errc::io, "a block is not base64");
    }
    ASSAY_ASSIGN(const ipfs::DagPbNode node, ipfs::DagPbNode::decode(*block));
    ASSAY_ASSIGN(const Bytes encoded, node.encode());
    digests.update(as_bytes(sha256(encoded)));
  }
  return Json{{"digest", to_hex(as_bytes(digests.digest()))}};
}

const OperationRegistration kEach(
    "dagpb.encode_each", encode_each,
    {.summary = "For benchmarks: decodes many blocks, and then encodes and hashes each. "
                "`elapsed_ns` should leave out the decoding.",
     .args = "`blocks`: array of bytes",
     .ok = "`digest`: the SHA-256 of their SHA-256 digests, end to end"});

}  // namespace
}  // namespace assay::conformance
