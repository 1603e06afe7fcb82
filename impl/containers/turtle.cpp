#include "assay/containers/turtle.hpp"

#include <fmt/core.h>

#include <deque>

#include "assay/base/check.hpp"
#include "assay/base/iri.hpp"
#include "assay/base/text.hpp"
#include "assay/containers/fragment_graph.hpp"
#include "assay/containers/internal/vocabulary.hpp"
#include "assay/rdf/turtle.hpp"
#include "assay/rdf/vocabulary.hpp"

namespace assay::containers {
namespace {

// What <> stands for while the graph has no URN yet.
constexpr std::string_view kUnnamedScheme = "x-unnamed:";
constexpr std::string_view kUnnamed = "x-unnamed:/graph/not-yet-hashed";

class Importer {
 public:
  explicit Importer(std::string_view base) : base_(base) {}

  Result<GraphTerm> convert(rdf::TermView term) {
    if (term.is_blank()) {
      return fail(Errc::invalid, "a fragment graph has no blank nodes; write <#name> instead");
    }
    if (term.is_literal()) {
      ASSAY_TRY(check_absolute(term.datatype()));
      return GraphTerm{GraphTerm::Kind::literal, lexical_forms_.emplace_back(term.lexical_form()),
                       term.datatype(), term.language()};
    }
    const std::string_view iri = term.iri();
    if (iri.substr(0, iri.find('#')) != base_) {
      ASSAY_TRY(check_absolute(iri));
      return GraphTerm::iri(iri);
    }
    if (iri.size() == base_.size() + 1) {
      return fail(Errc::invalid, "a fragment cannot be empty; write <> or <#name>");
    }
    return GraphTerm{GraphTerm::Kind::fragment, iri.substr(std::min(iri.size(), base_.size() + 1))};
  }

 private:
  static Result<void> check_absolute(std::string_view iri) {
    if (iri.starts_with(kUnnamedScheme)) {
      return fail(Errc::invalid,
                  "a relative IRI must be <> or <#name>, in a graph whose subjects are those");
    }
    return {};
  }

  std::string_view base_;
  std::deque<std::string> lexical_forms_;
};

Result<rdf::Term> to_rdf(rdf::Dataset& dataset, const GraphTerm& term, const std::string& base) {
  const auto unspellable = [](std::string_view text) {
    return fail(Errc::unsupported, fmt::format("Turtle cannot spell {}", quote(text)));
  };
  if (!term.language.empty()) {
    if (!rdf::is_language_tag(term.language)) {
      return unspellable(term.language);
    }
    return dataset.language_literal(term.text, term.language);
  }
  const bool is_literal = term.kind == GraphTerm::Kind::literal;
  std::string iri(is_literal ? term.datatype : term.text);
  if (term.kind == GraphTerm::Kind::fragment) {
    iri = iri.empty() ? base : base + "#" + iri;
  }
  if (!rdf::is_absolute_iri(iri)) {
    return unspellable(iri);
  }
  return is_literal ? dataset.literal(term.text, iri) : dataset.iri(iri);
}

std::string as_iri(const std::string& value) {
  if (is_iri(value)) {
    return value;
  }
  constexpr std::string_view kBarred = "<>\"{}|^`\\";
  std::string iri;
  for (const char byte : value) {
    const bool allowed = byte > ' ' && byte <= '~' && kBarred.find(byte) == kBarred.npos;
    iri += allowed ? std::string(1, byte) : fmt::format("%{:02X}", static_cast<std::uint8_t>(byte));
  }
  return iri;
}

std::string write(const rdf::Dataset& dataset) {
  Result<std::string> text = rdf::write_turtle(
      dataset,
      {{"dmc", std::string(internal::kDmc)}, {"rdf-signify", std::string(internal::kSignify)}});
  ASSAY_CHECK(text);
  return std::move(*text);
}

}  // namespace

Result<Bytes> fragment_graph_from_turtle(std::string_view turtle) {
  ASSAY_ASSIGN(const rdf::Dataset dataset, rdf::read_turtle(turtle, kUnnamed));
  std::string_view base = kUnnamed;
  if (!dataset.quads().empty() && dataset.view(dataset.quads()[0].subject).is_iri()) {
    const std::string_view first = dataset.view(dataset.quads()[0].subject).iri();
    base = first.starts_with(kUnnamedScheme) ? kUnnamed : first.substr(0, first.find('#'));
  }
  Importer importer(base);
  std::vector<Statement> statements;
  for (const rdf::Quad& quad : dataset.quads()) {
    ASSAY_ASSIGN(const GraphTerm subject, importer.convert(dataset.view(quad.subject)));
    ASSAY_ASSIGN(const GraphTerm predicate, importer.convert(dataset.view(quad.predicate)));
    ASSAY_ASSIGN(const GraphTerm object, importer.convert(dataset.view(quad.object)));
    if (subject.kind != GraphTerm::Kind::fragment) {
      return fail(Errc::invalid,
                  fmt::format("{} is a second subject: a fragment graph describes one thing and "
                              "its fragments, so give this one a graph of its own",
                              quote(subject.text)));
    }
    statements.push_back({subject.text, predicate, object});
  }
  return write_fragment_graph(statements);
}

Result<std::string> fragment_graph_to_turtle(ByteView graph, const Capability& object) {
  ASSAY_ASSIGN(const std::vector<Statement> statements, read_fragment_graph(graph));
  const std::string base = object.urn();
  rdf::Dataset dataset;
  for (const Statement& statement : statements) {
    rdf::Quad quad{};
    ASSAY_ASSIGN(quad.subject,
                 to_rdf(dataset, {GraphTerm::Kind::fragment, statement.fragment}, base));
    ASSAY_ASSIGN(quad.predicate, to_rdf(dataset, statement.predicate, base));
    ASSAY_ASSIGN(quad.object, to_rdf(dataset, statement.object, base));
    dataset.add(quad);
  }
  return write(dataset);
}

std::string state_to_turtle(const ContainerState& state) {
  rdf::Dataset dataset;
  const rdf::Term subject = dataset.iri(state.info.id.text());
  const auto add = [&](std::string_view predicate, std::string_view object) {
    dataset.add({subject, dataset.iri(predicate), dataset.iri(object)});
  };
  const bool is_set = state.info.definition.kind == ContainerKind::set;
  add(rdf::kRdfType, is_set ? internal::kSet : internal::kRegister);
  add(internal::kRootPublicKey, key_iri(state.info.definition.root_key));
  for (const std::string& value : state.values) {
    add(is_set ? internal::kMember : rdf::kRdfValue, as_iri(value));
  }
  return write(dataset);
}

}  // namespace assay::containers
