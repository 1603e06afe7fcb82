#include "assay/ontospace/chain/deploy.hpp"

#include <fmt/core.h>

#include "assay/ontospace/chain/abi.hpp"
#include "assay/ontospace/chain/internal/bytecode.hpp"
#include "assay/ontospace/chain/internal/rpc_client.hpp"

namespace assay::ontospace::chain {
namespace {

Failure reverted(Revert revert) {
  return fail(Errc::invalid, fmt::format("the contract refused with {}", to_string(revert)));
}

// `Chain` is a Ledger or an RpcClient, whose receipts differ.
template <class Found, class Chain>
Result<Found> await_receipt(Chain& chain, const Submission& sent, const Pause& pause) {
  if (sent.refusal) {
    return reverted(*sent.refusal);
  }
  do {
    ASSAY_ASSIGN(const std::optional<Found> receipt, chain.receipt(sent.transaction));
    if (receipt) {
      return *receipt;
    }
  } while (pause());
  return fail(Errc::timed_out, fmt::format("no block holds transaction {} yet; is the chain "
                                           "making blocks?",
                                           to_0x(sent.transaction)));
}

Result<Address> create(RpcClient& client, const Key& owner, const Bytes& code, const Pause& pause,
                       Contracts& contracts) {
  ASSAY_ASSIGN(contracts.chain_id, client.chain_id());
  ASSAY_ASSIGN(const Submission sent,
               client.send(owner, contracts.chain_id, {.from = owner.address(), .data = code}));
  ASSAY_ASSIGN(const RpcReceipt receipt, await_receipt<RpcReceipt>(client, sent, pause));
  if (!receipt.succeeded || !receipt.created) {
    return fail(Errc::invalid, "transaction " + to_0x(sent.transaction) + " created no contract");
  }
  contracts.deployed_at = receipt.block;
  return *receipt.created;
}

}  // namespace

Result<Receipt> await_success(Ledger& ledger, const Submission& sent, const Pause& pause) {
  ASSAY_ASSIGN(const Receipt receipt, await_receipt<Receipt>(ledger, sent, pause));
  if (receipt.revert) {
    return reverted(*receipt.revert);
  }
  return receipt;
}

Bytes creation_code(Contract contract) {
  // In the order of Contract.
  constexpr std::array kHex = {bytecode::kNodeSynchronizationRegistry, bytecode::kGraphEventStorage,
                               bytecode::kTetherAnchor};
  return from_hex(kHex.at(static_cast<std::size_t>(contract))).value();
}

Result<Contracts> deploy_sidechain(const Transport& transport, const Key& owner,
                                   const Pause& pause) {
  RpcClient client(transport);
  Contracts contracts;
  ASSAY_ASSIGN(contracts.registry,
               create(client, owner, creation_code(Contract::registry), pause, contracts));
  const Bytes storage = creation_code(Contract::event_storage) + abi::encode({*contracts.registry});
  ASSAY_ASSIGN(contracts.event_storage, create(client, owner, storage, pause, contracts));
  return contracts;
}

Result<Contracts> deploy_anchor(const Transport& transport, const Key& owner, const Pause& pause) {
  RpcClient client(transport);
  Contracts contracts;
  ASSAY_ASSIGN(contracts.anchor,
               create(client, owner, creation_code(Contract::anchor), pause, contracts));
  return contracts;
}

}  // namespace assay::ontospace::chain
