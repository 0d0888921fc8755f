"""Supervises a process that makes runs, so that no run can hang or crash a Dask worker."""

import contextlib
import math
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil
from msgspec import structs

from paratransit.models.processes.parent import EXITED, ChildProcess, import_path
from paratransit.studies.folder import Run, RunSpec

PREPARE_SECONDS = 600.0
"""The least that a run is given to compile and prepare before its clock, and to check after it."""
UNLIMITED_SECONDS = 3600.0
"""The default timeout of a run with no time limit."""
KEPT_MEGABYTES, KEPT_SECONDS = 500, 20.0
"""After a run that took more, the next gets a new process, so that its memory is its own."""
_POLL_SECONDS = 0.25
_OUTPUT_BYTES = 2000
_BLAS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_EXTERNAL_SIGNALS = ("SIGKILL", "SIGTERM", "SIGHUP")


class Killed(Exception):
    """The process ended in a way for which its run may not be to blame."""

    def __init__(self, run: Run) -> None:
        self.run = run


class RunProcess(ChildProcess):
    """A process of `run_server`, with the limits on a run's time and memory."""

    def __init__(self, threads: int) -> None:
        environment = dict.fromkeys(_BLAS, "1") | {"PYTHONPATH": os.pathsep.join(import_path())}
        environment |= dict.fromkeys(("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"), str(threads))
        self.threads = threads
        self._output = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (`kill` closes it)
        super().__init__(["-m", f"{__package__}.run_server"], environment, self._output)

    def run(
        self, spec: RunSpec, payload: Path, wanted: Callable[[], bool]
    ) -> tuple[Run, bytes | None]:
        """The run's record and its result as JSON. After a fault, the process is killed."""
        self._output.truncate(0)
        self.send((spec, payload))
        self._began, self._peak = time.monotonic(), 0.0
        reusable = False
        try:
            run, result = self._monitor(spec, wanted)
            reusable = run.outcome in ("done", "refused") and not run.overran
            return self._with_usage(run), result
        finally:
            brief = time.monotonic() - self._began < KEPT_SECONDS
            if not (reusable and brief and self._peak < KEPT_MEGABYTES):
                self.kill()

    def kill(self) -> None:
        super().kill()
        self._output.close()

    def _monitor(self, spec: RunSpec, wanted: Callable[[], bool]) -> tuple[Run, bytes | None]:
        limits, taken, since = spec.limits, False, self._began
        asked = limits.timeout or _timeout(limits.time_limit)
        allowed = setup_seconds = max(asked, PREPARE_SECONDS)
        allowed += (spec.start.time_limit or 0) if spec.start else 0
        while wanted():
            content: Any
            kind, content = self.receive(_POLL_SECONDS) or ("waiting", None)
            if kind == "waiting":
                kind = kind if self.alive else EXITED
                self._peak = max(self._peak, self._megabytes())
            if kind == "taken":
                taken, self._began = True, time.monotonic()
            elif kind == "started":
                # The run knows its method's default limit, but a replay only guesses its length.
                known = spec.task != "replay" and limits.timeout is None
                since, allowed = time.monotonic(), _timeout(content) if known else asked
            elif kind == "stopped":
                since, allowed = time.monotonic(), setup_seconds
            elif kind == "ended":
                self._peak = max(self._peak, content[2] / 2**20) or self._megabytes()
                return content[0], content[1]
            elif kind == EXITED:
                return self._exit_record(taken), None
            elif self._peak > (limits.max_megabytes or math.inf):
                cause = f"It took more than max_megabytes, {limits.max_megabytes:g}."
                return Run(outcome="crashed", message=cause), None
            elif time.monotonic() - since > allowed:
                return Run(outcome="hung", message=f"It was ended after {allowed:g} s."), None
        raise InterruptedError

    def _exit_record(self, taken: bool) -> Run:
        try:
            code = self.process.wait(5)
        except subprocess.TimeoutExpired:
            return Run(outcome="crashed", message="It closed its process's pipes.")
        cause = {-number: number.name for number in signal.Signals}.get(code, f"exit status {code}")
        hint = " It may have run out of memory." if cause == "SIGKILL" else ""
        run = Run(outcome="crashed", message=f"Its process ended with {cause}.{hint}")
        if cause in _EXTERNAL_SIGNALS or not taken:
            raise Killed(self._with_usage(run))
        return run

    def _with_usage(self, run: Run) -> Run:
        self._output.seek(max(self._output.seek(0, os.SEEK_END) - _OUTPUT_BYTES, 0))
        return structs.replace(
            run,
            output=self._output.read(_OUTPUT_BYTES).decode(errors="replace"),
            wall_seconds=round(run.wall_seconds or time.monotonic() - self._began, 3),
            megabytes=round(self._peak, 1) or None,
        )

    def _megabytes(self) -> float:
        total = 0
        for process in self.tree():
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 2**20


def _timeout(time_limit: float | None) -> float:
    return UNLIMITED_SECONDS if time_limit in (None, math.inf) else 2 * (time_limit or 0) + 30
