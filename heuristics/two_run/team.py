"""The threads of a two-run search, its prices, and the best plan that any thread has found.

Threads read one another's plans only between stretches, so without a time limit a search repeats.
"""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any, TypeVar, cast

import numpy as np

from paratransit.heuristics.lns.budget import Budget
from paratransit.heuristics.lns.workers import SearchThread
from paratransit.heuristics.two_run.anneal import Batch, Moves, anneal
from paratransit.heuristics.two_run.desk import Desk, Found, Trips
from paratransit.heuristics.two_run.setup import Setup
from paratransit.plans.job import Job
from paratransit.plans.two_run.routes import proven

T = TypeVar("T")

_TRIAL = 1_000
_NOBODY = np.empty(0, np.int64)


class Worker(Desk):
    def begin(
        self, trips: Trips, route: float, move: float, rider: float, visit: float = 0.0
    ) -> None:
        """Start from these routes, with prices for a route, a move and a rider left out.

        A minute at a facility costs `visit` minutes of driving.
        """
        self.tally["visit_price"] = visit * self.day.rules.visit
        self.tally["route_price"], self.tally["move_price"] = route, move
        self.draft.weight[:] = rider * self.day.parties["riders"]
        self.adopt(trips)

    def insert(self, parties: Any) -> None:
        """Insert those of the parties that are out, in the order given."""
        queue = np.ascontiguousarray(parties[self.draft.slot_of[parties] < 0], np.int64)
        anneal(self.day, self.draft, Moves(), Batch(len(queue)), queue)

    def anneal(self, moves: Moves, batch: Batch) -> int:
        return anneal(self.day, self.draft, moves, batch, _NOBODY)


class Team:
    def __init__(self, setup: Setup, job: Job, threads: Executor, best: Found) -> None:
        self.setup, self.job, self.best, self._threads = setup, job, best, threads
        self.move_share = 1 / setup.instance.rules.moves_per_route
        self.repairing = bool(setup.day.parties["regulars"].any())
        self.cautious = self.repairing and self.move_share * len(setup.instance.riders) > 1
        """Whether moves can outweigh a route."""
        rules, longest = setup.day.rules, float(setup.day.minutes.max(initial=0.0))
        self.detour = min(2 * longest, rules.holding) + 3 * rules.visit
        """About the most that taking one more party can cost a route."""
        self.hardness = np.zeros(len(setup.parties))
        """What the last successful squeeze learnt of the parties' weights."""
        self._workers, began = 0, time.monotonic()
        self.members = [
            SearchThread(cast(Any, None), Budget(job, began), lends=0 < number == job.threads - 1)
            for number in range(job.threads)
        ]

    @property
    def spent(self) -> float:
        return self.members[0].budget.spent

    @property
    def proven(self) -> bool:
        return not self.job.repeatable and proven(self.job, self.setup.unservable)

    @property
    def unit(self) -> float:
        """The driving for each party in the best plan: the unit of temperatures and prices."""
        stops = sum(len(trip.parties) for trip in self.best.trips.values())
        return max(self.best.driving / max(stops, 1), 0.1)

    @property
    def at_work(self) -> list[SearchThread]:
        return [m for m in self.members if not (m.lends and self.job.lent.is_set())]

    def measure_pace(self) -> None:
        """Shares of a time limit are planned in iterations, so their rate must be known first."""
        if self.job.repeatable:
            return
        worker = self.new_worker()
        worker.begin(self.best.trips, 0.0, 0.0, 100 * self.unit)
        began = time.monotonic()
        done = worker.anneal(Moves(), Batch(0 if self.job.over else _TRIAL))
        for member in self.members if done else ():
            member.budget.rate = done / max(time.monotonic() - began, 1e-6)

    def new_worker(self) -> Worker:
        self._workers += 1
        return Worker(self.setup.day, self.job.seed, self._workers)

    def each(self, task: Callable[..., T], *more: Iterable[Any]) -> list[T]:
        return list(self._threads.map(task, self.at_work, *more))

    def offer(self, found: Found) -> None:
        if found < self.best:
            self.best = found
            self.setup.post(self.job, found)


def step(member: SearchThread, worker: Worker, moves: Moves, batch: Batch, until: float) -> int:
    """One batch, sized to the member's effort. Returns its iterations."""
    before, member.worker = member.budget.iterations, cast(Any, worker)
    member.step(cast(Any, moves), cast(Any, batch), until)
    return member.budget.iterations - before
