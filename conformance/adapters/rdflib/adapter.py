"""RDFLib as an adapter. Its JSON-LD reader is left out: it cannot be kept from the network."""

import importlib
import json
import logging
from functools import partial
from typing import Any

from serve import Json, Operation, serve

# RDFLib is typed only in part, so it is taken as untyped.
rdflib: Any = importlib.import_module("rdflib")

FORMATS = {"ntriples": "nt", "nquads": "nquads", "turtle": "turtle", "trig": "trig"}
# RDFLib names the default graph of a document after the document's base.
NO_BASE = "urn:x-rdflib:default"


def parse(syntax: str, text: str, base: str = NO_BASE) -> Any:
    dataset = rdflib.ConjunctiveGraph(identifier=rdflib.URIRef(base))
    dataset.parse(data=text.encode(), format=syntax, publicID=base)
    return dataset


def write_term(term: Any, nodes: dict[Any, int]) -> str:
    """In N-Quads, so that a reader is judged apart from RDFLib's writers."""
    if isinstance(term, rdflib.BNode):
        return f"_:b{nodes.setdefault(term, len(nodes))}"
    if not isinstance(term, rdflib.Literal):
        return "<" + str(term).replace("\\", "\\u005C").replace(">", "\\u003E") + ">"
    # Each escape that JSON writes is one of N-Quads too.
    quoted = json.dumps(str(term), ensure_ascii=False)
    if term.language:
        return f"{quoted}@{term.language}"
    return f"{quoted}^^{write_term(term.datatype, nodes)}" if term.datatype else quoted


def read(syntax: str, args: Json) -> Json:
    text = args["text"]
    if "base" in args:
        # Given as publicID, the base could not be told from a graph that has its name.
        text = f"@base <{args['base']}> .\n{text}"
    dataset = parse(syntax, text)
    nodes: dict[Any, int] = {}
    lines = []
    for *terms, graph in dataset.quads():
        if str(graph.identifier) != NO_BASE:
            terms.append(graph.identifier)
        lines.append(" ".join(write_term(term, nodes) for term in terms) + " .\n")
    return {"nquads": "".join(lines)}


def write(syntax: str, args: Json) -> Json:
    dataset = rdflib.Dataset() if syntax in ("nquads", "trig") else rdflib.Graph()
    for *triple, graph in parse("nquads", args["nquads"]).quads():
        named = str(graph.identifier) != NO_BASE
        dataset.add((*triple, graph.identifier) if named else tuple(triple))
    for prefix, iri in args.get("prefixes", {}).items():
        dataset.bind(prefix, iri)
    return {"text": dataset.serialize(format=syntax)}


logging.disable(logging.WARNING)
operations: dict[str, Operation] = {}
for name, syntax in FORMATS.items():
    operations[f"rdf.read_{name}"] = partial(read, syntax)
    operations[f"rdf.write_{name}"] = partial(write, syntax)
serve("rdflib", rdflib.__version__, operations)
