#include "assay/ontospace/chain/internal/rpc_client.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/text.hpp"
#include "assay/ontospace/chain/internal/calls.hpp"
#include "assay/ontospace/chain/internal/json_fields.hpp"
#include "assay/ontospace/chain/transaction.hpp"

namespace assay::ontospace::chain {
namespace {

// Hosted nodes commonly refuse a batch of more than 100.
constexpr std::size_t kBatchMaxRequests = 64;
constexpr std::size_t kComplaintMaxBytes = 300;
constexpr int kSendAttemptsMax = 3;
// The state may change between the estimate and the block. Gas that is not used is not paid for.
constexpr std::uint64_t kGasMargin = 60'000;

struct Reply {
  Json result;
  std::optional<std::string> complaint;  // The error's message, in lower case.
  std::optional<Bytes> revert;

  bool says(std::string_view words) const {
    return complaint && complaint->find(words) != std::string::npos;
  }
};

std::string quantity(std::uint64_t value) {
  return fmt::format("{:#x}", value);
}

// Clients differ: the output is `data` itself, or follows some words in it, or is its own `data`.
Bytes revert_output(const Json& error) {
  const Json& data = member(error, "data");
  const std::string_view text = text_of(data.is_object() ? member(data, "data") : data);
  return from_0x(text.substr(std::min(text.find("0x"), text.size()))).value_or("");
}

Reply reply_of(const Json& response) {
  const Json& error = member(response, "error");
  if (error.is_null()) {
    return response.contains("result") ? Reply{response["result"]}
                                       : Reply{.complaint = "a reply that is not JSON-RPC"};
  }
  std::string complaint(text_of(member(error, "message")).substr(0, kComplaintMaxBytes));
  std::ranges::transform(complaint, complaint.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  Reply reply{.complaint = std::move(complaint)};
  constexpr int kExecutionError = 3;
  if (member(error, "code") == kExecutionError || reply.says("revert") ||
      text_of(member(error, "data")).starts_with("Revert")) {
    reply.revert = revert_output(error);
  }
  return reply;
}

Json request_of(std::size_t id, std::string_view method, Json parameters) {
  return {{"jsonrpc", "2.0"}, {"id", id}, {"method", method}, {"params", std::move(parameters)}};
}

Result<Json> post(const Transport& transport, const Json& request) {
  ASSAY_ASSIGN(const std::string text, transport(write_json(request)));
  Result<Json> response = parse_json(text);
  if (!response) {
    return fail(Errc::io, "not an Ethereum node: it answered " + quote(text));
  }
  return response;
}

Result<Reply> ask(const Transport& transport, std::string_view method, Json parameters) {
  ASSAY_ASSIGN(const Json response, post(transport, request_of(0, method, std::move(parameters))));
  return reply_of(response);
}

Failure refused(std::string_view method, const Reply& reply) {
  return fail(Errc::io,
              fmt::format("the chain answered {} with: {}", method, printable(*reply.complaint)));
}

// `read` takes the result apart, through a Fields that notes what is missing.
template <class Read>
auto read_reply(std::string_view method, const Reply& reply, const Read& read)
    -> Result<std::invoke_result_t<Read, Fields&>> {
  if (reply.complaint) {
    return refused(method, reply);
  }
  Fields fields(reply.result);
  auto value = read(fields);
  if (const Result<void> complete = fields.check(); !complete) {
    return refused(method, {.complaint = complete.error().message});
  }
  return value;
}

template <class Read>
auto fetch(const Transport& transport, std::string_view method, Json parameters, const Read& read)
    -> Result<std::invoke_result_t<Read, Fields&>> {
  ASSAY_ASSIGN(const Reply reply, ask(transport, method, std::move(parameters)));
  return read_reply(method, reply, read);
}

std::uint64_t read_quantity(Fields& result) {
  return result.quantity();
}

Bytes read_bytes(Fields& result) {
  return result.bytes();
}

Block read_block(Fields& block) {
  return {block["number"].quantity(), block["hash"].hash(), block["timestamp"].quantity()};
}

std::vector<Log> read_logs(const Fields& entries) {
  std::vector<Log> logs;
  for (const Fields& entry : entries.elements()) {
    logs.push_back({entry["address"].address(), entry["topics"].hashes(), entry["data"].bytes(),
                    entry["transactionHash"].hash()});
  }
  return logs;
}

// Some nodes give a pending transaction a receipt that has no block.
std::optional<RpcReceipt> read_receipt(Fields& receipt) {
  if (!receipt["blockNumber"].is_present()) {
    return std::nullopt;
  }
  const Fields created = receipt["contractAddress"];
  return RpcReceipt{
      .block = receipt["blockNumber"].quantity(),
      .succeeded = receipt["status"].quantity() == 1,
      .gas_used = receipt["gasUsed"].quantity(),
      .created = created.is_present() ? std::optional(created.address()) : std::nullopt,
      .logs = read_logs(receipt["logs"])};
}

Result<CallOutput> output_of(const Reply& reply) {
  if (reply.revert) {
    return CallOutput{true, *reply.revert};
  }
  ASSAY_ASSIGN(Bytes data, read_reply("eth_call", reply, read_bytes));
  return CallOutput{false, std::move(data)};
}

Json json_of(const Message& message) {
  Json json = {{"from", to_0x(message.from)}, {"data", to_0x(message.data)}};
  if (message.to) {
    json["to"] = to_0x(*message.to);
  }
  return json;
}

// A batch's replies may come in any order. A node that takes no batches gets them one by one.
Result<std::vector<Reply>> ask_together(const Transport& transport, const Json& requests) {
  Json responses;
  if (requests.size() > 1) {
    ASSAY_ASSIGN(responses, post(transport, requests));
  }
  std::vector<Reply> replies;
  for (const Json& request : requests) {
    const auto answers = [&](const Json& response) {
      return member(response, "id") == request["id"];
    };
    const auto found = std::find_if(responses.begin(), responses.end(), answers);
    if (found != responses.end()) {
      replies.push_back(reply_of(*found));
    } else {
      ASSAY_ASSIGN(const Json response, post(transport, request));
      replies.push_back(reply_of(response));
    }
  }
  return replies;
}

// Twice the base fee outlasts five full blocks.
Result<void> set_prices(const Transport& transport, Transaction& transaction) {
  const auto read_base_fee = [](Fields& block) {
    const Fields fee = block["baseFeePerGas"];
    return fee.is_present() ? std::optional(fee.quantity()) : std::nullopt;
  };
  ASSAY_ASSIGN(const std::optional<std::uint64_t> base_fee,
               fetch(transport, "eth_getBlockByNumber", {"latest", false}, read_base_fee));
  ASSAY_ASSIGN(const std::uint64_t price,
               fetch(transport, "eth_gasPrice", Json::array(), read_quantity));
  transaction.fee_max = price;
  if (base_fee) {
    transaction.tip_max = price - std::min(price, *base_fee);
    transaction.fee_max = 2 * *base_fee + *transaction.tip_max;
  }
  return {};
}

}  // namespace

Result<std::uint64_t> RpcClient::chain_id() const {
  return fetch(transport_, "eth_chainId", Json::array(), read_quantity);
}

Result<Bytes> RpcClient::code(const Address& contract) const {
  return fetch(transport_, "eth_getCode", Json::array({to_0x(contract), "latest"}), read_bytes);
}

Result<Block> RpcClient::head() const {
  return fetch(transport_, "eth_getBlockByNumber", {"latest", false}, read_block);
}

Result<std::optional<Block>> RpcClient::block(BlockNumber number) const {
  return fetch(transport_, "eth_getBlockByNumber", {quantity(number), false}, [](Fields& found) {
    return found.is_present() ? std::optional(read_block(found)) : std::nullopt;
  });
}

Result<std::optional<RpcReceipt>> RpcClient::receipt(const Hash& transaction) const {
  return fetch(transport_, "eth_getTransactionReceipt", Json::array({to_0x(transaction)}),
               read_receipt);
}

Result<std::vector<Log>> RpcClient::logs(const Address& contract, const Hash& topic,
                                         BlockNumber from, BlockNumber to) const {
  const Json filter = {{"address", to_0x(contract)},
                       {"topics", Json::array({to_0x(topic)})},
                       {"fromBlock", quantity(from)},
                       {"toBlock", quantity(to)}};
  return fetch(transport_, "eth_getLogs", Json::array({filter}), read_logs);
}

Result<std::vector<CallOutput>> RpcClient::call(const Address& contract,
                                                const std::vector<Bytes>& calldatas,
                                                BlockNumber at) const {
  std::vector<CallOutput> outputs;
  while (outputs.size() < calldatas.size()) {
    Json requests = Json::array();
    const std::size_t end = std::min(calldatas.size(), outputs.size() + kBatchMaxRequests);
    for (std::size_t i = outputs.size(); i < end; ++i) {
      const Json message = json_of({.to = contract, .data = calldatas[i]});
      requests.push_back(request_of(i, "eth_call", Json::array({message, quantity(at)})));
    }
    ASSAY_ASSIGN(const std::vector<Reply> replies, ask_together(transport_, requests));
    for (const Reply& reply : replies) {
      ASSAY_ASSIGN(CallOutput output, output_of(reply));
      outputs.push_back(std::move(output));
    }
  }
  return outputs;
}

Result<CallOutput> RpcClient::replay(const Hash& transaction, BlockNumber at) const {
  const auto read_message = [](Fields& sent) {
    return Message{sent["from"].address(), sent["to"].address(), sent["input"].bytes()};
  };
  ASSAY_ASSIGN(const Message message, fetch(transport_, "eth_getTransactionByHash",
                                            Json::array({to_0x(transaction)}), read_message));
  ASSAY_ASSIGN(const Reply reply,
               ask(transport_, "eth_call", Json::array({json_of(message), quantity(at)})));
  // A node that has pruned that block's state cannot say.
  return output_of(reply).value_or(CallOutput());
}

Result<Submission> RpcClient::send(const Key& key, std::uint64_t chain_id, const Message& message,
                                   Trial trial) {
  const Json tried = Json::array({json_of(message), trial == Trial::latest ? "latest" : "pending"});
  ASSAY_ASSIGN(const Reply estimate, ask(transport_, "eth_estimateGas", tried));
  if (estimate.revert) {
    return Submission{revert_of(*estimate.revert)};
  }
  ASSAY_ASSIGN(const std::uint64_t gas, read_reply("eth_estimateGas", estimate, read_quantity));
  Transaction transaction{
      .chain_id = chain_id, .gas_limit = gas + kGasMargin, .to = message.to, .data = message.data};
  ASSAY_TRY(set_prices(transport_, transaction));

  // The node's count is used, and never one of ours, so that a dropped transaction leaves no gap.
  const std::lock_guard lock(sending_);
  Reply reply;
  for (int attempt = 0; attempt < kSendAttemptsMax; ++attempt) {
    ASSAY_ASSIGN(transaction.nonce,
                 fetch(transport_, "eth_getTransactionCount",
                       Json::array({to_0x(key.address()), "pending"}), read_quantity));
    const Bytes raw = sign(transaction, key);
    ASSAY_ASSIGN(reply, ask(transport_, "eth_sendRawTransaction", Json::array({to_0x(raw)})));
    if (!reply.complaint || reply.says("already known") || reply.says("already imported")) {
      return Submission{.transaction = keccak256(raw)};
    }
    // Otherwise another process with this key has taken the nonce.
    if (!reply.says("nonce too low") && !reply.says("underpriced")) {
      break;
    }
  }
  return refused("a transaction from " + to_0x(key.address()), reply);
}

}  // namespace assay::ontospace::chain
