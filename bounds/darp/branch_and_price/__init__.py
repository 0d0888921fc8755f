"""`branch-and-price`: an exact method that goes on where the `columns` bound converges.

`tree` branches and cuts, with the `rows` that it finds. `relaxation` solves a node by column
generation, for which `pricing` and `exclusion` adapt the labelling algorithm of `columns`.
"""

import math
from dataclasses import replace

from paratransit.bounds.darp import best
from paratransit.bounds.darp.branch_and_price.pricing import NodePricer, compile_node_pricing
from paratransit.bounds.darp.branch_and_price.tree import NAME, Tree
from paratransit.bounds.darp.columns.generation import RouteGeneration
from paratransit.bounds.darp.preprocessing import Preprocessed, preprocess
from paratransit.heuristics.darp import lns
from paratransit.heuristics.lns.setup import Setup
from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

MOST_REQUESTS = 300
_MOST_LABELS = 2**23
_SEARCH_SHARE, _ITERATIONS_A_PAIR = 0.1, 30
"""The first search ends with this share of the time, or so many iterations times requests²."""


def prepare(instance: Instance) -> Setup:
    if (n := len(instance.requests)) > MOST_REQUESTS:
        raise InputError(
            f"{NAME} takes at most {MOST_REQUESTS} requests, and there are {n:,}. "
            "Use the method auto, which gives a plan and a bound."
        )
    prepare_proof(instance)
    return lns.prepare(instance)


def run(setup: Setup, job: Job) -> None:
    """A short search for a plan, then the proof. If that gives up, the search has the rest."""
    iterations = _ITERATIONS_A_PAIR * len(setup.instance.requests) ** 2
    lns.run(setup, replace(job.part(_SEARCH_SHARE), iterations=iterations))
    prove(setup.instance, job)
    if not (job.over or job.repeatable or job.incumbent.bound == math.inf):
        lns.run(setup, job)


def prepare_proof(instance: Instance) -> None:
    best.prepare(instance)
    if len(instance.requests) <= MOST_REQUESTS:
        compile_node_pricing()


def prove(instance: Instance, job: Job, least_share: float = 0.0) -> None:
    """The best bound, and then the tree if the day is small and this share of the time is left."""
    needed = least_share and least_share * job.seconds_left
    if not (problem := preprocess(instance, job, NAME)):
        return
    root = best.raise_bound(problem, job)
    if root is None or len(instance.requests) > MOST_REQUESTS or problem.infeasible:
        return
    if job.seconds_left >= needed and not job.over:
        search_tree(problem, root, job)


def search_tree(problem: Preprocessed, root: RouteGeneration, job: Job) -> None:
    """Start from the duals and the routes of a column generation on the same instance."""
    pricer = NodePricer(problem.data, _MOST_LABELS, job)
    if job.over:
        return
    root.follow(problem.data, job)
    kinds = {name: kind for kind, own in enumerate(pricer.networks.classes) for name in own.names}
    routes = [
        pricer.route(kinds[root.networks.classes[number].names[0]], tuple(stops.tolist()))
        for number, stops in (column.route for column in root.master.columns)
        if len(stops)
    ]
    # The root's networks allow more than these do, and such a route would weaken the master.
    routes = [r for r in routes if not job.over and pricer.true_cost(r) < math.inf]
    Tree(problem, pricer, root.request_duals, routes).search(job)
