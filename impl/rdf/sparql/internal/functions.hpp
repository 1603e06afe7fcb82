#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "assay/rdf/sparql/internal/context.hpp"

// The operators, functions and casts that are errors if an argument is (sections 17.3 to 17.5).
namespace assay::rdf::sparql::internal {

using Arguments = std::span<const Value>;

struct Function {
  std::string_view name;  // A symbol, a keyword in upper case, or an IRI.
  std::size_t arguments_min;
  std::size_t arguments_max;
  Value (*run)(Arguments, Context&);
  bool varies = false;  // From call to call, with the same arguments.
};

// Null if there is none.
const Function* find_function(std::string_view name);

std::span<const Function> string_functions();

}  // namespace assay::rdf::sparql::internal
