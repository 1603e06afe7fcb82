#pragma once

#include <cstdint>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"
#include "assay/ipfs/cid.hpp"

// As much of dag-cbor (https://ipld.io/specs/codecs/dag-cbor/spec/) as IPNS records, CAR headers
// and the following of links need: a stream of items, with no tree and no recursion.
namespace assay::ipfs {

// CBOR's major types. The only tag is that of a link.
enum class CborKind { unsigned_integer, negative_integer, bytes, text, array, map, link, simple };

struct CborItem {
  CborKind kind;
  std::uint64_t number;  // An integer's argument, or how many elements or pairs follow.
  ByteView content;      // Of bytes or text; for a link, a well-formed binary CID.
};

// Refuses indefinite lengths, other tags and other simple values. Like most decoders it takes
// keys in any order and integers of any width, as the specification's "Strictness" allows.
class CborReader {
 public:
  explicit CborReader(ByteView input) : input_(input) {}

  bool at_end() const { return input_.empty(); }
  // The next item. The contents of an array or map are the items after it.
  Result<CborItem> next();
  // The same, but fails unless it is of that kind. `what` names it in the message.
  Result<CborItem> expect(CborKind kind, std::string_view what);
  // Moves past one whole value, and appends the links in it to `links` if given.
  Result<void> skip_value(std::vector<CidView>* links = nullptr);

 private:
  Result<CborItem> next_untagged();

  ByteView input_;
};

// These write the shortest form. The caller orders map keys: by length, then by bytes.
void append_cbor_head(Bytes& out, CborKind kind, std::uint64_t number);
void append_cbor_string(Bytes& out, CborKind kind, ByteView content);
void append_cbor_link(Bytes& out, CidView cid);

}  // namespace assay::ipfs
