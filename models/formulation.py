"""An exact method written in Pyomo: how its model is built, started, solved and read.

Its module has `FORMULATION`, `run = FORMULATION.run`, and a `prepare` that refuses what the model
cannot take and ends with `interface.require`. `build_model`, `solve_model` and `export` use these.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from msgspec.structs import replace

from paratransit.models.solver import interface
from paratransit.models.solver.program import Outcome
from paratransit.models.stopping import stoppable
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan, Route


@dataclass(frozen=True)
class Formulation:
    name: str
    build: Callable[[Any], Any]
    """The instance's linear model, which serves every request and minimises the plan's cost.

    Rows that only choose among vehicles that are alike go in a component named `symmetry`.
    """
    read_plan: Callable[[Any, Any], Plan]
    """Given the instance and the model, the timed plan that its variables hold."""
    set_start: Callable[[Any, Any, Plan], None] | None = None
    """Gives the integer variables the values of a plan that serves all. The rest are solved for."""
    keep_times: bool = True
    """False where times do not change the cost, so that the problem chooses its own."""
    proves: bool = True
    """False where the model leaves some plans out, so that its bound is no bound on all plans."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """For HiGHS."""
    check_size: Callable[[Any], Any] = lambda instance: None
    """Raises InputError where `build` would, for a size that is too slow to learn in `prepare`."""

    def run(self, instance: Any, job: Job) -> None:
        with stoppable(job):
            self.solve(instance, self.build(instance), job)

    def solve(self, instance: Any, model: Any, job: Job) -> Outcome:
        """Start from the incumbent's plan, and post each better plan and bound."""
        incumbent = job.incumbent
        if self.set_start and (start := incumbent.plan) is not None and not start.unserved:
            self.set_start(instance, model, start)

        def post_plan(outcome: Outcome) -> None:
            if incumbent.would_take(0, outcome.objective):
                plan = self.read_plan(instance, model)
                incumbent.post_plan(plan if self.keep_times else untimed(plan), outcome.objective)

        def post_bound(outcome: Outcome) -> None:
            incumbent.post_bound(outcome.bound if self.proves else -math.inf, self.name)

        solve = partial(interface.solve, solver=instance.settings.solver.name, options=self.options)
        return solve(model, job, on_solution=post_plan, listener=post_bound)


def untimed(plan: Plan) -> Plan:
    routes = (
        Route(route.vehicle, tuple(replace(stop, time=None) for stop in route.stops))
        for route in plan.routes
    )
    return replace(plan, routes=tuple(routes))
