#include "cli/onto/chains.hpp"

#include <filesystem>
#include <mutex>
#include <thread>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/ontospace/chain/audit.hpp"
#include "conformance/engine/channel.hpp"

namespace assay::cli {
namespace {

using conformance::Channel;

// assay-rpc has tighter limits of its own, and says which one was passed.
constexpr double kExchangeMaxSeconds = 60;
constexpr std::size_t kLineMaxBytes = 128 << 20;
constexpr std::chrono::milliseconds kPollInterval(100);

// The other end of rpc/relay.cpp.
class Relay {
 public:
  Result<std::string> post(const std::string& url, const std::string& request) {
    const std::lock_guard lock(mutex_);
    const std::string program =
        std::filesystem::path(conformance::program_path()).replace_filename("assay-rpc");
    if (!channel_) {
      ASSAY_ASSIGN(channel_, Channel::spawn("exec " + shell_quote(program)));
    }
    const Channel::Event event =
        channel_->exchange(chain::to_0x(url) + " " + request + "\n",
                           conformance::deadline_in(kExchangeMaxSeconds), kLineMaxBytes);
    if (event != Channel::Event::line) {
      const std::string errors = std::exchange(channel_, nullptr)->take_errors();
      return event == Channel::Event::closed
                 ? fail(Errc::io, program + " stopped: " + printable(errors))
                 : fail(Errc::timed_out, "gave up waiting for the chain's answer");
    }
    const std::string line = channel_->take_line();
    if (!line.starts_with('+')) {
      return fail(Errc::io, line.substr(1));
    }
    return line.substr(1);
  }

 private:
  std::mutex mutex_;
  std::unique_ptr<Channel> channel_;
};

}  // namespace

chain::Transport transport_to(const std::string& url) {
  return [url, relay = std::make_shared<Relay>()](const std::string& request) {
    return relay->post(url, request);
  };
}

std::unique_ptr<chain::Ledger> connect(const chain::Contracts& contracts,
                                       const std::optional<chain::Key>& key) {
  return chain::open_rpc_ledger(transport_to(contracts.url), contracts, key);
}

chain::Pause patience(double seconds) {
  return [seconds, start = conformance::Clock::now()] {
    if (conformance::interrupted() || conformance::seconds_since(start) >= seconds) {
      return false;
    }
    std::this_thread::sleep_for(kPollInterval);
    return true;
  };
}

Result<chain::Receipt> confirm(chain::Ledger& ledger, Result<chain::Submission> sent,
                               double seconds) {
  ASSAY_ASSIGN(const chain::Submission submission, std::move(sent));
  if (submission.refusal == chain::Revert::not_owner ||
      submission.refusal == chain::Revert::not_operator) {
    return fail(Errc::invalid, chain::to_0x(ledger.account()) +
                                   " did not deploy the contract; give --key the key that did");
  }
  return chain::await_success(ledger, submission, patience(seconds));
}

Result<std::optional<chain::Batch>> tether_once(chain::Ledger& sidechain, chain::Ledger& parent,
                                                const chain::Deployment& deployment, bool flush,
                                                double wait_s) {
  ASSAY_ASSIGN(const auto batch, chain::next_batch(sidechain, parent, deployment, flush));
  if (batch) {
    ASSAY_TRY(confirm(parent, parent.anchor(sidechain.sidechain_id(), *batch), wait_s));
  }
  return batch;
}

Result<chain::Deployment> read_tethered_deployment(const std::string& path) {
  ASSAY_ASSIGN(chain::Deployment deployment, chain::read_deployment(path));
  if (!deployment.parent) {
    return fail({Errc::invalid,
                 "this sidechain has no parent chain; `assay onto deploy --parent-rpc` adds one", 0,
                 0, input_name(path)});
  }
  return deployment;
}

void add_deployment_option(Command& command, std::string& path) {
  command.add({"--deployment", &path, "The file that says where the contracts are", "FILE", true});
}

void add_wait_option(Command& command, double& seconds) {
  command.add({"--wait", &seconds, "How long to wait for a block", "SECONDS"});
}

}  // namespace assay::cli
