#include <absl/strings/str_replace.h>

#include "conformance/suites/jsonld/documents.hpp"

// Documents for which the JSON-LD 1.1 algorithms name an error.
namespace assay::conformance::jsonld_suite {
namespace {

// A node object, or for kFlawedContexts a context. `$` stands for a value of one of `kinds`:
// n a number, b a boolean, a an array of a number, o an object, z null, s a string that is no IRI.
struct Flaw {
  std::string_view code;
  std::string_view text;
  std::string_view kinds;
};

const std::vector<Flaw> kFlawedNodes = {
    {"invalid @id value", R"({"@id": $, "urn:p": 1})", "nbaoz"},
    {"invalid type value", R"({"@type": $, "urn:p": 1})", "nbaoz"},
    {"invalid @index value", R"({"@index": $, "urn:p": 1})", "nbao"},
    {"invalid @reverse value", R"({"@reverse": $, "urn:p": 1})", "nbas"},
    {"invalid @nest value", R"({"@nest": $, "urn:p": 1})", "nbas"},
    {"invalid reverse property value", R"({"@reverse": {"urn:p": $}})", "nbas"},
    {"invalid reverse property map", R"({"@reverse": {"@id": "urn:a"}})"},
    {"invalid value object value", R"({"urn:p": {"@value": $}})", "ao"},
    {"invalid value object", R"({"urn:p": {"@value": $, "urn:q": 1}})", "nbs"},
    {"invalid value object", R"({"urn:p": {"@value": "a", "@type": "urn:t", "@language": "en"}})"},
    {"invalid language-tagged string", R"({"urn:p": {"@value": "a", "@language": $}})", "nbao"},
    {"invalid language-tagged value", R"({"urn:p": {"@value": $, "@language": "en"}})", "nb"},
    {"invalid base direction", R"({"urn:p": {"@value": "a", "@direction": $}})", "nbaos"},
    {"invalid typed value", R"({"urn:p": {"@value": $, "@type": "_:t"}})", "nbs"},
    {"invalid set or list object", R"({"urn:p": {"@list": [1], "urn:q": $}})", "nbs"},
    {"invalid set or list object", R"({"urn:p": {"@set": [1], "@id": "urn:a"}})"},
    {"colliding keywords",
     R"({"@context": {"i": "@id"}, "i": "urn:a", "@id": "urn:b", "urn:p": 1})"},
    {"invalid language map value",
     R"({"@context": {"t": {"@id": "urn:p", "@container": "@language"}}, "t": {"en": $}})", "nba"},
    {"invalid reverse property value", R"({"@context": {"t": {"@reverse": "urn:p"}}, "t": $})",
     "nbs"},
};

const std::vector<Flaw> kFlawedContexts = {
    {"invalid local context", "$", "nba"},
    {"invalid base IRI", R"({"@base": $})", "nbao"},
    {"invalid vocab mapping", R"({"@vocab": $})", "nbao"},
    {"invalid default language", R"({"@language": $})", "nbao"},
    {"invalid base direction", R"({"@direction": $})", "nbaos"},
    {"invalid @version value", R"({"@version": $})", "nbaosz"},
    {"invalid @propagate value", R"({"@propagate": $})", "naos"},
    {"invalid @import value", R"({"@import": $})", "nbao"},
    {"invalid term definition", R"({"t": $})", "nba"},
    {"invalid term definition", R"({"": "urn:p"})"},
    {"invalid term definition", R"({"t": {"@id": "urn:p", "@value": $}})", "nbs"},
    {"keyword redefinition", R"({"@id": "urn:p"})"},
    {"invalid keyword alias", R"({"t": "@context"})"},
    {"cyclic IRI mapping", R"({"t": "u:a", "u": "t:a"})"},
    {"invalid IRI mapping", R"({"t": {"@id": $}})", "nbaos"},
    {"invalid IRI mapping", R"({"t": {"@type": "@id"}})"},
    {"invalid IRI mapping", R"({"urn:a": "urn:b"})"},
    {"invalid type mapping", R"({"t": {"@id": "urn:p", "@type": $}})", "nbaos"},
    {"invalid container mapping", R"({"t": {"@id": "urn:p", "@container": $}})", "nbaos"},
    {"invalid container mapping", R"({"t": {"@id": "urn:p", "@container": ["@list", "@set"]}})"},
    {"invalid language mapping", R"({"t": {"@id": "urn:p", "@language": $}})", "nbao"},
    {"invalid @prefix value", R"({"t": {"@id": "urn:p", "@prefix": $}})", "naos"},
    {"invalid @nest value", R"({"t": {"@id": "urn:p", "@nest": $}})", "nbao"},
    {"invalid reverse property", R"({"t": {"@reverse": "urn:p", "@id": "urn:q"}})"},
    {"invalid reverse property", R"({"t": {"@reverse": "urn:p", "@container": "@list"}})"},
    {"invalid scoped context", R"({"t": {"@id": "urn:p", "@context": {"u": $}}})", "nba"},
    {"protected term redefinition", R"([{"@protected": true, "t": "urn:p"}, {"t": "urn:q"}])"},
    {"invalid context nullification", R"([{"@protected": true, "t": "urn:p"}, null])"},
};

// Places for a node object.
const std::vector<std::string_view> kSettings = {R"({"urn:q": $})",
                                                 R"([$])",
                                                 R"({"@graph": [$]})",
                                                 R"({"@id": "urn:g", "@graph": $})",
                                                 R"({"urn:q": {"@list": [$]}})",
                                                 R"({"@included": [$], "urn:q": 1})",
                                                 R"({"@reverse": {"urn:q": $}})",
                                                 R"({"urn:q": [1, $]})"};

// Each kind has a value that JavaScript or Python takes for false, and one that they take for true.
std::string draw_value(Draw& draw, char kind) {
  switch (kind) {
    case 'n':
      return draw.pick({"1", "0"});
    case 'b':
      return draw.pick({"true", "false"});
    case 'a':
      return "[1]";
    case 'o':
      return R"({"urn:p": 1})";
    case 'z':
      return "null";
    default:
      return R"("a")";
  }
}

std::string fill(std::string_view text, const std::string& value) {
  return absl::StrReplaceAll(std::string(text), {{"$", value}});
}

}  // namespace

Json draw_invalid_document(Draw& draw) {
  const bool in_context = draw.chance(60);
  const Flaw flaw = draw.pick(in_context ? kFlawedContexts : kFlawedNodes);
  std::string text(flaw.text);
  if (!flaw.kinds.empty()) {
    text = fill(text, draw_value(draw, draw.pick(flaw.kinds)));
  }
  text = in_context ? fill(R"({"@context": $, "urn:p": 1})", text) : text;
  draw.repeat(0, 1, [&] { text = fill(draw.pick(kSettings), text); });
  return {{"document", text}, {"error", flaw.code}};
}

}  // namespace assay::conformance::jsonld_suite
