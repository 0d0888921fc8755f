"""Small cases, and their optima by brute force. Each problem's module has a `FAMILY`."""

import importlib
from collections.abc import Callable, Iterable
from random import Random
from typing import Any, NamedTuple

from paratransit.plans.result import Result
from paratransit.validation import brute_force, edges
from paratransit.validation.case import Case


class CaseFamily(NamedTuple):
    """How to draw and solve one problem's cases. The defaults are those of a routing problem."""

    draw: Callable[[Random], Case]
    with_tight_limit: Callable[[Random, Case], Case] = edges.with_tight_limit
    with_unlike_depots: Callable[[Random, Case], Case] | None = edges.with_unlike_depots
    optimum: Callable[[Any], float] = brute_force.optimum
    max_requests: int = brute_force.MAX_REQUESTS
    able_vehicles: Callable[[Any, str, bool], set[str]] = brute_force.able_vehicles
    exact_on: Callable[[Any, str], bool] = lambda instance, method: True
    """False where an exact method may miss the optimum."""
    faults: Callable[[Any, Result], Iterable[str]] = lambda instance, result: ()
    """A sentence on each further fault of a result."""
    partial_plans_count: bool = False
    """Whether the objective prices unserved requests."""


def case_family(problem: str) -> CaseFamily:
    return importlib.import_module(f"{__name__}.{problem.replace('-', '_')}").FAMILY
