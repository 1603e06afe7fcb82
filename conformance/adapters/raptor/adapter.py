"""Raptor as an adapter. It has no TriG writer."""

import subprocess

from converter import serve_converter

ONLY_WARNINGS = 2


def command(source: str, target: str, base: str) -> list[str]:
    no_network = ["--feature", "noNet", "--feature", "noFile"]
    # Standard input must have a base, and "-O -" keeps it out of the output.
    syntaxes = ["-i", source, "-o", target, "-O", "-"]
    return ["rapper", "--quiet", *no_network, *syntaxes, "-", base or "urn:no-base"]


version = subprocess.check_output(["rapper", "--version"], text=True).strip()
writers = ["ntriples", "nquads", "turtle"]
serve_converter("raptor", version, command, writers, accepted=[0, ONLY_WARNINGS])
