#pragma once

#include <memory>
#include <string>

#include "assay/ontospace/chain/deploy.hpp"
#include "cli/command.hpp"

// How the `onto` commands reach a chain.
namespace assay::cli {

namespace chain = ontospace::chain;

constexpr double kWaitDefaultSeconds = 120;

// Goes through assay-rpc, which starts at the first request.
chain::Transport transport_to(const std::string& url);

std::unique_ptr<chain::Ledger> connect(const chain::Contracts& contracts,
                                       const std::optional<chain::Key>& key = std::nullopt);

// Gives up `seconds` from now, or at an interruption.
chain::Pause patience(double seconds);

// Waits up to `seconds` for a write to succeed.
Result<chain::Receipt> confirm(chain::Ledger& ledger, Result<chain::Submission> sent,
                               double seconds);

// Anchors the next batch, if there is one, and waits for it.
Result<std::optional<chain::Batch>> tether_once(chain::Ledger& sidechain, chain::Ledger& parent,
                                                const chain::Deployment& deployment, bool flush,
                                                double wait_s);

// Fails, with advice, if the sidechain has no parent.
Result<chain::Deployment> read_tethered_deployment(const std::string& path);

void add_deployment_option(Command& command, std::string& path);
void add_wait_option(Command& command, double& seconds);

}  // namespace assay::cli
