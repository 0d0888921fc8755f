"""The script of a baseline's process. Its arguments are the modules to import, and their paths.

For each task, the parent gets any number of `plan` messages, and then `done` or `failed`.
"""

import importlib
import queue
import sys
from functools import partial
from typing import Any


def main() -> None:
    modules, *paths = sys.argv[1:]
    sys.path += paths
    from paratransit.models.processes.child import connect

    for module in modules.split(","):
        importlib.import_module(module)
    tasks: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    send = connect(tasks.put)
    while True:
        task = tasks.get()
        try:
            task.pop("search")(task.pop("problem"), task["limits"], partial(send, "plan"))
            send("done", None)
        except Exception as error:
            send("failed", f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
