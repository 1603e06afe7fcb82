#include "assay/ipfs/internal/writer.hpp"

namespace assay::ipfs::internal {

Result<void> visit_merged(const std::function<Result<void>(const Visitor&)>& list_old,
                          const std::function<bool(ByteView)>& outdated,
                          const std::vector<BlockTable::Entry>& fresh, const Visitor& visit) {
  auto next = fresh.begin();
  const auto visit_fresh_before = [&](std::optional<ByteView> end) -> Result<void> {
    for (; next != fresh.end() && (!end || next->first < *end); ++next) {
      ASSAY_TRY(visit(next->first, next->second));
    }
    return {};
  };
  const auto visit_old = [&](ByteView key, ByteView content) -> Result<void> {
    ASSAY_TRY(visit_fresh_before(key));
    return outdated(key) ? Result<void>() : visit(key, content);
  };
  ASSAY_TRY(list_old(visit_old));
  return visit_fresh_before(std::nullopt);
}

}  // namespace assay::ipfs::internal
