#include "assay/rdf/iri.hpp"

#include <algorithm>
#include <optional>

#include "assay/rdf/internal/grammar.hpp"

namespace assay::rdf {
namespace {

constexpr std::size_t kNone = std::string_view::npos;

// RFC 3986 section 3. An empty component is not the same as an absent one.
struct Components {
  std::string_view scheme;  // With its colon.
  std::optional<std::string_view> authority;
  std::string_view path;
  std::optional<std::string_view> query;
  std::optional<std::string_view> fragment;
};

// Removes the first `mark` and all that follows from `text`, and returns what followed.
std::optional<std::string_view> cut_at(std::string_view& text, char mark) {
  const std::size_t at = text.find(mark);
  if (at == kNone) {
    return std::nullopt;
  }
  const std::string_view rest = text.substr(at + 1);
  text = text.substr(0, at);
  return rest;
}

Components split(std::string_view text) {
  Components parts;
  parts.fragment = cut_at(text, '#');
  parts.query = cut_at(text, '?');
  if (has_scheme(text)) {
    parts.scheme = text.substr(0, text.find(':') + 1);
    text.remove_prefix(parts.scheme.size());
  }
  if (text.starts_with("//")) {
    const std::size_t end = std::min(text.find('/', 2), text.size());
    parts.authority = text.substr(2, end - 2);
    text.remove_prefix(end);
  }
  parts.path = text;
  return parts;
}

// Section 5.2.3.
std::string merge_paths(const Components& base, std::string_view path) {
  if (base.authority && base.path.empty()) {
    return "/" + std::string(path);
  }
  return std::string(base.path.substr(0, base.path.rfind('/') + 1)).append(path);
}

// Section 5.2.4.
std::string remove_dot_segments(std::string_view input) {
  std::string output;
  while (!input.empty() && input != "." && input != "..") {
    if (input.starts_with("../") || input.starts_with("./")) {
      input.remove_prefix(input.find('/') + 1);
      continue;
    }
    const std::string_view segment = input.substr(0, input.find('/', 1));
    input.remove_prefix(segment.size());
    if (segment != "/." && segment != "/..") {
      output += segment;
      continue;
    }
    if (segment == "/..") {
      const std::size_t last = output.rfind('/');
      output.erase(last == kNone ? 0 : last);
    }
    if (input.empty()) {
      input = "/";
    }
  }
  return output;
}

}  // namespace

bool has_scheme(std::string_view reference) {
  return internal::has_scheme(reference);
}

std::string resolve_iri(std::string_view base, std::string_view reference) {
  if (has_scheme(reference)) {
    return std::string(reference);
  }
  const Components from = split(base);
  Components target = split(reference);
  std::string path;
  if (target.authority || target.path.starts_with('/')) {
    path = remove_dot_segments(target.path);
  } else if (!target.path.empty()) {
    path = remove_dot_segments(merge_paths(from, target.path));
  } else {
    path = from.path;
    target.query = target.query ? target.query : from.query;
  }

  std::string result(from.scheme);
  if (const auto authority = target.authority ? target.authority : from.authority) {
    result.append("//").append(*authority);
  }
  result += path;
  if (target.query) {
    result.append("?").append(*target.query);
  }
  if (target.fragment) {
    result.append("#").append(*target.fragment);
  }
  return result;
}

}  // namespace assay::rdf
