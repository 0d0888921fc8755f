"""Minds a process that makes runs, so that no run can hang a Dask worker or take it down."""

import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, cast

import psutil
from msgspec import structs

from paratransit.studies.folder import Order, Run

PREPARE_SECONDS = 600.0
"""The least that a run is given to compile and prepare before its clock, and to check after it."""
UNLIMITED_SECONDS = 3600.0
"""The default timeout of a run with no time limit."""
KEPT_MEGABYTES, KEPT_SECONDS = 500, 20.0
"""After a run that took more, the next gets a new process, so that its memory is its own."""
_POLL_SECONDS = 0.25
_OUTPUT_BYTES = 2000
_BLAS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGHUP")


class Killed(Exception):
    """The process ended in a way for which its run may not be to blame."""

    def __init__(self, run: Run) -> None:
        self.run = run


class Performer:
    def __init__(self, threads: int) -> None:
        # In a group of its own, it is spared the terminal's Ctrl-C and ends with its children.
        apart: dict[str, Any] = {"process_group": 0}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        environment = os.environ | dict.fromkeys(_BLAS, "1")
        environment |= dict.fromkeys(("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"), str(threads))
        environment["PYTHONPATH"] = os.pathsep.join(filter(os.path.isabs, map(str, sys.path)))
        self.threads = threads
        self._output = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (`end` closes it)
        self._process = subprocess.Popen(
            [sys.executable, "-Pum", f"{__package__}.performer"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            env=environment,
            **apart,
        )
        self._inbox: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(
        self, order: Order, parcel: Path, wanted: Callable[[], bool]
    ) -> tuple[Run, bytes | None]:
        """Unless the run ends in good order, so does the process."""
        self._output.truncate(0)
        with contextlib.suppress(OSError):
            pipe = cast(IO[bytes], self._process.stdin)
            pickle.dump((order, parcel), pipe)
            pipe.flush()
        self._began, self._peak = time.monotonic(), 0.0
        sound = False
        try:
            run, result = self._follow(order, wanted)
            sound = run.outcome in ("done", "refused") and not run.overran
            return self._measured(run), result
        finally:
            brief = time.monotonic() - self._began < KEPT_SECONDS
            if not (sound and brief and self._peak < KEPT_MEGABYTES):
                self.end()

    def end(self) -> None:
        for process in self._family():
            with contextlib.suppress(psutil.Error):
                process.kill()
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        with contextlib.suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()
        self._output.close()

    def _follow(self, order: Order, wanted: Callable[[], bool]) -> tuple[Run, bytes | None]:
        limits, taken, since = order.limits, False, self._began
        asked = limits.timeout or _timeout(limits.time_limit)
        allowed = unclocked = max(asked, PREPARE_SECONDS)
        allowed += (order.start.time_limit or 0) if order.start else 0
        while wanted():
            try:
                kind, *content = self._inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                kind = "waiting" if self.alive else "gone"
                self._peak = max(self._peak, self._megabytes())
            if kind == "taken":
                taken, self._began = True, time.monotonic()
            elif kind == "started":
                # The run knows its method's default limit, but a replay only guesses its length.
                known = order.task != "replay" and limits.timeout is None
                since, allowed = time.monotonic(), _timeout(content[0]) if known else asked
            elif kind == "stopped":
                since, allowed = time.monotonic(), unclocked
            elif kind == "ended":
                self._peak = max(self._peak, content[2] / 2**20) or self._megabytes()
                return content[0], content[1]
            elif kind == "gone":
                return self._post_mortem(taken), None
            elif self._peak > (limits.max_megabytes or math.inf):
                message = f"It took more than max_megabytes, {limits.max_megabytes:g}."
                return Run(outcome="crashed", message=message), None
            elif time.monotonic() - since > allowed:
                return Run(outcome="hung", message=f"It was ended after {allowed:g} s."), None
        raise InterruptedError

    def _post_mortem(self, taken: bool) -> Run:
        try:
            code = self._process.wait(5)
        except subprocess.TimeoutExpired:
            return Run(outcome="crashed", message="It closed its process's pipes.")
        cause = {-number: number.name for number in signal.Signals}.get(code, f"exit status {code}")
        hint = " It may have run out of memory." if cause == "SIGKILL" else ""
        run = Run(outcome="crashed", message=f"Its process ended with {cause}.{hint}")
        if cause in _FROM_OUTSIDE or not taken:
            raise Killed(self._measured(run))
        return run

    def _measured(self, run: Run) -> Run:
        self._output.seek(max(self._output.seek(0, os.SEEK_END) - _OUTPUT_BYTES, 0))
        return structs.replace(
            run,
            output=self._output.read(_OUTPUT_BYTES).decode(errors="replace"),
            wall_seconds=round(run.wall_seconds or time.monotonic() - self._began, 3),
            megabytes=round(self._peak, 1) or None,
        )

    def _family(self) -> list[Any]:
        with contextlib.suppress(psutil.Error):
            if self.alive:
                process = psutil.Process(self._process.pid)
                return [process, *process.children(recursive=True)]
        return []

    def _megabytes(self) -> float:
        total = 0
        for process in self._family():
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 2**20

    def _read(self) -> None:
        ended = contextlib.suppress(OSError, EOFError, pickle.UnpicklingError)
        with ended, cast(IO[bytes], self._process.stdout) as pipe:
            while True:
                self._inbox.put(pickle.load(pipe))
        self._inbox.put(("gone",))


def _timeout(time_limit: float | None) -> float:
    return UNLIMITED_SECONDS if time_limit in (None, math.inf) else 2 * (time_limit or 0) + 30
