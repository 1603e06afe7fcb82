#include "assay/base/text.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "assay/prototypes/editor.hpp"
#include "assay/prototypes/freeze.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

constexpr std::uint64_t kEntriesMaxBytes = std::uint64_t{256} << 20;

struct Recipe {
  std::string prefix;
  std::uint64_t count = 0;

  std::string iri(std::uint64_t number) const { return prefix + std::to_string(number); }
};

Result<proto::Imported> import_entries(proto::Editor& editor, const Recipe& recipe,
                                       const proto::ImportOptions& options = {}) {
  proto::KnowledgeBase entries;
  for (std::uint64_t number = 1; number <= recipe.count; ++number) {
    entries.append({.id = entries.intern_id(recipe.iri(number))});
  }
  return editor.import(entries, options);
}

Result<ipfs::Cid> build_members(proto::Editor& editor, const Recipe& recipe) {
  ASSAY_ASSIGN(const proto::Imported imported, import_entries(editor, recipe, {recipe.prefix}));
  return imported.knowledge_base.value();
}

Result<ipfs::Cid> build_values(proto::Editor& editor, const Recipe& recipe) {
  ASSAY_ASSIGN(const proto::Imported imported, import_entries(editor, recipe));
  const proto::LinkedChange change = {recipe.prefix,
                                      {imported.expressions.begin(), imported.expressions.end()}};
  ASSAY_ASSIGN(const proto::Placed placed, editor.put({.iri = recipe.prefix, .added = {change}}));
  return placed.cid;
}

Result<ipfs::Cid> build_properties(proto::Editor& editor, const Recipe& recipe) {
  proto::LinkedExpression expression = {.iri = recipe.prefix};
  for (std::uint64_t number = 1; number <= recipe.count; ++number) {
    expression.removed.push_back({recipe.iri(number)});
  }
  ASSAY_ASSIGN(const proto::Placed placed, editor.put(expression));
  return placed.cid;
}

Result<ipfs::Cid> build_names(proto::Editor& editor, const Recipe& recipe) {
  for (std::uint64_t number = 1; number <= recipe.count; ++number) {
    ASSAY_TRY(editor.create_knowledge_base(recipe.iri(number), {}));
  }
  return editor.stage();
}

// Each edit starts from the blocks that the one before stored.
Result<ipfs::Cid> build_slots(ipfs::Transaction& change, const Recipe& recipe, const Json& edits) {
  ASSAY_ASSIGN(proto::Editor editor, proto::Editor::open(change, proto::example_peer()));
  ASSAY_TRY(import_entries(editor, recipe));
  ASSAY_ASSIGN(ipfs::Cid root, editor.stage());
  for (const Json& edit : edits) {
    ASSAY_ASSIGN(editor, proto::Editor::open(change, proto::example_peer()));
    ASSAY_ASSIGN(const ipfs::Cid expression, editor.slot(edit.at("from")));
    ASSAY_TRY(edit.contains("to") ? editor.update(edit.at("to"), expression)
                                  : editor.append(expression));
    ASSAY_ASSIGN(root, editor.stage());
  }
  return root;
}

Result<Json> build(const Json& args) {
  using Builder = Result<ipfs::Cid> (*)(proto::Editor&, const Recipe&);
  const std::map<std::string, Builder> builders = {{"members", build_members},
                                                   {"values", build_values},
                                                   {"properties", build_properties},
                                                   {"names", build_names}};
  const Recipe recipe = {args.at("prefix"), args.at("count")};
  if (recipe.count > kEntriesMaxBytes / (recipe.prefix.size() + sizeof(proto::Object))) {
    return fail(Errc::limit_exceeded, "too many entries for an adapter's request");
  }
  const std::string object = args.at("object");
  if (object != "slots" && !builders.contains(object)) {
    return fail(Errc::unsupported, "there is no object " + quote(object));
  }
  ipfs::MemoryStore store;
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  ASSAY_ASSIGN(proto::Editor editor, proto::Editor::open(change, proto::example_peer()));
  ASSAY_ASSIGN(const ipfs::Cid cid,
               object == "slots" ? build_slots(change, recipe, args.value("edits", Json::array()))
                                 : builders.at(object)(editor, recipe));
  return Json{{"cid", cid.to_string()}};
}

const OperationRegistration kBuild(
    "shard.build", build,
    {"Builds a prototype object with many links, [in shards](prototype-formats.md#shards) if it "
     "needs them. Entry N is the IRI `prefix` followed by N, from 1 to `count`; as an expression "
     "it "
     "is empty. `members` is the knowledge base `prefix` of the entries. `values` is the "
     "expression "
     "`prefix` that adds them all to the property `prefix`, and `properties` the one that removes "
     "`*` from each. `names` is a directory with an empty knowledge base for each. `slots` is a "
     "directory with each in a slot.",
     "`object`; `prefix`; `count`, a number; for `slots`, optional `edits`: array of "
     "`{\"from\",\"to\"}`, "
     "each of which copies one slot to another, or with no `to` to a new one",
     "`cid`"});

}  // namespace
}  // namespace assay::conformance
