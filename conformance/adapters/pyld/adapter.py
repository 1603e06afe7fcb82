"""PyLD as an adapter."""

import json
import re

import pyld.jsonld as jsonld
from pyld.context_resolver import ContextResolver

from serve import Json, Unsupported, serve

NQUADS = {"format": "application/n-quads"}
# RDFC-1.0 escapes these. URDNA2015, which PyLD implements, does not.
CONTROLS = re.compile("[\\x00-\\x08\\x0b\\x0c\\x0e-\\x1f\\x7f]")


def options_of(args: Json) -> Json:
    """The library's options. The loader replaces the one that would use the network."""

    def load(url: str, _options: object = None) -> Json:
        document = json.loads(args.get("contexts", {})[url])
        return {"contextUrl": None, "documentUrl": url, "document": document}

    options = args.get("options", {})
    if options.get("rdfDirection") == "compound-literal":
        raise Unsupported("the library has no compound literals")
    # With the shared cache, one request could change the answer to the next, and no replay hold.
    loading = {"documentLoader": load, "contextResolver": ContextResolver({}, load)}
    return {"base": args.get("base", ""), **loading, **options}


def to_rdf(args: Json) -> Json:
    return {"nquads": jsonld.to_rdf(json.loads(args["document"]), options_of(args) | NQUADS)}


def expand(args: Json) -> Json:
    return {"document": json.dumps(jsonld.expand(json.loads(args["document"]), options_of(args)))}


def from_rdf(args: Json) -> Json:
    return {"document": json.dumps(jsonld.from_rdf(args["nquads"], options_of(args) | NQUADS))}


def canonicalize(args: Json) -> Json:
    if args.get("hash", "sha256") != "sha256":
        raise Unsupported("URDNA2015 has SHA-256 only")
    options = {"algorithm": "URDNA2015", "inputFormat": NQUADS["format"]}
    nquads = jsonld.normalize(args["nquads"], options_of(args) | NQUADS | options)
    if CONTROLS.search(nquads):
        raise Unsupported("URDNA2015 does not escape control characters")
    return {"nquads": nquads}


serve(
    "pyld",
    jsonld.__version__,
    {
        "jsonld.to_rdf": to_rdf,
        "jsonld.expand": expand,
        "jsonld.from_rdf": from_rdf,
        "rdf.canonicalize": canonicalize,
    },
)
