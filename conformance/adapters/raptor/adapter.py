"""Raptor as an adapter. TriG is left out: Raptor's predates the W3C's, and it has no writer."""

import subprocess

from converter import serve_converter

ONLY_WARNINGS = 2


def command(source: str, target: str, base: str) -> list[str]:
    no_network = ["--feature", "noNet", "--feature", "noFile"]
    # Standard input must have a base, and "-O -" keeps it out of the output.
    formats = ["-i", source, "-o", target, "-O", "-"]
    return ["rapper", "--quiet", *no_network, *formats, "-", base or "urn:no-base"]


version = subprocess.check_output(["rapper", "--version"], text=True).strip()
syntaxes = ["ntriples", "nquads", "turtle"]
serve_converter("raptor", version, command, syntaxes, accepted=[0, ONLY_WARNINGS])
