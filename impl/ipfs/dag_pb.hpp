#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"
#include "assay/ipfs/cid.hpp"

// The dag-pb codec: https://ipld.io/specs/codecs/dag-pb/spec/
// An absent field and an empty or zero one encode differently, hence the optionals.
namespace assay::ipfs {

struct DagPbLinkView {
  CidView cid;
  std::optional<std::string_view> name;
  std::optional<std::uint64_t> tsize;
};

// A decoded block that points into its bytes. Reuse one to decode without allocating.
struct DagPbView {
  std::vector<DagPbLinkView> links;  // In the block's order, which need not be sorted.
  std::optional<ByteView> data;

  // Refuses all that "Protobuf Strictness" does, with Errc::bad_syntax.
  Result<void> decode(ByteView block);
  // The first link of that name, or null.
  const DagPbLinkView* find(std::string_view name) const;
};

// Builds one block after another in the same buffer:
//   encoder.add_link(moon, "satellite", 6);
//   ASSAY_ASSIGN(const BlockView earth, BlockView::hash_v0(encoder.finish("earth")));
class DagPbEncoder {
 public:
  // Names must come in ascending byte order; an absent one sorts as an empty one.
  void add_link(CidView cid, const std::optional<std::string_view>& name,
                const std::optional<std::uint64_t>& tsize);
  // Ends the block. Its bytes last until the next call of add_link or finish.
  ByteView finish(const std::optional<ByteView>& data = std::nullopt);
  // The Tsize of a link to the block just finished: its length plus its own links' Tsizes. Shared
  // subgraphs can push that past 64 bits; it then stays at the largest value.
  std::uint64_t tsize() const { return finished_tsize_; }

 private:
  char* extend(std::size_t size);

  Bytes buffer_;
  std::size_t size_ = 0;
  std::size_t last_name_offset_ = 0;
  std::size_t last_name_size_ = 0;
  std::uint64_t links_tsize_ = 0;
  std::uint64_t finished_tsize_ = 0;
};

struct DagPbLink {
  Cid cid;
  std::optional<std::string> name;
  std::optional<std::uint64_t> tsize;

  bool operator==(const DagPbLink&) const = default;
};

// A node that owns its parts, for where speed does not matter.
struct DagPbNode {
  std::vector<DagPbLink> links;
  std::optional<Bytes> data;

  static Result<DagPbNode> decode(ByteView block);
  // Fails with Errc::invalid unless the links are sorted.
  Result<Bytes> encode() const;
  // Stably, by the bytes of the names.
  void sort_links();

  bool operator==(const DagPbNode&) const = default;
};

}  // namespace assay::ipfs
