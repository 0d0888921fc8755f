"""The script of a baseline's process. Messages are pickled.

In come the modules to import, then tasks. Out go (kind, content): `ready` once, and for each task
any number of `plan`, then `done` or `failed`.
"""

import importlib
import os
import pickle
import sys
from functools import partial
from typing import Any


def main() -> None:
    sys.path += sys.argv[1:]
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the messages

    def send(kind: str, content: Any = None) -> None:
        try:
            pickle.dump((kind, content), out)
            out.flush()
        except OSError:  # the parent is gone, and a library might swallow an exception
            os._exit(1)

    for module in pickle.load(sys.stdin.buffer)["modules"]:
        importlib.import_module(module)
    send("ready")
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        try:
            task = pickle.load(sys.stdin.buffer)
            task.pop("search")(task.pop("problem"), task["limits"], partial(send, "plan"))
            send("done")
        except Exception as error:
            send("failed", f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
