"""Serd as an adapter, in the strict mode that is serdi's default."""

import subprocess

from converter import serve_converter


def command(source: str, target: str, base: str) -> list[str]:
    return ["serdi", "-i", source, "-o", target, "-", *([base] if base else [])]


version = subprocess.check_output(["serdi", "-v"], text=True).split()[1]
serve_converter("serd", version, command, ["ntriples", "nquads", "turtle", "trig"], accepted=[0])
