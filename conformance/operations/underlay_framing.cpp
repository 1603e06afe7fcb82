#include "assay/p2p/channel_protocols.hpp"
#include "assay/p2p/splitter.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

// The lengths of the items that the node's reader finds, when `stream` arrives cut at `cuts`.
Result<Json> item_lengths(ByteView stream, std::vector<std::size_t> cuts) {
  p2p::Splitter splitter(p2p::Framing::cbor, p2p::kChannelMessageMaxBytes);
  Json lengths = Json::array();
  std::size_t taken = 0;
  std::size_t arrived = 0;
  cuts.push_back(stream.size());
  for (const std::size_t cut : cuts) {
    if (cut < arrived || cut > stream.size()) {
      return fail(Errc::invalid, "cuts must ascend, and lie within the stream");
    }
    arrived = cut;
    for (bool may_hold_more = true; may_hold_more;) {
      ByteView input = stream.substr(taken, arrived - taken);
      ASSAY_ASSIGN(const std::optional<ByteView> item, splitter.take(input));
      may_hold_more = item.has_value();
      if (item) {
        lengths.push_back(item->size());
        taken += item->size();
      }
    }
  }
  return lengths;
}

Result<Json> split_cbor(const Json& args) {
  const std::optional<Bytes> stream = from_base64(args.at("stream").get<std::string>());
  if (!stream) {
    return fail(Errc::invalid, "the stream is not Base64");
  }
  Json lengths = Json::array();
  for (const Json& cuts : args.at("arrivals")) {
    ASSAY_ASSIGN(lengths.emplace_back(), item_lengths(*stream, cuts));
  }
  return Json{{"lengths", std::move(lengths)}};
}

const OperationRegistration kSplitCbor(
    "underlay.split_cbor", split_cbor,
    {"Finds the CBOR items in a stream that stays open, once for each way in which it arrives. "
     "Rejects CBOR that is not well-formed; an unfinished last item is not that.",
     "`stream`: Base64; `arrivals`: arrays of the ascending offsets at which it is cut into reads",
     "`lengths`: for each arrival, the length in bytes of each whole item"});

}  // namespace
}  // namespace assay::conformance
