"""A bound on the number of vehicles, by column generation in which driving is free.

No route earns more than some sum of duals, and a plan's routes must earn them all (Farley 1990).
"""

import math

import numpy as np

from paratransit.bounds.darp.arcs import ROUNDING
from paratransit.bounds.darp.columns.exact_pricing import certify
from paratransit.bounds.darp.columns.generation import RouteGeneration
from paratransit.bounds.darp.columns.network import Networks
from paratransit.bounds.darp.preprocessing import Preprocessed
from paratransit.plans.job import Job

_STEPS = (0.4, 0.1, 0.05, 0.03, 0.02, 0.02)


def raise_fleet_bound(problem: Preprocessed, by_cost: RouteGeneration, job: Job, name: str) -> None:
    """Post the fewest vehicles, starting from the routes and duals of the bound on cost."""
    if problem.arcs.fewest >= _in_use(job):
        return
    networks = Networks(problem.data, job, free=True)
    if job.over:
        return
    shape = by_cost.request_duals + 1e-9
    guess, ones = shape * problem.arcs.fewest / shape.sum(), np.ones(len(networks.classes))
    generation = RouteGeneration(networks, by_cost.pricer, ones, 0, guess)
    generation.master.dual_lower[generation.fleet] = 0.0  # any number may be used
    generation.add_routes(by_cost.solution())
    generation.follow(problem.data, job)
    for step in _STEPS:
        generation.improve(job.part(0.35), 20 + len(guess) // 2, (step, step / 4), (8, 64))
        if job.over or generation.value < problem.arcs.fewest + 0.02:
            return
        work = 4_000 * len(guess)
        if (found := certify(generation, generation.duals, job, work)) is None:
            return
        earned = np.sort(np.repeat(np.maximum(-found.least, 0.0), generation.sizes))[::-1].cumsum()
        needed = found.duals.sum() - 100 * ROUNDING * np.abs(found.duals).sum()
        problem.post_vehicles(int(np.searchsorted(earned, needed)) + 1, name)
        settled = step < _STEPS[0] and generation.value < problem.arcs.fewest + 0.02
        if settled or problem.infeasible or problem.arcs.fewest >= _in_use(job):
            return


def _in_use(job: Job) -> float:
    """The vehicles of a plan that serves all, if there is one."""
    plan = job.incumbent.plan
    return math.inf if plan is None or plan.unserved else len(plan.routes)
