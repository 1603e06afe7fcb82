#include "assay/ipfs/dag.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <forward_list>

#include "assay/ipfs/dag_cbor.hpp"
#include "assay/ipfs/internal/block_table.hpp"

namespace assay::ipfs {

Result<void> LinkReader::read_as(Codec codec, ByteView data, std::vector<CidView>& links) {
  switch (codec) {
    case Codec::dag_pb:
      ASSAY_TRY(node_.decode(data));
      for (const DagPbLinkView& link : node_.links) {
        links.push_back(link.cid);
      }
      return {};
    case Codec::dag_cbor: {
      CborReader reader(data);
      ASSAY_TRY(reader.skip_value(&links));
      if (!reader.at_end()) {
        return fail(Errc::bad_syntax, "malformed dag-cbor: there are bytes after the value");
      }
      return {};
    }
    case Codec::raw:
    case Codec::json:
    case Codec::cbor:
    case Codec::libp2p_key:
      return {};
    default:
      return fail(Errc::unsupported, fmt::format("cannot follow the links of codec {:#x}",
                                                 static_cast<std::uint64_t>(codec)));
  }
}

Result<void> LinkReader::read(CidView cid, ByteView data, std::vector<CidView>& links) {
  Result<void> outcome = read_as(cid.codec(), data, links);
  if (!outcome) {
    outcome.error().message = fmt::format("block {}: {}", cid.to_string(), outcome.error().message);
  }
  return outcome;
}

struct DagWalk::State {
  const BlockSource& source;
  Visitor visit;
  FaultHandler on_fault;

  LinkReader links;
  std::forward_list<Cid> roots;  // All other CIDs point into blocks.
  // By CID, not multihash: the same bytes have links under one codec and none under another.
  internal::IdentifierSet visited;
  std::vector<CidView> pending;
};

DagWalk::DagWalk(const BlockSource& source, Visitor visit, FaultHandler on_fault)
    : state_(std::make_unique<State>(source, std::move(visit), std::move(on_fault))) {}

DagWalk::~DagWalk() = default;

Result<void> DagWalk::step(CidView cid) {
  State& state = *state_;
  const Result<ByteView> data = state.source.get(cid);
  if (data && state.visit) {
    ASSAY_TRY(state.visit(cid, *data));
  }
  const auto first_link = std::ssize(state.pending);
  Result<void> outcome = data ? state.links.read(cid, *data, state.pending) : fail(data.error());
  std::reverse(state.pending.begin() + first_link, state.pending.end());
  if (!outcome && state.on_fault) {
    state.on_fault(outcome.error());
    return {};
  }
  return outcome;
}

Result<void> DagWalk::walk(CidView root) {
  State& state = *state_;
  state.pending = {state.roots.emplace_front(root)};
  while (!state.pending.empty()) {
    const CidView cid = state.pending.back();
    state.pending.pop_back();
    if (state.visited.insert(cid.bytes()).second) {
      ASSAY_TRY(step(cid));
    }
  }
  return {};
}

Result<void> DagWalk::exclude(CidView root, int depth) {
  State& state = *state_;
  std::vector<CidView> level = {state.roots.emplace_front(root)};
  for (; !level.empty(); --depth) {
    for (const CidView cid : std::exchange(level, {})) {
      if (state.visited.insert(cid.bytes()).second && depth > 0) {
        ASSAY_ASSIGN(const ByteView data, state.source.get(cid));
        ASSAY_TRY(state.links.read(cid, data, level));
      }
    }
  }
  return {};
}

}  // namespace assay::ipfs
