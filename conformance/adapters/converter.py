"""Serves a command that converts one RDF syntax to another, from stdin to stdout."""

import os
import subprocess
from functools import partial
from typing import Callable, Sequence

from serve import Json, Operation, serve

# From the two syntaxes and the base, which may be empty, to the command's words.
Command = Callable[[str, str, str], list[str]]


def convert(command: list[str], text: str, accepted: Sequence[int]) -> str:
    done = subprocess.run(command, input=text.encode(), capture_output=True, check=False)
    if done.returncode < 0:
        # The library crashed, which is no refusal: pass the crash on.
        os.kill(os.getpid(), -done.returncode)
    if done.returncode not in accepted:
        raise ValueError(done.stderr.decode(errors="replace"))
    return done.stdout.decode(errors="replace")


def serve_converter(
    name: str, version: str, command: Command, syntaxes: Sequence[str], accepted: Sequence[int]
) -> None:
    """`accepted` holds the exit statuses that are no refusal."""

    def read(syntax: str, args: Json) -> Json:
        words = command(syntax, "nquads", args.get("base", ""))
        return {"nquads": convert(words, args["text"], accepted)}

    def write(syntax: str, args: Json) -> Json:
        return {"text": convert(command("nquads", syntax, ""), args["nquads"], accepted)}

    operations: dict[str, Operation] = {f"rdf.read_{it}": partial(read, it) for it in syntaxes}
    operations |= {f"rdf.write_{it}": partial(write, it) for it in syntaxes}
    serve(name, version, operations)
