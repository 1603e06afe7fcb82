#include "assay/containers/bundle.hpp"

#include <fmt/core.h>

#include "assay/base/hash.hpp"

namespace assay::containers {
namespace {

constexpr std::string_view kName = "assay dmc bundle ";
constexpr std::string_view kHeader = "assay dmc bundle 1\n";
// No capability begins with it. Then comes SHA-256 of the parcels' heads; blocks check themselves.
constexpr char kEndMark = '\xff';
constexpr std::size_t kPieceBytes = 256 << 10;

Bytes ending(const Sha256& heads) {
  return kEndMark + Bytes(as_bytes(heads.digest()));
}

class BundleReader {
 public:
  explicit BundleReader(ipfs::ByteReader& input) : input_(input) {}

  Result<std::optional<Parcel>> operator()() {
    if (!std::exchange(begun_, true)) {
      ASSAY_TRY(read_header());
    }
    ASSAY_ASSIGN(const ByteView head, input_.peek(kParcelHeadBytes));
    if (head.starts_with(kEndMark)) {
      if (head != ending(heads_)) {
        return damaged(input_.offset(), "its end does not match its objects");
      }
      return std::nullopt;
    }
    const std::uint64_t offset = input_.offset();
    heads_.update(head);
    ASSAY_ASSIGN(ByteView bytes, input_.take(parcel_size(head).value_or(kParcelHeadBytes)));
    Result<Parcel> parcel = take_parcel(bytes);
    if (!parcel) {
      return damaged(offset, parcel.error().message);
    }
    return std::optional(std::move(*parcel));
  }

 private:
  static Failure damaged(std::uint64_t offset, std::string_view cause) {
    return fail(
        Errc::bad_syntax,
        fmt::format("the bundle is damaged at byte {}: {}; export it again", offset, cause));
  }

  Result<void> read_header() {
    ASSAY_ASSIGN(const ByteView header, input_.take(kHeader.size()));
    if (header == kHeader) {
      return {};
    }
    if (header.starts_with(kHeader.substr(0, kHeader.size() - 1)) && header.ends_with('\r')) {
      return damaged(kHeader.size(), "it is binary, but was copied as text");
    }
    if (header.size() == kHeader.size() && header.starts_with(kName)) {
      return fail(Errc::unsupported, "a newer version of Assay wrote this bundle; upgrade");
    }
    return fail(Errc::bad_syntax, "not a bundle; make one with `assay dmc export`");
  }

  ipfs::ByteReader& input_;
  Sha256 heads_;
  bool begun_ = false;
};

}  // namespace

Result<std::size_t> write_bundle(const Replica& replica,
                                 const std::optional<ContainerId>& container,
                                 const ipfs::ByteSink& sink) {
  Bytes piece(kHeader);
  Sha256 heads;
  std::size_t count = 0;
  const ParcelSink pack = [&](const Parcel& parcel) -> Result<void> {
    if (piece.size() >= kPieceBytes) {
      ASSAY_TRY(sink(piece));
      piece.clear();
    }
    const std::size_t start = piece.size();
    append_parcel(piece, parcel);
    heads.update(ByteView(piece).substr(start, kParcelHeadBytes));
    ++count;
    return {};
  };
  ASSAY_TRY(replica.for_each_parcel(container, pack));
  ASSAY_TRY(sink(piece + ending(heads)));
  return count;
}

ParcelSource read_bundle(ipfs::ByteReader& input) {
  return BundleReader(input);
}

}  // namespace assay::containers
