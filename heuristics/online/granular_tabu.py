"""`granular-tabu`: insertion, then an assignment problem, and a tabu search that it guides."""

import sys
from collections.abc import Iterator

import numpy as np

from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Snapshot, Worker
from paratransit.heuristics.online.assignment import Assignment, assign
from paratransit.heuristics.online.evaluation import LOST_FIRST
from paratransit.heuristics.online.insertion import first_plan
from paratransit.heuristics.online.policy import Policy
from paratransit.heuristics.online.static import SHORTLIST, Poster, set_up
from paratransit.heuristics.online.tabu import new_memory, search
from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job
from paratransit.plans.online.refusals import proven

MOST_REQUESTS = 3_000
"""Of a static day. The assignment weighs every pair."""
_BATCH = 5
_TRIAL = 3
"""Iterations for each request, in which the repaired chains must catch up with the plan in hand."""
_NONE = np.zeros((0, 2), np.int64)


def improve(worker: Worker, iterations: int) -> Iterator[Snapshot | None]:
    """The repaired chains are the start, unless they leave out a rider whom the plan serves."""
    held, n = worker.best(), worker.data.requests
    assignment = assign(worker.rules, worker.data, _in_use(held))
    yield None
    _repair(worker, held, assignment)
    trial = min(iterations // 2, _TRIAL * n) if worker.state["unserved"] <= held.unserved else 0
    for found in _search(worker, assignment, trial, held):
        held = found or held
        yield found
    worker.load_routes(held.routes)
    yield from _search(worker, assignment, iterations - trial, held)


def _in_use(plan: Snapshot) -> np.ndarray:
    return np.flatnonzero([len(route) for route in plan.routes])


def _repair(worker: Worker, plan: Snapshot, assignment: Assignment) -> None:
    """Each chain goes into its vehicle. Subtours, and what did not fit, go wherever they do."""
    n, aboard = worker.data.requests, worker.rules.riders["vehicle"] >= 0
    worker.load_routes([[stop for stop in route if aboard[stop % n]] for route in plan.routes])
    placed = [(r, vehicle) for vehicle, chain in assignment.chains.items() for r in chain]
    memory = new_memory(worker.data, assignment)
    search(
        worker.rules, worker.data, worker.solution, memory, 0, np.array(placed, int).reshape(-1, 2)
    )
    worker.insert(np.argsort(worker.data.stops["opens"][:n], kind="stable"))


def _search(
    worker: Worker, assignment: Assignment, iterations: int, held: Snapshot
) -> Iterator[Snapshot | None]:
    memory, state = new_memory(worker.data, assignment), worker.state
    for done in range(0, max(iterations, 1), _BATCH):
        search(
            worker.rules,
            worker.data,
            worker.solution,
            memory,
            min(_BATCH, iterations - done),
            _NONE,
        )
        if (state["best_unserved"], state["best_cost"] + 1e-6) < (held.unserved, held.cost):
            yield (held := worker.best())
        else:
            yield None


def _compile(worker: Worker) -> None:
    worker.load_routes([[]] * len(worker.data.vehicles))
    assignment = assign(worker.rules, worker.data, np.zeros(0, np.int64))
    search(
        worker.rules, worker.data, worker.solution, new_memory(worker.data, assignment), 0, _NONE
    )


POLICY = Policy(LOST_FIRST, SHORTLIST, improve, 400)


def prepare(instance: Instance) -> Setup:
    if len(instance.requests) > MOST_REQUESTS:
        raise InputError(f"granular-tabu takes at most {MOST_REQUESTS:,} requests. Use lns.")
    if (setup := set_up(instance)).data.requests:
        _compile(Worker(setup.rules, setup.data, 0))
    return setup


def run(setup: Setup, job: Job) -> None:
    worker, poster = first_plan(setup, job), Poster(setup, job.incumbent)
    poster.post(worker.best().routes)
    if job.over or not setup.data.requests or not len(setup.data.vehicles):
        return
    for found in improve(worker, sys.maxsize if job.iterations is None else job.iterations):
        if found:
            poster.post(found.routes)
        if job.over or (not job.repeatable and proven(job.incumbent, job.gap)):
            return
