"""The request loop of the bundled Python adapters (docs/adapters.md)."""

import json
import re
import sys
import time
from typing import Any, Callable, Mapping

Json = dict[str, Any]
Operation = Callable[[Json], Json]

# A lone surrogate has no UTF-8 form. As U+FFFD it is judged a wrong answer, not a broken reply.
LONE_SURROGATE = re.compile("[\ud800-\udfff]")


class Unsupported(Exception):
    """The library does not claim to do what was asked."""


class AdapterError(Exception):
    """The adapter itself broke. Any other exception counts as the library's refusal."""


def perform(operation: Operation, request: Json) -> Json:
    repeat = request.get("repeat", 0)
    try:
        start = time.perf_counter_ns()
        for _ in range(max(repeat, 1)):
            ok = operation(request["args"])
        elapsed_ns = time.perf_counter_ns() - start
    except Unsupported as error:
        return {"unsupported": str(error)}
    except AdapterError as error:
        return {"error": str(error)}
    except Exception as error:
        return {"rejected": f"{type(error).__name__}: {error}"}
    return {"ok": ok, "elapsed_ns": elapsed_ns} if repeat else {"ok": ok}


def serve(name: str, version: str, operations: Mapping[str, Operation]) -> None:
    """Answers requests until the end of input."""
    replies = sys.stdout.buffer
    sys.stdout = sys.stderr
    for line in sys.stdin.buffer:
        request = json.loads(line)
        reply: Json
        if request["op"] == "hello":
            reply = {"ok": {"protocol": 1, "name": name, "version": version, "ops": [*operations]}}
        elif request["op"] in operations:
            reply = perform(operations[request["op"]], request)
        else:
            reply = {"unsupported": "no such operation"}
        text = json.dumps({"id": request["id"], **reply}, ensure_ascii=False)
        replies.write(LONE_SURROGATE.sub("\ufffd", text).encode() + b"\n")
        replies.flush()
