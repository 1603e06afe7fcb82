#include "cli/underlay/common.hpp"

#include <fmt/core.h>

#include <set>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/ipfs/dag.hpp"
#include "assay/ipfs/unixfs.hpp"
#include "daemon/message_word.hpp"

namespace assay::cli {

using underlay::Message;

void UnderlayOptions::add_store_to(Command& command) {
  store.add_to(command);
  network.add_to(command);
}

void UnderlayOptions::add_to(Command& command) {
  // A message's identifier must follow from its text, so the options that change a meaning are
  // left out: other hashes, and contexts from files.
  Command all;
  add_rdf_options(all, rdf);
  add_canonicalization_options(all, canonicalization);
  const std::set<std::string> wanted = {"--from", "--base", "--safe", "--max-work"};
  for (const Option& option : all.options()) {
    if (wanted.contains(option.names)) {
      command.add(option);
    }
  }
  add_store_to(command);
}

void UnderlayOptions::add_source_to(Command& command) {
  command.add(peer_option(peer, "A node through which to fetch messages"));
}

void UnderlayOptions::add_recipient_to(Command& command, const std::string& purpose,
                                       bool required) {
  command.add(peer_option(peer, purpose, required));
  command.add({.names = "--wire",
               .target = &wire,
               .help = "The protocol; `any` is N-Quads if the peer speaks it",
               .choices = {"any", "cbor-ld", "n-quads"}});
}

Result<ipfs::DiskStore*> UnderlaySession::store() {
  if (!store_) {
    ASSAY_ASSIGN(store_, access_ == Access::create ? options_.store.open_or_create()
                                                   : options_.store.open());
  }
  return &*store_;
}

Result<NodeLink*> UnderlaySession::link() {
  if (!link_) {
    ASSAY_ASSIGN(const ipfs::DiskStore* blocks, store());
    ASSAY_ASSIGN(link_, NodeLink::open(*blocks, options_.network));
  }
  return &*link_;
}

Result<PeerLink*> UnderlaySession::peer() {
  if (!peer_) {
    ASSAY_ASSIGN(ipfs::DiskStore* const blocks, store());
    ASSAY_ASSIGN(peer_, PeerLink::open(*blocks, options_.network, options_.peer));
  }
  return &*peer_;
}

Result<std::string> UnderlaySession::transmit(std::string verb, const Message& message) {
  ASSAY_ASSIGN(std::string word, daemon::to_word(message));
  ASSAY_ASSIGN(const PeerLink* route, peer());
  ASSAY_ASSIGN(const node::Words reply,
               route->ask(std::move(verb), {route->peer(), options_.wire, std::move(word)}));
  return reply.empty() ? "" : reply.front();
}

Result<underlay::IntegralDataset> UnderlaySession::dataset() {
  ASSAY_ASSIGN(ipfs::DiskStore* const blocks, store());
  return underlay::IntegralDataset::open(*blocks, blocks->folder(), access_ == Access::create);
}

Result<underlay::NodeFacts> UnderlaySession::node_facts() {
  ASSAY_ASSIGN(const ipfs::DiskStore* blocks, store());
  ASSAY_ASSIGN(const ipfs::PrivateKey key, blocks->key());
  ASSAY_ASSIGN(NodeLink* const node, link());
  ASSAY_ASSIGN(std::vector<ipfs::PeerId> peers, node->peers());
  return underlay::NodeFacts{key.peer_id(), std::move(peers)};
}

Result<void> UnderlaySession::fetch(std::span<const ipfs::Cid> files) {
  ASSAY_ASSIGN(NodeLink* const node, link());
  ASSAY_ASSIGN(const ipfs::DiskStore* blocks, store());
  ASSAY_ASSIGN(std::unique_ptr<ipfs::StoreView> view, blocks->read());
  node::Words missing;
  for (const ipfs::Cid& file : files) {
    if (!ipfs::DagWalk(*view).walk(file)) {
      missing.push_back(file.to_string());
    }
  }
  view.reset();
  if (missing.empty()) {
    return {};
  }
  ASSAY_ASSIGN(const bool is_online, node->is_online());
  if (is_online || options_.peer) {
    ASSAY_ASSIGN(const PeerLink* route, peer());
    ASSAY_TRY(route->ask("underlay-fetch", std::move(missing)));
  }
  return {};
}

Result<Message> UnderlaySession::load(const ipfs::Cid& message) {
  ASSAY_TRY(fetch({&message, 1}));
  ASSAY_ASSIGN(const ipfs::DiskStore* blocks, store());
  ASSAY_ASSIGN(const std::unique_ptr<ipfs::StoreView> view, blocks->read());
  Result<Message> loaded = underlay::load_message(*view, message);
  if (!loaded && loaded.error().code == Errc::not_found) {
    loaded.error().message =
        fmt::format("{} is not in the store; give --peer, or run `assay node` on the store",
                    underlay::Uri{message}.to_string());
  }
  return loaded;
}

Result<void> UnderlaySession::keep(const Message& message) {
  ASSAY_ASSIGN(ipfs::DiskStore* const blocks, store());
  ASSAY_ASSIGN(const std::unique_ptr<ipfs::StoreView> view, blocks->read());
  if (ipfs::DagWalk(*view).walk(message.cid())) {
    return {};
  }
  ASSAY_ASSIGN(ipfs::Transaction change, blocks->write());
  ipfs::ByteReader text(message.nquads());
  ASSAY_TRY(ipfs::add_unixfs_file(text, {}, [&](const ipfs::BlockView& block) {
    change.put(block);
    return Result<void>();
  }));
  return commit_and_report(*blocks, change);
}

// Each round fetches one more context, until there is nothing new to try.
Result<Message> UnderlaySession::read_with_contexts(std::string_view text,
                                                    underlay::MessageOptions options) {
  Result<Message> message = underlay::read_message(text, options);
  std::set<ipfs::Cid> tried;
  while (!message && message.error().code == Errc::not_found && store()) {
    ASSAY_ASSIGN(const ipfs::DiskStore* blocks, store());
    ASSAY_ASSIGN(std::unique_ptr<ipfs::StoreView> view, blocks->read());
    options.blocks = view.get();
    message = underlay::read_message(text, options);
    if (message) {
      break;
    }
    const auto missing = underlay::missing_contexts(text, *view);
    view.reset();
    if (!missing || missing->empty() || !tried.insert(missing->front()).second) {
      break;
    }
    ASSAY_TRY(fetch(*missing));
  }
  return message;
}

Result<Message> UnderlaySession::read(const std::string& argument) {
  if (is_underlay_uri(argument)) {
    ASSAY_ASSIGN(const ipfs::Cid cid, parse_message_uri(argument));
    return load(cid);
  }
  ASSAY_ASSIGN(const rdf::CanonicalOptions canonical, canonical_options(options_.canonicalization));
  ASSAY_ASSIGN(const std::string text, read_text_file(argument));
  Result<Message> message = fail(Error());
  ASSAY_TRY(with_read_options(options_.rdf, argument, [&](rdf::ReadOptions& read) -> Result<void> {
    read.syntax = read.syntax ? read.syntax : rdf::syntax_of_path(argument);
    message = read_with_contexts(text, {read, canonical});
    if (!message && message.error().message.find("look alike") != std::string::npos) {
      message = with_work_advice(input_name(argument), std::move(message));
    }
    return message ? Result<void>() : fail(message.error());
  }));
  return message;
}

Result<ipfs::Cid> parse_message_uri(std::string_view text) {
  ASSAY_ASSIGN(const underlay::Uri uri, underlay::Uri::parse(text));
  if (uri.kind != underlay::Uri::Kind::message) {
    return fail(Errc::invalid,
                fmt::format("{} is a part of a message; leave out the fragment", uri.to_string()));
  }
  return uri.message;
}

Result<void> print_message(const Message& message, const std::string& syntax) {
  if (syntax == "nquads") {
    return write_stdout(message.nquads());
  }
  if (syntax == "trig") {
    const rdf::Prefixes prefixes = {{"prov", "http://www.w3.org/ns/prov#"},
                                    {"ul", "http://underlay.mit.edu/ns#"}};
    return write_stdout(rdf::write_trig(message.to_dataset(), prefixes));
  }
  if (!underlay::survives_jsonld(message)) {
    tell("warning: JSON-LD changes a language tag or an IRI of this message; N-Quads would not");
  }
  ASSAY_ASSIGN(const std::string text, underlay::to_jsonld(message));
  return write_stdout(text);
}

}  // namespace assay::cli
