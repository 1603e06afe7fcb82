// What other implementations are asked about a workload, and how their answers are checked.

#include <fmt/core.h>

#include "assay/base/text.hpp"
#include "assay/prototypes/text_format.hpp"
#include "bench/prototypes/attempts.hpp"
#include "conformance/json.hpp"

namespace assay::bench::attempts {
namespace {

using conformance::Json;

Json expressions_of(const Workload& work) {
  Json args;
  args["expressions"] = Json::parse(proto::write_knowledge_base(work.loaded, proto::Format::json));
  return args;
}

std::string complaint_about_prototypes(const Workload& work, const Json& prototypes) {
  FactDigest digest;
  const auto& by_id = prototypes.get_ref<const Json::object_t&>();
  for (const auto& [id, properties] : by_id) {
    if (!work.loaded.ids().find(id) || id == proto::kP0Iri) {
      return quote(id) + " is not an id of the knowledge base";
    }
    for (const auto& [property, values] : properties.get_ref<const Json::object_t&>()) {
      for (const Json& value : values.get_ref<const Json::array_t&>()) {
        digest.add(FactDigest::hash(id), FactDigest::hash(property),
                   FactDigest::hash(value.get_ref<const std::string&>()));
      }
    }
  }
  if (by_id.size() != work.loaded.size() || digest.count != work.facts.count) {
    return fmt::format("it gave {} prototypes and {} facts, not {} and {}", by_id.size(),
                       digest.count, work.loaded.size(), work.facts.count);
  }
  return digest == work.facts ? "" : "its facts are not those of the definition";
}

}  // namespace

Question check_question(const Workload& work) {
  const auto complaint = [](const Json& ok) {
    return ok.at("consistent").get<bool>() ? "" : "it called a consistent data set inconsistent";
  };
  return {"proto.check", [&work] { return expressions_of(work); }, complaint};
}

Question fixpoint_question(const Workload& work) {
  return {
      "proto.fixpoint", [&work] { return expressions_of(work); },
      [&work](const Json& ok) { return complaint_about_prototypes(work, ok.at("prototypes")); }};
}

Question publish_question(const Workload& work) {
  const auto args = [&work] {
    return Json{{"text", work.text},
                {"peer", work.key.peer_id().to_string()},
                {"name", Workload::kName},
                {"mutable_members", work.mutable_members}};
  };
  const auto complaint = [&work](const Json& ok) -> std::string {
    const auto& root = ok.at("root").get_ref<const std::string&>();
    const Result<ipfs::Cid> cid = ipfs::Cid::parse(root);
    if (cid && cid->to_v1() == work.objects.root.to_v1()) {
      return "";
    }
    return "it gave the root " + quote(root) + ", not " + work.objects.root.to_string();
  };
  return {"proto.publish", args, complaint};
}

}  // namespace assay::bench::attempts
