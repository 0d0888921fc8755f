"""`branch-and-price`: an exact method that goes on where the `columns` bound converges.

`tree` branches and cuts, with the `rows` that it finds. `relaxation` solves a node by column
generation, for which `pricing` and `exclusion` adapt the labelling algorithm of `columns`.
`enumeration` closes a small gap with a MIP, on routes made of the `fragments` that `fixing` leaves.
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

MAX_REQUESTS = 300
_MAX_LABELS = 2**23
_SEARCH_SHARE, _ITERATIONS_A_PAIR = 0.05, 30
"""The first search ends with this share of the time, or so many iterations times requests²."""
_FEW_REQUESTS, _FIRST_SHARE, _NEARLY = 100, 0.04, 0.95
"""An eager proof of so few requests gives `columns` this share of the time, which is enough if it
proves so much of its master's value."""
_TREE_SHARE = 0.4
"""The tree is likely to raise the bound if `columns` ends with this share of its time left."""


def prepare(instance: Instance) -> Setup:
    if (n := len(instance.requests)) > MAX_REQUESTS:
        raise InputError(
            f"{NAME} takes at most {MAX_REQUESTS} requests, and there are {n:,}. "
            "Use the method auto, which gives a plan and a bound."
        )
    prepare_proof(instance)
    return lns.prepare(instance)


def run(setup: Setup, job: Job) -> None:
    """A short search for a plan, then the proof. If that gives up, the search has the rest."""
    iterations = _ITERATIONS_A_PAIR * len(setup.instance.requests) ** 2
    lns.run(setup, replace(job.part(_SEARCH_SHARE), iterations=iterations))
    prove(setup.instance, job, eager=True)
    if not (job.over or job.repeatable or job.incumbent.bound == math.inf):
        lns.run(setup, job)


def prepare_proof(instance: Instance) -> None:
    best.prepare(instance)
    if len(instance.requests) <= MAX_REQUESTS:
        compile_node_pricing()


def prove(instance: Instance, job: Job, eager: bool = False) -> None:
    """The best bound, and then the tree if the day is small and that bound converged early.

    If `eager`, the tree has any time that is left, and starts once the bound is nearly converged.
    """
    if not (problem := preprocess(instance, job, NAME)):
        return
    n, root, needed = len(instance.requests), None, 0.0 if eager else _TREE_SHARE * job.seconds_left
    if eager and n <= _FEW_REQUESTS:
        root = best.raise_bound(problem, job.part(_FIRST_SHARE))
    if root is None or job.incumbent.bound < _NEARLY * root.value:
        root = best.raise_bound(problem, job)
    if root and n <= MAX_REQUESTS and job.seconds_left >= needed and not problem.infeasible:
        search_tree(problem, root, job)


def search_tree(problem: Preprocessed, root: RouteGeneration, job: Job) -> None:
    """Start from the duals and the routes of a column generation on the same instance."""
    if job.over:
        return
    pricer = NodePricer(problem.data, _MAX_LABELS, job)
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
