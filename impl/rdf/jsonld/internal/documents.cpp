#include "assay/rdf/jsonld/internal/documents.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "assay/rdf/jsonld/missing_context.hpp"

namespace assay::rdf::jsonld {
namespace {

constexpr std::string_view kBeforeMissingUrl = "contexts are never fetched; save ";
constexpr std::string_view kAfterMissingUrl = " to a file and pass --context ";

}  // namespace

std::optional<std::string> missing_context(const Error& error) {
  const std::size_t found = error.message.find(kBeforeMissingUrl);
  if (error.code != Errc::not_found || found == std::string::npos) {
    return std::nullopt;
  }
  const std::size_t begin = found + kBeforeMissingUrl.size();
  return error.message.substr(begin, error.message.find(kAfterMissingUrl, begin) - begin);
}

Failure standard_error(std::string_view code, std::string_view detail, Errc kind) {
  return fail(kind, fmt::format("{}: {}", code, detail));
}

Documents::Documents(const Options& options) : options_(options) {}
Documents::~Documents() = default;

Result<const Json*> Documents::parse(std::string_view name, std::string_view text) {
  ASSAY_ASSIGN(Json root,
               in_file(std::string(name), parse_json(text, options_.limits.nesting_depth_max)));
  size_bytes_ += text.size();
  documents_.push_back({name, text, std::make_unique<Json>(std::move(root))});
  return documents_.back().root.get();
}

Result<const Json*> Documents::load_context(const std::string& url, const Json& reference) {
  if (const auto loaded = loaded_.find(url); loaded != loaded_.end()) {
    return loaded->second;
  }
  const auto source = options_.contexts.find(url);
  if (source == options_.contexts.end()) {
    return error("loading remote context failed", reference,
                 fmt::format("{}{}{}{}", kBeforeMissingUrl, printable(url), kAfterMissingUrl,
                             printable(shell_quote(url + "=FILE"))),
                 Errc::not_found);
  }
  Result<const Json*> root = parse(source->second.name, source->second.text);
  if (!root) {
    root.error().message.insert(0, "loading remote context failed: ");
    return root;
  }
  const Json* context = find(**root, "@context");
  if (context == nullptr) {
    return error("invalid remote context", **root, "the document has no top-level @context");
  }
  return loaded_[url] = context;
}

Error Documents::placed(Error error, const Json& where) const {
  for (const Document& document : documents_) {
    if (const auto position = locate(where, *document.root, document.text)) {
      error.file = document.name;
      error.line = position->line;
      error.column = position->column;
      break;
    }
  }
  return error;
}

Failure Documents::error(std::string_view code, const Json& where, std::string_view detail,
                         Errc kind) const {
  return fail(placed(standard_error(code, detail, kind).value(), where));
}

Failure Documents::wrong_value(std::string_view code, const Json& value,
                               std::string_view expected) const {
  return error(code, value, fmt::format("{}, not {}", expected, describe(value)));
}

void Documents::note_dropped(std::string_view kind, std::string_view text, std::string_view reason,
                             const Json* where) {
  if (!options_.on_dropped || notices_.size() > options_.limits.notices_max) {
    return;
  }
  const Error notice{.message = fmt::format("dropped the {} {}: {}", kind, quote(text), reason)};
  if (!notices_.insert(notice.message).second) {
    return;
  }
  if (notices_.size() > options_.limits.notices_max) {
    options_.on_dropped({.message = "more was dropped than is listed here"});
  } else {
    options_.on_dropped(where != nullptr ? placed(notice, *where) : notice);
  }
}

}  // namespace assay::rdf::jsonld
