"""Starts a Python child process, exchanges pickled messages with it, and kills it."""

import atexit
import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import IO, Any, cast

from paratransit.plans.job import Job
from paratransit.plans.result import SolverError

Message = tuple[str, Any]
"""Its kind and its content."""

EXITED = "exited"
"""The kind of the last message from a child, which says that its pipe has closed."""

POLL_SECONDS = 0.02
_BACKLOG_SECONDS = 0.2
"""How long messages are still read from a child that was given up, and goes on sending."""

_running: set["ChildProcess"] = set()
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_running.clear)


class ChildProcess:
    """A Python process that calls `child.connect`.

    Threads serve its pipes, so nothing that it does can block the caller. It has a process group
    of its own, so the terminal's Ctrl-C reaches only the parent. It is killed when Python exits.

    Args:
        arguments: The interpreter's command line: a script, or `-m` and a module.
        environment: Variables to set, beside the parent's.
        output: A file for what the child prints. By default that is discarded.
    """

    def __init__(
        self,
        arguments: Sequence[str],
        environment: Mapping[str, str],
        output: IO[bytes] | None = None,
    ) -> None:
        own_group: dict[str, Any] = {"process_group": 0}
        if sys.platform == "win32":
            own_group = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        self.process = subprocess.Popen(
            [sys.executable, "-Pu", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=output or subprocess.DEVNULL,
            env={**os.environ, **environment},
            **own_group,
        )
        _running.add(self)
        self.started = threading.Event()
        """Set once the child has connected, or has exited without doing so."""
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        for serve in (self._write, self._read):
            threading.Thread(target=serve, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self in _running and self.process.poll() is None

    def send(self, message: Any) -> None:
        self._outbox.put(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def receive(self, seconds: float) -> Message | None:
        """The child's next message, or None if none comes within `seconds`."""
        try:
            return self._inbox.get(timeout=seconds)
        except queue.Empty:
            return None

    def follow(
        self, job: Job, name: str, on_over: Callable[[], float] = lambda: 0.0
    ) -> Iterator[Message]:
        """The child's messages, up to one of the kind "done", or until it is given up.

        Once the job is over, `on_over` is called, and returns the seconds still to wait. If the
        child fails or exits, this raises a `SolverError` that calls it `name`.
        """
        give_up = math.inf
        while (message := self.receive(POLL_SECONDS)) or time.monotonic() < give_up:
            if give_up == math.inf and job.over:
                give_up = time.monotonic() + on_over()
            if message is None:
                continue
            kind, content = message
            if kind == EXITED:
                kind, content = "failed", "its process ended, perhaps for lack of memory"
            if kind == "failed":
                raise SolverError(f"{name} failed: {content}.")
            yield message
            if kind == "done" or time.monotonic() > give_up + _BACKLOG_SECONDS:
                return

    def tree(self) -> list[Any]:
        """The child and its descendants, as psutil's processes."""
        import psutil

        with contextlib.suppress(psutil.Error):
            if self.alive:
                process = psutil.Process(self.process.pid)
                return [process, *process.children(recursive=True)]
        return []

    def kill(self) -> None:
        """Kill the child and its descendants, which may have process groups of their own."""
        import psutil

        if self not in _running:  # killed already, or the child of a process that forked this one
            return
        for process in self.tree():
            with contextlib.suppress(psutil.Error):
                process.kill()
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        self._outbox.put(b"")
        _running.discard(self)

    def _write(self) -> None:
        with contextlib.suppress(OSError), cast(IO[bytes], self.process.stdin) as pipe:
            while message := self._outbox.get():
                pipe.write(message)
                pipe.flush()

    def _read(self) -> None:
        closed = contextlib.suppress(OSError, EOFError, pickle.UnpicklingError)
        with closed, cast(IO[bytes], self.process.stdout) as pipe:
            pickle.load(pipe)
            self.started.set()
            while True:
                self._inbox.put(pickle.load(pipe))
        self._inbox.put((EXITED, None))
        self.started.set()


def import_path() -> list[str]:
    """Where this process finds its modules, less the working directory."""
    return [entry for entry in map(str, sys.path) if os.path.isabs(entry)]


@atexit.register
def kill_all() -> None:
    for child in list(_running):
        child.kill()
