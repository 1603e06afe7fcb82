#include "assay/ontospace/metagraph.hpp"

#include <absl/time/time.h>
#include <fmt/core.h>

#include "assay/ontospace/archive.hpp"
#include "assay/rdf/vocabulary.hpp"

namespace assay::ontospace {

std::string to_date_time(std::uint64_t time_ms) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ",
                          absl::FromUnixMillis(static_cast<std::int64_t>(time_ms)),
                          absl::UTCTimeZone());
}

std::string write_metagraph(const std::vector<chain::GraphEvent>& history) {
  constexpr std::string_view kXsdDateTime = "http://www.w3.org/2001/XMLSchema#dateTime";
  const std::string graph = "<" + history.front().graph.name + ">";
  std::string text = fmt::format("{} <{}> <{}Metagraph> .\n", graph, rdf::kRdfType, kMetaNamespace);
  const auto add = [&](std::string_view subject, std::string_view property,
                       std::string_view object) {
    text += fmt::format("{} <{}{}> {} .\n", subject, kMetaNamespace, property, object);
  };
  const auto iri_of = [](const chain::GraphEvent& event) {
    return "<" + version_of(event.graph).to_string() + ">";
  };
  const auto quoted_hex = [](const chain::Hash& hash) {
    return '"' + to_hex(as_bytes(hash)) + '"';
  };

  add(graph, "latestVersion", iri_of(history.back()));
  std::string previous;
  for (const chain::GraphEvent& event : history) {
    const std::string version = iri_of(event);
    add(graph, "hasVersion", version);
    add(version, "updated",
        fmt::format("\"{}\"^^<{}>", to_date_time(event.graph.version_time_ms), kXsdDateTime));
    add(version, "iHash", quoted_hex(event.graph.ihash));
    add(version, "contentDigest", quoted_hex(event.graph.content_digest));
    add(version, "eventIndex", fmt::format("\"{}\"^^<{}>", event.index, rdf::kXsdInteger));
    if (!previous.empty()) {
      add(version, "previousVersion", previous);
    }
    previous = version;
  }
  return text;
}

}  // namespace assay::ontospace
