#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/block.hpp"
#include "assay/rdf/canonical.hpp"
#include "assay/rdf/syntax.hpp"
#include "assay/underlay/query.hpp"
#include "assay/underlay/uri.hpp"

// Messages: RDF datasets that keep the paper's rules, in canonical form.
//
//   ASSAY_ASSIGN(const Message message, read_message("_:a <urn:name> \"Ada\" .\n"));
//   use(message.uri().to_string());  // ul:/ipfs/Qm...
namespace assay::underlay {

// Immutable, cheap to copy, and safe to share between threads.
class Message {
 public:
  // Fails with Errc::invalid, naming the rule that the dataset breaks, and with
  // Errc::limit_exceeded past the work limit. The hash is always SHA-256.
  static Result<Message> from_dataset(rdf::Dataset dataset,
                                      const rdf::CanonicalOptions& options = {});

  const ipfs::Cid& cid() const { return uri().message; }
  const Uri& uri() const;
  // The canonical N-Quads, which are the content of the file that cid() names.
  std::string_view nquads() const;

  // quads()[i] is line i of nquads(). Terms are spelled with canonical labels.
  std::span<const rdf::Quad> quads() const;
  std::span<const std::string_view> spellings() const;  // By rdf::index_of(term).
  std::string_view spelling(rdf::Term term) const { return spellings()[rdf::index_of(term)]; }
  // As in the integral dataset: a blank node or the default graph becomes its URI.
  std::string ground_spelling(rdf::Term term) const;
  // N, if `term` is the blank node c14nN.
  std::optional<std::uint32_t> blank_number(rdf::Term term) const;
  // The label that blank node c14n<number> had in the input, with its "_:".
  std::string_view input_label(std::size_t number) const;
  std::size_t blank_node_count() const;
  // The numbers of the blank nodes that name a graph, ascending.
  const std::vector<std::uint32_t>& named_graphs() const;

  // A message that holds any is answered, not integrated.
  const std::vector<Query>& queries() const;

  // A copy with canonical labels, in canonical order.
  rdf::Dataset to_dataset() const;

 private:
  struct Contents;
  explicit Message(std::shared_ptr<const Contents> contents) : contents_(std::move(contents)) {}

  std::shared_ptr<const Contents> contents_;
};

struct MessageOptions {
  // Its jsonld.contexts must be empty.
  rdf::ReadOptions read;
  rdf::CanonicalOptions canonical;
  // Where remote JSON-LD contexts are found. Only ipfs:// and dweb:/ipfs/ ones are ever loaded.
  const ipfs::BlockSource* blocks = nullptr;
};

// UTF-8 text in any of our syntaxes. N-Quads and JSON-LD can have a blank predicate. Fails with
// Errc::not_found if a context is not among the blocks, and as Message::from_dataset does.
Result<Message> read_message(std::string_view text, const MessageOptions& options = {});
// "-" is standard input. Errors name the file.
Result<Message> read_message_file(const std::string& path, const MessageOptions& options = {});

// The root of the next context that a JSON-LD document needs and `blocks` lack in whole or in part,
// if any. Fetch it and ask again. Fails if the document is refused for another reason.
Result<std::vector<ipfs::Cid>> missing_contexts(std::string_view jsonld,
                                                const ipfs::BlockSource& blocks);

// Expanded JSON-LD with no context.
Result<std::string> to_jsonld(const Message& message);
// Whether that is read as the same message. JSON-LD puts language tags in lower case, and drops
// some IRIs and tags that N-Quads allows.
bool survives_jsonld(const Message& message);

// The message that `cid` names. Fails with Errc::not_found if a block is missing, and with
// Errc::invalid if the file is not a message's canonical N-Quads.
Result<Message> load_message(const ipfs::BlockSource& blocks, const ipfs::Cid& cid);

// The canonical lines that `uri` stands for: all, a graph's, those that mention a blank node, or
// one quad's. Fails with Errc::not_found if the message has no such part.
Result<std::string> resolve(const Message& message, const Uri& uri);

}  // namespace assay::underlay
