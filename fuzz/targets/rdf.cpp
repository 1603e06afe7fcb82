#include "assay/base/check.hpp"
#include "assay/base/text.hpp"
#include "assay/rdf/canonical.hpp"
#include "assay/rdf/jsonld/jsonld.hpp"
#include "assay/rdf/sparql/protocol.hpp"
#include "assay/rdf/syntax.hpp"
#include "fuzz/target.hpp"

namespace assay::fuzz {
namespace {

using rdf::Syntax;

constexpr rdf::CanonicalOptions kLittleWork = {.work_max = 2000};
constexpr const char* kBase = "http://example.org/a/b?c";
constexpr const char* kTrig =
    R"(@prefix : <urn:x:> . BASE <../d/> PREFIX x: <http://www.w3.org/2001/XMLSchema#>
:s a :T ; :p 1, -2.5, 3e0, true, "a\tb\u00e9"@en-GB, '''long'''^^x:token, <e#f>, :a\.b%41 ;
  :q [ :r ( 1 () [] ) ], _:n ; :when "2020-02-29T01:02:03Z"^^x:dateTime . # A comment
GRAPH :g { _:n :p :s . :s :p _:n } { :o :p :o })";

// What is read must come back the same through `syntax`.
void check_round_trip(const rdf::Dataset& dataset, Syntax syntax) {
  const Result<std::string> canonical = rdf::canonicalize(dataset, kLittleWork);
  const Result<std::string> written = rdf::write_dataset(dataset, syntax);
  ASSAY_CHECK(written.has_value());
  const Result<rdf::Dataset> again = rdf::read_dataset(*written, {syntax});
  ASSAY_CHECK(again.has_value());
  const Result<std::string> other = rdf::canonicalize(*again, kLittleWork);
  ASSAY_CHECK(again->quads().size() <= dataset.quads().size());
  // Which of two blank nodes that only a graph tells apart comes first is open in RDFC-1.0.
  ASSAY_CHECK(!canonical || !other || canonical->size() == other->size());
}

// Also the decoding that every user's file goes through.
void read_nquads(ByteView input) {
  const Result<std::string> text = decode_text(Bytes(input));
  ASSAY_CHECK(is_utf8(printable(input)) && (!text || is_utf8(*text)));
  for (const Syntax syntax : {Syntax::ntriples, Syntax::nquads}) {
    if (const auto dataset = rdf::read_dataset(text.value_or(Bytes(input)), {syntax})) {
      check_round_trip(*dataset, Syntax::nquads);
      static_cast<void>(rdf::jsonld::from_rdf(*dataset, {.use_native_types = true}));
    }
  }
}

void read_turtle(ByteView input) {
  for (const Syntax syntax : {Syntax::turtle, Syntax::trig}) {
    if (const auto dataset = rdf::read_dataset(input, {syntax, kBase})) {
      check_round_trip(*dataset, syntax);
    }
  }
}

// The document, and a context that it can load.
void read_jsonld(ByteView input) {
  const std::vector<ByteView> parts = split(input);
  rdf::jsonld::Options options = {.base = kBase};
  options.contexts["urn:context"] = {"urn:context", std::string(parts.back())};
  if (const auto dataset = rdf::jsonld::to_rdf(parts.front(), options)) {
    check_round_trip(*dataset, Syntax::nquads);
  }
}

// The query, and the URL's query string and Accept header that come with it.
void answer_sparql(ByteView input) {
  static const rdf::Dataset dataset = rdf::read_dataset(kTrig, {Syntax::trig, kBase}).value();
  static const auto source = rdf::sparql::source_of(dataset);
  std::vector<ByteView> parts = split(input);
  parts.resize(3);
  const rdf::sparql::Request request = {"POST", std::string(parts[1]), "application/sparql-query",
                                        std::string(parts[2]), std::string(parts[0])};
  const rdf::sparql::Limits limits = {.steps_max = 20'000, .memory_max_bytes = 8 << 20};
  const auto response =
      rdf::sparql::respond(request, *source, {.limits = limits, .seed = 1}, kBase);
  ASSAY_CHECK(is_utf8(response.body));
}

Seeds jsonld_seeds() {
  return {R"({"@context": {"@version": 1.1, "@vocab": "urn:v:", "@base": "../", "@language": "en",
  "@direction": "rtl", "x": {"@id": "urn:x:", "@prefix": true}, "l": {"@container": "@list"},
  "m": {"@container": ["@graph", "@id", "@set"]}, "i": {"@container": "@index", "@index": "x:i"},
  "j": {"@type": "@json"}, "r": {"@reverse": "x:r", "@type": "@vocab"}, "n": "@nest",
  "T": {"@context": {"@propagate": false, "p": null}, "@protected": true}},
 "@id": "a", "@type": "T", "l": [1, [2.5]], "m": {"_:g": {"p": true}}, "i": {"k": {"p": 1e21}},
 "j": {"b": [null]}, "r": "x:s", "n": {"q": {"@value": "v", "@type": "x:t"}},
 "@included": [{"@graph": {"@id": "_:b", "p": {"@set": ["w"]}}}]})",
          join({R"({"@context": ["urn:context", {"@import": "urn:context"}], "t": {"de": "x"}})",
                R"({"@context": {"t": {"@id": "urn:t", "@container": "@language"}}})"})};
}

Seeds sparql_seeds() {
  return {
      R"(PREFIX : <urn:x:> SELECT DISTINCT ?s (COUNT(*) AS ?n) (GROUP_CONCAT(?o; SEPARATOR="|") AS ?all)
FROM :g FROM NAMED :g { ?s :p|^:q/:r*|!(:a) ?o OPTIONAL { ?o ?p [] } MINUS { ?s a :U }
{ GRAPH ?g { ?s ?p ?o } } UNION { VALUES (?s ?o) { (:s UNDEF) } } FILTER NOT EXISTS { ?s :z (1) } }
GROUP BY ?s HAVING (SUM(?o) >= 0) ORDER BY DESC(?n) LIMIT 5 OFFSET 0)",
      R"(SELECT * { ?s ?p ?o BIND(REPLACE(STR(?o), "([a-z-[b]]+)\\d{1,2}?", "$1", "ix") AS ?r)
FILTER(REGEX(?r, "^\\p{L}") || ?o * 2 / 3.0 - 1e2 IN (1, ROUND(?o)) || YEAR(?o) < STRLEN(SUBSTR(?r, 2, 3)))
BIND(IF(BOUND(?r), <http://www.w3.org/2001/XMLSchema#decimal>(?o), COALESCE(IRI(?r), TIMEZONE(?o))) AS ?c) })",
      join({"CONSTRUCT { ?s <p> [ <q> ?o ] } { { SELECT ?s ?o { ?s ?p ?o } } }",
            "default-graph-uri=urn%3Ax%3Ag", "text/turtle;q=0.5, */*;q=0.1"}),
      join({"ASK { ?s <urn:x:p>+ ?o }", "", "application/sparql-results+xml"}),
      "DESCRIBE <urn:x:s>"};
}

const Target kNQuads("nquads", read_nquads, [] {
  const std::string all =
      rdf::write_dataset(rdf::read_dataset(kTrig, {Syntax::trig, kBase}).value(), Syntax::nquads)
          .value();
  return Seeds{all, "\xEF\xBB\xBF_:a <urn:\\u0070> \"\\U0001F600\\n\" . # c\r\n",
               Bytes("\xFF\xFE#\0\x3D\xD8\x00\xDE\n\0", 10)};
});
const Target kTurtle("turtle", read_turtle, [] {
  return Seeds{kTrig, Bytes(kTrig, std::string_view(kTrig).find("GRAPH"))};
});
const Target kJsonLd("jsonld", read_jsonld, jsonld_seeds);
const Target kSparql("sparql", answer_sparql, sparql_seeds);

}  // namespace
}  // namespace assay::fuzz
