"""The script that a solver's process runs: it takes tasks on its input and streams what it finds.

It imports nothing from the package, so that it starts at once. Messages are pickled. In come a
task or None, which means stop. Out go (kind, content): `ready` once, and for each task `solution`,
`bound`, and at last one of `done`, `refused` and `failed`.
"""

import os
import pickle
import queue
import runpy
import signal
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn


def _leave() -> NoReturn:
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)  # a solver that is a program of its own goes too
    os._exit(0)


def _listen(tasks: "queue.SimpleQueue[SimpleNamespace]") -> None:
    stop = threading.Event()
    try:
        while True:
            if (task := pickle.load(sys.stdin.buffer)) is None:
                stop.set()
            else:
                stop = threading.Event()
                tasks.put(SimpleNamespace(**task, stop=stop))
    finally:
        _leave()


def _outlive_nobody(parent: int) -> None:
    """The input closes when the parent dies, unless a fork of the parent holds it open."""
    while os.getppid() == parent:
        time.sleep(0.5)
    _leave()


def _driver(name: str) -> dict[str, Any]:
    return runpy.run_path(str(Path(__file__).with_name(f"{name}.py")))


def main() -> None:
    sys.path += sys.argv[1:]
    out, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # what a solver prints must not get among the messages

    def send(kind: str, content: Any) -> None:
        with lock:
            pickle.dump((kind, content), out, pickle.HIGHEST_PROTOCOL)
            out.flush()

    highs = _driver("highs")
    tasks: queue.SimpleQueue[SimpleNamespace] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    threading.Thread(target=_outlive_nobody, args=(os.getppid(),), daemon=True).start()
    send("ready", None)
    while True:
        task = tasks.get()
        try:
            driver = highs if task.solver == "highs" else _driver("named")
            send(*driver["solve"](highs["Search"](task, send)))
        except Exception as error:
            send("failed", f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
