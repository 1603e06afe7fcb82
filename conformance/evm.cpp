#include "conformance/evm.hpp"

#include <filesystem>

#include "assay/ontospace/chain/deploy.hpp"
#include "conformance/implementation.hpp"

namespace assay::conformance {

namespace chain = ontospace::chain;

Json EvmSidechain::to_json() const {
  Json listed = Json::array();
  for (const chain::GraphEvent& event : events) {
    listed.push_back({{"name", chain::to_0x(event.graph.name)},
                      {"ihash", chain::to_0x(event.graph.ihash)},
                      {"digest", chain::to_0x(event.graph.content_digest)},
                      {"time", std::to_string(event.graph.version_time_ms)},
                      {"block", std::to_string(event.block)},
                      {"source", chain::to_0x(event.source)}});
  }
  std::error_code ignored;
  return {{"store", std::filesystem::absolute(store, ignored).string()},
          {"finality_depth", std::to_string(finality_depth)},
          {"block", std::to_string(block)},
          {"registry_code", chain::to_0x(creation_code(chain::Contract::registry))},
          {"event_storage_code", chain::to_0x(creation_code(chain::Contract::event_storage))},
          {"events", listed}};
}

Result<Evm> Evm::start() {
  constexpr double kTimeoutSeconds = 600;
  ASSAY_ASSIGN(const std::vector<Implementation> chosen, choose_implementations({"ethereum"}));
  if (!chosen.front().skipped_reason.empty()) {
    return fail(Errc::unsupported, "the EVM is missing; run `assay adapters install ethereum`");
  }
  Evm evm;
  ASSAY_ASSIGN(evm.adapter_, start_adapter(chosen.front(), {kTimeoutSeconds}));
  return evm;
}

Result<Json> Evm::ask(std::string_view operation, const Json& args) {
  const Reply reply = adapter_->call(operation, args);
  if (reply.kind != Reply::Kind::ok) {
    return fail(reply.kind == Reply::Kind::rejected ? Errc::invalid : Errc::io, reply.reason);
  }
  return *reply.ok;
}

}  // namespace assay::conformance
