"""An adapter for proto.check that misbehaves as its argument says: mock_adapter.py MODE."""

import json
import os
import signal
import subprocess
import sys
import time
from typing import Any

MODE = sys.argv[1]


def send(text: str) -> None:
    sys.stdout.write(text)
    if MODE != "unflushed":
        sys.stdout.flush()


def leave_a_child() -> None:
    """The child holds our pipes open. Its process id goes to the file `children`."""
    child = subprocess.Popen(["sleep", "600"])
    with open("children", "a") as children:
        print(child.pid, file=children)


def break_down() -> None:
    if MODE in ("hang", "die"):
        leave_a_child()
    if MODE in ("hang", "hang-on-three"):
        time.sleep(600)
    if MODE in ("die", "die-on-three", "die-later"):
        print("out of cheese", file=sys.stderr, flush=True)
        os._exit(3)
    if MODE == "segfault":
        os.kill(os.getpid(), signal.SIGSEGV)
    while MODE == "flood":
        send("x" * 65536)
    while MODE == "flood-stderr":
        print("x" * 65536, file=sys.stderr)


def reply_to(request: dict[str, Any]) -> str:
    id_ = request["id"]
    right = json.dumps({"id": id_, "ok": {"consistent": True}})
    wrong = {
        "stray": f"debug: \x1b[31mgot a request\n{right}\n",
        "trailing": f"{right}\nall done\n",
        "pretty": json.dumps(json.loads(right), indent=2) + "\n",
        "unended": right,
        "wrong-id": json.dumps({"id": id_ + 7, "ok": {"consistent": True}}) + "\n",
        "two-outcomes": json.dumps({"id": id_, "ok": {}, "rejected": "no"}) + "\n",
        "wrong-shape": json.dumps({"id": id_, "ok": {"consistent": "yes"}}) + "\n",
        "deep": f'{{"id":{id_},"ok":{"[" * 100000}{"]" * 100000}}}\n',
        "error": json.dumps({"id": id_, "error": f"no library at line {id_}"}) + "\n",
        "unsupported": json.dumps({"id": id_, "unsupported": "not today"}) + "\n",
        "untidy": f'\r\n{right[:-1]}, "error": null, "extra": 1}}\r\n\r\n',
    }
    return wrong.get(MODE, right + "\n")


def main() -> None:
    sys.stdout = open(1, "w", buffering=1 << 16, closefd=False)
    for line in sys.stdin.buffer:
        request = json.loads(line)
        if request["op"] == "hello":
            hello = {"protocol": 1, "name": "../mock", "version": "1", "ops": ["proto.check"]}
            send(json.dumps({"id": 0, "ok": hello}) + "\n")
            continue
        size = len(request["args"]["expressions"])
        if MODE == "die-later":
            due = request["id"] == 5
        else:
            due = size >= 3 or not MODE.endswith("-on-three")
        if due:
            break_down()
        if MODE == "untidy":
            print("chatter " * 20000, file=sys.stderr)
        send(reply_to(request))
    sys.stdout.flush()


main()
