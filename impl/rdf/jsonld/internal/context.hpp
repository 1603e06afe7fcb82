#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "assay/rdf/jsonld/internal/json.hpp"

// Active contexts and IRI expansion: JSON-LD 1.1 Processing Algorithms, sections 4.1 and 5.2.
namespace assay::rdf::jsonld {

// A string or the standard's null.
using Nullable = std::optional<std::string>;

// A container mapping is a set of these.
enum Container : unsigned {
  kGraph = 1U << 0,
  kId = 1U << 1,
  kIndex = 1U << 2,
  kLanguage = 1U << 3,
  kList = 1U << 4,
  kSet = 1U << 5,
  kType = 1U << 6,
};

struct TermDefinition {
  Nullable iri;
  bool is_prefix = false;
  bool is_protected = false;
  bool is_reverse = false;
  unsigned container = 0;
  std::string type;  // Empty if it has none.
  // A mapping to null hides the context's default; no mapping does not.
  std::optional<Nullable> language;
  std::optional<Nullable> direction;
  Nullable index;
  Nullable nest;
  const Json* context = nullptr;
  std::string_view base_url;  // Of the document in which `context` stands.
};

// An active context. It holds only the terms in which it differs from its parent, so that applying
// a small context costs little however large the vocabulary is. It owns nothing that it points to.
struct Context {
  Nullable base;
  Nullable vocabulary;
  Nullable language;
  Nullable direction;
  // What new node objects go back to, if this context does not propagate.
  const Context* previous = nullptr;

  const Context* parent = nullptr;
  std::size_t ancestor_count = 0;
  absl::flat_hash_map<std::string_view, const TermDefinition*> own_terms;  // Null if removed.
  std::size_t protected_count = 0;

  // Null if the term is not defined.
  const TermDefinition* find(std::string_view term) const;
  void set(std::string_view term, const TermDefinition* definition);
};

// What a relative value is relative to: the standard's flags "document relative" and "vocab".
enum class Relative { to_base, to_vocabulary, to_either };

// Section 5.2, less the steps that define terms on demand.
Nullable expand_iri(const Context& context, std::string_view value, Relative relative);

// The part before the colon, if `value` may be a compact IRI.
std::optional<std::string_view> prefix_of(std::string_view value);

}  // namespace assay::rdf::jsonld
