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
from paratransit.heuristics.lns.effort import Effort
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Found, Worker
from paratransit.plans.job import Job

T = TypeVar("T")


@dataclass
class Member:
    worker: Worker
    effort: Effort
    lends: bool
    """Whether this is the thread that rests while a bound needs its core."""

    def has_time(self, until: float) -> bool:
        job, until = self.effort.job, min(until, 1.0)
        while self.lends and job.lent.is_set() and self.effort.spent < until:
            if job.iterations is not None:
                return False
            time.sleep(0.005)
        return self.effort.spent < until

    def step(self, moves: Moves, batch: Batch, until: float) -> None:
        """One batch, sized to the effort."""
        began = time.monotonic()
        done = self.worker.anneal(moves, batch._replace(iterations=self.effort.next_batch(until)))
        self.effort.record(done, time.monotonic() - began)


class Crew:
    def __init__(self, setup: Setup, job: Job, threads: Executor, best: Found) -> None:
        self.setup, self.job, self.best, self._threads = setup, job, best, threads
        self.tight = best.unserved > 0
        """Whether plain insertion left anyone out."""
        began = time.monotonic()
        self.members = [
            Member(
                Worker(setup.rules, setup.day, job.seed, number),
                Effort(job, began),
                lends=0 < number == job.threads - 1,
            )
            for number in range(job.threads)
        ]

    @property
    def spent(self) -> float:
        return self.members[0].effort.spent

    @property
    def stop_cost(self) -> float:
        """The running cost of a stop in the best plan: the unit of temperatures and weights."""
        stops = sum(map(len, self.best.routes))
        return max((self.best.cost - self.fixed_cost(self.best)) / max(stops, 1), 1e-3)

    def fixed_cost(self, found: Found) -> float:
        costs = self.setup.day.vehicles["fixed_cost"]
        return float(sum(cost for cost, route in zip(costs, found.routes, strict=True) if route))

    def each(self, task: Callable[[Member], T]) -> list[T]:
        return list(self._threads.map(task, self.members))

    def offer(self, found: Found) -> None:
        if found < self.best:
            self.best = found
            self.job.incumbent.post_plan(self.setup.plan(found), found.cost)
