#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "conformance/suites/jsonld/tree.hpp"

// Contexts that are written to order: a term is defined when the document needs it, under a name of
// its own. So what each key means is known without processing any context.
namespace assay::conformance::jsonld_suite {

// A local context, and the defaults that hold once it has been applied.
struct Frame {
  Tree definitions = object();
  std::string base;
  std::string vocabulary;
  std::string language;
  bool propagates = true;
};

// The contexts at one place in the document.
struct Scope {
  const Frame& innermost() const { return frames.back(); }
  // The scope of a node object inside the one that has this scope.
  Scope nested() const;

  std::vector<Frame> frames;  // Those that apply, outermost first.
  std::vector<Tree> expired;  // Those that applied nearby, and must not apply here.
};

class Contexts {
 public:
  Contexts(Terms& terms, std::string base) : terms_(terms), base_(std::move(base)) {}

  // Whether to use a way of spelling. It is the subject of Focus::layout, and occurs in others too.
  bool spelling(std::string_view name, unsigned percent);

  // Adds a frame to `scope`, perhaps with defaults of its own. Returns the value for @context.
  Tree open(Scope& scope);
  // Adds a frame for terms alone.
  Tree open_plain(Scope& scope, bool propagates);

  // A new term for `iri`, which is the value of `keyword`. `entries` are the rest of its
  // definition.
  std::string define(const Scope& scope, const std::string& iri, Members entries,
                     const std::string& keyword = "@id");
  // A new term with just this definition.
  std::string define_as(const Scope& scope, const Tree& definition);

  // The keyword, or an alias for it.
  std::string keyword(const Scope& scope, const std::string& name);
  // An IRI or a blank node as the value of @id.
  std::string identifier(const Scope& scope, const rdf_suite::Term& node);
  // The same as a key or a type.
  std::string vocabulary_item(const Scope& scope, const rdf_suite::Term& node);

  // A term that only an expired context defines, if there is such a context.
  std::optional<std::string> expired_term(const Scope& scope);

  // JSON text by URL. Call it before the document is written: it settles the URLs.
  Json publish_remote_contexts();

 private:
  std::string fresh_name();
  std::string compact(const Scope& scope, const std::string& iri);
  std::string without_term(const Scope& scope, const std::string& iri);
  void draw_defaults(Frame& frame);

  Terms& terms_;
  std::string base_;
  std::set<std::string> term_names_;
  std::set<std::string> vocabulary_names_;     // These must never become terms.
  std::vector<std::pair<Tree, Tree>> remote_;  // Each URL, and the context that it stands for.
};

}  // namespace assay::conformance::jsonld_suite
