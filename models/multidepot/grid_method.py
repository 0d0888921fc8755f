"""Solves the time-indexed model until its routes also keep the rules in continuous time.

The grid's optimum bounds nothing, so it goes in the details under its own name.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from paratransit.instances.routing import Instance
from paratransit.models.multidepot.time_indexed import build, forbid, read_sequences
from paratransit.models.solver import interface
from paratransit.models.solver.program import Outcome
from paratransit.models.stopping import stoppable
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan

NO_PROBING = {"presolve_rule_off": 1 << 15}
"""HiGHS would spend far longer on probing this model than on solving it."""

Sequences = dict[str, list[int]]
"""By vehicle: its stops."""


class Retimed(NamedTuple):
    """The grid's routes, driven in continuous time."""

    plan: Plan
    cost: float
    broken: list[str]
    """The vehicles whose routes work only on the grid. If there are any, `cost` means nothing."""


def solve_on_grid(instance: Instance, job: Job, retime: Callable[[Sequences], Retimed]) -> None:
    """Post each plan that `retime` accepts. Forbid the other routes, and solve again."""
    details = job.incumbent.details
    broken: Sequences = {}

    def post_plan(_: Outcome) -> None:
        nonlocal broken
        retimed = retime(sequences := read_sequences(instance, model))
        if not (broken := {name: sequences[name] for name in retimed.broken}):
            job.incumbent.post_plan(retimed.plan, retimed.cost)

    details["grid_status"] = "unknown"
    with stoppable(job):
        model, name = build(instance), instance.settings.solver.name
        solve = partial(interface.solve, solver=name, on_solution=post_plan, options=NO_PROBING)
        outcome = solve(model, job)
        details["grid_status"] = outcome.status
        if math.isfinite(outcome.objective):
            solved = outcome.status == "optimal" and not job.gap
            details["grid_optimum" if solved else "grid_objective"] = outcome.objective
        while broken and outcome.status == "optimal" and not job.over:
            for vehicle, stops in broken.items():
                forbid(model, vehicle, stops)
            for variable in model.drives.values():
                variable.value = None
            outcome = solve(model, job)
