#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "assay/underlay/integral_dataset.hpp"
#include "cli/node_link.hpp"
#include "cli/peer_link.hpp"
#include "cli/rdf_input.hpp"
#include "cli/store_option.hpp"

// What the commands of `assay underlay` share.
namespace assay::cli {

struct UnderlayOptions {
  StoreOption store;
  NetworkOptions network;
  RdfInput rdf;
  Canonicalization canonicalization;
  std::optional<std::string> peer;
  std::string wire = "any";

  // --store, --timeout and --offline.
  void add_store_to(Command& command);
  // Those, and the options for reading messages.
  void add_to(Command& command);
  // --peer, for a command that fetches the messages that it lacks.
  void add_source_to(Command& command);
  // --peer and --wire, for a command that sends messages.
  void add_recipient_to(Command& command, const std::string& purpose, bool required);
};

// A command's store, and the network behind it if a node runs on the store or a peer is named.
// Nothing is opened until it is needed, so `assay underlay id` works with no store.
class UnderlaySession {
 public:
  enum class Access { read, create };

  // `options` must outlive it.
  explicit UnderlaySession(const UnderlayOptions& options, Access access = Access::read)
      : options_(options), access_(options.peer ? Access::create : access) {}

  // These three last as long as the session.
  Result<ipfs::DiskStore*> store();
  Result<NodeLink*> link();
  // To the peer that the options name, or else to the store's own node.
  Result<PeerLink*> peer();
  Result<underlay::IntegralDataset> dataset();
  Result<underlay::NodeFacts> node_facts();

  // A file, "-" for standard input, or the URI of a message.
  Result<underlay::Message> read(const std::string& argument);
  // From the store, or else from the network.
  Result<underlay::Message> load(const ipfs::Cid& message);
  // Fetches those that the store lacks, together.
  Result<void> fetch(std::span<const ipfs::Cid> files);
  // Puts the message's blocks in the store with no pin, so that others can fetch it for a while.
  Result<void> keep(const underlay::Message& message);
  // Passes a message to peer(). `verb` is "underlay-send" or "underlay-ask".
  Result<std::string> transmit(std::string verb, const underlay::Message& message);

 private:
  Result<underlay::Message> read_with_contexts(std::string_view text,
                                               underlay::MessageOptions options);

  const UnderlayOptions& options_;
  Access access_;
  std::optional<ipfs::DiskStore> store_;
  std::optional<NodeLink> link_;
  std::optional<PeerLink> peer_;
};

inline bool is_underlay_uri(std::string_view argument) {
  return argument.starts_with("ul:/");
}

// Fails for the URI of a part of a message.
Result<ipfs::Cid> parse_message_uri(std::string_view text);

// `syntax` is "nquads", "trig" or "jsonld".
Result<void> print_message(const underlay::Message& message, const std::string& syntax);

}  // namespace assay::cli
