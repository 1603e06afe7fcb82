#include "assay/ipfs/car.hpp"

#include <fmt/core.h>

#include "assay/base/text.hpp"
#include "assay/base/varint.hpp"
#include "assay/ipfs/dag.hpp"
#include "assay/ipfs/dag_cbor.hpp"

namespace assay::ipfs {
namespace {

constexpr std::size_t kSectionMaxBytes = kBlockMaxBytes + kDigestMaxBytes + 4 * kVarintMaxBytes;

Result<ByteView> take_section(ByteReader& input, std::size_t max_bytes) {
  ASSAY_ASSIGN(const ByteView start, input.peek(kVarintMaxBytes));
  ByteView rest = start;
  const std::optional<std::uint64_t> size = take_varint(rest);
  if (!size) {
    return fail(Errc::bad_syntax, "its length is cut short or is not a minimal varint");
  }
  if (*size > max_bytes) {
    return fail(Errc::limit_exceeded,
                fmt::format("its length of {} bytes is over the limit of {}", *size, max_bytes));
  }
  ASSAY_TRY(input.take(start.size() - rest.size()));
  ASSAY_ASSIGN(const ByteView section, input.take(*size));
  if (section.size() < *size) {
    return fail(Errc::bad_syntax,
                fmt::format("it is cut short, with {} of its {} bytes", section.size(), *size));
  }
  return section;
}

Result<std::vector<Cid>> read_roots(CborReader& reader) {
  ASSAY_ASSIGN(const CborItem list, reader.expect(CborKind::array, "'roots'"));
  std::vector<Cid> roots;
  for (std::uint64_t i = 0; i < list.number; ++i) {
    ASSAY_ASSIGN(const CborItem root, reader.expect(CborKind::link, "a root"));
    roots.push_back(*Cid::from_bytes(root.content));
  }
  return roots;
}

Result<std::vector<Cid>> read_header(ByteReader& input) {
  ASSAY_ASSIGN(const ByteView header, take_section(input, kCarHeaderMaxBytes));
  CborReader reader(header);
  ASSAY_ASSIGN(const CborItem map, reader.expect(CborKind::map, "it"));
  std::optional<std::uint64_t> version;
  std::optional<std::vector<Cid>> roots;
  for (std::uint64_t i = 0; i < map.number; ++i) {
    ASSAY_ASSIGN(const CborItem key, reader.expect(CborKind::text, "a key"));
    if (key.content == "version" && !version) {
      ASSAY_ASSIGN(const CborItem item, reader.expect(CborKind::unsigned_integer, "'version'"));
      version = item.number;
    } else if (key.content == "roots" && !roots) {
      ASSAY_ASSIGN(roots, read_roots(reader));
    } else {
      return fail(Errc::bad_syntax, "it has an unknown or repeated key " + quote(key.content));
    }
  }
  if (version && version != 1) {
    return fail(Errc::unsupported, fmt::format("it says version {}, and we read only 1", *version));
  }
  if (!version || !roots) {
    return fail(Errc::bad_syntax, version ? "it lacks 'roots'" : "it lacks 'version'");
  }
  if (!reader.at_end()) {
    return fail(Errc::bad_syntax, "there are bytes after its map");
  }
  return std::move(*roots);
}

Result<BlockView> read_block(ByteReader& input) {
  ASSAY_ASSIGN(ByteView section, take_section(input, kSectionMaxBytes));
  ASSAY_ASSIGN(const CidView cid, CidView::take(section));
  return BlockView::check(cid, section);
}

}  // namespace

Result<CarReader> CarReader::open(ByteReader& input) {
  ASSAY_ASSIGN(const ByteView start, input.peek(1));
  if (start.empty()) {
    return fail(Errc::bad_syntax, "not a CAR file: it is empty");
  }
  Result<std::vector<Cid>> roots = read_header(input);
  if (!roots) {
    return fail(roots.error().code, "bad CAR header: " + roots.error().message);
  }
  CarReader reader(input);
  reader.roots_ = std::move(*roots);
  return reader;
}

Result<std::optional<BlockView>> CarReader::next() {
  ASSAY_ASSIGN(const ByteView start, input_->peek(1));
  if (start.empty()) {
    return std::nullopt;
  }
  const std::uint64_t offset = input_->offset();
  Result<BlockView> block = read_block(*input_);
  if (!block) {
    return fail(block.error().code,
                fmt::format("bad CAR section at byte {}: {}", offset, block.error().message));
  }
  return std::optional(std::move(*block));
}

void append_car_header(Bytes& out, std::span<const Cid> roots) {
  Bytes header;
  append_cbor_head(header, CborKind::map, 2);
  append_cbor_string(header, CborKind::text, "roots");
  append_cbor_head(header, CborKind::array, roots.size());
  for (const Cid& root : roots) {
    append_cbor_link(header, root);
  }
  append_cbor_string(header, CborKind::text, "version");
  append_cbor_head(header, CborKind::unsigned_integer, 1);
  append_varint(out, header.size());
  out += header;
}

void append_car_block(Bytes& out, CidView cid, ByteView data) {
  append_varint(out, cid.bytes().size() + data.size());
  out += cid.bytes();
  out += data;
}

Result<void> export_car(const BlockSource& source, std::span<const Cid> roots,
                        const ByteSink& sink) {
  constexpr std::size_t kPieceBytes = 256 << 10;
  Bytes piece;
  append_car_header(piece, roots);
  DagWalk walk(source, [&](CidView cid, ByteView data) -> Result<void> {
    if (is_identity(cid.multihash())) {
      return {};
    }
    ASSAY_TRY(BlockView::check(cid, data));
    append_car_block(piece, cid, data);
    if (piece.size() >= kPieceBytes) {
      ASSAY_TRY(sink(piece));
      piece.clear();
    }
    return {};
  });
  for (const Cid& root : roots) {
    ASSAY_TRY(walk.walk(root));
  }
  return sink(piece);
}

Result<CarImport> import_car(ByteReader& input, Transaction& change) {
  ASSAY_ASSIGN(CarReader reader, CarReader::open(input));
  CarImport imported{reader.roots()};
  while (true) {
    ASSAY_ASSIGN(const std::optional<BlockView> block, reader.next());
    if (!block) {
      return imported;
    }
    change.put(*block);
    ++imported.read.blocks;
    imported.read.bytes += block->data().size();
    ASSAY_TRY(change.spill());
  }
}

}  // namespace assay::ipfs
