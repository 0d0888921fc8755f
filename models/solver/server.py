"""The script that a solver's process runs: it takes tasks and streams what it finds.

It imports nothing from the package, so that it starts at once. The parent sends a task, or None to
stop the current one. For each task it gets `solution` and `bound` messages, and then one of `done`,
`refused` and `failed`. A task with `look_up` only asks for the solver's `installed_name`.
"""

import queue
import runpy
import sys
import threading
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any


@cache
def _load(name: str) -> SimpleNamespace:
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / f"{name}.py")))


def main() -> None:
    sys.path += sys.argv[1:]
    tasks: queue.SimpleQueue[SimpleNamespace] = queue.SimpleQueue()
    stop = threading.Event()

    def on_message(task: dict[str, Any] | None) -> None:
        nonlocal stop
        if task is None:
            stop.set()
        else:
            stop = threading.Event()
            tasks.put(SimpleNamespace(**task, stop=stop))

    highs = _load("solver/highs")
    send = _load("processes/child").connect(on_message)
    while True:
        task = tasks.get()
        try:
            driver = highs if task.solver == "highs" else _load("solver/other_solvers")
            if hasattr(task, "look_up"):
                send("done", driver.installed_name(task.solver))
            else:
                send(*driver.solve(highs.Search(task, send)))
        except Exception as error:
            send("failed", f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
