"""Minimising cost by simulated annealing, in cycles that each reheat the best solution.

A large day gets one cycle, in which threads regularly copy the best current solution. A small day
gets many, since several short cycles find its optimum more surely than one long one. On a tight
day, every other cycle may leave requests unserved at a penalty, which connects full solutions.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from paratransit.heuristics.lns.annealing import Batch
from paratransit.heuristics.lns.driver import SearchThread
from paratransit.heuristics.lns.fragments import RoutePool
from paratransit.heuristics.lns.routing_driver import RoutingDriver
from paratransit.heuristics.lns.worker import Routes, Snapshot, Worker
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

Recombiner = Callable[[RoutePool, Snapshot, Job], Routes | None]
"""Given good routes and the best solution, other routes to try; or None."""

CYCLE_ITERATIONS = 20
"""The length of a cycle, in iterations for each squared request."""
MAX_CYCLES = 30
SYNCS = 16
"""How often threads compare solutions in a search of one cycle."""
FULL_LENGTH = 2000
"""With fewer iterations than this for each request, a cycle starts cooler."""
LARGE_DAY = 200
"""Past so many requests it starts hotter instead: a stop costs less, and a move no less."""
REHEATS = (1.0, 1.0, 0.65)
"""Of cycles in turn, as shares of the problem's start temperature."""
POLISH_REHEAT = 0.35
"""Of a cycle that is meant to stay near its start."""
QUENCH = 0.04
"""The last share of a cycle, which is spent well below its end temperature."""
RELAXED_WEIGHT, WEIGHT_GROWTH = 4.0, 0.002
"""In a relaxed cycle, an unserved request's least penalty and its growth, in costs of a stop."""
POOLED_FROM = 0.5
"""The share of a cycle after which its routes are good enough to pool."""
RECOMBINING = 0.15
"""The last share of the job, in which one thread recombines while the others go on."""
LEAST_RECOMBINING_SECONDS = 2.9
"""In less, the MIP finds nothing that the search would not."""


def polish(driver: RoutingDriver, start: Snapshot) -> Snapshot:
    """One short cycle at a low temperature."""
    return Cycle(driver, driver.spent + 0.01, POLISH_REHEAT).run(start)


def minimise_cost(
    driver: RoutingDriver, starts: list[Snapshot], recombine: Recombiner | None
) -> None:
    """Spend the rest of the job on cycles, of which the first begin from `starts`."""
    requests, timed = driver.setup.data.requests, driver.job.iterations is None
    long_enough = RECOMBINING * driver.seconds >= LEAST_RECOMBINING_SECONDS
    pool = RoutePool(requests) if recombine and timed and long_enough else None
    last = 1 - RECOMBINING if pool else 1.0
    # This also measures the rate of iterations, and the cost of a stop in a fair solution.
    starts = [polish(driver, starts[0]), *starts[1:]]
    relaxed = driver.tight and not driver.best.unserved and not driver.fixed_cost(driver.best)
    wanted = CYCLE_ITERATIONS * requests**2 + 2000
    cycles = max(1, min(int((last - driver.spent) * driver.total_iterations / wanted), MAX_CYCLES))
    for number in range(cycles):
        end = driver.spent + (last - driver.spent) / (cycles - number)
        reheat, syncs = REHEATS[number % len(REHEATS)], math.ceil(SYNCS / cycles)
        cycle = Cycle(driver, end, reheat, pool, syncs, cycles == 1, relaxed and number % 2 == 0)
        cycle.run(starts[number] if number < len(starts) else driver.best)
    for rounds in (2, 1) if pool else ():
        end = driver.spent + (1 - driver.spent) / rounds
        Cycle(driver, end, REHEATS[-1], pool, recombine=recombine).run(driver.best)


@dataclass
class Cycle:
    """One geometric cooling schedule, from now until the share `end` of the job is spent."""

    driver: RoutingDriver
    end: float
    reheat: float
    pool: RoutePool | None = None
    syncs: int = 1
    sharing: bool = False
    """Whether the threads all copy the best current solution at each synchronisation."""
    relaxed: bool = False
    """Whether a request may be unserved for a while, at a modest penalty."""
    recombine: Recombiner | None = None

    def __post_init__(self) -> None:
        driver, setup = self.driver, self.driver.setup
        self._began = driver.spent
        self._cooled = self.end - QUENCH * (self.end - self._began)
        iterations = max(self.end - self._began, 0) * driver.total_iterations
        if (requests := setup.data.requests) > LARGE_DAY:
            scale = (requests / LARGE_DAY) ** 0.3
        else:
            scale = min(1.0, iterations / requests / FULL_LENGTH) ** 0.3
        self._hot = max(setup.start_temperature * self.reheat * scale, 1e-6)
        self._cold = min(setup.end_temperature, self._hot / 4)

    def run(self, start: Snapshot) -> Snapshot:
        """The best solution of this cycle."""
        driver, best = self.driver, start
        if driver.job.over or self._cooled <= self._began:
            return best
        driver.each(lambda worker: self._load(worker, start.routes), driver.workers)
        for sync in range(1, self.syncs + 1):
            until = self._began + (self._cooled - self._began) * sync / self.syncs
            best = min(best, self._anneal_all(until))
            if driver.job.over:
                return best
            if self.sharing:
                self._share_best_current()
        if self.sharing:
            driver.each(lambda worker: self._load(worker, best.routes), driver.workers)
        return min(best, self._anneal_all(self.end))

    def _anneal_all(self, until: float) -> Snapshot:
        driver, unit = self.driver, self.driver.stop_cost
        bests = driver.each(lambda thread: self._anneal(thread, until, unit), driver.threads)
        if self.pool:
            for best in bests:
                self.pool.add(best)
        driver.offer(min(bests))
        return min(bests)

    def _anneal(self, thread: SearchThread, until: float, unit: float) -> Snapshot:
        worker = self.driver.workers[thread.number]
        if thread.number == 0:
            self._recombine(worker, until)
        while thread.has_time(until):
            along = (thread.spent - self._began) / (self._cooled - self._began)
            cooled = self._hot * (self._cold / self._hot) ** min(along, 1)
            temperature = unit * (cooled if along < 1 else self._cold / 5)
            if self.relaxed:
                _decay(worker.solution.weight, unit, along)
            batch = Batch(0, temperature, unit * WEIGHT_GROWTH * self.relaxed)
            thread.step(worker.anneal, self.driver.setup.moves, batch, until)
            if self.pool and along > POOLED_FROM:
                self.pool.add(worker.current())
        return worker.best()

    def _recombine(self, worker: Worker, until: float) -> None:
        recombine, self.recombine, driver = self.recombine, None, self.driver
        if recombine and self.pool and not driver.job.over:
            job = driver.job.within_seconds(0.95 * (until - driver.spent) * driver.seconds)
            if routes := recombine(self.pool, driver.best, job):
                self._load(worker, routes)
                found, details = worker.best(), job.incumbent.details
                saved = driver.best.cost - found.cost if found < driver.best else 0.0
                details["saved_by_recombining"] = details.get("saved_by_recombining", 0) + saved

    def _share_best_current(self) -> None:
        """A paused thread's solution is never chosen: it is from another temperature."""
        workers = self.driver.workers
        current = {thread.number: workers[thread.number].current() for thread in self.driver.active}
        best = min(current.values())
        for number, worker in enumerate(workers):
            if current.get(number) is not best:
                self._load(worker, best.routes)

    def _load(self, worker: Worker, routes: Routes) -> None:
        # Serving one more request outweighs any detour, and any vehicle.
        dearest = self.driver.setup.data.vehicles["fixed_cost"].max()
        worker.solution.weight[:] = 1e4 * self.driver.stop_cost + 2 * dearest
        worker.load_routes(routes)


def _decay(weight: Floats, unit: float, along: float) -> None:
    """Weights decay to a floor, which rises at the end so that everyone is served again."""
    floor = RELAXED_WEIGHT * (1 + 30 * max(along - 0.75, 0))
    weight[:] = np.maximum(floor * unit, 0.8 * np.minimum(weight, 50 * unit))
