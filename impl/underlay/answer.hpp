#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/peer_id.hpp"
#include "assay/underlay/message.hpp"
#include "assay/underlay/query.hpp"

// Answers as messages. Each solution is a named graph, the query's patterns made ground. The
// default graph says that it ul:satisfies the query, prov:wasAttributedTo the node and
// prov:wasDerivedFrom each source quad, and gives each query's outcome.
namespace assay::underlay {

// solutions[i] are those of queries[i], with its variables as columns.
Result<Message> write_answer(std::span<const Query> queries, std::span<const Solutions> solutions,
                             const std::optional<ipfs::PeerId>& node);

// One named graph of an answer, as the answer tells it.
struct ResultGraph {
  std::string label;  // Such as "_:c14n0".
  std::vector<Triple> triples;
  std::vector<Uri> sources;
  std::vector<std::string> other_sources;  // The spellings of those that are no quad's URI.
};

// What an answer says of one query.
struct QueryAnswer {
  Uri query;
  std::vector<ResultGraph> results;
  std::optional<Outcome> outcome;  // Other implementations state none.
};

// By query. Empty if the message is no answer. Fails with Errc::invalid if it is a malformed one.
Result<std::vector<QueryAnswer>> read_answer(const Message& answer);

// Gives the message that a CID names, or Errc::not_found. load_message suits.
using MessageSource = std::function<Result<Message>(const ipfs::Cid&)>;

// The messages that verify() will ask for: the queries', and those cited or spoken of.
Result<std::vector<ipfs::Cid>> cited_messages(const Message& answer);

struct Verification {
  std::size_t results = 0;
  std::size_t cited_triples = 0;    // Found in a quad that their result cites.
  std::size_t implied_triples = 0;  // Implied by the message that they speak of.
  std::size_t peer_triples = 0;     // ul:peer is a node's own word, and cannot be checked.
  std::vector<std::string> faults;  // One line each; none in a sound answer.
};

// Checks that each result is a ground instance of its query, that each triple is in a cited quad
// or implied, that each cited quad is used, and that no two results are equal or share their index
// values. It cannot tell that none is missing. Fails if a message cannot be had.
Result<Verification> verify(const Message& answer, const MessageSource& source);

}  // namespace assay::underlay
