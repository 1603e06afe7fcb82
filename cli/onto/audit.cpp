#include "assay/ontospace/chain/audit.hpp"

#include <fmt/core.h>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/ontospace/archive.hpp"
#include "assay/ontospace/document.hpp"
#include "cli/onto/chains.hpp"
#include "cli/rdf_input.hpp"
#include "conformance/json.hpp"

namespace assay::cli {
namespace {

using chain::AuditVerdict;
using chain::LeafMode;
using conformance::Json;
using ontospace::VersionName;

constexpr std::size_t kProofMaxBytes = 1 << 16;

struct Settings {
  std::string proof = "-";
  std::string deployment;
  std::optional<std::string> parent_url;
  std::optional<std::string> document;
  std::optional<std::string> graph;
  RdfInput input;
  std::optional<std::string> version;
  std::optional<std::string> name;
  double wait_s = 0;
  bool as_json = false;
};

// What the user says that the proof is about.
struct Claim {
  std::optional<std::string> name;
  std::optional<VersionName> version;
  std::optional<Sha256Digest> content_digest;
  std::optional<Sha256Digest> ihash;  // None for a document that is not valid.
};

Result<Claim> read_claim(const Settings& settings, const chain::Deployment& deployment) {
  if (settings.document && settings.graph) {
    return fail(Errc::invalid, "give either --document or --graph");
  }
  const bool has_content = settings.document || settings.graph;
  if (deployment.leaf_mode != LeafMode::full &&
      (settings.name || settings.version ||
       (has_content && deployment.leaf_mode == LeafMode::tx))) {
    return fail(Errc::unsupported, fmt::format("leaves in `{}` mode hold too little to check that",
                                               to_string(deployment.leaf_mode)));
  }
  Claim claim{settings.name};
  if (settings.version) {
    ASSAY_ASSIGN(claim.version, VersionName::parse(*settings.version));
  }
  ASSAY_ASSIGN(const ontospace::Weave weave, ontospace::parse_weave(deployment.weave));
  if (settings.document) {
    ASSAY_ASSIGN(const Bytes text, read_file(*settings.document, deployment.graph_max_bytes));
    claim.content_digest = sha256(text);
    if (const Result<Sha256Digest> ihash = ontospace::check_document(text, weave)) {
      claim.ihash = *ihash;
    }
  } else if (settings.graph) {
    ASSAY_ASSIGN(const rdf::Dataset graph, read_rdf(settings.input, *settings.graph));
    ASSAY_ASSIGN(const ontospace::Document document,
                 in_file(input_name(*settings.graph),
                         ontospace::make_document(graph, weave, deployment.graph_max_bytes)));
    claim.content_digest = document.content_digest;
    claim.ihash = document.ihash;
  }
  return claim;
}

// Empty if the leaf bears the claim out.
std::string objection(const Claim& claim, const chain::Announcement& leaf, LeafMode mode) {
  if (claim.name && *claim.name != leaf.name) {
    return "the proof is for the graph " + quote(leaf.name);
  }
  if (claim.version && *claim.version != ontospace::version_of(leaf)) {
    return "the proof is for the version " + ontospace::version_of(leaf).to_string();
  }
  if (claim.content_digest && mode == LeafMode::full &&
      *claim.content_digest != leaf.content_digest) {
    return "the proof is for other content";
  }
  if (claim.content_digest && claim.ihash != leaf.ihash) {
    return "the content is not a version document with the anchored iHash";
  }
  return "";
}

std::string objection(AuditVerdict verdict) {
  switch (verdict) {
    case AuditVerdict::other_sidechain:
      return "the proof is for another sidechain";
    case AuditVerdict::other_mode:
      return "the proof's leaf is not of the kind that this sidechain anchors";
    case AuditVerdict::no_batch:
      return "the parent chain has no such batch";
    case AuditVerdict::not_final:
      return "the proof is good, but its batch is not final yet; try again with --wait";
    case AuditVerdict::bad_path:
      return "the proof does not lead to the anchored root";
    case AuditVerdict::contract_disagrees:
      return "the parent chain's contract refuses the proof";
    case AuditVerdict::anchored:
      break;
  }
  return "";
}

// Pairs of a key and its value, in the order shown.
using Facts = std::vector<std::pair<std::string, std::string>>;

Facts facts_of(const chain::Audit& audit, LeafMode mode, const Claim& claim) {
  const chain::Announcement& graph = audit.leaf.graph;
  Facts facts;
  if (mode == LeafMode::full) {
    facts = {{"name", graph.name},
             {"version", ontospace::version_of(graph).to_string()},
             {"contentDigest", to_hex(as_bytes(graph.content_digest))}};
  } else if (mode == LeafMode::pair) {
    facts = {{"iHash", to_hex(as_bytes(graph.ihash))}};
  }
  const char* matched = mode == LeafMode::full ? "matches" : "has that iHash, as other graphs do";
  facts.insert(facts.end(), {{"content", claim.content_digest ? matched : "not checked"},
                             {"event", std::to_string(audit.event_index)},
                             {"transaction", chain::to_0x(audit.leaf.transaction)},
                             {"parentBlock", std::to_string(audit.block.number)},
                             {"parentBlockHash", chain::to_0x(audit.block.hash)}});
  return facts;
}

std::string report(const std::string& objection, const Facts& facts, bool as_json) {
  if (!objection.empty()) {
    return as_json ? conformance::dump_json({{"verified", false}, {"reason", objection}}) + "\n"
                   : "Not verified: " + objection + "\n";
  }
  Json json = {{"verified", true}};
  std::string text = "Verified, here and by the parent chain's contract\n";
  for (const auto& [key, value] : facts) {
    json[key] = value;
    text += fmt::format("  {:<16} {}\n", key, printable(value));
  }
  return as_json ? conformance::dump_json(json) + "\n" : text;
}

Result<Exit> run(const Settings& settings) {
  ASSAY_ASSIGN(chain::Deployment trusted, read_tethered_deployment(settings.deployment));
  trusted.parent->url = settings.parent_url.value_or(trusted.parent->url);
  ASSAY_ASSIGN(const std::string text, read_text_file(settings.proof, kProofMaxBytes));
  ASSAY_ASSIGN(const chain::AuditProof proof,
               in_file(input_name(settings.proof), chain::parse_audit_proof(text)));
  ASSAY_ASSIGN(const Claim claim, read_claim(settings, trusted));

  const auto parent = connect(*trusted.parent);
  const chain::Hash sidechain =
      chain::sidechain_id(trusted.sidechain.chain_id, *trusted.sidechain.event_storage);
  const chain::Pause pause = patience(settings.wait_s);
  chain::Audit audit;
  do {
    ASSAY_ASSIGN(audit, chain::audit(*parent, trusted, sidechain, proof));
  } while (audit.verdict == AuditVerdict::not_final && pause());

  const std::string against = audit.verdict == AuditVerdict::anchored
                                  ? objection(claim, audit.leaf.graph, trusted.leaf_mode)
                                  : objection(audit.verdict);
  const Facts facts = facts_of(audit, trusted.leaf_mode, claim);
  ASSAY_TRY(write_stdout(report(against, facts, settings.as_json)));
  return against.empty() ? Exit::success : Exit::negative_verdict;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"PROOF", &settings.proof, "From a node's /ontonode/audit; - is standard input"});
  add_deployment_option(command, settings.deployment);
  command.add({"--parent-rpc", &settings.parent_url, "Your own node of the parent chain", "URL"});
  command.add({"--document", &settings.document,
               "Check that the proof is for these exact bytes, as a node serves them", "FILE"});
  command.add(
      {"--graph", &settings.graph, "Check that it is for this graph, in any syntax", "FILE"});
  command.add({"--did", &settings.version, "Check that it is for this did:ihash", "VERSION"});
  command.add({"--name", &settings.name, "Check that it is for a graph of this name", "IRI"});
  command.add(
      {"--wait", &settings.wait_s, "How long to wait for the batch to be final", "SECONDS"});
  command.add({"--json", &settings.as_json, "Print for machines"});
  add_rdf_options(command, settings.input);
  command.example("assay onto audit proof.json --deployment chain.json --graph people.ttl");
  command.on_run([&settings] { return run(settings); });
}

const Registration kAudit("onto audit", "Check that a version was anchored on the parent chain",
                          define);

}  // namespace
}  // namespace assay::cli
