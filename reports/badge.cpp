// to_badge: one line of SVG for a README.

#include <fmt/core.h>

#include <array>

#include "reports/digest.hpp"
#include "reports/render.hpp"

namespace assay::reports {
namespace {

constexpr std::size_t kLabelWidth = 46;
constexpr std::size_t kCharacterWidth = 7;

// The reference counts only when nothing else was asked for.
Tally under_test(const ConformanceRun& run) {
  Tally others;
  bool has_others = false;
  for (const Implementation& implementation : run.implementations) {
    if (!implementation.reference) {
      others += tally(run, implementation.name);
      has_others = true;
    }
  }
  return has_others ? others : tally(run, "");
}

}  // namespace

std::string to_badge(const Results& results) {
  constexpr std::array<std::string_view, 5> kColours = {"#667085", "#17803d", "#c42b32", "#a66a00",
                                                        "#667085"};
  const Tally counts = results.conformance ? under_test(*results.conformance) : Tally();
  const bool interrupted = results.conformance && results.conformance->interrupted;
  std::string message = fmt::format("{}/{} pass", counts.passed, counts.judged());
  message = counts.judged() == 0 ? "not judged" : message + (interrupted ? ", unfinished" : "");
  const Tone tone = interrupted && counts.tone() == Tone::good ? Tone::warning : counts.tone();
  const std::size_t width = message.size() * kCharacterWidth + 10;
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{total}" height="20" role="img" )"
      R"(aria-label="assay: {message}"><title>assay: {message}</title>)"
      R"(<clipPath id="round"><rect width="{total}" height="20" rx="3"/></clipPath>)"
      R"svg(<g clip-path="url(#round)"><rect width="{total}" height="20" fill="{colour}"/>)svg"
      R"(<rect width="{label}" height="20" fill="#444b55"/></g>)"
      R"(<g fill="#fff" font-family="Verdana,sans-serif" font-size="11" text-anchor="middle">)"
      R"(<text x="{label_x}" y="14">assay</text><text x="{message_x}" y="14">{message}</text>)"
      "</g></svg>\n",
      fmt::arg("total", kLabelWidth + width), fmt::arg("message", message),
      fmt::arg("colour", kColours.at(static_cast<std::size_t>(tone))),
      fmt::arg("label", kLabelWidth), fmt::arg("label_x", kLabelWidth / 2),
      fmt::arg("message_x", kLabelWidth + width / 2));
}

}  // namespace assay::reports
