#include "assay/prototypes/directory.hpp"

#include <fmt/core.h>

#include "assay/base/text.hpp"
#include "assay/prototypes/internal/layout.hpp"
#include "assay/prototypes/internal/object_reader.hpp"

namespace assay::proto {
namespace {

Object object_of(const ipfs::DagPbLinkView& link) {
  return {.cid = ipfs::Cid(link.cid), .tsize = link.tsize.value_or(0)};
}

Result<std::vector<Object>> read_slots(ObjectReader& reader, ipfs::CidView cid) {
  ASSAY_ASSIGN(const ipfs::DagPbView* node, reader.load(cid, "a directory's list of slots"));
  std::vector<Object> slots(node->links.size());
  for (const ipfs::DagPbLinkView& link : node->links) {
    const std::optional<std::uint64_t> number = parse_link_number(*link.name);
    if (!number || *number > slots.size()) {
      return reader.malformed(fmt::format("the link name {} is not a number from 1 to {}",
                                          quote(*link.name), slots.size()));
    }
    slots[*number - 1] = object_of(link);
  }
  return slots;
}

}  // namespace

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
  ASSAY_ASSIGN(directory.slots, read_slots(reader, slots_link->cid));
  ASSAY_TRY(reader.load(names_cid, "a directory's list of knowledge bases"));
  ASSAY_ASSIGN(const auto names, reader.named_links());
  for (const auto& [name, link] : names) {
    directory.knowledge_bases.emplace(name, object_of(link));
  }
  return directory;
}

Result<ipfs::Cid> Directory::slot(std::uint64_t number) const {
  if (number == 0 || number > slots.size()) {
    return fail(Errc::not_found, fmt::format("the directory has no slot {}", number));
  }
  if (slots[number - 1].cid == vacant_slot().cid) {
    return fail(Errc::not_found, fmt::format("the expression in slot {} was removed", number));
  }
  return slots[number - 1].cid;
}

Result<ipfs::Cid> Directory::knowledge_base(std::string_view name) const {
  const auto found = knowledge_bases.find(name);
  if (found == knowledge_bases.end()) {
    return fail(Errc::not_found,
                fmt::format("the directory has no knowledge base named {}", quote(name)));
  }
  return found->second.cid;
}

const Object& vacant_slot() {
  static const Object empty_block = {.cid = ipfs::Cid::v0(sha256(""))};
  return empty_block;
}

}  // namespace assay::proto
