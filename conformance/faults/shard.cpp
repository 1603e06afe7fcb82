#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

Result<Json> truncates(const Json& args, Reference reference) {
  Json changed = args;
  changed["count"] = std::min<std::uint64_t>(args.at("count").get<std::uint64_t>(), 43'921);
  return reference(changed);
}

Result<Json> keeps_stale_shards(const Json& args, Reference reference) {
  Json changed = args;
  changed["edits"] = Json::array();
  for (const Json& edit : args.value("edits", Json::array())) {
    if (!edit.contains("to")) {
      changed["edits"].push_back(edit);
    }
  }
  return reference(changed);
}

const SeededFault kFaults[] = {
    {"shard/truncates", "Drops the links that do not fit in a block", "shard.build", truncates},
    {"shard/keeps-stale-shards", "Rewrites only the last shard of the slots", "shard.build",
     keeps_stale_shards},
};

}  // namespace
}  // namespace assay::conformance
