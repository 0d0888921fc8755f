"""`lns` for the on-line problem. It minimises driving first, since short routes leave room."""

import threading
from collections.abc import Iterator
from dataclasses import replace

from paratransit.heuristics.lns.annealing import Batch, Moves
from paratransit.heuristics.lns.search import search
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Snapshot, Worker
from paratransit.heuristics.online.policy import Policy
from paratransit.heuristics.online.static import PlanPoster, set_up
from paratransit.plans.job import Incumbent, Job
from paratransit.plans.online.refusals import least_refusals, proven
from paratransit.plans.plan import Plan

SERVING_SHARE = 0.6
"""The share of a static search that may go on serving more riders, before minutes lost count."""
_LOST_WEIGHT, _SHORTLIST = 0.3, 3
"""Between calls. A little care for minutes lost refuses no more riders; twice as much does."""
_BATCH = 100

# Temperatures and weights are in units of the cost of a stop.
_HOT, _COLD = 0.3, 0.03
_MOVES = Moves(cross_exchange=0.4)
_ROOM_MOVES = Moves(near_unserved=1.0, cross_exchange=0.0)
_ROOM_TEMPERATURE, _ROOM_WEIGHT, _ROOM_GROWTH = 1.0, 10.0, 0.3


def make_room(worker: Worker, tries: int) -> None:
    """Ejection search: an unserved request's weight grows until all requests fit."""
    unit = _stop_cost(worker)
    worker.solution.weight[:] = unit * _ROOM_WEIGHT
    batch = Batch(
        tries, unit * _ROOM_TEMPERATURE, weight_growth=unit * _ROOM_GROWTH, until_unserved=0
    )
    worker.anneal(_ROOM_MOVES, batch)


def improve(worker: Worker, iterations: int) -> Iterator[Snapshot | None]:
    """One cycle of simulated annealing, in which every rider stays served."""
    unit, least = _stop_cost(worker), worker.state["best_cost"]
    worker.solution.weight[:] = 1e6 * unit
    for done in range(0, iterations, _BATCH):
        temperature = unit * _HOT * (_COLD / _HOT) ** (done / iterations)
        worker.anneal(_MOVES, Batch(min(_BATCH, iterations - done), temperature))
        better, least = worker.state["best_cost"] < least, worker.state["best_cost"]
        yield worker.best() if better else None


def _stop_cost(worker: Worker) -> float:
    return max(float(worker.state["cost"]) / (2 * worker.data.requests), 1e-3)


POLICY = Policy(_LOST_WEIGHT, _SHORTLIST, improve, 7000, make_room)

prepare = set_up


def run(setup: Setup, job: Job) -> None:
    """First serve the most riders, at the cost of driving alone. Then minimise minutes lost."""
    rules, data = setup.rules._replace(lost_weight=0.0), setup.data._replace(shortlist=1)
    most_served, first = threading.Event(), job.part(SERVING_SHARE)
    proxy = _ProxyIncumbent(setup, job, most_served)
    iterations = None if job.iterations is None else round(SERVING_SHARE * job.iterations)
    start = job.incumbent.plan or job.start
    first = replace(
        first, iterations=iterations, start=start, stop_events=(*job.stop_events, most_served)
    )
    search(replace(setup, rules=rules, data=data), replace(first, incumbent=proxy))
    done = proxy.details.get("iterations", 0)
    if job.iterations is not None:
        job = replace(job, iterations=max(job.iterations - done // job.threads, 0))
    if not job.over:
        proxy = _ProxyIncumbent(setup, job, threading.Event())
        search(setup, replace(job, start=job.incumbent.plan, incumbent=proxy))
        done += proxy.details.get("iterations", 0)
    job.incumbent.details["iterations"] = done


class _ProxyIncumbent(Incumbent):
    """Ranks plans by the engine's own cost, and posts them on at their minutes lost."""

    def __init__(self, setup: Setup, job: Job, most_served: threading.Event) -> None:
        super().__init__()
        self._setup, self._job, self._most_served = setup, job, most_served
        self._poster, self.stop = PlanPoster(setup, job.incumbent), job.incumbent.stop

    def post_plan(self, plan: Plan, cost: float) -> None:
        super().post_plan(plan, cost)
        self._poster.post(self._setup.routes(plan))
        if len(plan.unserved) <= least_refusals(self._job.incumbent):
            self._most_served.set()

    def within(self, gap: float) -> bool:
        return proven(self._job.incumbent, gap)
