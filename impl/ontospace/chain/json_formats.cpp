// The two JSON documents that users pass around: a deployment, and an audit proof.

#include <algorithm>

#include "assay/base/file.hpp"
#include "assay/ontospace/chain/audit.hpp"
#include "assay/ontospace/chain/deployment.hpp"
#include "assay/ontospace/chain/internal/json_fields.hpp"

namespace assay::ontospace::chain {
namespace {

constexpr std::uint64_t kDeploymentVersion = 1;
constexpr std::size_t kDeploymentMaxBytes = 1 << 16;
// In the order of LeafMode.
constexpr std::array<std::string_view, 3> kLeafModes = {"full", "pair", "tx"};

Json json_of(const Contracts& contracts) {
  Json json = {{"url", contracts.url},
               {"chainId", contracts.chain_id},
               {"deployedAt", contracts.deployed_at},
               {"finalityDepth", contracts.finality_depth}};
  const auto add = [&json](const char* key, const std::optional<Address>& address) {
    if (address) {
      json[key] = to_0x(*address);
    }
  };
  add("registry", contracts.registry);
  add("eventStorage", contracts.event_storage);
  add("anchor", contracts.anchor);
  return json;
}

Contracts read_contracts(const Fields& chain, bool is_parent) {
  const auto address = [&chain](const char* key, bool required) {
    const Fields field = chain[key];
    return required || field.is_present() ? std::optional(field.address()) : std::nullopt;
  };
  return {.url = chain["url"].text(),
          .chain_id = chain["chainId"].integer(),
          .deployed_at = chain["deployedAt"].integer(),
          .finality_depth = chain["finalityDepth"].integer(),
          .registry = address("registry", !is_parent),
          .event_storage = address("eventStorage", !is_parent),
          .anchor = address("anchor", is_parent)};
}

LeafMode read_leaf_mode(const Fields& field) {
  const std::optional<LeafMode> mode = parse_leaf_mode(field.text());
  field.require(mode.has_value(), "full, pair or tx");
  return mode.value_or(LeafMode::full);
}

}  // namespace

std::string_view to_string(LeafMode mode) {
  return kLeafModes.at(static_cast<std::size_t>(mode));
}

std::optional<LeafMode> parse_leaf_mode(std::string_view name) {
  const auto* const found = std::ranges::find(kLeafModes, name);
  if (found == kLeafModes.end()) {
    return std::nullopt;
  }
  return static_cast<LeafMode>(found - kLeafModes.begin());
}

std::string to_json(const Deployment& deployment) {
  Json json = {{"version", kDeploymentVersion},
               {"weave", deployment.weave},
               {"maxGraphBytes", deployment.graph_max_bytes},
               {"batchExponent", deployment.batch_exponent},
               {"leafMode", to_string(deployment.leaf_mode)},
               {"sidechain", json_of(deployment.sidechain)}};
  if (deployment.parent) {
    json["parent"] = json_of(*deployment.parent);
  }
  return write_json(json, 2) + "\n";
}

Result<Deployment> parse_deployment(std::string_view json) {
  ASSAY_ASSIGN(const Json document, parse_json(json));
  const Fields fields(document);
  if (fields["version"].integer() > kDeploymentVersion) {
    return fail(Errc::unsupported, "a newer Assay wrote this deployment; upgrade to read it");
  }
  Deployment deployment{.sidechain = read_contracts(fields["sidechain"], false),
                        .weave = fields["weave"].text(),
                        .graph_max_bytes = fields["maxGraphBytes"].integer(),
                        .batch_exponent = fields["batchExponent"].integer(),
                        .leaf_mode = read_leaf_mode(fields["leafMode"])};
  if (fields["parent"].is_present()) {
    deployment.parent = read_contracts(fields["parent"], true);
  }
  fields["weave"].require(deployment.weave == "alg3" || deployment.weave == "both", "alg3 or both");
  fields["maxGraphBytes"].require(deployment.graph_max_bytes > 0, "at least 1");
  fields["batchExponent"].require(deployment.batch_exponent <= kBatchExponentMax,
                                  "at most " + std::to_string(kBatchExponentMax));
  if (const Result<void> complete = fields.check(); !complete) {
    return fail(Errc::invalid, complete.error().message + "; `assay onto deploy` writes this file");
  }
  return deployment;
}

Result<Deployment> read_deployment(const std::string& path) {
  ASSAY_ASSIGN(const std::string text, read_text_file(path, kDeploymentMaxBytes));
  return in_file(input_name(path), parse_deployment(text));
}

std::string to_json(const AuditProof& proof) {
  Json path = Json::array();
  for (const Hash& sibling : proof.path) {
    path.push_back(to_hex(as_bytes(sibling)));
  }
  const Json json = {{"sidechainId", to_hex(as_bytes(proof.sidechain))},
                     {"batch", std::to_string(proof.batch)},
                     {"position", std::to_string(proof.position)},
                     {"mode", to_string(proof.mode)},
                     {"leafData", to_hex(proof.leaf_data)},
                     {"path", path}};
  return write_json(json, 2) + "\n";
}

Result<AuditProof> parse_audit_proof(std::string_view json) {
  ASSAY_ASSIGN(const Json document, parse_json(json));
  const Fields fields(document);
  AuditProof proof{.sidechain = fields["sidechainId"].hash(),
                   .batch = fields["batch"].integer(),
                   .position = fields["position"].integer(),
                   .mode = read_leaf_mode(fields["mode"]),
                   .leaf_data = fields["leafData"].bytes(),
                   .path = fields["path"].hashes()};
  if (const Result<void> complete = fields.check(); !complete) {
    return fail(Errc::invalid, "not an audit proof: " + complete.error().message);
  }
  return proof;
}

}  // namespace assay::ontospace::chain
