#pragma once

#include <optional>
#include <string>

#include "assay/base/result.hpp"

namespace assay::rdf::jsonld {

// If `error` says that Options::contexts lacks a context, its URL, made printable. A caller that
// can find contexts adds that one and tries again.
std::optional<std::string> missing_context(const Error& error);

}  // namespace assay::rdf::jsonld
