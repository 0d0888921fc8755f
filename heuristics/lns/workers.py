"""The threads of a search, and the best plan that any of them has found.

They work apart for a stretch of the job, then meet to compare plans. They read one another's plans
only at those meetings, so without a time limit a search repeats.
"""

import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TypeVar

from paratransit.heuristics.lns.anneal import Batch, Moves
from paratransit.heuristics.lns.budget import Budget
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Snapshot, Worker
from paratransit.plans.job import Job

T = TypeVar("T")


@dataclass
class SearchThread:
    worker: Worker
    budget: Budget
    lends: bool
    """Whether this is the thread that rests while a bound needs its core."""

    def has_time(self, until: float) -> bool:
        job, until = self.budget.job, min(until, 1.0)
        while self.lends and job.lent.is_set() and self.budget.spent < until:
            if job.iterations is not None:
                return False
            time.sleep(0.005)
        return self.budget.spent < until

    def step(self, moves: Moves, batch: Batch, until: float) -> None:
        """One batch, sized to the effort."""
        began = time.monotonic()
        done = self.worker.anneal(moves, batch._replace(iterations=self.budget.next_batch(until)))
        self.budget.record(done, time.monotonic() - began)


class Workers:
    def __init__(self, setup: Setup, job: Job, executor: Executor, best: Snapshot) -> None:
        self.setup, self.job, self.best, self._executor = setup, job, best, executor
        self.tight = best.unserved > 0
        """Whether plain insertion left anyone out."""
        began = time.monotonic()
        self.threads = [
            SearchThread(
                Worker(setup.rules, setup.data, job.seed, number),
                Budget(job, began),
                lends=0 < number == job.threads - 1,
            )
            for number in range(job.threads)
        ]

    @property
    def spent(self) -> float:
        return self.threads[0].budget.spent

    @property
    def stop_cost(self) -> float:
        """The running cost of a stop in the best plan: the unit of temperatures and weights."""
        stops = sum(map(len, self.best.routes))
        return max((self.best.cost - self.fixed_cost(self.best)) / max(stops, 1), 1e-3)

    def fixed_cost(self, found: Snapshot) -> float:
        costs = self.setup.data.vehicles["fixed_cost"]
        return float(sum(cost for cost, route in zip(costs, found.routes, strict=True) if route))

    def each(self, task: Callable[[SearchThread], T]) -> list[T]:
        return list(self._executor.map(task, self.threads))

    def offer(self, found: Snapshot) -> None:
        if found < self.best:
            self.best = found
            self.job.incumbent.post_plan(self.setup.plan(found), found.cost)
