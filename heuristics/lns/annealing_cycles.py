"""Cutting the cost: cycles of annealing, each from hot to cold, which start from the best plan.

A large day gets one cycle, in which lagging threads take up the leader's plan. A small day gets
many, since several short coolings find its optimum more surely than one long one. On a tight day,
every other cycle is lenient: leaving a request out for a while opens ways between full plans.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from paratransit.heuristics.lns.anneal import Batch
from paratransit.heuristics.lns.fragments import RoutePool
from paratransit.heuristics.lns.worker import Routes, Snapshot
from paratransit.heuristics.lns.workers import SearchThread, Workers
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

Recombiner = Callable[[RoutePool, Snapshot, Job], Routes | None]
"""Given good routes and the best plan, other routes to try; or None."""

CYCLE_ITERATIONS = 20
"""What a cycle is worth giving, times the square of the requests."""
MOST_CYCLES = 30
MEETINGS = 16
"""How often threads compare plans in a search of one cycle."""
UNHURRIED = 2000
"""With fewer iterations than this for each request, a cycle starts cooler."""
LARGE_DAY = 200
"""Past so many requests it starts hotter instead: a stop costs less, and a move no less."""
HEATS = (1.0, 1.0, 0.65)
"""Of cycles in turn, as shares of the problem's hottest temperature."""
MILD = 0.35
"""The heat of a cycle that is meant to polish its start, not to leave it."""
QUENCH = 0.04
"""The last share of a cycle, which is spent well below its cold end."""
LENIENT_WEIGHT = 4.0
WEIGHT_GROWTH = 0.002
"""The least price of a request left out in a lenient cycle, and its rise at each iteration."""
POOLED_FROM = 0.5
"""How far into a cycle its plans are good enough to pool."""
RECOMBINING = 0.15
"""The last share of the job, in which one thread recombines while the others go on."""
WORTH_RECOMBINING = 2.9
"""Seconds of that share. In less, the MIP finds nothing that the search would not."""


def polish(workers: Workers, start: Snapshot) -> Snapshot:
    """One short, mild cycle."""
    return Cycle(workers, workers.spent + 0.01, MILD).run(start)


def cut_cost(workers: Workers, starts: list[Snapshot], recombine: Recombiner | None) -> None:
    """The first cycles begin from `starts`."""
    job, budget, requests = workers.job, workers.threads[0].budget, workers.setup.data.requests
    long_enough = RECOMBINING * (job.deadline - budget.began) >= WORTH_RECOMBINING
    pool = RoutePool(requests) if recombine and long_enough and job.iterations is None else None
    last = 1 - RECOMBINING if pool else 1.0
    # A first stretch measures the pace of iterations, and the cost of a stop in a fair plan.
    starts = [polish(workers, starts[0]), *starts[1:]]
    lenient = workers.tight and not workers.best.unserved and not workers.fixed_cost(workers.best)
    wanted = CYCLE_ITERATIONS * requests**2 + 2000
    cycles = max(1, min(int((last - workers.spent) * budget.whole / wanted), MOST_CYCLES))
    for number in range(cycles):
        end = workers.spent + (last - workers.spent) / (cycles - number)
        heat, meetings = HEATS[number % len(HEATS)], math.ceil(MEETINGS / cycles)
        cycle = Cycle(workers, end, heat, pool, meetings, cycles == 1, lenient and number % 2 == 0)
        cycle.run(starts[number] if number < len(starts) else workers.best)
    for rounds in (2, 1) if pool else ():
        end = workers.spent + (1 - workers.spent) / rounds
        Cycle(workers, end, HEATS[-1], pool, recombine=recombine).run(workers.best)


@dataclass
class Cycle:
    workers: Workers
    end: float
    heat: float
    pool: RoutePool | None = None
    meetings: int = 1
    sharing: bool = False
    lenient: bool = False
    """Whether a request may be left out for a while, at a modest price."""
    recombine: Recombiner | None = None

    def __post_init__(self) -> None:
        workers, setup = self.workers, self.workers.setup
        self._began = workers.spent
        self._cooled = self.end - QUENCH * (self.end - self._began)
        iterations = max(self.end - self._began, 0) * workers.threads[0].budget.whole
        if (requests := setup.data.requests) > LARGE_DAY:
            scale = (requests / LARGE_DAY) ** 0.3
        else:
            scale = min(1.0, iterations / requests / UNHURRIED) ** 0.3
        self._hot = max(setup.hot * self.heat * scale, 1e-6)
        self._cold = min(setup.cold, self._hot / 4)

    def run(self, start: Snapshot) -> Snapshot:
        """The best plan of this cycle."""
        workers, best = self.workers, start
        if workers.job.over or self._cooled <= self._began:
            return best
        workers.each(lambda thread: self._take(thread, start.routes))
        for meeting in range(1, self.meetings + 1):
            until = self._began + (self._cooled - self._began) * meeting / self.meetings
            best = min(best, self._stretch(until))
            if workers.job.over:
                return best
            if self.sharing:
                self._follow_leader()
        if self.sharing:
            workers.each(lambda thread: self._take(thread, best.routes))
        return min(best, self._stretch(self.end))

    def _stretch(self, until: float) -> Snapshot:
        unit = self.workers.stop_cost
        plans = self.workers.each(lambda thread: self._anneal(thread, until, unit))
        if self.pool:
            for found in plans:
                self.pool.add(found)
        self.workers.offer(min(plans))
        return min(plans)

    def _anneal(self, thread: SearchThread, until: float, unit: float) -> Snapshot:
        if thread is self.workers.threads[0]:
            self._recombine(thread, until)
        while thread.has_time(until):
            along = (thread.budget.spent - self._began) / (self._cooled - self._began)
            warmth = self._hot * (self._cold / self._hot) ** along if along < 1 else self._cold / 5
            if self.lenient:
                _lighten(thread.worker.solution.weight, unit, along)
            batch = Batch(0, unit * warmth, weight_growth=unit * WEIGHT_GROWTH * self.lenient)
            thread.step(self.workers.setup.moves, batch, until)
            if self.pool and along > POOLED_FROM:
                self.pool.add(thread.worker.current())
        return thread.worker.best()

    def _recombine(self, thread: SearchThread, until: float) -> None:
        recombine, self.recombine, job = self.recombine, None, self.workers.job
        if recombine and self.pool:
            seconds = 0.95 * (until - self.workers.spent) * (job.deadline - thread.budget.began)
            if routes := recombine(self.pool, self.workers.best, job.within_seconds(seconds)):
                self._take(thread, routes)
                found, details = thread.worker.best(), job.incumbent.details
                saved = self.workers.best.cost - found.cost if found < self.workers.best else 0.0
                details["saved_by_recombining"] = details.get("saved_by_recombining", 0) + saved

    def _follow_leader(self) -> None:
        """A resting thread never leads: its plan is from a colder time, or from the start."""
        threads, lent = self.workers.threads, self.workers.job.lent.is_set()
        plans = {k: m.worker.current() for k, m in enumerate(threads) if not (m.lends and lent)}
        leader = min(plans.values())
        for k, thread in enumerate(threads):
            if plans.get(k) is not leader:
                self._take(thread, leader.routes)

    def _take(self, thread: SearchThread, routes: Routes) -> None:
        # Serving one more outweighs any detour, and any vehicle.
        dearest = self.workers.setup.data.vehicles["fixed_cost"].max()
        thread.worker.solution.weight[:] = 1e4 * self.workers.stop_cost + 2 * dearest
        thread.worker.load_routes(routes)


def _lighten(weight: Floats, unit: float, along: float) -> None:
    """Weights sink back to a floor, which rises at the end so that everyone is served again."""
    floor = LENIENT_WEIGHT * (1 + 30 * max(along - 0.75, 0))
    weight[:] = np.maximum(floor * unit, 0.8 * np.minimum(weight, 50 * unit))
