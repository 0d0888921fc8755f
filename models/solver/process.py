"""Solves a program in another process, which can be ended when the solver will not stop.

HiGHS can overrun its time limit and ignores Ctrl-C. The process streams each solution and bound,
so ending it loses nothing. One that has finished is kept for the next call.
"""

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
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from paratransit.instances.errors import InputError
from paratransit.instances.travel.metrics import Floats
from paratransit.models.solver.program import Outcome, Program
from paratransit.plans.job import Job
from paratransit.plans.result import SolverError

Listener = Callable[[Outcome], None]

SCRIPT = Path(__file__).with_name("child.py")
GRACE_SECONDS = 0.2
"""How long a solver that was told to stop is waited for."""
_POLL_SECONDS = 0.02
_START_SECONDS = 30.0
_KEPT_SECONDS = 20.0
"""A process that worked for longer is not kept, for the memory that it holds."""
_KEPT_PROCESSES = 4


class Child:
    """Its pipes are served by threads, so that nothing it does can block the caller."""

    def __init__(self, script: Path = SCRIPT) -> None:
        # In a group of its own, the terminal's Ctrl-C reaches only the parent.
        apart: dict[str, Any] = {"process_group": 0}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(script), *filter(os.path.isabs, map(str, sys.path))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            **apart,
        )
        self.outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.started = threading.Event()
        for serve in (self._write, self._read):
            threading.Thread(target=serve, daemon=True).start()

    def send(self, message: dict[str, Any] | None) -> None:
        self.outbox.put(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def end(self) -> None:
        if self.process.poll() is None:
            if sys.platform != "win32":
                with contextlib.suppress(OSError):
                    os.killpg(self.process.pid, signal.SIGKILL)
            self.process.kill()
        self.process.wait()
        self.outbox.put(b"")

    def _write(self) -> None:
        with contextlib.suppress(OSError), cast(IO[bytes], self.process.stdin) as pipe:
            while message := self.outbox.get():
                pipe.write(message)
                pipe.flush()

    def _read(self) -> None:
        ended = contextlib.suppress(OSError, EOFError, pickle.UnpicklingError)
        with ended, cast(IO[bytes], self.process.stdout) as pipe:
            pickle.load(pipe)
            self.started.set()
            while True:
                self.inbox.put(pickle.load(pipe))
        self.inbox.put(("failed", "its process ended, perhaps for lack of memory"))
        self.started.set()


_idle: list[Child] = []
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)


@atexit.register
def end_idle() -> None:
    while _idle:
        _idle.pop().end()


def warm_up(wait: bool = False) -> None:
    """Start a process now, so that the next call need not wait for one."""
    _idle.append(child := _take())
    if wait:
        child.started.wait(_START_SECONDS)


def solve_program(
    program: Program,
    job: Job,
    *,
    start: Floats | None = None,
    listener: Listener | None = None,
    options: Mapping[str, Any] | None = None,
    solver: str = "highs",
    relax_first: bool = False,
) -> Outcome:
    """The best found when the job's gap is reached or the job is over, with its seed and threads.

    Only the integers of `start` count, NaN is unknown, and a start that breaks a row is dropped.
    `listener` hears of each better solution or bound. `options` are those of HiGHS.
    `relax_first` spends some time on an early bound.
    """
    if not len(program.cost):
        return _without_columns(program, listener)
    if job.over:
        return Outcome()
    child, began, sound = _take(), time.monotonic(), False
    try:
        while not child.started.wait(_POLL_SECONDS):
            if sound := job.over:  # kept, or calls with little time would never see one start
                return Outcome()
        settings = {"start": start, "options": dict(options or {}), "solver": solver}
        child.send(_task(program, job) | settings | {"relax_first": relax_first})
        outcome, sound = _follow(child, job, listener, solver)
        return outcome
    finally:
        if sound and time.monotonic() - began < _KEPT_SECONDS and len(_idle) < _KEPT_PROCESSES:
            _idle.append(child)
        else:
            child.end()


def _take() -> Child:
    with contextlib.suppress(IndexError):
        while (child := _idle.pop()).process.poll() is not None:
            child.end()
        return child
    return Child()


def _task(program: Program, job: Job) -> dict[str, Any]:
    rows = program.matrix.tocsr(copy=True)
    rows.sum_duplicates()
    vectors = ("cost", "row_lower", "row_upper", "lower", "upper")
    return {name: np.asarray(getattr(program, name), dtype=float) for name in vectors} | {
        "integer": np.asarray(program.integer, dtype=bool),
        "offset": float(program.offset),
        "indptr": rows.indptr.astype(np.int32),
        "indices": rows.indices.astype(np.int32),
        "data": rows.data.astype(float),
        "seconds": job.seconds_left,
        "ends_at": time.time() + job.seconds_left,
        "gap": job.gap,
        "seed": job.seed,
        "threads": job.threads,
    }


def _follow(child: Child, job: Job, listener: Listener | None, solver: str) -> tuple[Outcome, bool]:
    """The outcome, and whether the child is ready for another task."""
    outcome, give_up = Outcome(), math.inf
    while time.monotonic() < give_up or not child.inbox.empty():
        if give_up == math.inf and job.over:
            child.send(None)
            give_up = time.monotonic() + GRACE_SECONDS
        try:
            kind, content = child.inbox.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if kind == "done":
            return replace(outcome, finished=bool(content)), True
        if kind == "refused":
            raise InputError(content)
        if kind == "failed":
            raise SolverError(f"The solver {solver} failed: {content}.")
        if kind == "bound":
            outcome = replace(outcome, bound=content)
        else:
            outcome = replace(outcome, values=content[0], objective=content[1])
        if listener:
            listener(outcome)
    return outcome, False


def _without_columns(program: Program, listener: Listener | None) -> Outcome:
    outcome = Outcome(bound=math.inf, finished=True)
    if np.all(program.row_lower <= 1e-9) and np.all(program.row_upper >= -1e-9):
        outcome = Outcome(np.empty(0), program.offset, program.offset, finished=True)
    if listener:
        listener(outcome)
    return outcome
