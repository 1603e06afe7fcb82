"""A small implementation of the prototype language, for adapter.py to stand in front of."""

import re
from typing import Any

Expression = dict[str, Any]
Prototype = dict[str, list[str]]

P0 = "proto:P_0"
IRI = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|\\^`]*')


def validate(expression: Expression) -> None:
    names = [expression["id"], expression["base"], *expression["remAll"]]
    for section in ("add", "rem"):
        for property_, values in expression[section].items():
            if not values or (section == "rem" and P0 in values):
                raise ValueError(f"bad values for {property_}")
            names += [property_, *values]
    for name in names:
        if not IRI.fullmatch(name):
            raise ValueError(f"{name!r} is not an IRI")


def bases_first(expressions: list[Expression]) -> list[Expression]:
    """Those whose chain of bases reaches P_0, each after its base."""
    children: dict[str, list[Expression]] = {}
    for expression in expressions:
        children.setdefault(expression["base"], []).append(expression)
    order = children.pop(P0, [])
    for expression in order:
        order += children.pop(expression["id"], [])
    return order


def is_consistent(expressions: list[Expression]) -> bool:
    added: set[str] = set()
    for expression in expressions:
        validate(expression)
        added.update(*expression["add"].values())
    ids = {expression["id"] for expression in expressions}
    if P0 in ids or len(ids) != len(expressions):
        return False
    return added <= ids and len(bases_first(expressions)) == len(expressions)


def fixpoint(expressions: list[Expression]) -> dict[str, Prototype]:
    if not is_consistent(expressions):
        raise ValueError("the knowledge base is inconsistent")
    prototypes: dict[str, Prototype] = {}
    for expression in bases_first(expressions):
        inherited = prototypes.get(expression["base"], {})
        prototype = prototypes[expression["id"]] = {}
        for property_ in {*inherited, *expression["add"]}:
            values = set(inherited.get(property_, []))
            if property_ in expression["remAll"]:
                values.clear()
            values -= set(expression["rem"].get(property_, []))
            values |= set(expression["add"].get(property_, []))
            if values:
                prototype[property_] = sorted(values)
    return prototypes
