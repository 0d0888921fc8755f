"""`granular-tabu`: insertion, then an assignment problem, and a tabu search that it guides."""

import sys
from collections.abc import Iterator

import numpy as np

from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Snapshot, Worker
from paratransit.heuristics.online.assignment import Assignment, assign
from paratransit.heuristics.online.evaluation import LOST_FIRST
from paratransit.heuristics.online.insertion import insert_calls
from paratransit.heuristics.online.policy import Policy
from paratransit.heuristics.online.static import SHORTLIST, PlanPoster, set_up
from paratransit.heuristics.online.tabu import Memory, new_memory, search
from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job
from paratransit.plans.online.refusals import proven

MAX_REQUESTS = 3_000
"""Of a static day. The assignment weighs every pair."""
_BATCH, _INSERTIONS = 5, 50
"""Iterations, and insertions, between two looks at the clock."""
_REPAIRED_ITERATIONS = 3
"""Iterations for each request, in which the repaired chains must catch up with the plan in hand."""
_NONE = np.zeros((0, 2), np.int64)


def improve(worker: Worker, iterations: int) -> Iterator[Snapshot | None]:
    """The repaired chains are the start, unless they leave out a rider whom the plan serves."""
    current, n = worker.best(), worker.data.requests
    assignment = assign(worker.rules, worker.data, _in_use(current))
    yield None
    yield from _repair(worker, current, assignment)
    serves_all = worker.state["unserved"] <= current.unserved
    repaired = min(iterations // 2, _REPAIRED_ITERATIONS * n) if serves_all else 0
    for found in _search(worker, assignment, repaired, current):
        current = found or current
        yield found
    worker.load_routes(current.routes)
    yield from _search(worker, assignment, iterations - repaired, current)


def _in_use(plan: Snapshot) -> np.ndarray:
    return np.flatnonzero([len(route) for route in plan.routes])


def _repair(worker: Worker, plan: Snapshot, assignment: Assignment) -> Iterator[None]:
    """Each chain goes into its vehicle. Subtours, and what did not fit, go wherever they do."""
    n, aboard = worker.data.requests, worker.rules.riders["vehicle"] >= 0
    worker.load_routes([[stop for stop in route if aboard[stop % n]] for route in plan.routes])
    placed = [(r, vehicle) for vehicle, chain in assignment.chains.items() for r in chain]
    memory = new_memory(worker.data, assignment)
    for first in range(0, len(placed), _INSERTIONS):
        _tabu(worker, memory, 0, np.array(placed[first : first + _INSERTIONS], np.int64))
        yield None
    by_time = np.argsort(worker.data.stops["opens"][:n], kind="stable")
    for first in range(0, n, _INSERTIONS):
        worker.insert(by_time[first : first + _INSERTIONS])
        yield None


def _search(
    worker: Worker, assignment: Assignment, iterations: int, current: Snapshot
) -> Iterator[Snapshot | None]:
    memory, state = new_memory(worker.data, assignment), worker.state
    for done in range(0, max(iterations, 1), _BATCH):
        _tabu(worker, memory, min(_BATCH, iterations - done))
        if (state["best_unserved"], state["best_cost"] + 1e-6) < (current.unserved, current.cost):
            yield (current := worker.best())
        else:
            yield None


def _tabu(worker: Worker, memory: Memory, iterations: int, placed: np.ndarray = _NONE) -> None:
    search(worker.rules, worker.data, worker.solution, memory, iterations, placed)
    worker.iterations += iterations


def _compile(worker: Worker) -> None:
    """With no rider and no vehicle in use, the assignment problem is empty."""
    worker.load_routes([[]] * len(worker.data.vehicles))
    nobody = worker.rules._replace(riders=worker.rules.riders[:0])
    _tabu(worker, new_memory(worker.data, assign(nobody, worker.data, np.zeros(0, np.int64))), 0)


POLICY = Policy(LOST_FIRST, SHORTLIST, improve, 400)


def prepare(instance: Instance) -> Setup:
    if len(instance.requests) > MAX_REQUESTS:
        raise InputError(f"granular-tabu takes at most {MAX_REQUESTS:,} requests. Use lns.")
    if (setup := set_up(instance)).data.requests:
        _compile(Worker(setup.rules, setup.data, 0))
    return setup


def run(setup: Setup, job: Job) -> None:
    poster = PlanPoster(setup, job.incumbent)
    worker = insert_calls(setup, job, poster)
    if job.over or not setup.data.requests or not len(setup.data.vehicles):
        return
    for found in improve(worker, sys.maxsize if job.iterations is None else job.iterations):
        job.incumbent.details["iterations"] = worker.iterations
        if found:
            poster.post(found.routes)
        if job.over or (not job.repeatable and proven(job.incumbent, job.gap)):
            return
