#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/rdf/sparql/internal/algebra.hpp"
#include "assay/rdf/sparql/internal/lexer.hpp"

namespace assay::rdf::sparql::internal {

// Recursive descent over the grammar of section 19.8, straight to the algebra. The first error is
// kept and ends the input, so that every rule unwinds without looking for it.
class Parser {
 public:
  Parser(std::string_view text, std::string_view base, const Limits& limits);

  Result<ParsedQuery> parse();
  bool begins_update();
  // The query then parses, but must not be evaluated.
  void allow_extensions() { allows_extensions_ = true; }

 private:
  struct Projected {
    Variable variable = 0;
    std::optional<Expression> expression;
    std::size_t offset = 0;
  };
  struct Selection {
    bool is_all = true;
    bool is_distinct = false;
    std::size_t offset = 0;
    std::vector<Projected> items;
    std::vector<Aggregate> aggregates;
  };
  // A group before its filters are applied, for OPTIONAL takes them as its own.
  struct Group {
    Pattern pattern;
    std::vector<Expression> filters;
  };
  struct Triples {
    bool allows_paths = false;
    std::vector<Triple> plain;
    std::vector<Pattern> paths;
  };

  // Counts a level of nesting while it lives.
  class Nested {
   public:
    explicit Nested(Parser& parser);
    Nested(const Nested&) = delete;
    ~Nested() { --parser_.depth_; }

   private:
    Parser& parser_;
  };

  // parser.cpp: tokens and terms.
  std::string take();
  bool is(Token::Kind kind) const { return token_.kind == kind; }
  bool is(std::string_view word_or_symbol) const;
  bool accept(std::string_view word_or_symbol);
  void expect(std::string_view word_or_symbol);
  void expected(std::string_view what);
  void refuse(Errc code, std::string message, std::size_t offset);
  void count_part();
  bool is_iri() const { return is(Token::Kind::iri) || is(Token::Kind::prefixed_name); }
  bool is_number() const;
  bool is_constant() const;
  std::string iri();
  Slot constant(std::string_view spelling);
  Slot iri_constant(std::string_view iri);
  Slot constant();
  Variable variable();
  Slot variable_or_iri();
  Variable new_variable(std::string name = "");

  // query_parser.cpp
  void prologue();
  void dataset_clauses();
  void construct_query();
  void describe_query();
  Selection select_clause();
  Pattern where_clause();
  Pattern finish_select(Selection selection, Pattern pattern);
  std::vector<Variable> group_clause(Pattern& pattern);
  std::vector<OrderKey> order_clause();
  void slice_clauses(Modifiers& modifiers);
  void check_grouping(const Selection& selection, Variables keys);
  std::vector<Variable> project(Selection& selection, Pattern& pattern);
  void bind(Pattern& pattern, Variable variable, Expression expression, std::size_t offset);

  // pattern_parser.cpp
  Pattern group();
  Group unfiltered_group();
  bool group_element(Group& group);
  void apply_filter(Pattern& pattern, Expression condition) const;
  Pattern group_or_union();
  Pattern data_block();
  void join_triples(Pattern& pattern, Triples triples);
  Slot in_any_case(Slot object, Pattern& pattern);
  std::vector<Triple> triples_template();
  void same_subject(Triples& out);
  bool is_verb() const;
  void property_list(Slot subject, Triples& out);
  Slot node(Triples& out, bool* has_triples = nullptr);
  Slot labelled_blank();
  Slot collection(Triples& out);
  void add_path(Slot subject, const Path& path, Slot object, Triples& out);
  Path path();
  Path path_sequence();
  Path path_element();
  Path negated_set();
  Path link();

  // expression_parser.cpp
  Expression expression();
  Expression conjunction();
  Expression relation();
  Expression sum();
  Expression product();
  Expression unary();
  Expression primary();
  bool is_constraint() const;
  Expression constraint();
  Expression bracketed();
  std::vector<Expression> arguments();
  Expression call(std::string_view name, std::vector<Expression> arguments, std::size_t offset);
  Expression operate(std::string_view name, Expression operand);
  Expression operate(std::string_view name, Expression left, Expression right);
  Expression built_in();
  Expression exists();
  Expression aggregate(Aggregate::Kind kind, std::size_t offset);

  std::string_view text_;
  Limits limits_;
  Lexer lexer_;
  Token token_;
  std::optional<Error> error_;
  // Reported only if the syntax is right.
  std::optional<Error> unsupported_;
  bool allows_extensions_ = false;
  ParsedQuery query_;
  std::size_t depth_ = 0;
  std::size_t part_count_ = 0;
  std::size_t constant_bytes_ = 0;
  std::map<std::string, Variable> variables_;

  // A label belongs to one basic graph pattern (section 19.6).
  struct Label {
    Variable variable;
    std::size_t block;
  };
  std::map<std::string, Label> labels_;
  std::size_t block_ = 0;
  std::size_t block_count_ = 0;
  std::vector<Aggregate>* aggregates_ = nullptr;  // Null where none is allowed.
};

}  // namespace assay::rdf::sparql::internal
