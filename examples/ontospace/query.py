"""Queries an Ontonode with rdflib: query.py http://127.0.0.1:8080/ontonode/sparql"""

import sys

from rdflib.plugins.stores.sparqlstore import SPARQLStore

COUNT = "SELECT (COUNT(*) AS ?count) WHERE { ?s ?p ?o }"
COMMONEST_TYPES = """
    SELECT ?type (COUNT(*) AS ?count) WHERE { ?s a ?type }
    GROUP BY ?type ORDER BY DESC(?count) LIMIT 5
"""

store = SPARQLStore(sys.argv[1])
for (count,) in store.query(COUNT):
    print(count, "triples")
for kind, count in store.query(COMMONEST_TYPES):
    print(count, kind)
