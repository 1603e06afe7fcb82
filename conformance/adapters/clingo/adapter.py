"""dmc.run as Datalog. This file only turns objects into facts; rules.lp decides every state.

Nothing is ever deleted here, so an implementation that agrees has forgotten without harm. All the
steps of a history go to clingo in one run.
"""

import base64
import re
import subprocess
from collections import defaultdict
from typing import Any, Iterator

from objects import capability_of, from_base32, statements_of, verify
from serve import AdapterError, Json, serve

NAMESPACES = {
    "http://purl.org/dmc#": "dmc#",
    "http://purl.org/rdf-signify#": "signify#",
    "http://purl.org/signify#": "signify#",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#": "rdf:",
    "http://www.w3.org/2001/XMLSchema#": "xsd:",
}
KEY = re.compile(r"(?:urn|crypto):ed25519:pk:(.*)")
TIMESTAMP = re.compile(r"0|[1-9][0-9]{0,18}")
SHOWN = re.compile(r'(\w+)\((\d+),"([^"]*)"(?:,"?([^")]*)"?)?\)')
SATISFIABLE = (10, 30)


def short(iri: str) -> str:
    """A word of the vocabulary as the rules spell it, or else a word that they do not use."""
    namespace, mark, name = iri.partition("#")
    prefix = NAMESPACES.get(namespace + mark)
    return f'"{prefix}{name}"' if prefix and name.isalnum() else f'"?{iri.encode().hex()}"'


def quoted(text: str) -> str:
    """URNs stay as they are, since the rules compare them. Other text needs no escapes as hex."""
    return f'"{text}"' if text.startswith("urn:eris") and capability_of(text) else hexed(text)


def hexed(text: str) -> str:
    return f'"#{text.encode().hex()}"'


def unquoted(text: str) -> str:
    return bytes.fromhex(text[1:]).decode() if text.startswith("#") else text


def key_of(iri: str) -> bytes:
    match = KEY.fullmatch(iri)
    key = from_base32(match[1]) if match else b""
    return key if len(key) == 32 else b""


def signature_of(text: str) -> bytes:
    if not re.fullmatch(r"[A-Za-z0-9+/]{85}[AQgw]==", text):
        return b""
    return base64.b64decode(text)


def facts_of(urn: str, statements: list[Any]) -> Iterator[str]:
    yield f'identifier("{urn}",{hexed("dmc:" + urn.rpartition(":")[2])}).'
    urns, keys, texts = [], [], []
    for tag, predicate, term in (each[:3] for each in statements):
        if tag != "s" or not isinstance(predicate, str):
            continue
        if isinstance(term, str):
            is_type = short(predicate) == '"rdf:type"'
            spelling = short(term) if is_type else quoted(term)
            value = f"iri({spelling})"
            if spelling.startswith('"urn:'):
                urns.append(term)
                yield f"urn({spelling})."
            elif key := key_of(term):
                keys.append(key)
                yield f'key({spelling},"{key.hex()}").'
        elif term[0] == "l":
            texts.append(term[1])
            value = f"literal({hexed(term[1])},{short(term[2])})"
        else:
            value = f"fragment({hexed(term[1])})"
        yield f'graph("{urn}",{short(predicate)},{value}).'
    for text in texts:
        if TIMESTAMP.fullmatch(text) and int(text) < 2**63:
            yield f'number({hexed(text)},"{int(text):019}").'
        if signature := signature_of(text):
            for message, key in ((message, key) for message in urns for key in keys):
                if verify(signature, message.encode(), key):
                    yield f'ed25519Verify({hexed(text)},"{message}","{key.hex()}").'


def holdings(args: Json) -> list[set[str]]:
    """After each step, the objects of which its replica has every block."""
    objects = args["objects"]
    roots = [(capability_of(each["urn"]) or b"")[2:34].hex() for each in objects]
    replicas: dict[int, set[tuple[str, str]]] = defaultdict(set)
    blocks = [{(each["urn"], block) for block in each["blocks"]} for each in objects]
    held = []
    for step in args["steps"]:
        replica = replicas[step["replica"]]
        if step["do"] == "merge":
            replica |= replicas[step["from"]]
        for index in step.get("objects", []):
            root = {(objects[index]["urn"], roots[index])}
            parts = {"all": blocks[index], "root": root, "rest": blocks[index] - root}
            replica |= parts[step.get("part", "all")]
        held.append({each["urn"] for each, needed in zip(objects, blocks) if needed <= replica})
    return held


def solve(facts: list[str]) -> str:
    command = ["clingo", "-V0", "-W", "none", "rules.lp", "-"]
    done = subprocess.run(command, input="\n".join(facts), capture_output=True, text=True)
    if done.returncode not in SATISFIABLE:
        raise AdapterError(f"clingo failed: {done.stderr}")
    return done.stdout


def run(args: Json) -> Json:
    urns = [each["urn"] for each in args["objects"]]
    held = holdings(args)
    facts = [f'held({step},"{urn}").' for step, objects in enumerate(held) for urn in objects]
    for each in args["objects"]:
        facts += facts_of(each["urn"], statements_of(each["urn"], each["blocks"]))
    derived: dict[tuple[str, int, str], list[str]] = defaultdict(list)
    for name, step, urn, rest in SHOWN.findall(solve(facts)):
        derived[name, int(step), urn.rpartition(":")[2]].append(unquoted(rest))

    def lookup(name: str, step: int, text: str) -> list[str]:
        return derived[name, step, text.rpartition(":")[2]]

    def state(step: int, container: str) -> Any:
        kinds = lookup("known", step, container)
        return {"kind": kinds[0], "values": lookup("state", step, container)} if kinds else None

    outcomes: list[Json] = []
    for step, action in enumerate(args["steps"]):
        outcomes.append({"states": [state(step, container) for container in args["containers"]]})
        if action["do"] == "forget":
            kept = {urn for urn in held[step] if not lookup("forgettable", step, urn)}
            outcomes[-1]["held"] = [index for index, urn in enumerate(urns) if urn in kept]
    return {"outcomes": outcomes}


version = subprocess.check_output(["clingo", "--version"], text=True).split()[2]
serve("clingo", version, {"dmc.run": run})
