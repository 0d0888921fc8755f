"""The arguments that the API's functions share, checked and put into working form."""

import logging
import math
import operator
import os
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.instances.formats.readers.source import read_source
from paratransit.instances.ineffective_settings import given_settings, warn_of_overridden
from paratransit.instances.routing import Instance
from paratransit.instances.settings import READING
from paratransit.instances.settings.overrides import flatten, override
from paratransit.plans.job import Job
from paratransit.problems.problem import Method
from paratransit.problems.registry import find_problem, idle_settings
from paratransit.problems.selection import require_problem

log = logging.getLogger(__name__)

Changes = Mapping[str, Any] | None
Source = Instance | str | os.PathLike[str]

MAX_THREADS = 256
REQUESTS_PER_DEFAULT_SECOND = 250
OWN_TABLES = {"two-run", "day-ahead"}


def configured(instance: Source, changes: Changes) -> Instance:
    """The instance, read if it is a path, with the settings changed and its rules admitted."""
    if isinstance(instance, str | os.PathLike):
        instance = read_source(instance, changes or {})
    else:
        settings = override(instance.settings, changes or {}, "settings")
        for key, _ in flatten(changes or {}):
            if any(f"{key}.".startswith(f"{name}.") for name in READING):
                raise InputError(f"settings: {key} shapes how files are read. Pass it to read().")
        problems = {instance.problem, settings.problem}
        if len(problems) > 1 and problems & OWN_TABLES:
            raise InputError(
                f"settings: {instance.problem} and {settings.problem} have different tables. "
                "Pass problem to read()."
            )
        instance = replace(instance, settings=settings)
        warn_of_overridden(instance, dict(flatten(changes or {})))
    require_problem(find_problem(instance.problem), instance)
    if idle := idle_settings(instance.problem, given_settings(instance.settings, changes)):
        log.warning("The problem %s does not use %s.", instance.problem, ", ".join(idle))
    return instance


def time_allowed(
    method: Method, time_limit: float | None, iterations: int | None, size: int = 0
) -> float | None:
    """The time limit in seconds, or None. The default grows with `size`, the number of requests."""
    if iterations is not None and method.role != "heuristic":
        raise InputError(f"{method.name} does not count iterations. Give it a time limit.")
    if time_limit is None:
        if iterations is not None or method.default_seconds is None:
            return None
        return max(method.default_seconds, size // REQUESTS_PER_DEFAULT_SECOND)
    if not (isinstance(time_limit, Real) and 0 <= float(time_limit) < math.inf):
        raise InputError(f"The time limit cannot be {time_limit!r}. Give 0 or more seconds.")
    return float(time_limit)


def new_job(iterations: int | None, gap: float, seed: int, threads: int | None) -> Job:
    if not (isinstance(gap, Real) and 0 <= float(gap) < 1):
        raise InputError(f"The gap cannot be {gap!r}. Give a fraction below 1, as 0.05 for 5%.")
    return Job(
        iterations=None if iterations is None else whole("iterations", iterations, 0),
        gap=float(gap),
        seed=whole("seed", seed, 0),
        threads=_cores() if threads is None else whole("threads", threads, 1, MAX_THREADS),
    )


def whole(name: str, value: int, least: int, most: int = 2**63 - 1) -> int:
    """The argument `name` as an integer, refused if it is none or is out of range."""
    if not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"{name} cannot be {value!r}. Give a whole number, {least} to {most:,}.")
    return operator.index(value)


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MAX_THREADS)
