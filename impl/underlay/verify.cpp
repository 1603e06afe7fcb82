// Checking an answer against the messages that it cites.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "assay/base/text.hpp"
#include "assay/underlay/answer.hpp"
#include "assay/underlay/internal/instances.hpp"
#include "assay/underlay/internal/spelling.hpp"
#include "assay/underlay/vocabulary.hpp"

namespace assay::underlay {
namespace {

using internal::Values;

// Language tags are the same in either case, and JSON-LD puts them in lower case on the way.
Triple folded(Triple triple) {
  std::string& object = triple[2];
  if (const rdf::TermView view(object); view.is_literal()) {
    for (char& letter : std::span(object).last(view.language().size())) {
      letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    }
  }
  return triple;
}

std::string show(const Triple& triple) {
  return printable(fmt::format("{} {} {}", triple[0], triple[1], triple[2]));
}

bool is_node(std::string_view term) {
  return term.starts_with('<') && parse_node_uri(rdf::TermView(term).iri()).has_value();
}

// The subject, if `triple` has the form of one that a message implies.
std::optional<Uri> implied_subject(const Triple& triple) {
  const auto& [subject, predicate, object] = triple;
  const bool has_form =
      predicate == terms::kHadMember ||
      (predicate == terms::kType &&
       (object == terms::kMessage || object == terms::kGraph || object == terms::kStatement));
  return has_form ? internal::uri_of(subject) : std::nullopt;
}

// Empty if the message has no such part.
std::string_view type_of(const Message& message, const Uri& part) {
  if (part.message != message.cid()) {
    return "";
  }
  if (part.kind == Uri::Kind::message) {
    return terms::kMessage;
  }
  if (part.kind == Uri::Kind::quad) {
    return part.number < message.quads().size() ? terms::kStatement : "";
  }
  const bool is_graph = part.kind == Uri::Kind::default_graph ||
                        std::ranges::binary_search(message.named_graphs(), part.number);
  return is_graph ? terms::kGraph : "";
}

bool implies(const Message& message, const Uri& subject, const Triple& triple) {
  if (triple[1] == terms::kType) {
    return type_of(message, subject) == triple[2];
  }
  const Uri member = internal::uri_of(triple[2]).value_or(Uri());
  if (type_of(message, member) == terms::kStatement) {
    return message.ground_spelling(message.quads()[member.number].graph) == triple[0];
  }
  return type_of(message, member) == terms::kGraph && subject.kind == Uri::Kind::message;
}

// Gives each result its own values of the index variables. A symmetric query can give one graph by
// several bindings, so an earlier result may have to give way and take another.
class IndexClaims {
 public:
  IndexClaims(internal::Instances& instances, std::span<const ResultGraph> results)
      : instances_(instances), results_(results) {}

  // `first` is one binding of that result. False if no assignment serves it and those before it.
  Result<bool> claim(std::size_t result, const Values& first) {
    if (owners_.try_emplace(instances_.index_of(first), result).second) {
      return true;
    }
    std::vector<Move> moves = {{result, {}, 0}};
    std::set<std::size_t> reached = {result};
    for (std::size_t next = 0; next < moves.size(); ++next) {
      std::optional<Values> vacant;
      const auto consider = [&](const Values& binding) {
        Values key = instances_.index_of(binding);
        const auto owner = owners_.find(key);
        if (owner == owners_.end()) {
          vacant = std::move(key);
        } else if (!immovable_.contains(owner->second) && reached.insert(owner->second).second) {
          moves.push_back({owner->second, std::move(key), next});
        }
        return !vacant;
      };
      ASSAY_TRY(instances_.bindings_of(results_[moves[next].result].triples, consider));
      if (vacant) {
        owners_[*vacant] = moves[next].result;
        for (std::size_t step = next; step != 0; step = moves[step].asker) {
          owners_[moves[step].held] = moves[moves[step].asker].result;
        }
        return true;
      }
    }
    immovable_.merge(reached);
    return false;
  }

 private:
  // A result that is asked to give up what it holds.
  struct Move {
    std::size_t result;
    Values held;
    std::size_t asker;
  };

  internal::Instances& instances_;
  std::span<const ResultGraph> results_;
  std::map<Values, std::size_t> owners_;
  std::set<std::size_t> immovable_;
};

class Verifier {
 public:
  explicit Verifier(const MessageSource& source) : source_(source) {}

  Result<void> check(const QueryAnswer& answer);
  Verification& verification() { return verification_; }

 private:
  void fault(const ResultGraph& result, std::string_view what) {
    verification_.faults.push_back(fmt::format("the result {} {}", result.label, what));
  }
  Result<const Message*> message(const ipfs::Cid& cid);
  Result<void> check_provenance(const ResultGraph& result);
  Result<void> check_uncited(const ResultGraph& result, const Triple& triple);
  Result<void> check_against(const Query& query, std::span<const ResultGraph> results);

  const MessageSource& source_;
  std::map<ipfs::Cid, std::optional<Message>> messages_;
  Verification verification_;
};

// Null if the file is there but is no message, which is the answer's fault.
Result<const Message*> Verifier::message(const ipfs::Cid& cid) {
  const auto [entry, is_new] = messages_.try_emplace(cid);
  if (is_new) {
    Result<Message> found = source_(cid);
    if (found && found->cid() == cid) {
      entry->second = std::move(*found);
    } else if (!found && found.error().code != Errc::invalid) {
      return fail(std::move(found.error()));
    }
  }
  const std::optional<Message>& known = entry->second;
  return known ? &*known : nullptr;
}

Result<void> Verifier::check_uncited(const ResultGraph& result, const Triple& triple) {
  if (triple[1] == terms::kPeer && is_node(triple[0]) && is_node(triple[2])) {
    ++verification_.peer_triples;
    return {};
  }
  bool is_implied = triple[1] == terms::kType && triple[2] == terms::kNode && is_node(triple[0]);
  if (const std::optional<Uri> subject = implied_subject(triple)) {
    ASSAY_ASSIGN(const Message* about, message(subject->message));
    is_implied = about != nullptr && about->queries().empty() && implies(*about, *subject, triple);
  }
  if (is_implied) {
    ++verification_.implied_triples;
  } else {
    fault(result, "says what no quad that it cites does: " + show(triple));
  }
  return {};
}

Result<void> Verifier::check_provenance(const ResultGraph& result) {
  std::set<Triple> stated;
  std::ranges::transform(result.triples, std::inserter(stated, stated.end()), folded);
  for (const std::string& source : result.other_sources) {
    fault(result, fmt::format("cites {}, which is not the URI of a quad", quote(source)));
  }
  std::set<Triple> cited;
  for (const Uri& source : result.sources) {
    ASSAY_ASSIGN(const Message* origin, message(source.message));
    if (origin == nullptr || source.number >= origin->quads().size()) {
      fault(result, fmt::format("cites {}, and there is no such quad", source.to_string()));
    } else if (!origin->queries().empty()) {
      fault(result, fmt::format("cites {}, but a query asserts nothing", source.to_string()));
    } else {
      const rdf::Quad& quad = origin->quads()[source.number];
      const Triple triple =
          folded({origin->ground_spelling(quad.subject), origin->ground_spelling(quad.predicate),
                  origin->ground_spelling(quad.object)});
      cited.insert(triple);
      if (!stated.contains(triple)) {
        fault(result, fmt::format("cites {}, which is not one of its triples: {}",
                                  source.to_string(), show(triple)));
      }
    }
  }
  for (const Triple& triple : result.triples) {
    if (cited.contains(folded(triple))) {
      ++verification_.cited_triples;
    } else {
      ASSAY_TRY(check_uncited(result, triple));
    }
  }
  return {};
}

Result<void> Verifier::check_against(const Query& query, std::span<const ResultGraph> results) {
  internal::Instances instances(query);
  IndexClaims claims(instances, results);
  std::set<std::vector<internal::TripleView>> graphs;
  for (std::size_t number = 0; number < results.size(); ++number) {
    const ResultGraph& result = results[number];
    std::optional<Values> binding;
    ASSAY_TRY(instances.bindings_of(result.triples, [&](const Values& values) {
      binding = values;
      return false;
    }));
    if (!binding) {
      fault(result, "is not a ground instance of its query");
    } else if (!graphs.insert(instances.graph_of(*binding)).second) {
      fault(result, "is the same graph as another");
    } else if (!query.index.empty()) {
      ASSAY_ASSIGN(const bool has_own, claims.claim(number, *binding));
      if (!has_own) {
        fault(result, "agrees with another on all the index variables");
      }
    }
  }
  return {};
}

Result<void> Verifier::check(const QueryAnswer& answer) {
  ASSAY_ASSIGN(const Message* question, message(answer.query.message));
  const auto queries = question == nullptr ? std::span<const Query>() : question->queries();
  const auto query = std::ranges::find(queries, answer.query, &Query::uri);
  if (query == queries.end()) {
    verification_.faults.push_back(answer.query.to_string() + " is not a query");
  } else {
    ASSAY_TRY(check_against(*query, answer.results));
  }
  for (const ResultGraph& result : answer.results) {
    ASSAY_TRY(check_provenance(result));
  }
  verification_.results += answer.results.size();
  return {};
}

}  // namespace

Result<std::vector<ipfs::Cid>> cited_messages(const Message& answer) {
  ASSAY_ASSIGN(const std::vector<QueryAnswer> parts, read_answer(answer));
  std::set<ipfs::Cid> messages;
  for (const QueryAnswer& part : parts) {
    messages.insert(part.query.message);
    for (const ResultGraph& result : part.results) {
      for (const Uri& source : result.sources) {
        messages.insert(source.message);
      }
      for (const Triple& triple : result.triples) {
        // Where every triple has a source, none rests on an implication.
        const std::optional<Uri> subject = implied_subject(triple);
        if (subject && result.sources.size() != result.triples.size()) {
          messages.insert(subject->message);
        }
      }
    }
  }
  return std::vector(messages.begin(), messages.end());
}

Result<Verification> verify(const Message& answer, const MessageSource& source) {
  ASSAY_ASSIGN(const std::vector<QueryAnswer> parts, read_answer(answer));
  if (parts.empty()) {
    return fail(Errc::invalid,
                "this is not an answer: none of its graphs ul:satisfies a query; give what `assay "
                "underlay query` printed");
  }
  Verifier verifier(source);
  std::set<std::string_view> results;
  for (const QueryAnswer& part : parts) {
    ASSAY_TRY(verifier.check(part));
    for (const ResultGraph& result : part.results) {
      results.insert(result.label);
    }
  }
  for (const std::uint32_t number : answer.named_graphs()) {
    if (const std::string label = fmt::format("_:c14n{}", number); !results.contains(label)) {
      verifier.verification().faults.push_back(
          fmt::format("the graph {} satisfies no query, so nothing vouches for it", label));
    }
  }
  return std::move(verifier.verification());
}

}  // namespace assay::underlay
