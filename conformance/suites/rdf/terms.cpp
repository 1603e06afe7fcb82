#include "conformance/suites/rdf/terms.hpp"

#include <algorithm>

#include "assay/base/text.hpp"
#include "conformance/oracles/rdf_reader.hpp"
#include "conformance/oracles/rdf_terminals.hpp"

namespace assay::conformance::rdf_suite {
namespace {

using oracle::CharacterRange;

struct CharacterClass {
  std::string_view name;
  std::vector<CharacterRange> ranges;
};

// A character belongs to the first class that holds it.
const std::vector<CharacterClass> kClasses = {
    {"a letter or digit", {{'a', 'z'}, {'A', 'Z'}, {'0', '9'}}},
    {"a space", {{' ', ' '}}},
    {"a quotation mark", {{'"', '"'}, {'\'', '\''}}},
    {"a backslash", {{'\\', '\\'}}},
    {"a line end", {{'\n', '\n'}, {'\r', '\r'}}},
    {"a tab, backspace or form feed", {{'\t', '\t'}, {'\b', '\b'}, {'\f', '\f'}}},
    {"U+0000", {{0, 0}}},
    {"a control character", {{1, 0x1F}, {0x7F, 0x7F}}},
    {"punctuation", {{'!', '/'}, {':', '@'}, {'[', '`'}, {'{', '~'}}},
    {"a Unicode space or line end",
     {{0xA0, 0xA0}, {0x85, 0x85}, {0x2028, 0x2029}, {0x2000, 0x200A}, {0x3000, 0x3000}}},
    {"U+FEFF", {{0xFEFF, 0xFEFF}}},
    {"U+FFFE or U+FFFF", {{0xFFFE, 0xFFFF}}},
    {"a combining mark", {{0x300, 0x36F}}},
    {"a character below U+0100", {{0xC0, 0xFF}, {0x80, 0xBF}}},
    {"a character below the surrogates", {{0x100, 0x7FF}, {0x800, 0xD7FF}}},
    {"a character above the surrogates", {{0xF900, 0xFFFD}, {0xE000, 0xF8FF}}},
    {"a character beyond U+FFFF", {{0x10000, 0x1FFFD}, {0x1FFFE, 0x10FFFF}}},
};

// Text that means something to a syntax, a template, a regular expression or an object.
const std::vector<std::string_view> kLookalikes = {
    "\\n",  "\\t",  "\\u0041", "\\U00000041", "\\\\",      "\\\"",  "\"\"\"",    "'''",
    "\r\n", "_:a",  "_:b0",    "_:c14n0",     "<urn:a>",   " .",    " # ",       "\"@en",
    "\"^^", "$&",   "%s",      "{0}",         "%41",       "&amp;", "__proto__", "constructor",
    "null", "true", "1",       "@id",         "e\xCC\x81", "ß",     "İ"};

const std::vector<std::string_view> kIris = {"http://example.org",
                                             "http://example.org/",
                                             "http://example.org/a#",
                                             "http://example.org/a?",
                                             "http://example.org/a?b=c&d#e",
                                             "HTTP://EXAMPLE.org/A",
                                             "http://example.org:80/a",
                                             "https://u:p@example.org:443/",
                                             "http://[2001:db8::1]/a",
                                             "http://example.org//a//b",
                                             "http://example.org/%7e%C3%A9",
                                             "http://bücher.example/a",
                                             "file:///a/b",
                                             "mailto:a@example.org",
                                             "tag:example.org,2000:a",
                                             "a+b-c.d:e",
                                             "data:,a",
                                             "urn:a:b:c",
                                             "x:",
                                             "did:example:1#key-1",
                                             "http://example.org/_:a",
                                             "http://example.org/a#b/c?",
                                             "http://example.org/toString",
                                             "http://example.org/__proto__"};

const std::vector<std::string_view> kLabels = {
    "b0",          "b1",     "B1",     "c14n0",  "c14n1", "z",    "A",  "0",
    "00",          "1",      "genid1", "genid2", "n3-0",  "b0_a", "_",  "__proto__",
    "constructor", "length", "a.b",    "a-",     "a..b",  "true", "1e0"};

const std::vector<std::string_view> kLanguages = {
    "en-us",          "de-1996",      "es-419", "zh-hant-tw", "x-private",
    "sl-rozaj-biske", "en-a-bbb-x-c", "gsw",    "i-klingon",  "en-x-12345678"};

struct Datatype {
  std::string_view name;
  std::vector<std::string_view> forms;  // The canonical, the unusual and the ill-typed.
};

const std::vector<Datatype> kDatatypes = {
    {"integer",
     {"1", "0", "-1", "01", "+1", "-0", "9007199254740993", "1.0", " 1", "1_0", "a", "",
      "123456789012345678901234567890", "1\n", "١"}},
    {"decimal",
     {"1.5", "1.0", "1", "1.", ".5", "+1.50", "-0.0", "0.00000001", "1e0", "a",
      "0.12345678901234567890123456789012"}},
    {"double",
     {"1.5E0", "1e0", "1", "1.5", "1.E+01", ".1e-1", "-0.0E0", "INF", "-INF", "NaN", "1e400",
      "1.2345678901234567E0", "a"}},
    {"boolean", {"true", "false", "1", "0", "TRUE", "a", ""}},
    {"string", {"a", "", "1"}},
    {"dateTime",
     {"2000-01-01T00:00:00", "2000-01-01T00:00:00Z", "2000-01-01T00:00:00.000+00:00",
      "2000-01-01T24:00:00", "-0001-01-01T00:00:00", "2000-01-01T00:00:00.1234567Z"}},
    {"date", {"2000-01-01", "2000-01-01Z", "2000-01-01+02:00", "2000-02-30", "12000-01-01"}},
    {"time", {"00:00:00", "00:00:00Z", "12:00:00.50"}},
    {"gYear", {"2000", "0001", "2000Z"}},
    {"duration", {"P1D", "PT24H", "P0Y", "PT1.50S"}},
    {"float", {"1", "1.10", "1e0", "NaN"}},
    {"int", {"1", "+01", "4294967296"}},
    {"hexBinary", {"0A", "0a", "0"}},
    {"base64Binary", {"YQ==", "Y Q = ="}},
    {"token", {"a", " a  b "}},
    {"normalizedString", {"a", "a\tb"}},
    {"anyURI", {"urn:a", "a b"}},
};

// The ends of a range are where tables go wrong.
char32_t draw_within(Draw& draw, const std::vector<CharacterRange>& ranges) {
  const CharacterRange range = draw.pick(ranges);
  const auto inside = static_cast<char32_t>(draw.between(range.first, range.last));
  const char32_t options[] = {range.first, range.last, inside, inside};
  return draw.pick(options);
}

// RFC 3987's ucschar, less the bidirectional marks that its section 4.1 bars.
bool is_ucschar(char32_t c) {
  if (c >= 0x10000) {
    return (c & 0xFFFF) <= 0xFFFD && (c < 0xE0000 || (c >= 0xE1000 && c < 0xF0000));
  }
  const bool bidirectional = c == 0x200E || c == 0x200F || (c >= 0x202A && c <= 0x202E);
  return !bidirectional && ((c >= 0xA0 && c <= 0xD7FF) || (c >= 0xF900 && c <= 0xFDCF) ||
                            (c >= 0xFDF0 && c <= 0xFFEF));
}

}  // namespace

std::u32string code_points(std::string_view text) {
  std::u32string characters;
  for (std::size_t offset = 0; const auto character = next_code_point(text, offset);) {
    characters += *character;
  }
  return characters;
}

std::string utf8(char32_t character) {
  std::string text;
  append_utf8(text, character);
  return text;
}

std::string_view character_class(char32_t character) {
  for (const CharacterClass& each : kClasses) {
    for (const CharacterRange& range : each.ranges) {
      if (range.first <= character && character <= range.last) {
        return each.name;
      }
    }
  }
  return "the end";
}

bool Terms::enabled(Focus area, std::string_view name) {
  return (focus_ == area || focus_ == Focus::everything) &&
         draw.feature(name, focus_ == area ? 50 : 25);
}

bool Terms::risk(Focus area, std::string_view name, unsigned percent) {
  return draw.chance(percent) && enabled(area, name);
}

std::string Terms::piece_of_text() {
  if (risk(Focus::strings, "lookalike text", 25)) {
    return std::string(draw.pick(kLookalikes));
  }
  const CharacterClass& chosen = kClasses[draw.below(kClasses.size())];
  const char32_t character = draw_within(draw, chosen.ranges);
  return enabled(Focus::strings, chosen.name) ? utf8(character) : "a";
}

std::string Terms::text() {
  return scoped([&] {
    if (focus_ != Focus::strings && !risk(Focus::strings, "any text", 70)) {
      return draw.pick({"a", "b"});
    }
    std::string text;
    draw.repeat(0, 5, [&] { text += piece_of_text(); });
    // So that a character straddles the end of a buffer.
    if (risk(Focus::strings, "long text", 1)) {
      text.insert(0, (std::size_t{1} << draw.between(8, 13)) - 32, 'a');
      text.insert(0, draw.below(32), 'a');
    }
    return text;
  });
}

std::string Terms::piece_of_iri() {
  if (risk(Focus::iris, "punctuation in IRIs")) {
    constexpr std::string_view kPunctuation = "-._~!$&'()*+,;=:@/?";
    return {draw.pick(kPunctuation)};
  }
  if (risk(Focus::iris, "percent signs in IRIs", 20)) {
    return draw.pick({"%41", "%20", "%c3%a9", "%2F", "%00", "%25"});
  }
  if (risk(Focus::iris, "Unicode in IRIs", 60)) {
    const char32_t character =
        draw.chance(50) ? name_character(draw.chance(50))
                        : draw_within(draw, kClasses[draw.below(kClasses.size())].ranges);
    return is_ucschar(character) ? utf8(character) : "é";
  }
  return draw.pick({"a", "1", "A"});
}

std::string Terms::iri() {
  return scoped([&] {
    if (risk(Focus::iris, "forms of IRI", 25)) {
      return std::string(draw.pick(kIris));
    }
    if (risk(Focus::iris, "dot segments", 5) && dot_segments) {
      return "http://example.org/a/" + draw.pick({"../b", "./b", ".."});
    }
    if (!risk(Focus::iris, "any IRI", 80)) {
      return draw.pick({"urn:a", "urn:b", "http://example.org/c", "http://example.org/ns#d"});
    }
    std::string tail;
    draw.repeat(1, 4, [&] { tail += piece_of_iri(); });
    const std::string path = "/" + tail.substr(0, tail.find('?')) + "/";
    const bool dotted = path.find("/./") != path.npos || path.find("/../") != path.npos;
    const std::string stem = draw.pick({"urn:a:", "http://example.org/", "http://example.org/#"});
    return stem + (dotted ? "a" : tail);
  });
}

std::string Terms::base() {
  return scoped([&] {
    if (!risk(Focus::iris, "forms of base", 70)) {
      return draw.pick({"http://example.org/a/b", "http://example.com/"});
    }
    return draw.pick({"http://example.org/a/b/c;d?e", "http://example.org", "http://example.org?a",
                      "http://example.org/a/b#c", "http://example.org/a?b/c#d/e", "x://a/b/c",
                      "http://example.org/a//b/", "https://u@example.org:443/a:b/c",
                      "file:///a/b/c", "http://example.org/é/%7e/"});
  });
}

std::string Terms::relative_reference() {
  return scoped([&] {
    std::string reference;
    draw.repeat(0, 3, [&] {
      reference += risk(Focus::iris, "dots in references", 60)
                       ? draw.pick({"../", "./", "..a/", "a./", "a/../"})
                       : "d/";
    });
    if (risk(Focus::iris, "references from the root", 25)) {
      reference.insert(0, draw.pick({"/", "//example.net/"}));
    }
    if (risk(Focus::iris, "odd segments", 30)) {
      reference += draw.pick({".", "..", "./e:f", "e//f", ";e", "é", "%2E%2E", "e/f:g"});
    } else {
      reference += draw.pick({"e", ""});
    }
    if (risk(Focus::iris, "queries in references", 30)) {
      reference += draw.pick({"?q", "?", "?q/../r", "?q:r"});
    }
    if (risk(Focus::iris, "fragments in references", 30)) {
      reference += draw.pick({"#f", "#", "#f/../g", "#f:g", "#f?g"});
    }
    return reference;
  });
}

std::string Terms::language() {
  return scoped([&] {
    if (risk(Focus::values, "capitals in language tags", 25)) {
      return draw.pick({"en-US", "EN", "zh-Hant"});
    }
    return risk(Focus::values, "subtags") ? std::string(draw.pick(kLanguages))
                                          : draw.pick({"en", "fr"});
  });
}

char32_t Terms::name_character(bool first) {
  return draw_within(draw, first ? oracle::name_start_ranges() : oracle::name_rest_ranges());
}

std::string Terms::name(bool as_prefix) {
  std::string text =
      !as_prefix && draw.chance(20) ? draw.pick({"0", "_"}) : utf8(name_character(true));
  draw.repeat(0, 2, [&] {
    text += risk(Focus::labels, "dots in names", 25) ? "." : "";
    text += utf8(name_character(draw.chance(50)));
  });
  return text;
}

Term Terms::blank() {
  return Term::blank(scoped([&] {
    if (draw.chance(30) && !labels_.empty()) {
      return draw.pick(labels_);
    }
    if (risk(Focus::labels, "labels that libraries use", 60)) {
      // Neighbours in the table are those that get confused.
      const std::size_t count = draw.feature("few labels") ? 5 : kLabels.size();
      return labels_.emplace_back(kLabels[draw.below(count)]);
    }
    if (risk(Focus::labels, "any label", 60)) {
      return labels_.emplace_back(name(false));
    }
    return draw.pick({"a", "b", "c"});
  }));
}

Term Terms::node() {
  return draw.chance(focus_ == Focus::labels ? 80 : 30) ? blank() : Term::iri(iri());
}

Term Terms::predicate() {
  return Term::iri(scoped([&] {
    if (risk(Focus::structure, "RDF's own predicates", 25)) {
      return kRdf + draw.pick({"type", "first", "rest"});
    }
    return risk(Focus::iris, "any predicate") ? iri()
                                              : draw.pick({"urn:p", "http://example.org/q"});
  }));
}

Term Terms::typed_literal() {
  return scoped([&] {
    // The first five have a spelling of their own in Turtle or JSON-LD.
    const Datatype& type = kDatatypes[draw.below(draw.chance(50) ? kDatatypes.size() : 6)];
    const std::string form(draw.pick(type.forms));
    if (enabled(Focus::values, type.name)) {
      return Term::literal(form, kXsd + std::string(type.name));
    }
    if (risk(Focus::values, "markup", 10)) {
      return Term::literal("<a  b='c'></a>", kRdf + draw.pick({"XMLLiteral", "HTML"}));
    }
    return Term{Term::Kind::literal, text(), iri()};
  });
}

Term Terms::literal() {
  return scoped([&] {
    switch (focus_ == Focus::values ? draw.weighted({1, 2, 7}) : draw.weighted({6, 1, 1})) {
      case 0:
        return Term::literal(text());
      case 1:
        return Term{Term::Kind::literal, text(), "", language()};
      default:
        return typed_literal();
    }
  });
}

Term Terms::object() {
  return scoped([&] {
    if (risk(Focus::structure, "rdf:nil", 10)) {
      return Term::iri(kRdf + "nil");
    }
    const bool wants_literals = focus_ == Focus::strings || focus_ == Focus::values;
    return draw.chance(wants_literals ? 90 : 35) ? literal() : node();
  });
}

Quad Terms::quad(bool with_graph) {
  Quad quad{node(), predicate(), object()};
  if (with_graph && draw.chance(40) && draw.feature("named graphs")) {
    quad.graph = node();
  }
  return quad;
}

}  // namespace assay::conformance::rdf_suite
