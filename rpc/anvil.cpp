#include "rpc/anvil.hpp"

#include <fmt/core.h>

#include "assay/base/text.hpp"

namespace assay::rpc {
namespace {

#ifdef __aarch64__
constexpr std::string_view kProgram = "node_modules/@foundry-rs/anvil-linux-arm64/bin/anvil";
#else
constexpr std::string_view kProgram = "node_modules/@foundry-rs/anvil-linux-amd64/bin/anvil";
#endif

}  // namespace

Result<Anvil> Anvil::start(const std::string& tools, std::uint64_t chain_id,
                           const std::vector<std::string>& options, const std::string& log_path) {
  std::vector<std::string> words = {fmt::format("{}/{}", tools, kProgram), "--host=127.0.0.1",
                                    "--port=0", "--no-cors", "--accounts=1",
                                    fmt::format("--chain-id={}", chain_id),
                                    // Without this it writes old states into the home folder.
                                    "--prune-history=1024"};
  words.insert(words.end(), options.begin(), options.end());
  ASSAY_ASSIGN(std::unique_ptr<Child> process, Child::start(std::move(words), log_path));
  ASSAY_ASSIGN(const std::string address, process->await_word_after("Listening on "));
  return Anvil{std::move(process), "http://" + address};
}

Result<void> command_anvil(const ontospace::chain::Transport& transport, std::string_view method,
                           std::string_view parameters) {
  ASSAY_ASSIGN(const std::string reply,
               transport(fmt::format(R"({{"jsonrpc":"2.0","id":0,"method":"{}","params":{}}})",
                                     method, parameters)));
  if (reply.find(R"("result":)") == std::string::npos) {
    return fail(Errc::io, fmt::format("anvil refused {}: {}", method, printable(reply)));
  }
  return {};
}

}  // namespace assay::rpc
