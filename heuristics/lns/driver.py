"""The search driver that every ruin-and-recreate search runs on: threads, clock and best solution.

It knows no problem. Kernels run in short batches, between which Python looks at the clock.
Threads read one another's solutions only between calls of `Driver.each`, so a search with no time
limit depends on nothing but its seed, iterations and threads.
"""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from paratransit.plans.job import Job

S = TypeVar("S", bound=Any)
T = TypeVar("T")
D = TypeVar("D", bound="Driver[Any]")

BATCH_SECONDS = 0.04
REPEATABLE_BATCH = 500
"""Iterations in a batch where there is no time limit, and so no clock may set their number."""
OVERTIME = 0.8
"""Seconds past the time limit that constructing the first solution may take."""
_TICK = 1e-9
"""Stands in for zero seconds: on Windows, two readings of the clock can be equal."""


@dataclass
class SearchThread:
    """One thread's share of the job, measured by the clock or by iterations."""

    job: Job
    number: int
    seconds: float
    """From the start of the search to the deadline. Above zero, and infinite with no time limit."""
    iterations: int = 0
    rate: float = 500.0
    """Iterations a second, as last measured."""

    @property
    def spent(self) -> float:
        """The share of the job that is done, from 0 to 1: by whichever limit is nearer."""
        job = self.job
        if job.over or job.iterations == 0:
            return 1.0
        by_time = 0.0 if job.repeatable else max(1 - job.seconds_left / self.seconds, 0.0)
        return min(max(by_time, self.iterations / job.iterations if job.iterations else 0.0), 1.0)

    @property
    def total_iterations(self) -> float:
        """About how many iterations this thread has in the whole job."""
        by_time, limit = self.rate * self.seconds, self.job.iterations
        return max(by_time if limit is None else min(by_time, limit), 1.0)

    @property
    def paused(self) -> bool:
        """The last of several threads pauses while a bound has its core."""
        return 0 < self.number == self.job.threads - 1 and self.job.bound_running.is_set()

    def has_time(self, until: float) -> bool:
        """Whether less than the share `until` is spent. A paused thread waits here."""
        until = min(until, 1.0)
        while self.paused and self.spent < until:
            if self.job.iterations is not None:
                return False
            time.sleep(0.005)
        return self.spent < until

    def step(self, anneal: Callable[[Any, Any], int], moves: Any, batch: Any, until: float) -> int:
        """Call `anneal(moves, batch)` for one short batch. Returns the iterations that it did.

        `batch` is a named tuple, whose `iterations` are set here so as not to pass `until`.
        """
        most = REPEATABLE_BATCH if self.job.repeatable else self.rate * BATCH_SECONDS
        size = max(round(min(most, (until - self.spent) * self.total_iterations)), 1)
        began = time.perf_counter()
        if done := anneal(moves, batch._replace(iterations=size)):
            rate = done / max(time.perf_counter() - began, _TICK)
            # The estimate is smoothed, but a batch that was far too long corrects it at once.
            self.rate = min(0.7 * self.rate + 0.3 * rate, 4 * self.rate, 8 * rate)
            self.iterations += done
        return done


class Driver(Generic[S]):
    """A context manager that runs the job's threads, and reports their iterations on leaving.

    Solutions are of any type in which the better is the lesser. `post` is called with each new
    best one.
    """

    def __init__(self, job: Job, best: S, post: Callable[[S], None]) -> None:
        self.job, self.best, self._post = job, best, post
        self.seconds = max(job.seconds_left, _TICK)
        self.threads = [SearchThread(job, number, self.seconds) for number in range(job.threads)]
        self._executor = ThreadPoolExecutor(job.threads)

    def __enter__(self: D) -> D:
        return self

    def __exit__(self, *error: object) -> None:
        self._executor.shutdown()
        self.job.incumbent.details["iterations"] = sum(t.iterations for t in self.threads)

    @property
    def spent(self) -> float:
        return self.threads[0].spent

    @property
    def total_iterations(self) -> float:
        return self.threads[0].total_iterations

    @property
    def active(self) -> list[SearchThread]:
        return [thread for thread in self.threads if not thread.paused]

    def each(self, task: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
        """`map(task, *arguments)` in parallel, as in `each(work, driver.active)`."""
        return list(self._executor.map(task, *arguments))

    def offer(self, solution: S) -> None:
        """Keep and post the solution if it is the best so far."""
        if solution < self.best:
            self.best = solution
            self._post(solution)


def construct(job: Job, insert: Callable[[Any], None], order: Any) -> Any:
    """Call `insert` on slices of `order`. Returns the rest, for which the time ran out."""
    done, size = 0, 1
    while done < len(order):
        began = time.monotonic()
        insert(order[done : done + size])
        done, now = done + size, time.monotonic()
        if job.incumbent.stop.is_set() or now > job.deadline + OVERTIME:
            break
        size = min(2 * size, 256) if now - began < BATCH_SECONDS else max(size // 4, 1)
    return order[done:]
