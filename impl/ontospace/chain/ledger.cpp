#include "assay/ontospace/chain/ledger.hpp"

#include <fmt/core.h>

#include "assay/base/hash.hpp"
#include "assay/ontospace/chain/abi.hpp"
#include "assay/ontospace/chain/internal/calls.hpp"

namespace assay::ontospace::chain {
namespace {

constexpr std::string_view kAddGraph = "addGraph(string,bytes32,bytes32,uint64)";
constexpr std::string_view kRegisterNode = "registerNode(address,string)";
constexpr std::string_view kSetProgress = "setProgress(uint256)";
constexpr std::string_view kAnchor = "anchor(bytes32,uint64,uint64,bytes32)";

// In the order of Revert.
constexpr std::array<std::string_view, 7> kRevertNames = {
    "NotANode",         "NotOwner",     "NotOperator",     "BadArgument",
    "DuplicateVersion", "StaleVersion", "an unnamed error"};

Bytes encode(const Announcement& graph) {
  return abi::encode_call(
      kAddGraph, {ByteView(graph.name), graph.ihash, graph.content_digest, graph.version_time_ms});
}
Bytes encode(const RegisterNode& call) {
  return abi::encode_call(kRegisterNode, {call.node, ByteView(call.url)});
}
Bytes encode(const SetProgress& call) {
  return abi::encode_call(kSetProgress, {call.count});
}
Bytes encode(const AnchorBatch& call) {
  return abi::encode_call(kAnchor,
                          {call.sidechain, call.batch.first, call.batch.count, call.batch.root});
}

// Braces read the arguments in order.
std::optional<Call> decode(ByteView selector, abi::Reader& in) {
  if (selector == abi::selector(kAddGraph)) {
    return Announcement{in.bytes(), in.hash(), in.hash(), in.integer()};
  }
  if (selector == abi::selector(kSetProgress)) {
    return SetProgress{in.integer()};
  }
  if (selector == abi::selector(kRegisterNode)) {
    return RegisterNode{in.address(), in.bytes()};
  }
  if (selector == abi::selector(kAnchor)) {
    return AnchorBatch{in.hash(), {in.integer(), in.integer(), in.hash()}};
  }
  return std::nullopt;
}

}  // namespace

std::string_view to_string(Revert revert) {
  return kRevertNames.at(static_cast<std::size_t>(revert));
}

Hash sidechain_id(std::uint64_t chain_id, const Address& event_storage) {
  return sha256(abi::encode({chain_id}) + Bytes(as_bytes(event_storage)));
}

Bytes to_calldata(const Call& call) {
  return std::visit([](const auto& arguments) { return encode(arguments); }, call);
}

std::optional<Call> from_calldata(ByteView calldata) {
  if (calldata.size() < abi::kSelectorBytes) {
    return std::nullopt;
  }
  abi::Reader arguments(calldata.substr(abi::kSelectorBytes));
  const std::optional<Call> call = decode(calldata.substr(0, abi::kSelectorBytes), arguments);
  return arguments.check() ? call : std::nullopt;
}

Revert revert_of(ByteView output) {
  for (std::size_t i = 0; i < static_cast<std::size_t>(Revert::other); ++i) {
    if (output == abi::selector(std::string(kRevertNames[i]) + "()")) {
      return static_cast<Revert>(i);
    }
  }
  return Revert::other;
}

Failure no_such_block(BlockNumber number) {
  return fail(Errc::not_found, fmt::format("the chain has no block {}", number));
}

Failure no_such_event(const GraphEvent& event) {
  return fail(Errc::not_found,
              fmt::format("block {} no longer holds event {}", event.block, event.index));
}

}  // namespace assay::ontospace::chain
