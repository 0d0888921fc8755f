"""The functions that users call. The command line calls the same ones."""

import importlib
import logging
import math
import operator
import os
from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any

from paratransit import runner
from paratransit.answer import post_start, to_result
from paratransit.instances.errors import InputError
from paratransit.instances.files import write_text
from paratransit.instances.overrides import flatten, override
from paratransit.instances.readers.source import read_source
from paratransit.instances.routing import Instance
from paratransit.instances.settings import READING
from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.job import Job
from paratransit.plans.reading import PlanSource, as_plan
from paratransit.plans.result import Result
from paratransit.problems.problem import Method
from paratransit.registry import find_method, find_problem, idle_settings

Changes = Mapping[str, Any] | None
Source = Instance | str | os.PathLike[str]

log = logging.getLogger(__name__)

MAX_THREADS = 256
BOUND_SHARE = 0.25
"""Beside a heuristic that the user names, the bound has one core for this share of the time."""

watching: ContextVar[runner.Watcher | None] = ContextVar("watching", default=None)


def read(path: str | os.PathLike[str], *, settings: Changes = None) -> Instance:
    """Read a folder, a benchmark file or `example:NAME`.

    `settings` overrides settings.toml, as in `{"rules.window": 20}`.
    """
    return read_source(path, settings or {})


def solve(
    instance: Source,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    start: PlanSource | None = None,
    bound: bool = True,
    settings: Changes = None,
) -> Result:
    """A checked plan, a lower bound and the gap. Ctrl-C returns the best so far.

    With `iterations` and no `time_limit`, the same `seed` and `threads` give the same plan.
    The result is never worse than a `start` that keeps the rules.
    """
    instance = _configured(instance, settings)
    problem = find_problem(instance.problem)
    auto = method == "auto"
    chosen = problem.methods[0] if auto else find_method(problem, method, "heuristic", "exact")
    seconds = _seconds(chosen, time_limit, iterations)
    job = _job(iterations, gap, seed, threads)
    prover = problem.proof if auto and seconds is not None else problem.best_bound
    if not bound or chosen.role == "exact":
        prover = None
    if start is not None:
        job = replace(job, start=as_plan(start))
        post_start(problem, instance, as_plan(start), job.board)
    share = 1.0 if auto else BOUND_SHARE
    taken = runner.run(instance, job, seconds, chosen, prover, share, watching.get())
    return to_result(problem, instance, job.board, method, job.seed, taken)


def bound(
    instance: Source,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    settings: Changes = None,
) -> Result:
    """A lower bound on every plan that serves all requests, as a result with no plan."""
    instance = _configured(instance, settings)
    problem = find_problem(instance.problem)
    auto = method == "auto"
    chosen = problem.best_bound if auto else find_method(problem, method, "bound", "exact")
    if chosen is None:
        raise InputError(f"{problem.name} has no bound.")
    job, seconds = _job(None, 0.0, seed, threads), _seconds(chosen, time_limit, None)
    taken = runner.run(instance, job, seconds, chosen, watcher=watching.get())
    if job.board.plan is not None:  # one met on the way still tests the bound
        to_result(problem, instance, job.board, method, job.seed, taken)
        job.board.plan = None
    return to_result(problem, instance, job.board, method, job.seed, taken)


def check(instance: Source, plan: PlanSource, *, settings: Changes = None) -> Verdict:
    """Every rule that a plan breaks, and its cost.

    `plan` is a plan, a result, either as a dictionary, or the path of either as JSON.
    """
    instance = _configured(instance, settings)
    return find_problem(instance.problem).check(instance, as_plan(plan))


def generate(
    problem: str, out: str | os.PathLike[str], *, seed: int = 0, settings: Changes = None
) -> Instance:
    """Write a random instance to the folder `out`, and return it. It overwrites nothing."""
    generator = importlib.import_module(find_problem(problem).generator)
    recipe = override(generator.Recipe(), settings or {}, "settings")
    files = {
        Path(out, name): text
        for name, text in generator.files(recipe, _whole("seed", seed, 0)).items()
    }
    for path, text in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == text.encode()):
            raise InputError(f"{path} is there already. Choose another folder, or delete it.")
    for path, text in files.items():
        write_text(path, text)
    return read(out)


def _configured(instance: Source, changes: Changes) -> Instance:
    if isinstance(instance, str | os.PathLike):
        instance = read(instance, settings=changes)
    else:
        settings = override(instance.settings, changes or {}, "settings")
        for key, _ in flatten(changes or {}):
            if key.startswith(READING):
                raise InputError(f"settings: {key} shapes how files are read. Pass it to read().")
        instance = replace(instance, settings=settings)
    if idle := idle_settings(instance.settings):
        log.warning("The problem %s does not use %s.", instance.problem, ", ".join(idle))
    return instance


def _seconds(method: Method, time_limit: float | None, iterations: int | None) -> float | None:
    if iterations is not None and method.role != "heuristic":
        raise InputError(f"{method.name} does not count iterations. Give it a time limit.")
    if time_limit is None:
        return method.default_seconds if iterations is None else None
    if not 0 <= time_limit < math.inf:
        raise InputError(f"The time limit cannot be {time_limit}. Give 0 or more seconds.")
    return time_limit


def _job(iterations: int | None, gap: float, seed: int, threads: int | None) -> Job:
    if not 0 <= gap < 1:
        raise InputError(f"The gap cannot be {gap}. Give a fraction below 1, as 0.05 for 5%.")
    return Job(
        iterations=None if iterations is None else _whole("iterations", iterations, 0),
        gap=gap,
        seed=_whole("seed", seed, 0),
        threads=_cores() if threads is None else _whole("threads", threads, 1, MAX_THREADS),
    )


def _whole(name: str, value: int, least: int, most: int = 2**63 - 1) -> int:
    if not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"{name} cannot be {value!r}. Give a whole number, {least} to {most:,}.")
    return operator.index(value)


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MAX_THREADS)
