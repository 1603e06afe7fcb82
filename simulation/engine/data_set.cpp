#include "simulation/engine/data_set.hpp"

#include <map>
#include <set>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/base/word_lines.hpp"
#include "assay/prototypes/editor.hpp"
#include "assay/prototypes/text_format.hpp"

namespace assay::simulation {
namespace {

// Each reader holds a copy.
constexpr std::size_t kDataSetMaxBytes = 256 << 20;

datasets::PrototypeSet generate(const Scenario::Data& data) {
  using Shape = datasets::PrototypeShape;
  const std::map<std::string, Shape> shapes = {{"baseline", Shape::baseline},
                                               {"blocks", Shape::blocks},
                                               {"propline", Shape::propline},
                                               {"random", Shape::random}};
  return datasets::generate_prototypes({shapes.at(data.shape),
                                        static_cast<std::uint32_t>(data.size), data.seed,
                                        static_cast<std::uint32_t>(data.mutable_percent)});
}

Result<std::vector<std::string>> parse_members(std::string_view text,
                                               const proto::KnowledgeBase& base) {
  std::set<std::string_view> defined;
  for (std::size_t index = 0; index < base.size(); ++index) {
    defined.insert(base.iri(base[index].id));
  }
  std::vector<std::string> members;
  for (WordLines lines(text); lines.next();) {
    if (!defined.contains(lines.text())) {
      return fail(Errc::invalid, quote(lines.text()) + " is not in the knowledge base",
                  lines.number());
    }
    members.emplace_back(lines.text());
  }
  return members;
}

}  // namespace

Result<datasets::PrototypeSet> load_data_set(const Scenario::Data& data) {
  if (data.file.empty()) {
    return generate(data);
  }
  datasets::PrototypeSet set;
  ASSAY_ASSIGN(const std::string text, read_text_file(data.file, kDataSetMaxBytes));
  ASSAY_ASSIGN(set.knowledge_base, in_file(data.file, proto::read_knowledge_base(text)));
  ASSAY_TRY(in_file(data.file, proto::check_importable(set.knowledge_base)));
  if (!data.mutable_members.empty()) {
    ASSAY_ASSIGN(const std::string ids, read_text_file(data.mutable_members, kDataSetMaxBytes));
    ASSAY_ASSIGN(set.mutable_members,
                 in_file(data.mutable_members, parse_members(ids, set.knowledge_base)));
  }
  return set;
}

}  // namespace assay::simulation
