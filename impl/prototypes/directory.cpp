#include "assay/prototypes/directory.hpp"

#include <fmt/core.h>

#include "assay/base/text.hpp"
#include "assay/prototypes/internal/object_reader.hpp"
#include "assay/prototypes/layout.hpp"

namespace assay::proto {

Result<Directory> Directory::read(const ipfs::BlockSource& blocks, const ipfs::Cid& root) {
  ObjectReader reader(blocks);
  ASSAY_ASSIGN(const ipfs::DagPbView* node, reader.load(root, "a directory"));
  const auto* names_link = node->find(layout::kKnowledgeBasesLink);
  const auto* slots_link = node->find(layout::kSlotsLink);
  if (names_link == nullptr || slots_link == nullptr || node->links.size() != 2) {
    return reader.malformed("its links are not exactly knowledgebases and prototypes");
  }
  const ipfs::CidView names_cid = names_link->cid;
  Directory directory;
  ASSAY_ASSIGN(directory.slots, SlotList::read(blocks, ipfs::Cid(slots_link->cid)));
  ASSAY_TRY(reader.load(names_cid, "a directory's list of knowledge bases"));
  ASSAY_ASSIGN(const auto names, reader.named_links());
  for (const auto& [name, link] : names) {
    directory.knowledge_bases.emplace(name, object_of(link));
  }
  return directory;
}

Result<ipfs::Cid> Directory::slot(const ipfs::BlockSource& blocks, std::uint64_t number) const {
  ASSAY_ASSIGN(const Object* held, slots.find(blocks, number));
  if (held == nullptr) {
    return fail(Errc::not_found, fmt::format("the directory has no slot {}", number));
  }
  if (held->cid == vacant_slot().cid) {
    return fail(Errc::not_found, fmt::format("the expression in slot {} was removed", number));
  }
  return held->cid;
}

Result<ipfs::Cid> Directory::knowledge_base(std::string_view name) const {
  const auto found = knowledge_bases.find(name);
  if (found == knowledge_bases.end()) {
    return fail(Errc::not_found,
                fmt::format("the directory has no knowledge base named {}", quote(name)));
  }
  return found->second.cid;
}

}  // namespace assay::proto
