#include "assay/rdf/sparql/query.hpp"

#include <fmt/core.h>

#include <array>

#include "assay/base/text.hpp"
#include "assay/rdf/sparql/internal/evaluator.hpp"
#include "assay/rdf/sparql/internal/parser.hpp"

namespace assay::rdf::sparql {
namespace {

using internal::Cells;
using internal::RowSet;
using internal::Slot;

// Turns solutions into an answer of the query's form (section 16).
class AnswerBuilder {
 public:
  AnswerBuilder(const internal::ParsedQuery& query, const Source& source, const Options& options)
      : query_(query),
        rows_max_(options.limits.rows_max),
        context_(source, options, query.base),
        graphs_(source, options, query.from, query.from_named, context_),
        evaluator_(query, graphs_, context_),
        answer_{.form = query.form, .prefixes = query.prefixes},
        row_(query.names.size()) {}

  Result<Answer> build() {
    if (query_.form == Form::select) {
      for (const internal::Variable column : query_.root.columns) {
        answer_.variables.push_back(query_.names[column]);
      }
    }
    note_described();
    evaluator_.select(query_.root, 0, [this](Cells cells) { return add_solution(cells); });
    describe();
    if (context_.error()) {
      return fail(*context_.error());
    }
    return std::move(answer_);
  }

 private:
  bool add_solution(Cells cells) {
    if (query_.form == Form::ask) {
      answer_.is_true = true;
      return false;
    }
    if (query_.form == Form::select) {
      for (const TermId term : cells) {
        answer_.cells.push_back(copy(term));
      }
      return has_room(++answer_.row_count);
    }
    std::fill(row_.begin(), row_.end(), 0);
    for (std::size_t column = 0; column < cells.size(); ++column) {
      row_[query_.root.columns[column]] = cells[column];
    }
    note_described();
    for (const internal::Triple& triple : query_.construct_template) {
      add_triple({fill(triple.subject), fill(triple.predicate), fill(triple.object)});
    }
    return context_.spend(query_.construct_template.size() + query_.described.size());
  }

  // A blank node of the template is new for each solution.
  TermId fill(Slot slot) {
    if (!slot.is_variable) {
      return evaluator_.constant(slot);
    }
    if (row_[slot.index] == 0 && query_.names[slot.index].empty()) {
      row_[slot.index] = context_.fresh_blank();
    }
    return row_[slot.index];
  }

  TermKind kind_of(TermId term) const {
    return TermView(term == 0 ? "" : context_.spelling(term)).kind();
  }

  // What is not RDF is left out (section 16.2).
  bool add_triple(const std::array<TermId, 3>& triple) {
    const TermKind subject = kind_of(triple[0]);
    if ((subject != TermKind::iri && subject != TermKind::blank) ||
        kind_of(triple[1]) != TermKind::iri || triple[2] == 0 || !triples_.insert(triple).second) {
      return true;
    }
    answer_.dataset.add({copy(triple[0]), copy(triple[1]), copy(triple[2])});
    return has_room(triples_.size());
  }

  void note_described() {
    for (const Slot slot : query_.described) {
      if (const TermId term = fill(slot); term != 0 && described_.insert(term).second) {
        context_.hold(described_.row_bytes());
      }
    }
  }

  // The triples of each resource in the default graph, and those of the blank nodes they lead to.
  void describe() {
    for (std::size_t index = 0; index < described_.size(); ++index) {
      graphs_.scan({.subject = described_[index][0], .graph = 0}, [this](const IdQuad& quad) {
        if (kind_of(quad.object) == TermKind::blank) {
          described_.insert(quad.object);
        }
        return add_triple({quad.subject, quad.predicate, quad.object});
      });
    }
  }

  Term copy(TermId term) {
    const auto [number, is_new] = copied_.insert(term);
    if (is_new) {
      const std::string_view spelling = term == 0 ? "" : context_.spelling(term);
      copies_.push_back(answer_.dataset.intern(TermView(spelling)));
    }
    // Each use counts, for the answer is written out in full.
    context_.hold(sizeof(Term) + answer_.dataset.text(copies_[number]).size());
    return copies_[number];
  }

  bool has_room(std::size_t row_count) {
    return row_count <= rows_max_ ||
           context_.stop(
               {Errc::limit_exceeded,
                fmt::format("the answer has more than the limit of {} rows; ask for it in "
                            "parts with LIMIT and OFFSET",
                            rows_max_)});
  }

  const internal::ParsedQuery& query_;
  std::size_t rows_max_;
  internal::Context context_;
  internal::GraphView graphs_;
  internal::Evaluator evaluator_;
  Answer answer_;
  std::vector<TermId> row_;  // By variable.
  RowSet triples_{3};
  RowSet described_{1};
  RowSet copied_{1};
  std::vector<Term> copies_;  // By number in copied_.
};

Result<void> check_text(std::string_view text, const Limits& limits) {
  if (text.size() > limits.query_max_bytes) {
    return fail(Errc::limit_exceeded, fmt::format("the query is longer than the limit of {} bytes",
                                                  limits.query_max_bytes));
  }
  return check_utf8(text);
}

}  // namespace

Result<Query> Query::parse(std::string_view text, std::string_view base, const Limits& limits) {
  ASSAY_TRY(check_text(text, limits));
  if (!base.empty() && !(is_utf8(base) && is_absolute_iri(base))) {
    return fail(Errc::invalid, fmt::format("the base {} is not an absolute IRI", quote(base)));
  }
  ASSAY_ASSIGN(internal::ParsedQuery parsed, internal::Parser(text, base, limits).parse());
  Query query;
  query.parsed_ = std::make_shared<const internal::ParsedQuery>(std::move(parsed));
  return query;
}

Form Query::form() const {
  return parsed_->form;
}

bool Query::is_ordered() const {
  return !parsed_->root.modifiers.order.empty();
}

const std::vector<std::string>& Query::from() const {
  return parsed_->from;
}

const std::vector<std::string>& Query::from_named() const {
  return parsed_->from_named;
}

Result<Answer> Query::evaluate(const Source& source, const Options& options) const {
  Result<Answer> answer = AnswerBuilder(*parsed_, source, options).build();
  ASSAY_TRY(source.status());
  return answer;
}

Result<Outline> outline_of(std::string_view text) {
  ASSAY_TRY(check_text(text, {}));
  for (const std::string_view escape : {"\\u00", "\\U000000"}) {
    for (std::size_t at = 0; (at = text.find(escape, at)) != std::string_view::npos;) {
      at += escape.size();
      if (at < text.size() && text[at] >= '0' && text[at] <= '7') {
        return fail(Errc::unsupported,
                    "a \\u escape of an ASCII character is not supported with an external store; "
                    "write the character itself");
      }
    }
  }
  internal::Parser parser(text, "", {});
  parser.allow_extensions();
  ASSAY_ASSIGN(internal::ParsedQuery parsed, parser.parse());
  return Outline{parsed.form, std::move(parsed.from), std::move(parsed.from_named)};
}

bool is_update(std::string_view text) {
  // Any base will do, so that a relative prefix does not hide what follows.
  return is_utf8(text) && internal::Parser(text, "urn:base", {}).begins_update();
}

}  // namespace assay::rdf::sparql
