#include "assay/underlay/wire/route.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>

namespace assay::underlay {
namespace {

constexpr std::string_view kHops = "<urn:assay:underlay:hops>";
constexpr std::string_view kSearch = "<urn:assay:underlay:search>";
constexpr std::string_view kAsked = "<urn:assay:underlay:asked>";
constexpr std::size_t kSearchMaxBytes = 64;

void read_literal(std::string_view predicate, const std::string& text, Route& route) {
  if (predicate == kHops) {
    std::uint64_t hops = 0;
    const char* end = text.data() + text.size();
    if (const auto read = std::from_chars(text.data(), end, hops);
        read.ptr == end && read.ec == std::errc()) {
      route.hops = std::min(hops, route.hops.value_or(hops));
    }
  } else if (text.size() <= kSearchMaxBytes &&
             std::ranges::all_of(text, [](unsigned char each) { return std::isalnum(each); })) {
    route.search = text;
  }
}

}  // namespace

Route Route::of(const Message& question) {
  Route route;
  for (const rdf::Quad& quad : question.quads()) {
    if (quad.graph != rdf::kDefaultGraph) {
      continue;
    }
    const std::string_view predicate = question.spelling(quad.predicate);
    const rdf::TermView object(question.spelling(quad.object));
    if ((predicate == kHops || predicate == kSearch) && object.is_literal()) {
      read_literal(predicate, object.lexical_form(), route);
    } else if (predicate == kAsked && object.is_iri() && route.asked.size() < kAskedMax) {
      if (const Result<ipfs::PeerId> node = parse_node_uri(object.iri())) {
        route.asked.insert(*node);
      }
    }
  }
  return route;
}

std::string Route::to_nquads() const {
  std::string text;
  if (hops) {
    text += fmt::format("_:route {} \"{}\"^^<http://www.w3.org/2001/XMLSchema#integer> .\n", kHops,
                        *hops);
  }
  if (!search.empty()) {
    text += fmt::format("_:route {} \"{}\" .\n", kSearch, search);
  }
  for (const ipfs::PeerId& node : asked) {
    text += fmt::format("_:route {} <{}> .\n", kAsked, node_uri(node));
  }
  return text;
}

}  // namespace assay::underlay
