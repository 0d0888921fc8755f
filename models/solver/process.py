"""Solves a program in another process, which can be ended when the solver will not stop.

HiGHS can overrun its time limit and ignores Ctrl-C. The process streams each solution and bound,
so ending it loses nothing. One that has finished is kept for the next call.
"""

import contextlib
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from paratransit.instances.errors import InputError
from paratransit.instances.travel.metrics import Floats
from paratransit.models.processes.parent import EXITED, POLL_SECONDS, ChildProcess, import_path
from paratransit.models.solver.program import Outcome, Program
from paratransit.plans.job import Job

Listener = Callable[[Outcome], None]

SCRIPT = Path(__file__).with_name("server.py")
GRACE_SECONDS = 0.2
"""How long a solver that was told to stop is waited for."""
_START_SECONDS = 30.0
_LOOK_UP_SECONDS = 120.0
_KEPT_SECONDS = 20.0
"""A process that worked for longer is not kept, for the memory that it holds."""
_KEPT_PROCESSES = 4


_idle: list[ChildProcess] = []


def warm_up(wait: bool = False) -> None:
    """Start a process now, so that the next call need not wait for one."""
    _idle.append(child := _take())
    if wait:
        child.started.wait(_START_SECONDS)


@cache
def installed_name(solver: str) -> str:
    """Pyomo's name for an installed interface to the solver. Raises InputError if there is none.

    The solver's process looks for it, since some solvers print as they check their licence.
    """
    if solver == "highs":
        return solver
    child = _take()
    child.send({"solver": solver, "look_up": True})
    kind, name = child.receive(_LOOK_UP_SECONDS) or (EXITED, None)
    if kind == "done":
        _idle.append(child)
    else:
        child.kill()
    if kind != "done" or name is None:
        raise InputError(
            f"solver.name: Pyomo cannot find the solver {solver!r}. Install it, or use highs."
        )
    return str(name)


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
    """Solve with the job's seed and threads, until its gap is reached or it is over.

    Args:
        program: What to minimise.
        job: The limits.
        start: A warm start. Only its integers count, NaN is unknown, and one that breaks a row is
            dropped.
        listener: Called with each better solution or bound.
        options: Options of HiGHS.
        solver: `highs`, or the name of a solver in Pyomo.
        relax_first: Whether to spend time on an early bound from the linear relaxation.

    Raises:
        InputError: The program is unbounded, or the solver is absent or not licensed for it.
        SolverError: The solver failed.
    """
    if not len(program.cost):
        return _without_columns(program, listener)
    if job.over:
        return Outcome()
    solver = installed_name(solver)
    child, began, reusable = _take(), time.monotonic(), False
    try:
        while not child.started.wait(POLL_SECONDS):
            if reusable := job.over:  # kept, or calls with little time would never see one start
                return Outcome()
        settings = {"start": start, "options": dict(options or {}), "solver": solver}
        child.send(_task(program, job) | settings | {"relax_first": relax_first})
        outcome, reusable = _follow(child, job, listener, solver)
        return outcome
    finally:
        if reusable and time.monotonic() - began < _KEPT_SECONDS and len(_idle) < _KEPT_PROCESSES:
            _idle.append(child)
        else:
            child.kill()


def _take() -> ChildProcess:
    """An idle solver process that is still alive, or else a new one."""
    with contextlib.suppress(IndexError):
        while not (child := _idle.pop()).alive:
            child.kill()
        return child
    return ChildProcess([str(SCRIPT), *import_path()], {"OPENBLAS_NUM_THREADS": "1"})


def _task(program: Program, job: Job) -> dict[str, Any]:
    rows = program.matrix.tocsr(copy=True)
    rows.sum_duplicates()
    vectors = ("cost", "row_lower", "row_upper", "lower", "upper", "allowance", "row_allowance")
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


def _follow(
    child: ChildProcess, job: Job, listener: Listener | None, solver: str
) -> tuple[Outcome, bool]:
    """The outcome, and whether the child is ready for another task."""

    def stop() -> float:
        child.send(None)
        return GRACE_SECONDS

    outcome = Outcome()
    for kind, content in child.follow(job, f"The solver {solver}", stop):
        if kind == "done":
            return replace(outcome, finished=bool(content)), True
        if kind == "refused":
            raise InputError(content)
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
