import json
import sys
from typing import Any

import prototypes  # The library under test.


def answer(op: str, args: dict[str, Any]) -> dict[str, Any]:
    if op == "hello":
        ops = ["proto.check", "proto.fixpoint"]
        return {"protocol": 1, "name": "example-py", "version": "1.0", "ops": ops}
    if op == "proto.check":
        return {"consistent": prototypes.is_consistent(args["expressions"])}
    return {"prototypes": prototypes.fixpoint(args["expressions"])}


for line in sys.stdin.buffer:
    request = json.loads(line)
    reply = {"id": request["id"]}
    try:
        reply["ok"] = answer(request["op"], request["args"])
    except ValueError as error:  # How the library refuses its input.
        reply["rejected"] = str(error)
    print(json.dumps(reply), flush=True)
