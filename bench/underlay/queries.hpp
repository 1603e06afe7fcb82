#pragma once

#include <array>
#include <string_view>

// The benchmarks' queries. Patterns are written as in SPARQL, with " . " between them, and with the
// rarest first. No two bindings of any give the same graph, so a SELECT has the same rows.
namespace assay::bench {

struct NamedQuery {
  std::string_view name;
  std::string_view patterns;
};

constexpr std::string_view kQueryPrefixes =
    "PREFIX : <http://schema.org/> PREFIX brick: <https://brickschema.org/schema/Brick#> "
    "PREFIX tag: <https://brickschema.org/schema/BrickTag#> "
    "PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX qudt: <http://qudt.org/schema/qudt/> "
    "PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX sh: <http://www.w3.org/ns/shacl#> "
    "PREFIX skos: <http://www.w3.org/2004/02/skos/core#> ";

constexpr std::array<NamedQuery, 10> kScholarQueries = {{
    {"star-person", "?p :name \"Person 424\" . ?p :birthDate ?d . ?p :worksFor ?o"},
    {"star-staff",
     "?p :worksFor <http://example.org/organization/7> . ?p a :Person . ?p :name ?n . "
     "?p :birthDate ?d"},
    {"star-topic", "?a :about <http://example.org/topic/7> . ?a :name ?t . ?a :author ?p"},
    {"star-everyone", "?p a :Person . ?p :name ?n . ?p :birthDate ?d"},
    {"chain-friends", "<http://example.org/person/424> :knows ?a . ?a :knows ?b . ?b :name ?n"},
    {"chain-city",
     "?b :addressLocality <http://example.org/city/7> . ?p :address ?b . ?p :worksFor ?o . "
     "?o :name ?n"},
    {"chain-citations",
     "?a :about <http://example.org/topic/7> . ?a :citation ?b . ?b :author ?p . ?p :worksFor ?o"},
    {"cycle-coauthors",
     "?a :about <http://example.org/topic/7> . ?a :author ?p . ?p :knows ?q . ?a :author ?q"},
    {"cycle-colleagues",
     "?o :location <http://example.org/city/7> . ?p :worksFor ?o . ?p :knows ?q . ?q :worksFor ?o"},
    {"cycle-self-citation", "?a :citation ?b . ?a :author ?p . ?b :author ?p"},
}};

// For the Brick ontology, https://brickschema.org/
constexpr std::array<NamedQuery, 10> kBrickQueries = {{
    {"star-sensors", "?c rdfs:subClassOf brick:Temperature_Sensor . ?c rdfs:label ?l"},
    {"star-tags",
     "?c brick:hasAssociatedTag tag:Temperature . ?c brick:hasAssociatedTag tag:Sensor . "
     "?c brick:hasAssociatedTag tag:Air"},
    {"star-classes", "?c skos:definition ?d . ?c a owl:Class . ?c rdfs:label ?l"},
    {"star-shapes", "?s sh:class ?c . ?s sh:path ?p"},
    {"chain-subclasses",
     "?c rdfs:subClassOf brick:Sensor . ?b rdfs:subClassOf ?c . ?a rdfs:subClassOf ?b"},
    {"chain-rules", "?c sh:rule ?r . ?r sh:object ?t . ?t rdfs:label ?l"},
    {"chain-units", "?c brick:hasQuantity ?q . ?q qudt:applicableUnit ?u"},
    {"cycle-tags",
     "?c rdfs:subClassOf ?d . ?c brick:hasAssociatedTag ?t . ?d brick:hasAssociatedTag ?t"},
    {"cycle-rules", "?c sh:rule ?r . ?r sh:object ?t . ?c brick:hasAssociatedTag ?t"},
    {"cycle-equivalents",
     "?a owl:equivalentClass ?b . ?a rdfs:subClassOf ?c . ?b rdfs:subClassOf ?c"},
}};

}  // namespace assay::bench
