#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "assay/rdf/term.hpp"
#include "assay/underlay/uri.hpp"

// Between URIs and terms as N-Quads spells them.
namespace assay::underlay::internal {

inline bool is_variable(std::string_view term) {
  return rdf::TermView(term).is_blank();
}

inline std::string spell(const Uri& uri) {
  return "<" + uri.to_string() + ">";
}

inline std::string spell(const ipfs::PeerId& node) {
  return "<" + node_uri(node) + ">";
}

// Terms are compared as text, so only the spelling with a CIDv0 has anything implied of it.
inline std::optional<Uri> uri_of(std::string_view term) {
  if (!term.starts_with("<ul:/ipfs/Qm")) {
    return std::nullopt;
  }
  const Result<Uri> uri = Uri::parse(rdf::TermView(term).iri());
  return uri ? std::optional(*uri) : std::nullopt;
}

}  // namespace assay::underlay::internal
