#include "assay/prototypes/prototype.hpp"

#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "assay/base/text.hpp"
#include "assay/prototypes/check.hpp"
#include "assay/prototypes/internal/other_mappings.hpp"

namespace assay::proto {
namespace {

// Goes up a chain of bases. The nearest expression that speaks of a fact decides it, so no base's
// prototype is ever built, and the work is linear in the chain.
class Ascent {
 public:
  explicit Ascent(Resolver& resolver) : resolver_(resolver) {}

  Result<void> pass(const LinkedExpression& expression) {
    ASSAY_TRY(decide(expression.added, true));
    return decide(expression.removed, false);
  }

  Result<std::vector<Prototype::Value>> values(ExpressionReader& reader) const {
    std::vector<Prototype::Value> values;
    for (const auto& [fact, holds] : decided_) {
      if (holds) {
        ASSAY_ASSIGN(std::string iri, reader.label(fact.second));
        values.push_back({fact.first, fact.second, std::move(iri)});
      }
    }
    return values;
  }

 private:
  Result<void> decide(const std::vector<LinkedChange>& changes, bool holds) {
    for (const auto& [property, paths] : changes) {
      if (cleared_.contains(property)) {
        continue;
      }
      for (const Path& path : paths) {
        ASSAY_ASSIGN(ipfs::Cid value, resolver_.resolve(path));
        decided_.try_emplace({property, std::move(value)}, holds);
      }
      if (paths.empty()) {
        cleared_.insert(property);
      }
    }
    return {};
  }

  Resolver& resolver_;
  std::map<std::pair<std::string, ipfs::Cid>, bool> decided_;
  std::set<std::string> cleared_;
};

}  // namespace

Result<Prototype> prototype_of(Resolver& resolver, const Path& expression, Mapping mapping) {
  ExpressionReader reader(resolver.blocks(), mapping);
  Prototype prototype;
  ASSAY_ASSIGN(prototype.cid, resolver.resolve(expression));
  ASSAY_ASSIGN(prototype.iri, reader.label(prototype.cid));
  Ascent ascent(resolver);
  absl::flat_hash_set<ipfs::Cid, std::hash<ipfs::Cid>> passed;
  for (ipfs::Cid next = prototype.cid; next != p0_cid();) {
    if (!passed.insert(next).second) {
      return inconsistent(Rule::base_cycle,
                          fmt::format("the bases of {} never reach proto:P_0: they come back to {}",
                                      quote(prototype.iri), next.to_string()));
    }
    ASSAY_ASSIGN(const LinkedExpression read, reader.expression(next));
    ASSAY_TRY(ascent.pass(read));
    ASSAY_ASSIGN(next, resolver.resolve(read.base));
  }
  ASSAY_ASSIGN(prototype.values, ascent.values(reader));
  return prototype;
}

std::string write_prototype(const Prototype& prototype, ExportOptions::Format format) {
  const bool shows_cids = format == ExportOptions::Format::thesis;
  std::vector<std::string> lines;
  lines.reserve(prototype.values.size());
  for (const auto& [property, cid, iri] : prototype.values) {
    lines.push_back(shows_cids ? fmt::format("{} {}\n", property, cid.to_string())
                               : fmt::format("{} {} {}\n", prototype.iri, property, iri));
  }
  std::ranges::sort(lines);
  std::string text = shows_cids ? fmt::format("HASH-ID:\n{}\nDESCRIPTION:\n{}\nPROPERTIES:\n",
                                              prototype.cid.to_string(), prototype.iri)
                                : "";
  for (const std::string& line : lines) {
    text += line;
  }
  return text;
}

}  // namespace assay::proto
