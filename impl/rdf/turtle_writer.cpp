#include <algorithm>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include "assay/rdf/internal/turtle_scanner.hpp"
#include "assay/rdf/turtle.hpp"
#include "assay/rdf/vocabulary.hpp"

namespace assay::rdf {
namespace {

// A blank node that lies deeper than this is written by its label.
constexpr std::size_t kInlineDepthMax = 16;

// What the writer knows of a term.
struct Node {
  std::span<const Quad> description;  // Its quads as subject, in the graph being written.
  std::size_t object_count = 0;
  std::optional<Term> graph;
  bool needs_label = false;
  bool is_broken_list = false;
};

class TurtleWriter {
 public:
  TurtleWriter(const Dataset& dataset, Prefixes prefixes)
      : dataset_(dataset), nodes_(dataset.term_count()) {
    prefixes.insert({{"rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"},
                     {"rdfs", "http://www.w3.org/2000/01/rdf-schema#"},
                     {"owl", "http://www.w3.org/2002/07/owl#"},
                     {"xsd", "http://www.w3.org/2001/XMLSchema#"}});
    for (const auto& [prefix, iri] : prefixes) {
      if (internal::is_turtle_prefix(prefix)) {
        prefix_by_namespace_.emplace(iri, prefix);
      }
    }
  }

  std::string write() {
    const std::vector<Quad> quads = sorted_quads();
    count_uses(quads);
    for (const std::span<const Quad> graph : runs(quads, &Quad::graph)) {
      write_graph(graph);
    }
    std::string head;
    for (const auto& [prefix, iri] : used_) {
      head.append("@prefix ").append(prefix).append(": <").append(iri).append("> .\n");
    }
    return head.empty() ? out_.erase(0, 1) : head + out_;
  }

 private:
  // The stretches of `quads` that agree in `position`.
  static std::vector<std::span<const Quad>> runs(std::span<const Quad> quads,
                                                 Term Quad::*position) {
    std::vector<std::span<const Quad>> found;
    while (!quads.empty()) {
      const auto end = std::ranges::find_if(
          quads, [&](const Quad& quad) { return quad.*position != quads.front().*position; });
      found.push_back(quads.first(end - quads.begin()));
      quads = quads.subspan(found.back().size());
    }
    return found;
  }

  Node& node(Term term) { return nodes_[index_of(term)]; }

  bool is(Term term, std::string_view iri) const {
    return dataset_.view(term).is_iri() && dataset_.view(term).iri() == iri;
  }

  std::vector<Quad> sorted_quads() const {
    std::vector<Quad> quads(dataset_.quads().begin(), dataset_.quads().end());
    std::ranges::sort(quads, {}, [&](const Quad& quad) {
      return std::tuple(dataset_.text(quad.graph), dataset_.text(quad.subject),
                        is(quad.predicate, kRdfType) ? "" : dataset_.text(quad.predicate),
                        dataset_.text(quad.object));
    });
    quads.erase(std::unique(quads.begin(), quads.end()), quads.end());
    return quads;
  }

  // A blank node can do without a label if it is an object at most once and keeps to one graph.
  void count_uses(std::span<const Quad> quads) {
    for (const Quad& quad : quads) {
      node(quad.graph).needs_label = true;
      ++node(quad.object).object_count;
      for (const Term term : {quad.subject, quad.object}) {
        Node& used = node(term);
        used.needs_label = used.needs_label || used.object_count > 1 ||
                           used.graph.value_or(quad.graph) != quad.graph ||
                           !dataset_.view(term).is_blank();
        used.graph = quad.graph;
      }
    }
  }

  void write_graph(std::span<const Quad> quads) {
    const bool is_named = quads.front().graph != kDefaultGraph;
    if (is_named) {
      out_ += '\n';
      write_term(quads.front().graph);
      out_ += " {";
    }
    const auto descriptions = runs(quads, &Quad::subject);
    for (const std::span<const Quad> description : descriptions) {
      node(description.front().subject).description = description;
    }
    // What the first pass leaves lies on a cycle or too deep, and needs a label after all.
    for (const bool is_second_pass : {false, true}) {
      for (const std::span<const Quad> description : descriptions) {
        Node& subject = node(description.front().subject);
        const bool belongs_in_place = !subject.needs_label && subject.object_count == 1;
        if (!subject.description.empty() && (is_second_pass || !belongs_in_place)) {
          subject.needs_label = subject.needs_label || belongs_in_place;
          write_statement(description.front().subject, is_named ? 1 : 0);
        }
      }
    }
    out_ += is_named ? "}\n" : "";
  }

  void start_line(std::size_t depth) { out_.append("\n").append(2 * depth, ' '); }

  void write_statement(Term subject, std::size_t depth) {
    start_line(depth);
    if (node(subject).needs_label) {
      write_term(subject);
    } else {
      out_ += "[]";
    }
    write_description(subject, depth + 1);
    out_ += " .\n";
  }

  void write_description(Term subject, std::size_t depth) {
    const Quad* previous = nullptr;
    for (const Quad& quad : std::exchange(node(subject).description, {})) {
      if (previous != nullptr && previous->predicate == quad.predicate) {
        out_ += ',';
      } else {
        out_ += previous != nullptr ? " ;" : "";
        start_line(depth);
        if (is(quad.predicate, kRdfType)) {
          out_ += 'a';
        } else {
          write_term(quad.predicate);
        }
      }
      out_ += ' ';
      write_object(quad.object, depth);
      previous = &quad;
    }
  }

  void write_object(Term object, std::size_t depth) {
    Node& found = node(object);
    found.needs_label = found.needs_label || depth > kInlineDepthMax;
    if (is(object, kRdfNil)) {
      out_ += "()";
    } else if (found.needs_label) {
      write_term(object);
    } else if (found.description.empty()) {
      out_ += "[]";
    } else if (const std::vector<Term> items = take_list(object); !items.empty()) {
      out_ += "( ";
      for (const Term item : items) {
        write_object(item, depth + 1);
        out_ += ' ';
      }
      out_ += ')';
    } else {
      out_ += '[';
      write_description(object, depth + 1);
      start_line(depth);
      out_ += ']';
    }
  }

  bool is_list_cell(const Node& cell) const {
    return !cell.needs_label && !cell.is_broken_list && cell.description.size() == 2 &&
           is(cell.description[0].predicate, kRdfFirst) &&
           is(cell.description[1].predicate, kRdfRest);
  }

  // The items of the list that starts at `head`, whose cells then count as written. Empty if it is
  // not a plain list.
  std::vector<Term> take_list(Term head) {
    std::vector<Node*> cells;
    for (; is_list_cell(node(head)); head = node(head).description[1].object) {
      cells.push_back(&node(head));
    }
    std::vector<Term> items;
    for (Node* cell : cells) {
      cell->is_broken_list = !is(head, kRdfNil);
      if (!cell->is_broken_list) {
        items.push_back(std::exchange(cell->description, {}).front().object);
      }
    }
    return items;
  }

  void write_term(Term term) {
    const TermView view = dataset_.view(term);
    if (view.is_iri()) {
      write_iri(view.iri());
    } else if (view.is_blank() || view.datatype() == kXsdString || !view.language().empty()) {
      out_ += view.text();
    } else {
      write_typed_literal(view);
    }
  }

  void write_typed_literal(TermView literal) {
    const std::string form = literal.lexical_form();
    const internal::TurtleNumber number = internal::match_turtle_number(form);
    if ((number.length == form.size() && number.datatype == literal.datatype()) ||
        (literal.datatype() == kXsdBoolean && (form == "true" || form == "false"))) {
      out_ += form;
      return;
    }
    out_.append(literal.quoted()).append("^^");
    write_iri(literal.datatype());
  }

  void write_iri(std::string_view iri) {
    const std::size_t split = iri.find_last_of("/#:") + 1;
    const std::string_view local = iri.substr(split);
    const auto prefix = prefix_by_namespace_.find(iri.substr(0, split));
    if (prefix == prefix_by_namespace_.end() || !(local.empty() || is_blank_label(local))) {
      out_.append("<").append(iri).append(">");
      return;
    }
    used_.try_emplace(prefix->second, prefix->first);
    out_.append(prefix->second).append(":").append(local);
  }

  const Dataset& dataset_;
  std::vector<Node> nodes_;
  std::map<std::string, std::string, std::less<>> prefix_by_namespace_;
  Prefixes used_;
  std::string out_;
};

}  // namespace

bool is_prefix_name(std::string_view text) {
  return internal::is_turtle_prefix(text);
}

Result<std::string> write_turtle(const Dataset& dataset, const Prefixes& prefixes) {
  if (dataset.has_named_graphs()) {
    return fail(Errc::invalid, "Turtle cannot hold named graphs, but TriG can");
  }
  return write_trig(dataset, prefixes);
}

std::string write_trig(const Dataset& dataset, const Prefixes& prefixes) {
  return TurtleWriter(dataset, prefixes).write();
}

}  // namespace assay::rdf
