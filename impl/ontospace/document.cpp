#include "assay/ontospace/document.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>

#include "assay/ontospace/internal/exact_graph.hpp"
#include "assay/rdf/canonical.hpp"
#include "assay/rdf/nquads.hpp"

namespace assay::ontospace {
namespace {

using internal::ExactGraph;
using rdf::Quad;
using rdf::Term;

Failure too_large(std::size_t max_bytes) {
  return fail(Errc::limit_exceeded,
              fmt::format("as N-Triples the graph is larger than the limit of {} bytes; split it",
                          max_bytes));
}

// Lets a graph that is far too large be refused before it is copied, labelled and sorted.
std::size_t size_without_blank_nodes(const ExactGraph& graph) {
  std::size_t size = 0;
  for (const Quad& triple : graph.triples()) {
    for (const Term term : {triple.subject, triple.predicate, triple.object}) {
      size += graph.is_blank(term) ? 0 : graph.text(term).size();
    }
  }
  return size;
}

// Its blank nodes are numbered in the order of first use.
rdf::Dataset copy_of(const ExactGraph& graph) {
  rdf::Dataset copy;
  std::vector<Term> copies(graph.term_count());
  const auto copy_term = [&](Term term) {
    Term& known = copies[rdf::index_of(term)];
    if (known == Term{}) {
      known =
          graph.is_blank(term) ? copy.fresh_blank() : copy.intern(rdf::TermView(graph.text(term)));
    }
    return known;
  };
  for (const Quad& triple : graph.triples()) {
    copy.add({copy_term(triple.subject), copy_term(triple.predicate), copy_term(triple.object)});
  }
  return copy;
}

std::string write_lines(rdf::Dataset graph) {
  if (Result<std::string> canonical = rdf::canonicalize(graph)) {
    return std::move(*canonical);
  }
  graph.sort();
  return rdf::write_nquads(graph);
}

bool has_plain_label(const ExactGraph& graph, Term term) {
  if (!graph.is_blank(term)) {
    return true;
  }
  const std::string_view label = rdf::TermView(graph.text(term)).label();
  return absl::ascii_isalpha(label.front()) && std::ranges::all_of(label, absl::ascii_isalnum);
}

// `text` must be what writing its own triples gives, line for line.
Result<void> check_form(std::string_view text, const ExactGraph& graph) {
  std::string_view previous;
  std::string line;
  std::size_t number = 1;
  for (const Quad& triple : graph.triples()) {
    line.assign(graph.text(triple.subject)).append(" ").append(graph.text(triple.predicate));
    line.append(" ").append(graph.text(triple.object)).append(" .\n");
    if (!text.starts_with(line)) {
      return fail(Errc::bad_syntax, "this line is not written as in a version document", number);
    }
    if (line <= previous) {
      return fail(Errc::bad_syntax, "the lines of a version document must be sorted", number);
    }
    if (!has_plain_label(graph, triple.subject) || !has_plain_label(graph, triple.object)) {
      return fail(Errc::bad_syntax, "a label must be a letter, then letters and digits", number);
    }
    previous = text.substr(0, line.size());
    text.remove_prefix(line.size());
    ++number;
  }
  if (!text.empty()) {
    return fail(Errc::bad_syntax, "a version document holds only distinct triples", number);
  }
  return {};
}

}  // namespace

Result<Document> make_document(const rdf::Dataset& graph, Weave weave, std::size_t max_bytes) {
  ASSAY_ASSIGN(const ExactGraph exact, ExactGraph::of(graph));
  if (size_without_blank_nodes(exact) > max_bytes) {
    return too_large(max_bytes);
  }
  Document document;
  ASSAY_ASSIGN(document.ihash, ihash(graph, {.weave = weave}));
  document.text = write_lines(copy_of(exact));
  if (document.text.size() > max_bytes) {
    return too_large(max_bytes);
  }
  document.content_digest = sha256(document.text);
  return document;
}

Result<Sha256Digest> check_document(std::string_view text, Weave weave) {
  ASSAY_ASSIGN(const rdf::Dataset graph, rdf::read_ntriples(text));
  ASSAY_ASSIGN(const ExactGraph exact, ExactGraph::of(graph));
  ASSAY_TRY(check_form(text, exact));
  return ihash(graph, {.weave = weave});
}

}  // namespace assay::ontospace
