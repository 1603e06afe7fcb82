#include "assay/node/address.hpp"

#include <fmt/core.h>

#include "assay/base/text.hpp"
#include "assay/prototypes/path.hpp"

namespace assay::node {
namespace {

constexpr std::string_view kNamespace = "/ipns/";
constexpr std::string_view kFolder = "/knowledgebases/";

}  // namespace

std::string to_string(const KnowledgeBaseAddress& address) {
  if (const auto* named = std::get_if<NamedKnowledgeBase>(&address)) {
    return fmt::format("{}{}{}{}", kNamespace, named->peer.to_string(), kFolder,
                       proto::encode_name(named->name));
  }
  return proto::to_string(proto::Path(std::get<ipfs::Cid>(address)));
}

Result<KnowledgeBaseAddress> parse_knowledge_base_address(std::string_view text) {
  if (!text.starts_with(kNamespace)) {
    ASSAY_ASSIGN(const ipfs::Cid cid, proto::parse_immutable_path(text));
    return KnowledgeBaseAddress(cid);
  }
  const std::size_t folder = text.find(kFolder, kNamespace.size());
  const std::optional<std::string> name =
      folder == std::string::npos ? std::nullopt
                                  : proto::decode_name(text.substr(folder + kFolder.size()));
  if (!name) {
    return fail(Errc::invalid, quote(text) + " is not /ipns/PEER/knowledgebases/NAME");
  }
  ASSAY_ASSIGN(const ipfs::PeerId peer,
               ipfs::PeerId::parse(text.substr(kNamespace.size(), folder - kNamespace.size())));
  return KnowledgeBaseAddress(NamedKnowledgeBase{peer, *name});
}

}  // namespace assay::node
