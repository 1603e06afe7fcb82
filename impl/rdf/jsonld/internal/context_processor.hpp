#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "assay/rdf/jsonld/internal/context.hpp"
#include "assay/rdf/jsonld/internal/documents.hpp"

namespace assay::rdf::jsonld {

// The optional inputs of the Context Processing algorithm.
struct Scope {
  std::string_view base_url;  // Of the document in which the local context stands.
  bool override_protected = false;
  bool propagate = true;
  bool validate_scoped = true;
  // The remote contexts through which this one was reached, outermost first.
  std::vector<std::string_view> remote_contexts;
};

// The entries of a context definition, with those that it imports.
using Entries = std::map<std::string_view, const Json*>;

// Section 4.1, Context Processing. Owns every context and term definition of a run.
class ContextProcessor {
 public:
  explicit ContextProcessor(Documents& documents);

  Documents& documents() { return documents_; }
  const Context& initial() const { return contexts_.front(); }

  // `local` must be a value of one of the documents.
  Result<const Context*> process(const Context& active, const Json& local, const Scope& scope);

  const TermDefinition* keep(TermDefinition definition);

  // Counts a step of work and a level of recursion against the limits. `leave` ends the level.
  Result<void> enter(const Json& where);
  void leave() { --depth_; }

 private:
  Result<const Context*> process_items(const Context& active, const Json& local, Scope scope);
  Result<const Context*> apply(const Context& active, const Json& item, const Scope& scope);
  Result<const Context*> apply_null(const Context& active, const Json& item, const Scope& scope);
  Result<const Context*> apply_remote(const Context& active, const Json& item, Scope scope);
  Result<const Context*> apply_definition(const Context& active, const Json& item,
                                          const Scope& scope);
  Result<void> check_version(const Json& definition);
  Result<Entries> entries_with_imports(const Json& definition, const Scope& scope);
  Result<void> set_base(Context& result, const Json& value);
  Result<void> set_vocabulary(Context& result, const Json& value);
  Result<void> set_default(Context& result, std::string_view key, const Json& value,
                           const Scope& scope);
  Context& derive(const Context& parent);
  const std::string& resolve_url(const Scope& scope, const Json& reference);

  Documents& documents_;
  std::deque<Context> contexts_;
  std::deque<TermDefinition> definitions_;
  std::set<std::string> urls_;
  // Results by active context, local context, override_protected, propagate and being remote. Many
  // nodes apply the same scoped or remote context to the same active one.
  std::map<std::tuple<const Context*, const Json*, bool, bool, bool>, const Context*> results_;
  std::size_t steps_ = 0;
  std::size_t depth_ = 0;
};

// Section 4.2, Create Term Definition, for each term of a context definition.
Result<void> define_terms(ContextProcessor& processor, Context& result, const Entries& entries,
                          const Scope& scope);

// The value of an @language or @direction entry of a context or a term definition.
Result<Nullable> read_language(const Documents& documents, const Json& value,
                               std::string_view error_code);
Result<Nullable> read_direction(const Documents& documents, const Json& value);

}  // namespace assay::rdf::jsonld
